/* Two surfaces that lie close together, and for each triangle of either a nearby one of the other.
 * Side 0 is the approximation and side 1 the original. */
#ifndef IW_FIT_PAIRING_H
#define IW_FIT_PAIRING_H

#include "core/random.h"
#include "fit/locator.h"

typedef struct {
    const iw_locator *sides[2];
    uint32_t *hints[2]; /* by triangle; IW_NONE until it has been looked for */
} iw_pairing;

/* The locators are borrowed. False when out of memory. */
bool iw_pairing_create(iw_pairing *pairing, const iw_locator *approximation, const iw_locator *original);
void iw_pairing_free(iw_pairing *pairing);

/* Points of one side whose nearest points on the other are wanted. */
typedef struct {
    int side;
    uint32_t
        begin;     /* only hints from this triangle to each point's own are used, so ranges can run at once */
    bool facing;   /* avoid triangles that look the other way, to keep the two faces of a thin sheet apart */
    float trusted; /* a result within this distance may be nearest only locally */
    uint32_t count;
    uint32_t triangles[IW_WALK_BATCH]; /* never falling */
    iw_vec points[IW_WALK_BATCH];
} iw_queries;

static inline void iw_queries_add(iw_queries *queries, const iw_mesh *mesh, iw_spot spot) {
    queries->triangles[queries->count] = spot.triangle;
    queries->points[queries->count++] = iw_spot_point(mesh, spot);
}

/* Answers the queries, and keeps the triangles found as hints. */
void iw_pairing_find(iw_pairing *pairing, const iw_queries *queries, iw_foot *feet);

/* A point of a triangle, uniformly distributed over the values of `salt`. */
static inline iw_spot iw_scattered_spot(uint32_t triangle, uint64_t salt) {
    const uint64_t bits = iw_hash(triangle + (salt + 1) * 0x9e3779b97f4a7c15u);
    const float u = (float)(uint32_t)(bits >> 40) * 0x1p-24f,
                v = (float)(uint32_t)(bits & 0xffffff) * 0x1p-24f;
    const float flip = u + v > 1 ? 1 : 0;
    return (iw_spot){triangle, fabsf(flip - u), fabsf(flip - v)};
}

#endif
