/* Exact tests of triangles. Their points count as whole multiples of 2^-16 cells, as decoders make them, and
 * lie within IW_FIXED_LIMIT. */
#ifndef IW_FIT_INTERSECT_H
#define IW_FIT_INTERSECT_H

#include "core/mesh.h"

typedef struct {
    iw_vec at[3];
    uint32_t vertices[3];
} iw_triangle;

static inline iw_triangle iw_mesh_triangle(const iw_mesh *mesh, uint32_t triangle) {
    const uint32_t *v = mesh->corners + 3 * (size_t)triangle;
    return (iw_triangle){{mesh->points[v[0]], mesh->points[v[1]], mesh->points[v[2]]}, {v[0], v[1], v[2]}};
}

/* The corner at which a triangle has a vertex, or -1. */
static inline int iw_corner_at(const iw_triangle *triangle, uint32_t vertex) {
    const uint32_t *v = triangle->vertices;
    return (v[0] == vertex) + 2 * (v[1] == vertex) + 3 * (v[2] == vertex) - 1;
}

/* Gives `other` the vertices of `one` where their points are the same. */
static inline void iw_share_places(const iw_triangle *one, iw_triangle *other) {
    for (int c = 0; c < 9; c++)
        if (iw_length2(one->at[c / 3] - other->at[c % 3]) == 0) other->vertices[c % 3] = one->vertices[c / 3];
}

/* Whether its points lie on one line. */
bool iw_is_degenerate(const iw_triangle *triangle);

/* Whether two triangles have a point in common, beyond the vertex or edge that they share. To touch is
 * enough. The answer for a degenerate one means nothing. */
bool iw_triangles_intersect(const iw_triangle *one, const iw_triangle *other);

#endif
