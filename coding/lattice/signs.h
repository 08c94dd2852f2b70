/* What is known of the signs on one lattice of a brick. The next coarser lattice has every second sample
 * along each axis, and the last. */
#ifndef IW_CODING_LATTICE_SIGNS_H
#define IW_CODING_LATTICE_SIGNS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A byte holds eight samples along x and bytes run along y, so that a word is a tile of 8 by 8. Samples up to
 * four places outside the lattice can be read, and are never known. */
typedef struct {
    int32_t cells[3];
    ptrdiff_t column, plane; /* in bytes, which are multiples of 8 and 64 */
    uint8_t *known[2];       /* the samples known to be outside the surface, and inside */
} iw_signs;

/* A sample, with a byte for each coordinate from x up. */
typedef uint32_t iw_sample;

enum { IW_SIGNS_MARGIN = 4 };

static inline iw_sample iw_sample_at(int32_t x, int32_t y, int32_t z) {
    return (iw_sample)(x | y << 8 | z << 16);
}

static inline int32_t iw_sample_on(iw_sample sample, int axis) {
    return (int32_t)(sample >> 8 * axis & 255);
}

/* The sample is bit x & 7 of this byte. */
static inline ptrdiff_t iw_signs_byte(const iw_signs *signs, int32_t x, int32_t y, int32_t z) {
    return (z + IW_SIGNS_MARGIN) * signs->plane + ((x + 8) >> 3) * signs->column + y + IW_SIGNS_MARGIN;
}

static inline bool iw_signs_are(const iw_signs *signs, bool inside, int32_t x, int32_t y, int32_t z) {
    return signs->known[inside][iw_signs_byte(signs, x, y, z)] >> (x & 7) & 1;
}

/* 1 inside, -1 outside, and 0 if it is not known. */
static inline int iw_signs_get(const iw_signs *signs, int32_t x, int32_t y, int32_t z) {
    return iw_signs_are(signs, true, x, y, z) - iw_signs_are(signs, false, x, y, z);
}

static inline void iw_signs_set(iw_signs *signs, int32_t x, int32_t y, int32_t z, int sign) {
    const ptrdiff_t byte = iw_signs_byte(signs, x, y, z);
    const unsigned bit = 1u << (x & 7);
    signs->known[0][byte] = (uint8_t)((signs->known[0][byte] & ~bit) | (sign < 0 ? bit : 0));
    signs->known[1][byte] = (uint8_t)((signs->known[1][byte] & ~bit) | (sign > 0 ? bit : 0));
}

/* The sample of a lattice of `cells` that is sample `coarse` of the lattice so many halvings coarser. */
static inline int32_t iw_finer_sample(int32_t coarse, int halvings, int32_t cells) {
    return coarse << halvings < cells ? coarse << halvings : cells;
}

/* The lattice of a brick of `cells` after so many halvings, with nothing known. False when out of memory. */
bool iw_signs_create(iw_signs *signs, const int32_t cells[3], int halvings);
void iw_signs_free(iw_signs *signs);

/* Gives a lattice on which nothing is known the signs of the next coarser one. */
void iw_signs_inherit(iw_signs *fine, const iw_signs *coarse);

#endif
