/* The marching-cubes mesh of a lattice's signs. Where samples are missing or components were left out, the
 * signs imply more polygons than the surface has, and flags tell which of them to keep. */
#ifndef IW_CODING_LATTICE_SHAPE_H
#define IW_CODING_LATTICE_SHAPE_H

#include "coding/lattice/model.h"
#include "coding/lattice/signs.h"
#include "contour/cases.h"
#include "core/mesh.h"

/* The crossed edges at eight samples of a row, with four bits for each sample, and the first one's number. */
typedef struct {
    uint32_t crossed, first;
} iw_ranks_of_run;

typedef struct {
    iw_vectors vectors;
    uint32_t crossing_count, cell_count, triangle_count;
    iw_edge *edges;  /* that are crossed, sorted, and with side 0 */
    uint32_t *cells; /* that have a polygon, sorted: an iw_sample, and the case in the top byte */
    iw_ranks_of_run *ranks;
    int32_t strides[3]; /* of an edge's place among the ranks' bits; its axis is added */

    /* Null if every polygon is kept. */
    uint8_t *polygons; /* those of each cell that are kept, as bits */
    uint8_t *sides;    /* the vertices on each edge, as bits by side */
} iw_shape;

/* Finds all that the signs imply. Free it whether or not this works. */
bool iw_shape_find(iw_shape *shape, const iw_signs *signs, iw_vectors vectors);

/* Codes which polygons are kept, and drops the edges that none of those has. A writer has set `polygons` and
 * `sides` unless it keeps all. False when out of memory. */
bool iw_shape_code_flags(iw_shape *shape, iw_coder *coder);

/* Makes the triangles, and the vertices with their `names` from one of `points` for each edge. It takes
 * `points` over. False when out of memory; the caller frees the mesh and the names either way. */
bool iw_shape_mesh(const iw_shape *shape, iw_vec *points, iw_mesh *mesh, iw_edge **names);

void iw_shape_free(iw_shape *shape);

static inline iw_sample iw_edge_start(iw_edge edge) {
    return edge >> 3;
}

static inline iw_edge iw_shape_cell_name(uint32_t cell) {
    return (cell & 0xffffff) << 3;
}

static inline int32_t iw_shape_place(const iw_shape *shape, iw_edge edge) {
    int32_t place = iw_edge_axis(edge);
    for (int axis = 0; axis < 3; axis++) place += (int32_t)iw_edge_sample(edge, axis) * shape->strides[axis];
    return place;
}

IW_INLINE bool iw_shape_crosses(const iw_shape *shape, int32_t place) {
    return shape->ranks[place >> 5].crossed >> (place & 31) & 1;
}

/* The number of the edge at a place that is crossed. */
IW_INLINE uint32_t iw_shape_rank(const iw_shape *shape, int32_t place) {
    const iw_ranks_of_run run = shape->ranks[place >> 5];
    return run.first + (uint32_t)__builtin_popcount(run.crossed & ((1u << (place & 31)) - 1));
}

#endif
