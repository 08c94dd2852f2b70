/* Edge removal: merges the triangles of a mesh into faces of 3 to 5 sides, mostly quads. */
#ifndef IW_SIMPLIFY_EDGE_REMOVAL_H
#define IW_SIMPLIFY_EDGE_REMOVAL_H

#include "core/polygons.h"

/* Vertices keep their numbers, and boundary edges stay. With `marks`, so do creases, and `*kept` gets the
 * polygons' marks for the caller to free; without, `kept` may be null. False when out of memory. */
bool iw_remove_edges(const iw_mesh *mesh, const uint8_t *marks, iw_polygons *polygons, uint8_t **kept);

#endif
