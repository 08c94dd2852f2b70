/* The six lifted wavelets on grids, against worked values. */
#include "core/random.h"
#include "tests/support/suite.h"
#include "transform/grid/interpolate.h"
#include "transform/grid/lifting.h"

#include <math.h>

static iw_subgrid line_of(int64_t count) {
    return iw_subgrid_dense((int64_t[]){count, 1, 1, 1});
}

START_TEST(one_level_gives_the_worked_values) {
    static const double EXPECTED[IW_GRID_LIFTED_WAVELETS][2][8] = {
        {{14, -3, 23, -6, 30, 2, 16, 12}, {14, -3, 23, -6, 30, 2, 22}},
        {{7, -1, 15, -1, 22, 0, 8, 8}, {7, -1, 15, -1, 22, 0, 12}},
        {{7, -1, 16, -1, 23, 0, 8, 8}, {7, -1, 16, -1, 22, 0, 12}},
        {{12, -1, 20, 1, 32, 3, 20, -12}, {12, -1, 20, 1, 32, 3, 24}},
        {{5, 0, 10, -1, 17, 0, 9, -14}, {5, 0, 10, -1, 18, 4, 10}},
        {{2, 3, 4, -1, 9, -5, 5, -21}, {2, 3, 4, -1, 11, 7, 2}}};
    for (int fewer = 0; fewer < 2; fewer++) {
        double values[8] = {12, 15, 20, 26, 31, 29, 22, 10};
        const iw_subgrid line = line_of(8 - fewer);
        iw_grid_analyse(_i, true, &line, values);
        for (int k = 0; k < 8 - fewer; k++) ck_assert_double_eq(values[k], EXPECTED[_i][fewer][k]);
    }
}
END_TEST

/* The worked example goes down the columns first, so it stands transposed. */
START_TEST(two_dimensions_give_the_worked_values) {
    double values[9] = {10, 11, 13, 12, 14, 19, 15, 20, 27};
    const double expected[9] = {17, 0, 8, 0, 0, -1, 9, -1, 9};
    for (int level = 0; level < 2; level++) {
        const iw_subgrid grid = iw_subgrid_level(iw_subgrid_dense((int64_t[]){3, 3, 1, 1}), level);
        iw_grid_analyse(IW_GRID_LINEAR, true, &grid, values);
    }
    for (int k = 0; k < 9; k++) ck_assert_double_eq(values[k], expected[k]);
}
END_TEST

START_TEST(the_filters_are_the_published_ones) {
    /* On samples 2i - 3 to 2i + 4: l, h, and what a coarse value and a detail synthesise. */
    static const double FILTERS[3][4][8] = {
        {{0, 0, 0, .5, .5}, {0, 0, 0, 1, -1}, {0, 0, 0, 1, 1}, {0, 0, 0, .5, -.5}},
        {{0, 0, -.25, .75, .75, -.25},
         {0, 0, -.25, .75, -.75, .25},
         {0, 0, .25, .75, .75, .25},
         {0, 0, .25, .75, -.75, -.25}},
        {{1 / 12., -.25, 0, 2 / 3., 2 / 3., 0, -.25, 1 / 12.},
         {0, 0, -.25, .75, -.75, .25},
         {0, 0, .25, .75, .75, .25},
         {-1 / 12., -.25, 0, 2 / 3., -2 / 3., 0, .25, 1 / 12.}}};
    const iw_subgrid line = line_of(32);
    for (int k = 0; k < 8; k++)
        for (int odd = 0; odd < 2; odd++) {
            double sample[32] = {0}, coefficient[32] = {0};
            sample[13 + k] = coefficient[16 + odd] = 1;
            iw_grid_analyse(_i, false, &line, sample);
            iw_grid_synthesise(_i, false, &line, coefficient);
            ck_assert_double_eq_tol(sample[16 + odd], FILTERS[_i][odd][k], 1e-12);
            ck_assert_double_eq_tol(coefficient[13 + k], FILTERS[_i][2 + odd][k], 1e-12);
        }
}
END_TEST

START_TEST(the_tables_hold_the_norms_and_the_gain) {
    enum { COUNT = 512 };
    const iw_wavelet_facts *facts = iw_wavelet_facts_of(_i);
    for (int level = 0; level < IW_GRID_MOST_LEVELS; level++)
        for (int odd = 0; odd < 2; odd++) {
            double values[COUNT] = {0}, sum = 0;
            values[COUNT / 2 + (odd << level)] = 1;
            for (int k = level; k >= 0; k--) {
                const iw_subgrid line = iw_subgrid_level(line_of(COUNT), k);
                iw_grid_synthesise(_i, false, &line, values);
            }
            for (int i = 0; i < COUNT; i++) sum += values[i] * values[i];
            ck_assert_double_eq_tol(sum, facts->norms[odd][level], 1e-4);
        }
    for (int whole = 0; whole < 2; whole++)
        for (int count = 2; count < 9; count++) {
            double values[8] = {7200, 7200, 7200, 7200, 7200, 7200, 7200, 7200};
            const iw_subgrid line = line_of(count);
            iw_grid_analyse(_i, whole, &line, values);
            for (int k = 0; k < count; k++)
                ck_assert_double_eq_tol(values[k], k % 2 ? 0 : 7200 * (whole ? facts->gain : 1), 1e-9);
        }
}
END_TEST

