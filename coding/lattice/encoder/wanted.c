#include "coding/lattice/encoder/wanted.h"

static void mark_corners(const iw_contour *contour, const iw_signs *signs) {
    for (uint32_t t = 0; t < contour->mesh.triangle_count; t++) {
        const iw_edge cell = contour->cells[t];
        if (t > 0 && cell == contour->cells[t - 1]) continue;
        const int32_t y = (int32_t)iw_edge_sample(cell, 1), z = (int32_t)iw_edge_sample(cell, 2);
        for (int32_t x = (int32_t)iw_edge_sample(cell, 0), k = 0; k < 2; k++, x++)
            for (int32_t above = 0; above < 2; above++) {
                /* Two rows at once. */
                const unsigned corners = (unsigned)contour->cases[t] >> (4 * above + k),
                               inside = (corners & 1) | (corners & 4) << 6;
                for (int side = 0; side < 2; side++) {
                    uint8_t *rows = signs->known[side] + iw_signs_byte(signs, x, y, z + above);
                    uint16_t bits;
                    memcpy(&bits, rows, sizeof bits);
                    bits |= (uint16_t)((side ? inside : inside ^ 0x101) << (x & 7));
                    memcpy(rows, &bits, sizeof bits);
                }
            }
    }
}

/* Every second bit. */
static inline unsigned thin_out(unsigned bits) {
    bits &= 0x55;
    bits = (bits | bits >> 1) & 0x33;
    return (bits | bits >> 2) & 15;
}

enum { MOST_ROWS = IW_BRICK_CELLS + 2 * IW_SIGNS_MARGIN + 8 };

/* For the even samples of a column, whether any of the nine round each in x and z is set. */
static void dilate_column(const iw_signs *fine, const uint8_t *restrict column, uint8_t *restrict near) {
    const ptrdiff_t plane = fine->plane;
    const uint8_t *before = column - fine->column;
    for (ptrdiff_t y = -1; y <= fine->cells[1] + 1; y++) {
        const uint8_t here = column[y - plane] | column[y] | column[y + plane];
        const uint8_t earlier = before[y - plane] | before[y] | before[y + plane];
        near[y] = (uint8_t)(here | here >> 1 | here << 1 | earlier >> 7);
    }
}

/* A sample that is no corner of a cell with surface has the sign of all 26 round it. So a coarse sample takes
 * its own sign if that is known, and else one of theirs. */
static void coarsen_plane(const iw_signs *fine, iw_signs *coarse, int32_t coarse_z) {
    const int32_t z = iw_finer_sample(coarse_z, 1, fine->cells[2]), last = fine->cells[0];
    for (int32_t x = 0; x <= 2 * coarse->cells[0]; x += 8) {
        const ptrdiff_t from = iw_signs_byte(fine, x, 0, z), to = iw_signs_byte(coarse, x / 2, 0, coarse_z);
        const unsigned within = 2 * coarse->cells[0] - x < 8 ? (2u << (2 * coarse->cells[0] - x)) - 1 : 255;
        uint8_t near[2][MOST_ROWS];
        for (int side = 0; side < 2; side++) dilate_column(fine, fine->known[side] + from, near[side] + 1);
        for (int32_t coarse_y = 0; coarse_y <= coarse->cells[1]; coarse_y++) {
            const int32_t y = iw_finer_sample(coarse_y, 1, fine->cells[1]);
            const unsigned any_outside = near[0][y] | near[0][y + 1] | near[0][y + 2],
                           any_inside = near[1][y] | near[1][y + 1] | near[1][y + 2];
            if (!(any_outside | any_inside)) continue;
            const unsigned inside = any_inside & ~(unsigned)fine->known[0][from + y];
            coarse->known[1][to + coarse_y] |= (uint8_t)(thin_out(inside & within) << (x / 2 & 4));
            coarse->known[0][to + coarse_y] |=
                (uint8_t)(thin_out(any_outside & ~inside & within) << (x / 2 & 4));
        }
    }
    for (int32_t y = 0; last % 2 && y <= coarse->cells[1]; y++) {
        const int own = iw_signs_get(fine, last, iw_finer_sample(y, 1, fine->cells[1]), z);
        if (own) iw_signs_set(coarse, coarse->cells[0], y, coarse_z, own);
    }
}

bool iw_wanted_signs(const iw_contour *contour, iw_signs wanted[IW_LATTICES]) {
    for (int halvings = 0; halvings < IW_LATTICES; halvings++) {
        iw_signs *signs = &wanted[halvings];
        if (!iw_signs_create(signs, contour->brick.cells, halvings)) return false;
        if (halvings == 0) mark_corners(contour, signs);
        for (int32_t z = 0; halvings > 0 && z <= signs->cells[2]; z++) coarsen_plane(signs - 1, signs, z);
    }
    return true;
}
