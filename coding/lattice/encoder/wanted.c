#include "coding/lattice/encoder/wanted.h"

#include "contour/cases.h"
#include "core/alloc.h"

static void mark_cell(const iw_signs *signs, iw_edge cell, unsigned corners) {
    const int32_t y = (int32_t)iw_edge_sample(cell, 1), z = (int32_t)iw_edge_sample(cell, 2);
    for (int32_t x = (int32_t)iw_edge_sample(cell, 0), k = 0; k < 2; k++, x++)
        for (int32_t above = 0; above < 2; above++) {
            /* Two rows at once. */
            const unsigned pair = corners >> (4 * above + k), inside = (pair & 1) | (pair & 4) << 6;
            for (int side = 0; side < 2; side++) {
                uint8_t *rows = signs->known[side] + iw_signs_byte(signs, x, y, z + above);
                uint16_t bits;
                memcpy(&bits, rows, sizeof bits);
                bits |= (uint16_t)((side ? inside : inside ^ 0x101) << (x & 7));
                memcpy(rows, &bits, sizeof bits);
            }
        }
}

/* The case that a cell would have with no polygons but those of its triangles `first` to `end`. */
static unsigned case_of_kept(const iw_contour *contour, uint32_t first, uint32_t end) {
    unsigned crossed = 0;
    for (unsigned edge = 0; edge < 12; edge++)
        for (size_t c = 3 * (size_t)first; c < 3 * (size_t)end; c++)
            crossed |= (unsigned)(contour->edges[contour->mesh.corners[c]] / 2 ==
                                  iw_cell_edge_name(contour->cells[first], edge) / 2)
                       << edge;
    unsigned corners = 0;
    for (unsigned corner = 1; corner < 8; corner++) {
        unsigned edge = 4 * (unsigned)__builtin_ctz(corner);
        while (iw_cell_edge_corner(edge) != (corner & (corner - 1))) edge++;
        corners |= ((corners >> (corner & (corner - 1)) ^ crossed >> edge) & 1) << corner;
    }
    const unsigned known = iw_cell_edge_corner((unsigned)__builtin_ctz(crossed));
    return (corners ^ contour->cases[first]) >> known & 1 ? corners ^ 255 : corners;
}

/* A cell may have a corner in a component that was left out. Such a *stray* keeps its true sign, since the
 * cell's triangles depend on its case. But that sign must not spread to the coarser lattices, or the whole
 * component would come back. A stray is listed with its sign in the top bit. */
static bool mark_corners(const iw_contour *contour, const iw_signs *signs, iw_sample_list *strays) {
    const uint32_t count = contour->mesh.triangle_count;
    for (uint32_t t = 0, end = 0; t < count; t = end) {
        const iw_edge cell = contour->cells[t];
        const unsigned truth = contour->cases[t];
        unsigned kept = truth;
        end = t + iw_cases[truth].triangle_count;
        if (end > count || contour->cells[end - 1] != cell) {
            end = iw_first_triangle_from(contour, cell + 1, t, end < count ? end : count);
            kept = case_of_kept(contour, t, end);
        }
        mark_cell(signs, cell, kept);
        for (unsigned differing = kept ^ truth; differing; differing &= differing - 1) {
            const int corner = __builtin_ctz(differing);
            const iw_sample sample = (cell >> 3) + iw_sample_at(corner & 1, corner >> 1 & 1, corner >> 2);
            if (!iw_sample_list_add(strays, sample | (truth >> corner & 1) << 31)) return false;
        }
    }
    return true;
}

static void mark_stray(iw_sample stray, iw_signs wanted[IW_LATTICES]) {
    for (int halvings = 0; halvings < IW_LATTICES; halvings++) {
        int32_t at[3];
        for (int axis = 0; axis < 3; axis++) {
            const int32_t sample = iw_sample_on(stray, axis);
            at[axis] = (sample + (1 << halvings) - 1) >> halvings;
            if (iw_finer_sample(at[axis], halvings, wanted->cells[axis]) != sample) return;
        }
        iw_signs_set(&wanted[halvings], at[0], at[1], at[2], stray >> 31 ? 1 : -1);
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
    uint8_t near[2][MOST_ROWS] = {{0}};
    for (int32_t x = 0; x <= 2 * coarse->cells[0]; x += 8) {
        const ptrdiff_t from = iw_signs_byte(fine, x, 0, z), to = iw_signs_byte(coarse, x / 2, 0, coarse_z);
        const unsigned within = 2 * coarse->cells[0] - x < 8 ? (2u << (2 * coarse->cells[0] - x)) - 1 : 255;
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
    iw_sample_list strays = {0};
    bool done = iw_signs_create(wanted, contour->brick.cells, 0) && mark_corners(contour, wanted, &strays);
    for (int halvings = 1; done && halvings < IW_LATTICES; halvings++) {
        iw_signs *signs = &wanted[halvings];
        done = iw_signs_create(signs, contour->brick.cells, halvings);
        for (int32_t z = 0; done && z <= signs->cells[2]; z++) coarsen_plane(signs - 1, signs, z);
    }
    for (size_t k = 0; done && k < strays.count; k++) mark_stray(strays.samples[k], wanted);
    iw_free(strays.samples);
    return done;
}
