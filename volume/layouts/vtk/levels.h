/* The blocks of a collection as a refined mesh. */
#ifndef IW_VOLUME_LAYOUTS_VTK_LEVELS_H
#define IW_VOLUME_LAYOUTS_VTK_LEVELS_H

#include "volume/blocks/hierarchy.h"

/* Whether all are evenly spaced along x, y and z, but not all alike. */
bool iw_vtk_has_levels(const iw_placement *places, size_t count);

/* Takes such blocks, each with a source and its placement. */
iw_status iw_vtk_join_levels(iw_input *in, const iw_stored_piece *pieces, const iw_placement *places,
                             size_t count, bool cells, iw_variable *variable);

#endif
