/* VTK's blanking of points and cells, which VTKHDF and XDMF files carry as an array. */
#ifndef IW_VOLUME_LAYOUTS_STANDARDS_BLANKING_H
#define IW_VOLUME_LAYOUTS_STANDARDS_BLANKING_H

#include "volume/input/input.h"

#define IW_GHOST_ARRAY "vtkGhostType"

/* Those that hide samples. VTK's probes write zeros where they find no data, and mark them in the second. */
enum { IW_BLANKING_ARRAYS = 2 };
extern const char *const IW_BLANKING_NAMES[IW_BLANKING_ARRAYS];

bool iw_is_blanking(const char *name);

/* On a level of a refined mesh, the cells that finer ones cover stay. */
typedef enum { IW_FLAGS_OF_POINTS, IW_FLAGS_OF_CELLS, IW_FLAGS_OF_LEVELS } iw_flag_kind;

/* Makes the samples missing that the array of that name hides. Ghosts are true values, and stay. */
iw_status iw_blank(iw_input *in, iw_variable *variable, const char *name, const iw_variable *flags,
                   iw_flag_kind kind);

#endif
