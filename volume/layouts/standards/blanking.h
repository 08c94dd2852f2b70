/* VTK's blanking of points and cells, which VTKHDF and XDMF files carry as an array. */
#ifndef IW_VOLUME_LAYOUTS_STANDARDS_BLANKING_H
#define IW_VOLUME_LAYOUTS_STANDARDS_BLANKING_H

#include "volume/input/input.h"

#define IW_GHOST_ARRAY "vtkGhostType"

/* Makes the samples missing that such an array hides. Its ghosts are true values, and stay. */
iw_status iw_blank(iw_input *in, iw_variable *variable, const iw_variable *ghosts, bool on_cells);

#endif
