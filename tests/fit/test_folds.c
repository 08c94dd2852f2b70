/* Folds are found where a base turns back, and nowhere else. */
#include "core/alloc.h"
#include "fit/folds.h"
#include "tests/support/suite.h"

#include <string.h>

enum { RING = 8, APEX = RING };

/* Two cones on one ring of radius 4: a thin lens if they are low, and nearly a ball if they are 4 high. */
static void make_lens(float height, iw_piece *piece) {
    iw_base base = {0};
    ck_assert(iw_polygons_create(&base.polygons, RING + 2, 2 * RING, 6 * RING) &&
              IW_NEW(base.points, RING + 2));
    for (uint32_t k = 0; k < RING; k++) {
        const float angle = 6.2831853f * (float)k / RING;
        const uint32_t next = (k + 1) % RING, faces[6] = {k, next, APEX, next, k, APEX + 1};
        base.points[k] = iw_fix_from_vec(4 * iw_vec_of(cosf(angle), sinf(angle), 0));
        memcpy(base.polygons.corners + 6 * (size_t)k, faces, sizeof faces);
    }
    for (uint32_t face = 0; face < 2 * RING; face++) base.polygons.starts[face] = 3 * face;
    base.points[APEX] = iw_fix_from_vec(iw_vec_of(0, 0, height));
    base.points[APEX + 1] = iw_fix_from_vec(iw_vec_of(0, 0, -height));
    ck_assert_int_eq(iw_piece_create(piece, IW_BASIS_BICUBIC, &base, 2), IW_OK);
}

START_TEST(only_the_rim_of_a_thin_lens_is_a_fold) {
    const bool thin = _i == 0;
    iw_piece piece;
    make_lens(thin ? 0.3f : 4, &piece);
    iw_vec *scratch = NULL;
    float *folds = NULL;
    ck_assert(IW_NEW(scratch, piece.counts[2]) && IW_NEW(folds, piece.counts[2]));
    iw_find_folds(&piece, 2, scratch, folds);
    for (uint32_t v = 0; v < RING + 2; v++) ck_assert_float_eq_tol(folds[v], thin && v < RING ? 1 : 0, 0.15f);
    const iw_level *level = &piece.levels[0];
    for (uint32_t e = 0; e < level->edge_count; e++) {
        const uint32_t *ends = level->edges[e].vertices;
        ck_assert_float_eq_tol(folds[iw_level_first_e(level) + e], (folds[ends[0]] + folds[ends[1]]) / 2,
                               1e-6f);
    }
    IW_FREE(scratch, folds);
    iw_piece_free(&piece);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, only_the_rim_of_a_thin_lens_is_a_fold, 0, 2);
}