/* In two dimensions the gain is the mean square that one dimension leaves of white noise. */
START_TEST(dropping_levels_gives_the_noise_gains) {
    static const double GAINS[IW_GRID_LIFTED_WAVELETS][3] = {{0.5, 0.25, 0.125},    {0.641, 0.568, 0.574},
                                                             {0.517, 0.291, 0.173}, {0.508, 0.265, 0.138},
                                                             {0.661, 0.728, 1.004}, {1.517, 11.67, 105.0}};
    enum { COUNT = 256 };
    for (int dropped = 1; dropped <= 3; dropped++) {
        double sum = 0;
        for (int phase = 0; phase < 1 << dropped; phase++) {
            double values[COUNT] = {0};
            values[COUNT / 2 + phase] = 1;
            iw_subgrid lines[3];
            for (int k = 0; k < dropped; k++) {
                lines[k] = iw_subgrid_level(line_of(COUNT), k);
                iw_grid_analyse(_i, false, &lines[k], values);
            }
            for (int i = 0; i < COUNT; i++) values[i] *= i % (1 << dropped) == 0;
            for (int k = dropped; k-- > 0;) iw_grid_synthesise(_i, false, &lines[k], values);
            for (int i = 0; i < COUNT; i++) sum += values[i] * values[i] / (1 << dropped);
        }
        ck_assert_double_eq_tol(sum, GAINS[_i][dropped - 1], 0.004 * GAINS[_i][dropped - 1]);
    }
}
END_TEST

START_TEST(any_shape_comes_back) {
    enum { MOST = 7 * 7 * 7 * 7 };
    uint64_t seed = 1;
    for (int round = 0; round < 100; round++) {
        int64_t size[4] = {round + 1, 1, 1, 1};
        for (int axis = 0; axis < 4 && round >= 33; axis++) size[axis] = 1 + (int64_t)(iw_random(&seed) % 7);
        double values[MOST], original[MOST];
        for (int i = 0; i < MOST; i++) values[i] = original[i] = (double)(iw_random(&seed) % 2000000) - 1e6;
        for (int whole = 1; whole >= 0; whole--) {
            for (int k = 0; k < 6; k++) {
                const iw_subgrid grid = iw_subgrid_level(iw_subgrid_dense(size), k < 3 ? k : 5 - k);
                (k < 3 ? iw_grid_analyse : iw_grid_synthesise)(_i, whole, &grid, values);
            }
            double worst = 0;
            for (int i = 0; i < MOST; i++) worst = fmax(worst, fabs(values[i] - original[i]));
            ck_assert_double_le(worst, whole ? 0 : 1e-3);
        }
    }
}
END_TEST

START_TEST(interpolation_is_exact_for_its_degree) {
    enum { COUNT = 21 };
    for (int degree = 2; degree <= 5; degree++) {
        double values[COUNT], cubic[COUNT];
        float slope[COUNT], curvature[COUNT], wave[COUNT];
        for (int i = 0; i < COUNT; i++) values[i] = pow(i - 9, degree);
        const iw_subgrid line = line_of(COUNT);
        iw_interpolate_row(&line, 0, &(iw_row){{0}}, values,
                           &(iw_interpolated){cubic, slope, curvature, wave});
        const int margin = degree > 3 ? 2 : degree - 2;
        for (int i = margin; i < COUNT / 2 - margin; i++)
            ck_assert_double_eq_tol(cubic[i] + (degree > 3 ? wave[i] : 0), values[2 * i + 1], 1e-3);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, one_level_gives_the_worked_values, 0, IW_GRID_LIFTED_WAVELETS);
    tcase_add_test(tests, two_dimensions_give_the_worked_values);
    tcase_add_loop_test(tests, the_filters_are_the_published_ones, 0, 3);
    tcase_add_loop_test(tests, the_tables_hold_the_norms_and_the_gain, 0, IW_GRID_LIFTED_WAVELETS);
    tcase_add_loop_test(tests, dropping_levels_gives_the_noise_gains, 0, IW_GRID_LIFTED_WAVELETS);
    tcase_add_loop_test(tests, any_shape_comes_back, 0, IW_GRID_LIFTED_WAVELETS);
    tcase_add_test(tests, interpolation_is_exact_for_its_degree);
}
