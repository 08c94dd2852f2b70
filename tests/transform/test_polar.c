/* The worked values of polar subdivision, and tables 1 and 2 of Zhao, Sun, Wang and Qin, Algorithms 2, 2009.
 */
#include "core/alloc.h"
#include "core/elementary.h"
#include "tests/support/noise.h"
#include "tests/support/suite.h"
#include "transform/families/ring_weights.h"

#include <string.h>

static const double SIX_DECIMALS = 6e-7;

START_TEST(gamma_scales_the_modes_as_worked) {
    static const double eight[] = {17. / 64, 0.139840, 0, -0.014840, -1. / 64};
    static const double modes[][5] = {{5. / 8},
                                      {0.5, 9. / 16, 0.5},
                                      {0.5, 0.5, 5. / 16},
                                      {0.5, 0.5, 0.25, 0.125},
                                      {0.5, 0.5, 0.25, 1. / 16, 0}};
    const uint32_t n = (uint32_t)_i;
    for (uint32_t k = 0; n == 8 && k < 5; k++)
        ck_assert_double_eq_tol(iw_ring_kernel(IW_POLAR_GAMMA, k, n), eight[k], SIX_DECIMALS);
    for (uint32_t m = 0; m < (n == 3 ? 1 : iw_min(n / 2 + 1, 5)); m++) {
        double response = 0;
        for (uint32_t k = 0; k < n; k++)
            response += iw_ring_kernel(IW_POLAR_GAMMA, k, n) * cos(2 * IW_PI * m * k / n);
        ck_assert_double_eq_tol(response, modes[iw_min(n - 3, 4)][m], 1e-14);
    }
}

/* The circular pass keeps a constant, and scales the first mode at the old spokes. */
START_TEST(a_net_subdivides_as_worked) {
    static const double squares[] = {0.5, 1.25, 2.5, 4.25};
    net base = globe(8, 4, false);
    base.points[0] = (iw_xyz){0};
    for (uint32_t i = 1; i <= 4; i++)
        for (uint32_t j = 0; j < 8; j++)
            base.points[8 * i + j - 7] = (iw_xyz){{i * i, i * cos(2 * IW_PI * j / 8)}};
    iw_cascade cascade = cascade_of(&base, IW_BASIS_POLAR, 1);
    net fine = subdivided(&base, IW_BASIS_POLAR, 1), finer = subdivided(&base, IW_BASIS_POLAR, 5);
    ck_assert_uint_eq(cascade.refinements[0].ring_count, 4);
    ck_assert_double_eq_tol(fine.points[0].at[0], 0.25, 1e-14);
    ck_assert_double_eq_tol(finer.points[0].at[0], (1 - 1. / 1024) / 3, 1e-14);
    for (size_t ring = 0; ring < 4; ring++) {
        const iw_xyz point = fine.points[cascade.refinements[0].rings[16 * ring]];
        ck_assert_double_eq_tol(point.at[0], squares[ring], 1e-14);
        ck_assert_double_eq_tol(point.at[1] / ((6 + sqrt(2)) / 8), 0.5 * (double)(ring + 1), 1e-14);
    }
    iw_cascade_free(&cascade);
    for (net **mesh = (net *[]){&base, &fine, &finer, NULL}; *mesh; mesh++) net_free(*mesh);
}

START_TEST(table_2_circular_weights) {
    static const double expected[] = {-0.082941, 0.226480, -0.535561, -0.535561, 0.226480, -0.082941};
    double weights[IW_CIRCULAR_REACH], sum = 1.5;
    iw_circular_weights(weights);
    for (int k = 0; k < IW_CIRCULAR_REACH; k++) {
        ck_assert_double_eq_tol(weights[k], expected[k], SIX_DECIMALS);
        sum += 2 * weights[k];
    }
    ck_assert_double_eq_tol(sum, -0.068, 5e-4);
}

START_TEST(table_1_weights_at_the_pole) {
    static const struct {
        uint32_t n;
        double pole, second, first[9];
    } rows[] = {
        {8, -0.212173, 0.098667, {-0.239089, -0.052675, 0.083197, 0.080547, 0.076314}},
        {6, -0.264420, 0.132324, {-0.321366, 0.009983, 0.110218, 0.095864}},
        {16,
         -0.119021,
         0.048473,
         {-0.116931, -0.070968, -0.023694, 0.021557, 0.045007, 0.048035, 0.043982, 0.041952, 0.041884}}};
    const iw_pole_weights w = iw_pole_weights_of(rows[_i].n);
    ck_assert_double_eq_tol(w.pole, rows[_i].pole, SIX_DECIMALS);
    ck_assert_double_eq_tol(w.second, rows[_i].second, SIX_DECIMALS);
    for (uint32_t k = 0; k <= rows[_i].n / 2; k++)
        ck_assert_double_eq_tol(iw_ring_kernel(w.first, k, rows[_i].n) + (k ? 0 : w.spike), rows[_i].first[k],
                                SIX_DECIMALS);
}

START_TEST(table_1_weights_on_the_rings) {
    static const double far = 1138. / 6019, near = -3162. / 6019;
    const double rows[][8] = {{2, 8, 0.060810, -0.560051, 0.026201, -0.506860, -0.011349, 0.182173},
                              {3, 8, 0.228947, -0.544587, 0, -0.516979, 0, 0.186000},
                              {4, 8, 0.189068, -0.525336, 0, -0.525336, 0, 0.189068},
                              {2, 16, 0.035266, -0.589564, 0.023358, -0.492573, -0.009847, 0.176880},
                              {3, 16, 0.247892, -0.553733, 0, -0.513008, 0, 0.184542},
                              {9, 5, far, near, 0, near, 0, far}};
    static const int columns[IW_RADIAL_REACH] = {2, 3, 4, 4, 5, 6, 6, 7};
    double weights[IW_RADIAL_REACH];
    iw_radial_weights((uint32_t)rows[_i][1], (int)rows[_i][0], weights);
    for (int k = 0; k < IW_RADIAL_REACH; k++)
        ck_assert_double_eq_tol(weights[k], rows[_i][columns[k]], _i == 5 ? 1e-14 : SIX_DECIMALS);
}

