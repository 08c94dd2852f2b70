/* Finds which vertices of two meshes correspond, from one pair of corners in each of their parts. */
#ifndef IW_TRANSFORM_FAMILIES_MATCH_H
#define IW_TRANSFORM_FAMILIES_MATCH_H

#include "transform/families/links.h"

/* `pairs` gives some corners of `mesh` their corners in `other`, and is IW_NONE elsewhere. Completes it, and
 * sets `*same` to whether the two manifolds then have one connectivity. False when out of memory. */
bool iw_match_corners(const iw_polygons *mesh, const iw_links *other, uint32_t *pairs, bool *same);

#endif
