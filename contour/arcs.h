/* The boundary of one brick's contour, cut into arcs that other bricks continue or that stay open. */
#ifndef IW_CONTOUR_ARCS_H
#define IW_CONTOUR_ARCS_H

#include "contour/parts.h"

/* For parts that have their labels and triangles: lists the arcs and the segments in the `periodic_walls`,
 * which has bit f for face f, and counts each part's `euler` and `rims`. False when out of memory. */
bool iw_find_arcs(const iw_contour *contour, unsigned periodic_walls, iw_brick_parts *parts);

#endif
