/* Coordinates given as x, y and z for every point. Most such grids are simple ones in disguise. */
#ifndef IW_VOLUME_INPUT_CURVILINEAR_H
#define IW_VOLUME_INPUT_CURVILINEAR_H

#include "volume/hdf5/pieces.h"
#include "volume/input/input.h"
#include "volume/source/points.h"

typedef struct {
    iw_box_source *at[3]; /* x, y, z, which can be read now; each has `size` samples on an axis, or one */
    int64_t size[3];
    const char *name;
    bool in_order; /* the axes cannot be exchanged */
    bool trusted;  /* the grid is known to be simple, so that a few lines through it tell which */
} iw_point_arrays;

/* Gives the placement of points that form a rectilinear, skewed, cylindrical or spherical grid, whose axis k
 * is the arrays' axis `order[k]`. Any other is curvilinear, and keeps the arrays in its `points`. */
iw_status iw_points_place(iw_input *in, const iw_point_arrays *points, iw_placement *place, int order[3]);

/* Turns a placement of the corners of cells into one of their centres, on one axis. */
void iw_place_cells(iw_placement *place, int axis);

/* stored_points.c: the rest calls HDF5. */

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
