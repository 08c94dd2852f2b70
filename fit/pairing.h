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

/* Finds the other side's nearest point to a point in a triangle of `side`, and keeps its triangle as the
 * hint. A result within `trusted` may be nearest only locally. With a unit vector `facing`, triangles that
 * look the other way are avoided, which keeps the two faces of a thin sheet apart. Only the hints of
 * triangles `begin` to `triangle` are used, so disjoint ranges can run at once. */
iw_foot iw_pairing_find(iw_pairing *pairing, int side, uint32_t begin, uint32_t triangle, iw_vec point,
                        const iw_vec *facing, float trusted);

/* A point of a triangle, uniformly distributed over the values of `salt`. */
static inline iw_spot iw_scattered_spot(uint32_t triangle, uint64_t salt) {
    const uint64_t bits = iw_hash(triangle + (salt + 1) * 0x9e3779b97f4a7c15u);
    const float u = (float)(uint32_t)(bits >> 40) * 0x1p-24f,
                v = (float)(uint32_t)(bits & 0xffffff) * 0x1p-24f;
    const float flip = u + v > 1 ? 1 : 0;
    return (iw_spot){triangle, fabsf(flip - u), fabsf(flip - v)};
}

#endif
