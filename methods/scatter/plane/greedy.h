/* Brings a terrain within its bound by making the worst spots vertices: Garland and Heckbert, "Fast Polygonal
 * Approximation of Terrains and Height Fields". */
#ifndef IW_METHODS_SCATTER_PLANE_GREEDY_H
#define IW_METHODS_SCATTER_PLANE_GREEDY_H

#include "methods/scatter/plane/terrain.h"

typedef enum {
    IW_GREEDY_STRICT,  /* the worst spot of all, or of its tile once the network outgrows the cache */
    IW_GREEDY_SWEEP,   /* spots that are about as bad go in their own order, which is kinder to the cache */
    IW_GREEDY_FLIPPING /* a sweep, but an edge that is not fixed flips if that mends both its triangles */
} iw_greedy_order;

/* False when out of memory. */
bool iw_insert_worst(iw_terrain *terrain, iw_greedy_order order);

#endif
