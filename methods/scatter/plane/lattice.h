/* Fills tiles with the optimal triangles of their quadratics. */
#ifndef IW_METHODS_SCATTER_PLANE_LATTICE_H
#define IW_METHODS_SCATTER_PLANE_LATTICE_H

#include "methods/scatter/plane/partition.h"

enum { IW_LATTICE_LINKS = 3 };

typedef struct {
    iw_pair at;
    double z;
    uint32_t links[IW_LATTICE_LINKS]; /* the earlier nodes to which it has edges, or UINT32_MAX */
} iw_node;

/* Start it zeroed. The caller frees the nodes. */
typedef struct {
    iw_node *nodes;
    size_t count, capacity;
} iw_tile_lattice;

/* Adds nodes within the tile, whose triangles are within `bound` of its quadratic. A tile that is flat, or
 * holds no whole triangle, gets its own corners; one that would need more nodes than it has spots gets none.
 * False when out of memory. */
bool iw_lattice_fill(iw_tile_lattice *lattice, const iw_fitted_tile *tile, double bound);

/* Adds nodes on the side from that corner to the next, close enough for the bound. */
bool iw_lattice_follow_side(iw_tile_lattice *lattice, const iw_fitted_tile *tile, size_t side, double bound);

#endif
