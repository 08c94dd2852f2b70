/* Coordinates given as x, y and z for every point. Most such grids are simple ones in disguise. */
#ifndef IW_VOLUME_INPUT_CURVILINEAR_H
#define IW_VOLUME_INPUT_CURVILINEAR_H

#include "volume/hdf5/pieces.h"
#include "volume/input/input.h"

/* `points` hold x, y and z, in boxes of one size that start at zero. Tries whether they form a rectilinear,
 * skewed, cylindrical or spherical grid, by 27 lines through it, and refuses any other. Gives the points'
 * placement, whose axis k is the pieces' axis `order[k]`. */
iw_status iw_curvilinear_fit(iw_input *in, const iw_stored_piece points[3], iw_placement *place,
                             int order[3]);

/* Turns a placement of the corners of cells into one of their centres, on one axis. */
void iw_place_cells(iw_placement *place, int axis);

/* Makes a piece's axis `order[k]` its axis k. */
void iw_piece_reorder(iw_stored_piece *piece, const int order[3]);

#endif
