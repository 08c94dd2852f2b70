/* The published triangulation: optimal triangles in each tile of a partition, joined across the cuts by a
 * constrained Delaunay triangulation, and then mended wherever a spot is beyond the bound. */
#ifndef IW_METHODS_SCATTER_PLANE_STITCH_H
#define IW_METHODS_SCATTER_PLANE_STITCH_H

#include "methods/scatter/plane/partition.h"
#include "methods/scatter/plane/terrain.h"

typedef struct {
    iw_cut cut;
    double fit_share; /* of the bound, below 1; the triangles get the remainder */
    bool floats;      /* floats must hold each vertex's x and y in the input's units */
} iw_stitching;

/* For a terrain that has only its spots and its bound. False when out of memory. */
bool iw_stitch_terrain(iw_terrain *terrain, iw_stitching how, uint32_t *tile_count);

#endif
