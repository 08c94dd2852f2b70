/* The worked values of Doo's and Doo-Sabin's subdivision and their reversal. */
#include "core/alloc.h"
#include "tests/support/noise.h"
#include "tests/support/suite.h"
#include "transform/families/chaikin.h"
#include "transform/families/recognise.h"

START_TEST(chaikin_reverses_as_worked) {
    const iw_xyz fine[4] = {{{1}}, {{2}}, {{4}}, {{8}}};
    iw_xyz coarse[3], details[3], again[4];
    iw_chaikin_analyse(3, false, fine, coarse, details);
    ck_assert_double_eq(coarse[1].at[0], 9. / 4);
    ck_assert_double_eq(details[1].at[0], 1. / 4);
    ck_assert(details[0].at[0] == 0 && details[2].at[0] == 0 && coarse[0].at[0] == 0.5 &&
              coarse[2].at[0] == 10);
    iw_chaikin_synthesise(3, false, (iw_xyz[3]){{{0}}, {{1}}, {{0}}}, NULL, again);
    for (int k = 0; k < 4; k++) ck_assert_double_eq(again[k].at[0], k % 3 ? 0.75 : 0.25);
}

START_TEST(chaikin_round_trips) {
    const size_t count = 2 + (size_t)_i / 2, fine_count = 2 * (count - !(_i % 2));
    iw_xyz fine[16] = {0}, coarse[8], details[8], again[16];
    shake(fine, fine_count, 1, (uint64_t[]){count});
    iw_chaikin_analyse(count, _i % 2, fine, coarse, details);
    iw_chaikin_synthesise(count, _i % 2, coarse, details, again);
    ck_assert_double_lt(iw_xyz_rms(fine_count, fine, again), 1e-14);
}

START_TEST(faces_contract_and_expand_by_the_worked_weights) {
    static const struct {
        iw_basis basis;
        uint32_t sides;
        double contract[4], expand[4];
    } cases[] = {
        {IW_BASIS_DOO, 3, {2. / 3, 1. / 6, 1. / 6}, {5. / 3, -1. / 3, -1. / 3}},
        {IW_BASIS_DOO_SABIN, 3, {2. / 3, 1. / 6, 1. / 6}, {5. / 3, -1. / 3, -1. / 3}},
        {IW_BASIS_DOO, 4, {5. / 8, 1. / 8, 1. / 8, 1. / 8}, {7. / 4, -1. / 4, -1. / 4, -1. / 4}},
        {IW_BASIS_DOO_SABIN, 4, {9. / 16, 3. / 16, 1. / 16, 3. / 16}, {9. / 4, -3. / 4, 1. / 4, -3. / 4}}};
    const uint32_t sides = cases[_i].sides;
    iw_xyz contracted[4] = {{{1}}}, expanded[4] = {{{1}}};
    iw_refinement refinement;
    must(iw_refinement_create(&refinement, cases[_i].basis,
                              &(iw_polygons){sides, 1, (uint32_t[]){0, sides}, (uint32_t[]){0, 1, 2, 3}}));
    iw_refinement_subdivide(&refinement, contracted);
    iw_refinement_analyse(&refinement, expanded);
    for (uint32_t k = 0; k < sides; k++) {
        ck_assert_double_eq_tol(contracted[k].at[0], cases[_i].contract[k], 1e-14);
        ck_assert_double_eq_tol(expanded[k].at[0], cases[_i].expand[k], 1e-14);
    }
    iw_refinement_free(&refinement);
}

START_TEST(cubes_gain_the_worked_counts) {
    static const uint32_t counts[2][2][2] = {{{20, 5 + 8 + 4}, {64, 17 + 28 + 12}},
                                             {{24, 6 + 12 + 8}, {96, 26 + 48 + 24}}};
    net cube = prism(4, 1, _i);
    for (int k = 0; k < 2; k++) {
        net fine = subdivided(&cube, IW_BASIS_DOO, k + 1);
        ck_assert_uint_eq(fine.polygons.vertex_count, counts[_i][k][0]);
        ck_assert_uint_eq(fine.polygons.face_count, counts[_i][k][1]);
        for (uint32_t p = 0; k == 0 && p < fine.polygons.vertex_count; p++)
            ck_assert_double_eq_tol(iw_xyz_dot(fine.points[p], fine.points[p]), 1.5, 1e-14);
        net_free(&fine);
    }
    net_free(&cube);
}

