/* A triangle laid out for quick tests in floats, by which a search compares its choices. They prove nothing.
 */
#ifndef IW_FIT_FACET_H
#define IW_FIT_FACET_H

#include "fit/intersect.h"

typedef int32_t iw_lanes __attribute__((vector_size(16), aligned(4)));

/* The lanes are its corners, and the first again. */
typedef struct {
    iw_vec axes[3];
    iw_lanes vertices;
    iw_vec normal; /* of unit length */
} iw_facet;

static inline iw_facet iw_facet_of(const iw_triangle *t) {
    const iw_vec a = t->at[0], b = t->at[1], c = t->at[2];
    const int32_t first = (int32_t)t->vertices[0];
    return (iw_facet){{{a[0], b[0], c[0], a[0]}, {a[1], b[1], c[1], a[1]}, {a[2], b[2], c[2], a[2]}},
                      {first, (int32_t)t->vertices[1], (int32_t)t->vertices[2], first},
                      iw_unit(iw_cross(b - a, c - a))};
}

/* Bit k is set if lane k is. */
static inline int iw_lane_bits(iw_lanes mask) {
#ifdef __SSE__
    return __builtin_ia32_movmskps((iw_vec)mask);
#else
    typedef uint64_t halves __attribute__((vector_size(16)));
    const halves bits = (halves)(mask & (iw_lanes){1, 2, 4, 8});
    const uint64_t both = bits[0] | bits[1];
    return (int)((both | both >> 32) & 15);
#endif
}

/* Of a facet's corners, from another's first, along a direction. */
static inline iw_vec iw_facet_heights(const iw_facet *f, const iw_facet *from, iw_vec direction) {
    return (f->axes[0] - from->axes[0][0]) * direction[0] + (f->axes[1] - from->axes[1][0]) * direction[1] +
           (f->axes[2] - from->axes[2][0]) * direction[2];
}

static inline iw_lanes iw_shared_corners(const iw_facet *f, const iw_facet *other) {
    return (f->vertices == other->vertices[0]) | (f->vertices == other->vertices[1]) |
           (f->vertices == other->vertices[2]);
}

/* Nearer to a plane than this, in cells, floats cannot tell the side. */
#define IW_FACET_BLUR 4e-6f

/* Whether the corners that it does not share lie clearly to one side of the other's plane. */
static inline bool iw_facet_is_aside(const iw_facet *f, const iw_facet *other) {
    const iw_vec heights = iw_facet_heights(f, other, other->normal);
    const iw_lanes shared = iw_shared_corners(f, other);
    const bool above = iw_lane_bits((heights > IW_FACET_BLUR) | shared) == 15,
               below = iw_lane_bits((heights < -IW_FACET_BLUR) | shared) == 15;
    return above | below;
}

/* For two that are not aside: how long the line is in which they intersect, and below 0 if they do not. Sets
 * `*unsure` if they lie nearly in one plane. */
static inline float iw_facets_overlap(const iw_facet *one, const iw_facet *other, bool *unsure) {
    const iw_facet *pair[2] = {one, other};
    const iw_vec line = iw_cross(one->normal, other->normal);
    float begin = -INFINITY, end = INFINITY;
    int blurred = 0;
    for (int j = 0; j < 2; j++) {
        const iw_lanes shared = iw_shared_corners(pair[j], pair[!j]);
        const iw_vec heights =
                         (iw_vec)((iw_lanes)iw_facet_heights(pair[j], pair[!j], pair[!j]->normal) & ~shared),
                     places = iw_facet_heights(pair[j], one, line);
        const iw_vec next_heights = {heights[1], heights[2], heights[0], heights[1]},
                     next_places = {places[1], places[2], places[0], places[1]};
        const iw_lanes cut = (heights < 0) ^ (next_heights < 0);
        const iw_lanes at =
            (iw_lanes)(places + (next_places - places) * heights / (heights - next_heights)) & cut;
        const iw_vec lows = (iw_vec)(at | ((iw_lanes)((iw_vec){0} + INFINITY) & ~cut)),
                     highs = (iw_vec)(at | ((iw_lanes)((iw_vec){0} - INFINITY) & ~cut));
        begin = iw_maxf(begin, iw_minf(lows[0], iw_minf(lows[1], lows[2])));
        end = iw_minf(end, iw_maxf(highs[0], iw_maxf(highs[1], highs[2])));
        blurred |= iw_lane_bits((heights * heights <= IW_FACET_BLUR * IW_FACET_BLUR) & ~shared);
    }
    *unsure = blurred;
    return (end - begin) / (iw_length(line) + IW_TINY) - IW_FACET_BLUR;
}

/* About how long the line is in which two triangles intersect that are known to. */
static inline float iw_intersection_length(const iw_triangle *one, const iw_triangle *other) {
    const iw_facet facets[2] = {iw_facet_of(one), iw_facet_of(other)};
    return iw_maxf(iw_facets_overlap(facets, facets + 1, &(bool){false}), 0);
}

#endif
