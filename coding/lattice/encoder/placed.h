/* The last touches to a refined brick on a stretched or curved grid. */
#ifndef IW_CODING_LATTICE_ENCODER_PLACED_H
#define IW_CODING_LATTICE_ENCODER_PLACED_H

#include "coding/goal.h"

/* Slides vertices of `decoded` along their links, within the goal's largest error, which is in the brick's
 * cells. Those on an axis come to one place, and others part triangles that cross in the world.
 * Sets the brick's fringe. False when out of memory. */
bool iw_nudge_as_placed(const iw_contour *truth, const iw_goal *goal, iw_contour *decoded, iw_bytes *fringe);

#endif