/* Among four quads, six triangles and three quads. Fine point 0 is coarse vertex 0's first candidate. */
START_TEST(one_fine_point_moves_the_coarse_ones_as_worked) {
    static const double weights[3][2] = {{7. / 16, -1. / 16}, {5. / 18, -1. / 18}, {7. / 12, -1. / 12}};
    net base = _i == 0 ? sheet(4, 4, true) : _i == 1 ? globe(6, 2, true) : prism(4, 1, true);
    iw_cascade cascade = cascade_of(&base, IW_BASIS_DOO, 1);
    iw_xyz *points = new_points(cascade.refinements[0].fine.vertex_count);
    points[0].at[0] = points[cascade.refinements[0].fine.corners[1]].at[1] = 1;
    iw_cascade_analyse(&cascade, points);
    for (int axis = 0; axis < 2; axis++)
        ck_assert_double_eq_tol(points[0].at[axis], weights[_i][axis], 1e-14);
    for (uint32_t k = 0; _i == 2 && k < 2; k++)
        ck_assert_double_eq_tol(points[8 + k].at[0], k ? 7. / 12 : 7. / 6, 1e-14);
    for (uint32_t v = 1; _i == 2 && v < 8; v++)
        ck_assert_double_eq_tol(points[v].at[0], v == 1 || v == 4 || v == 5 ? -1. / 12 : 0, 1e-14);
    iw_free(points);
    iw_cascade_free(&cascade);
    net_free(&base);
}

/* The vertices of each guess's coarse mesh, added up: the cube and its dual; only the open cube; four tori.
 */
START_TEST(faces_classify_as_worked) {
    static const uint32_t expected[3] = {8 + 6, 8, 4 * 12};
    net base = _i == 2 ? sheet(4, 3, true) : prism(4, 1, _i == 0), fine = subdivided(&base, IW_BASIS_DOO, 1);
    iw_links links;
    iw_ancestor coarse;
    uint32_t sum = 0;
    int levels = 0;
    must(iw_links_create(&links, &fine.polygons));
    for (int guess = 0; guess < IW_GUESSES; guess++) {
        must(iw_unrefine(IW_BASIS_DOO, &links, guess, &coarse));
        sum += coarse.polygons.vertex_count;
        iw_ancestor_free(&coarse);
    }
    ck_assert_uint_eq(sum, expected[_i]);
    must(iw_recognise(IW_BASIS_DOO, &links, fine.points, 7, &coarse, &levels));
    ck_assert_int_eq(levels, 1);
    for (uint32_t c = 0; c < iw_polygons_corner_count(&coarse.polygons); c++)
        ck_assert_uint_lt(links.faces[coarse.heirs[c]], base.polygons.face_count);
    iw_ancestor_free(&coarse);
    iw_links_free(&links);
    net_free(&fine);
    net_free(&base);
}

START_TEST(noise_gains_on_a_cube) {
    static const double expected[2][4] = {{0.558, 0.378, 0.280, 0.219}, {0.640, 0.562, 0.538, 0.509}};
    double gains[4];
    measure_noise(prism(4, 1, true), (noise_test){_i ? IW_BASIS_DOO_SABIN : IW_BASIS_DOO, 4, 100, false},
                  gains);
    for (int k = 0; k < 4; k++) ck_assert_double_eq_tol(gains[k] / expected[_i][k], 1, 0.04);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, chaikin_reverses_as_worked);
    tcase_add_loop_test(tests, chaikin_round_trips, 0, 12);
    tcase_add_loop_test(tests, faces_contract_and_expand_by_the_worked_weights, 0, 4);
    tcase_add_loop_test(tests, cubes_gain_the_worked_counts, 0, 2);
    tcase_add_loop_test(tests, one_fine_point_moves_the_coarse_ones_as_worked, 0, 3);
    tcase_add_loop_test(tests, faces_classify_as_worked, 0, 3);
    tcase_add_loop_test(tests, noise_gains_on_a_cube, 0, 2);
}
