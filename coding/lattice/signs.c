#include "coding/lattice/signs.h"

#include "core/alloc.h"

bool iw_signs_create(iw_signs *signs, const int32_t cells[3], int halvings) {
    for (int axis = 0; axis < 3; axis++) signs->cells[axis] = ((cells[axis] - 1) >> halvings) + 1;
    signs->column = (ptrdiff_t)(signs->cells[1] + 2 * IW_SIGNS_MARGIN + 8) / 8 * 8;
    signs->plane = (signs->column * (signs->cells[0] / 8 + 3) + 63) / 64 * 64;
    const size_t size = (size_t)(signs->plane * (signs->cells[2] + 1 + 2 * IW_SIGNS_MARGIN));
    signs->known[0] = iw_alloc_zero(size, 2);
    signs->known[1] = signs->known[0] ? signs->known[0] + size : NULL;
    return signs->known[0] != NULL;
}

void iw_signs_free(iw_signs *signs) {
    iw_free(signs->known[0]);
    *signs = (iw_signs){0};
}

/* Four bits to every second place. */
static inline uint8_t spread(unsigned bits) {
    bits = (bits | bits << 2) & 0x33;
    return (uint8_t)((bits | bits << 1) & 0x55);
}

static void inherit_plane(iw_signs *fine, const iw_signs *coarse, int inside, int32_t coarse_z) {
    const int32_t z = iw_finer_sample(coarse_z, 1, fine->cells[2]), last = fine->cells[0];
    const ptrdiff_t rows = coarse->cells[1];
    for (int32_t x = 0; x <= last; x += 8) {
        const uint8_t *restrict from = coarse->known[inside] + iw_signs_byte(coarse, x / 2, 0, coarse_z);
        uint8_t *restrict to = fine->known[inside] + iw_signs_byte(fine, x, 0, z);
        const unsigned shift = x & 8 ? 4 : 0, mask = last - x < 8 ? (2u << (last - x) / 2) - 1 : 15;
        for (ptrdiff_t y = 0; y < rows; y++) to[2 * y] = spread(from[y] >> shift & mask);
        to[fine->cells[1]] = spread(from[rows] >> shift & mask);
    }
    for (int32_t y = 0; last % 2 && y <= rows; y++)
        fine->known[inside][iw_signs_byte(fine, last, iw_finer_sample(y, 1, fine->cells[1]), z)] |=
            (uint8_t)(iw_signs_are(coarse, inside, coarse->cells[0], y, coarse_z) << (last & 7));
}

void iw_signs_inherit(iw_signs *fine, const iw_signs *coarse) {
    for (int inside = 0; inside < 2; inside++)
        for (int32_t z = 0; z <= coarse->cells[2]; z++) inherit_plane(fine, coarse, inside, z);
}