/* Analysing the lazy wavelet of a detail gives minus its weights, so this sees where they are applied. */
START_TEST(the_transform_applies_the_weights) {
    const uint32_t n = 5 + (uint32_t)_i;
    net base = globe(n, 6, false);
    iw_cascade cascade = cascade_of(&base, IW_BASIS_POLAR, 1);
    const iw_refinement *refinement = cascade.refinements;
    const iw_pole_weights w = iw_pole_weights_of(n);
    double weights[IW_RADIAL_REACH];
    iw_xyz *points = new_points(refinement->fine.vertex_count);
    points[refinement->rings[0]].at[0] = points[refinement->rings[4 * (size_t)n + 1]].at[1] = 1;
    iw_refinement_run(refinement, &(iw_lifter){IW_FORWARDS, .lazy = true, .reals = points});
    iw_refinement_analyse(refinement, points);
    ck_assert_double_eq_tol(points[0].at[0], -w.pole, 1e-13);
    ck_assert_double_eq_tol(points[1 + n].at[0], -w.second, 1e-13);
    for (uint32_t j = 0; j < n; j++)
        ck_assert_double_eq_tol(points[1 + j].at[0], -iw_ring_kernel(w.first, j, n) - (j ? 0 : w.spike),
                                1e-13);
    iw_radial_weights(n, 2, weights);
    for (int k = 0; k < IW_RADIAL_REACH; k++) {
        const iw_ring_place at = IW_RADIAL_PLACES[k];
        ck_assert_double_eq_tol(points[k ? 2 + (at.ring + 1) * (int)n + at.spoke : 0].at[1], -weights[k],
                                1e-13);
    }
    iw_free(points);
    iw_cascade_free(&cascade);
    net_free(&base);
}

START_TEST(a_cap_subdivides_as_a_net_of_rings_does) {
    net base = globe(5 + (uint32_t)_i, 1 + (uint32_t)_i, false);
    shake(base.points, base.polygons.vertex_count, 0.3, (uint64_t[]){1});
    net fine = subdivided(&base, IW_BASIS_POLAR, 2);
    iw_cascade cascade = cascade_of(&base, IW_BASIS_POLAR, 2);
    iw_xyz *points = new_points(fine.polygons.vertex_count);
    memcpy(points, base.points, base.polygons.vertex_count * sizeof *points);
    for (int k = 0; k < 2; k++) {
        ck_assert_uint_gt(cascade.refinements[k].ring_count, 0);
        cascade.refinements[k].ring_count = 0;
    }
    iw_cascade_subdivide(&cascade, 0, points);
    ck_assert_double_lt(iw_xyz_rms(fine.polygons.vertex_count, points, fine.points), 1e-14);
    iw_free(points);
    iw_cascade_free(&cascade);
    net_free(&fine);
    net_free(&base);
}

START_TEST(poles_need_five_triangles_and_double_them) {
    net base = globe((uint32_t)_i, 3, true);
    iw_cascade cascade = cascade_of(&base, IW_BASIS_POLAR, 3);
    ck_assert_uint_eq(cascade.refinements[2].cap_count, _i < 5 ? 0 : 2);
    if (_i >= 5) ck_assert_uint_eq(cascade.refinements[2].caps[1].valence, 4 * (uint32_t)_i);
    iw_cascade_free(&cascade);
    net_free(&base);
}

START_TEST(lifting_tames_the_lazy_wavelets) {
    static const double expected[2][4] = {{0.515, 0.289, 0.177, 0.113}, {2.56, 9.7, 40.1, 171}};
    double gains[4];
    measure_noise(globe(8, 12, false), (noise_test){IW_BASIS_POLAR, 4, 4, _i}, gains);
    for (int k = 0; k < 4; k++) ck_assert_double_eq_tol(gains[k] / expected[_i][k], 1, k < 2 ? 0.03 : 0.15);
}

START_TEST(caps_are_as_stable_as_bicubic_wavelets) {
    static const double most[4] = {0.67, 0.82, 1.56, 3.2};
    double gains[4];
    measure_noise(globe(8, 4, true), (noise_test){IW_BASIS_POLAR, 4, 4, false}, gains);
    for (int k = 0; k < 4; k++) ck_assert_double_lt(gains[k], 1.03 * most[k]);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, gamma_scales_the_modes_as_worked, 3, 11);
    tcase_add_test(tests, a_net_subdivides_as_worked);
    tcase_add_test(tests, table_2_circular_weights);
    tcase_add_loop_test(tests, table_1_weights_at_the_pole, 0, 3);
    tcase_add_loop_test(tests, table_1_weights_on_the_rings, 0, 6);
    tcase_add_loop_test(tests, the_transform_applies_the_weights, 0, 4);
    tcase_add_loop_test(tests, a_cap_subdivides_as_a_net_of_rings_does, 0, 4);
    tcase_add_loop_test(tests, poles_need_five_triangles_and_double_them, 3, 7);
    tcase_add_loop_test(tests, lifting_tames_the_lazy_wavelets, 0, 2);
    tcase_add_test(tests, caps_are_as_stable_as_bicubic_wavelets);
}
