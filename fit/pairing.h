/* Two surfaces that lie close together, and for each triangle of either a nearby one of the other.
 * Side 0 is the approximation and side 1 the original. */
#ifndef IW_FIT_PAIRING_H
#define IW_FIT_PAIRING_H

#include "core/parallel.h"
#include "core/random.h"
#include "fit/locator.h"

typedef struct {
    const iw_locator *sides[2];
    uint32_t *hints[2]; /* by triangle; IW_NONE until it has been looked for */
    uint32_t *queue;    /* scratch */
} iw_pairing;

/* The locators are borrowed. False when out of memory. */
bool iw_pairing_create(iw_pairing *pairing, const iw_locator *approximation, const iw_locator *original);
void iw_pairing_free(iw_pairing *pairing);

/* As iw_parallel_for on each side's count and context, but in one loop, so that no thread waits for the
 * slower side. */
void iw_for_both_sides(const uint32_t counts[2], uint32_t grain, iw_range_work *work,
                       void *const contexts[2]);

/* Points of one side whose nearest points on the other are wanted. */
typedef struct {
    int side;
    uint32_t settled, begin, end; /* only hints below the first, or from the second to the third, are used, so
                                     that ranges can run at once */
    bool facing;   /* avoid triangles that look the other way, to keep the two faces of a thin sheet apart */
    bool again;    /* these points were looked for before */
    float trusted; /* a result within this distance may be nearest only locally */
    uint32_t *starts; /* null, or for each point a hint of its own, which is kept up; IW_NONE at first */
    uint32_t count;
    uint32_t triangles[IW_WALK_BATCH]; /* from begin to end */
    iw_vec points[IW_WALK_BATCH];
} iw_queries;

static inline void iw_queries_add(iw_queries *queries, const iw_mesh *mesh, iw_spot spot) {
    queries->triangles[queries->count] = spot.triangle;
    queries->points[queries->count++] = iw_spot_point(mesh, spot);
}

/* Answers the queries, and keeps the triangles found as hints. */
void iw_pairing_find(iw_pairing *pairing, const iw_queries *queries, iw_foot *feet);

/* Gives every triangle of both sides a hint, from those that the approximation has. */
void iw_pairing_spread(iw_pairing *pairing);

/* A point of a triangle, uniformly distributed over the values of `salt`. Those of successive indices keep
 * apart, by steps that are the powers of one over the plastic number. */
static inline iw_spot iw_spread_spot(uint32_t triangle, uint64_t salt, uint32_t index) {
    const uint64_t bits = iw_hash(triangle + (salt + 1) * 0x9e3779b97f4a7c15u);
    const float u = (float)(((uint32_t)(bits >> 32) + index * 0xc13fa9a9u) >> 8) * 0x1p-24f,
                v = (float)(((uint32_t)bits * 256 + index * 0x91e10da5u) >> 8) * 0x1p-24f;
    const float flip = u + v > 1 ? 1 : 0;
    return (iw_spot){triangle, fabsf(flip - u), fabsf(flip - v)};
}

static inline iw_spot iw_scattered_spot(uint32_t triangle, uint64_t salt) {
    return iw_spread_spot(triangle, salt, 0);
}

#endif
