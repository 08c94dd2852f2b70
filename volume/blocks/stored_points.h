/* A curved grid's coordinates in files. */
#ifndef IW_VOLUME_BLOCKS_STORED_POINTS_H
#define IW_VOLUME_BLOCKS_STORED_POINTS_H

#include "volume/hdf5/pieces.h"
#include "volume/input/curvilinear.h"

/* iw_points_place for pieces whose boxes start at zero. */
iw_status iw_curvilinear_fit(iw_input *in, const iw_stored_piece points[3], iw_placement *place,
                             int order[3]);

/* The same for a code that knows only simple grids. Refuses any other. */
iw_status iw_simple_fit(iw_input *in, const iw_stored_piece points[3], iw_placement *place, int order[3]);

/* Makes a piece's axis `order[k]` its axis k. */
void iw_piece_reorder(iw_stored_piece *piece, const int order[3]);

/* A dataset of any rank as a source, unpacked like a field. A view's `dimension` is -1 for an axis along
 * which it does not change. Below rank 3 it is read at once, and then needs no lock. */
iw_status iw_coordinate_open(iw_input *in, const iw_h5 *h5, const char *path, const iw_view *view,
                             iw_box_source **source);

#endif
