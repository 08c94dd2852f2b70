/* Coordinates given as x, y and z for every point. Most such grids are simple ones in disguise. */
#ifndef IW_VOLUME_INPUT_CURVILINEAR_H
#define IW_VOLUME_INPUT_CURVILINEAR_H

#include "volume/input/input.h"
#include "volume/source/points.h"

typedef struct {
    iw_box_source *at[3]; /* x, y, z, which can be read now; each has `size` samples on an axis, or one */
    int64_t size[3];
    const char *name;
    bool in_order; /* the axes cannot be exchanged */
    bool trusted;  /* the grid is known to be simple, so that a few lines through it tell which */
    bool general;  /* it is taken as curvilinear, without reading all of it to prove otherwise */
} iw_point_arrays;

/* Gives the placement of points that form a rectilinear, skewed, cylindrical or spherical grid, whose axis k
 * is the arrays' axis `order[k]`. Any other is curvilinear, and keeps the arrays in its `points`. */
iw_status iw_points_place(iw_input *in, const iw_point_arrays *points, iw_placement *place, int order[3]);

/* Turns a placement of the corners of cells into one of their centres, on one axis. */
void iw_place_cells(iw_placement *place, int axis);

#endif
