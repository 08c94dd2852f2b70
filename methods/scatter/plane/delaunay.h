/* Keeps a network Delaunay, but for its fixed edges, as vertices come and go. */
#ifndef IW_METHODS_SCATTER_PLANE_DELAUNAY_H
#define IW_METHODS_SCATTER_PLANE_DELAUNAY_H

#include "methods/scatter/plane/spots.h"
#include "methods/scatter/plane/tin.h"

/* Creates the triangulation of the hull's corners. `places` has `count` entries, of which the spots are the
 * first. False when out of memory. The caller frees the network either way. */
bool iw_delaunay_start(iw_tin *tin, const iw_spots *spots, const iw_spot_height *places, uint32_t count);

/* The spot lies in the triangle or on its rim, but on no corner. */
void iw_delaunay_insert(iw_tin *tin, uint32_t triangle, uint32_t spot);

/* Inserts every spot that is no vertex yet. False when out of memory. */
bool iw_delaunay_insert_all(iw_tin *tin, const iw_spots *spots);

/* Fills the vertex's place with Delaunay triangles and changes no others. False for a corner of the hull,
 * which stays. The log must be empty. */
bool iw_delaunay_remove(iw_tin *tin, uint32_t vertex);

/* Flips edges until a-b is one, unless a vertex lies between them, and then makes the others Delaunay again.
 * The network must name a-b as fixed, and no edge that crosses it. False when out of memory. */
bool iw_delaunay_enforce(iw_tin *tin, uint32_t a, uint32_t b);

#endif
