/* The solver's model and its measures, on a subdivided cube round a ball. */
#include "core/alloc.h"
#include "fit/solve.h"
#include "tests/support/patches.h"
#include "tests/support/shapes.h"
#include "tests/support/suite.h"
#include "transform/surface/displace.h"

#include <string.h>

enum { LEVELS = 3, UNIT_LOG = 16 * (IW_FIXED_BITS - 2) };

typedef struct {
    iw_mesh contour;
    iw_locator locator;
    iw_piece piece;
    iw_solver solver;
} scene;

static void set_up(scene *s, iw_basis basis) {
    static const uint32_t faces[24] = {0, 2, 3, 1, 4, 5, 7, 6, 0, 1, 5, 4,
                                       2, 6, 7, 3, 0, 4, 6, 2, 1, 3, 7, 5};
    iw_block block = ball_field(20, 6);
    s->contour = contour_in_bricks(&block, 0, IW_BRICK_CELLS);
    iw_free(block.values);
    iw_vec centre = {0};
    for (uint32_t v = 0; v < s->contour.vertex_count; v++)
        centre += s->contour.points[v] / (float)s->contour.vertex_count;
    iw_base base = {0};
    ck_assert(iw_polygons_create(&base.polygons, 8, 6, 24) && IW_NEW(base.points, 8));
    memcpy(base.polygons.corners, faces, sizeof faces);
    for (uint32_t face = 0; face < 6; face++) base.polygons.starts[face] = 4 * face;
    const float half = basis == IW_BASIS_BICUBIC ? 6.7f : 4.8f;
    for (int v = 0; v < 8; v++)
        base.points[v] =
            iw_fix_from_vec(centre + half * iw_vec_of(v & 1 ? 1 : -1, v & 2 ? 1 : -1, v & 4 ? 1 : -1));
    ck_assert_int_eq(iw_piece_create(&s->piece, basis, &base, LEVELS), IW_OK);
    ck_assert(iw_locator_create(&s->locator, &s->contour) && iw_piece_find_normals(&s->piece, LEVELS) &&
              iw_solver_create(&s->solver, &s->piece, &s->locator, 1, 1));
    iw_spline_requantise(&s->solver.spline, (iw_quantiser){UNIT_LOG, UNIT_LOG + 32, UNIT_LOG});
    iw_solver_match(&s->solver, 1);
}

static void tear_down(scene *s) {
    iw_solver_free(&s->solver);
    iw_piece_free(&s->piece);
    iw_locator_free(&s->locator);
    iw_mesh_free(&s->contour);
}

/* The curvature along a change of the levels up to `last`: from the points of level `top`, or at 0 from the
 * match's own triangles. */
static double bend_of(scene *s, const float *change, int last, int top) {
    iw_solver *solver = &s->solver;
    const int level = top ? top : LEVELS;
    iw_spline_scale(&solver->spline, last, change, solver->vectors);
    iw_spline_push(&solver->spline, last, level, solver->vectors);
    if (top)
        iw_curvature_apply(&solver->curvature, top, solver->vectors);
    else
        iw_match_curvature(&solver->match, solver->spline.count, solver->vectors);
    iw_spline_pull(&solver->spline, 0, last, level, solver->vectors);
    double sum = 0;
    for (uint32_t p = 0; p < s->piece.counts[last]; p++)
        sum += change[p] * iw_dot(solver->spline.directions[p], solver->vectors[p]);
    return sum;
}

START_TEST(each_level_tells_nearly_the_curvature_of_the_triangles) {
    scene s;
    set_up(&s, IW_BASIS_BICUBIC);
    uint64_t seed = (uint64_t)_i;
    float *change = s.solver.scratch;
    for (uint32_t p = 0; p < s.solver.spline.count; p++) change[p] = (float)iw_random_unit(&seed) - 0.5f;
    for (int last = 0; last <= LEVELS; last++) {
        const double wanted = bend_of(&s, change, last, 0);
        ck_assert_double_eq_tol(bend_of(&s, change, last, LEVELS) / wanted, 1, 0.1);
        if (last == LEVELS) continue;
        const double coarse = bend_of(&s, change, last, last + 1) / wanted;
        ck_assert_msg(coarse > 0.8 && coarse < 2.5, "%g at level %d", coarse, last);
    }
    tear_down(&s);
}
END_TEST

START_TEST(slopes_follow_changes_without_placing) {
    scene s;
    set_up(&s, _i ? IW_BASIS_BILINEAR : IW_BASIS_BICUBIC);
    iw_solver *solver = &s.solver;
    iw_solver_linearise(solver);
    for (uint32_t p = 0; p < s.piece.counts[2]; p += 5) solver->spline.values[p] += (float)(p % 3) - 1;
    iw_solver_gradient(solver, 0, LEVELS, solver->scratch);
    iw_spline_place(&solver->spline);
    iw_solver_linearise(solver);
    for (uint32_t p = 0; p < solver->spline.count; p++)
        ck_assert_float_eq_tol(solver->scratch[p], solver->slopes[p], 1e-4f);
    tear_down(&s);
}
END_TEST

START_TEST(kept_samples_measure_a_solved_surface_as_new_ones_do) {
    scene s;
    set_up(&s, IW_BASIS_BICUBIC);
    iw_solver *solver = &s.solver;
    iw_distances before, kept, fresh;
    ck_assert(iw_sampling_measure(solver->samplings, iw_solver_pairing(solver), 40, 0, 0, &before));
    for (int round = 0; round < 3; round++) {
        ck_assert(iw_solve_coefficients(solver, 1e-3f, 0.3f, 8));
        iw_solver_match(solver, 1);
    }
    ck_assert(iw_sampling_measure(solver->samplings, iw_solver_pairing(solver), 40, 0, 0, &kept) &&
              iw_measure_pairing(iw_solver_pairing(solver), 200, 0, 7, &fresh));
    ck_assert_double_lt(iw_distances_rms(&fresh), iw_distances_rms(&before) / 4);
    ck_assert_double_eq_tol(iw_distances_rms(&kept) / iw_distances_rms(&fresh), 1, 0.01);
    ck_assert_double_eq_tol(kept.area[0] / iw_mesh_area(&solver->spline.mesh), 1, 0.002);
    tear_down(&s);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_level_tells_nearly_the_curvature_of_the_triangles, 0, 4);
    tcase_add_loop_test(tests, slopes_follow_changes_without_placing, 0, 2);
    tcase_add_test(tests, kept_samples_measure_a_solved_surface_as_new_ones_do);
}
