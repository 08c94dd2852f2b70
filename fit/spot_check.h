/* The distance between two meshes to a few per cent, from a fixed number of points however large they are. */
#ifndef IW_FIT_SPOT_CHECK_H
#define IW_FIT_SPOT_CHECK_H

#include "core/distances.h"
#include "fit/locator.h"

/* Spreads `points` evenly over the triangles of `from` whose centres lie in the box from box[0] to box[1],
 * and measures how far each is from `to`. Adds the result to one side of `sum`, `weight` times. */
void iw_spot_check(const iw_mesh *from, const iw_vec box[2], const iw_locator *to, uint32_t points,
                   double weight, int side, iw_distances *sum);

#endif
