/* What an edge collapse costs, by either of two measures. */
#ifndef IW_SIMPLIFY_COST_H
#define IW_SIMPLIFY_COST_H

#include "core/mesh.h"

/* The triangles that a collapse leaves at the new vertex, by their other two corners in order. */
typedef struct {
    int count;
    iw_vec rim[2][16];
    iw_vec hub[16]; /* where each one's third corner was before */
} iw_fan;

/* The cost of Bertram et al. 2000, in cells: how far the ends of `edge` lie from the planes of the new
 * triangles at `vertex`, times a steep penalty on uneven or flipped ones. */
float iw_published_cost(const iw_fan *fan, iw_vec vertex, iw_vec edge);

/* A weighted sum of squared distances to planes (Garland and Heckbert 1997), as a function of the offset x
 * from its vertex: x A x + 2 b x + c. Offsets keep floats accurate far from the origin. */
typedef struct {
    iw_vec diagonal; /* A: xx, yy, zz */
    iw_vec mixed;    /* A: xy, yz, zx */
    iw_vec linear;
    float constant, area;
} iw_quadric;

/* Adds the plane through the vertex with that unit normal. */
static inline void iw_quadric_add_plane(iw_quadric *quadric, iw_vec normal, float weight) {
    quadric->diagonal += weight * normal * normal;
    quadric->mixed += weight * normal * iw_vec_rotate(normal);
}

static inline iw_vec iw_quadric_times(const iw_quadric *quadric, iw_vec x) {
    return quadric->diagonal * x + quadric->mixed * iw_vec_rotate(x) +
           iw_vec_rotate(iw_vec_rotate(quadric->mixed * x));
}

/* The same function, about a vertex moved by `offset`. */
static inline iw_quadric iw_quadric_moved(iw_quadric quadric, iw_vec offset) {
    const iw_vec linear = quadric.linear + iw_quadric_times(&quadric, offset);
    quadric.constant += iw_dot(offset, linear + quadric.linear);
    quadric.linear = linear;
    return quadric;
}

static inline iw_quadric iw_quadric_sum(iw_quadric a, const iw_quadric *b) {
    return (iw_quadric){a.diagonal + b->diagonal, a.mixed + b->mixed, a.linear + b->linear,
                        a.constant + b->constant, a.area + b->area};
}

/* The offset at which the function is least, or `otherwise` if it has no single one. */
static inline iw_vec iw_quadric_least(const iw_quadric *quadric, iw_vec otherwise) {
    const iw_vec d = quadric->diagonal, d1 = iw_vec_rotate(d), d2 = iw_vec_rotate(d1);
    const iw_vec m = quadric->mixed, m1 = iw_vec_rotate(m), m2 = iw_vec_rotate(m1);
    const iw_quadric cofactors = {.diagonal = d1 * d2 - m1 * m1, .mixed = m1 * m2 - m * d2};
    const float determinant =
        d[0] * cofactors.diagonal[0] + m[0] * cofactors.mixed[0] + m[2] * cofactors.mixed[2];
    const float trace = d[0] + d[1] + d[2];
    if (!(determinant > 1e-9f * trace * trace * trace + IW_TINY)) return otherwise;
    return iw_quadric_times(&cofactors, quadric->linear) * (-1 / determinant);
}

/* A factor of at least 1 on a quadric's cost, for slivers in the fan; infinite if a triangle turns over. It
 * pads the fan. */
float iw_fan_penalty(iw_fan *fan, iw_vec vertex);

#endif
