/* Points along a slanting line are seldom on it exactly, since their coordinates are rounded. The triangles
 * between them stand upright, and no reader can tell their inside or their height. */
#ifndef IW_METHODS_SCATTER_PLANE_SLIVERS_H
#define IW_METHODS_SCATTER_PLANE_SLIVERS_H

#include "methods/scatter/plane/greedy.h"

/* Takes a terrain that is within its bound. Flips such slivers away or into a fringe along the hull, and adds
 * vertices until the bound holds without that fringe. False when out of memory. */
bool iw_clear_slivers(iw_terrain *terrain, iw_greedy_order order);

/* Whether a triangle is in that fringe, which the mesh leaves out. */
bool iw_is_fringe(const iw_tin *tin, uint32_t triangle);

/* As iw_terrain_worst for a triangle of the fringe, but measured from the rim that is left without it. */
iw_miss iw_fringe_worst(const iw_terrain *terrain, uint32_t triangle, double floor);

#endif
