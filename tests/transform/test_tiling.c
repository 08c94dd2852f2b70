/* Wavelets on planar tilings. */
#include "transform/grid/tiling.h"

#include "core/random.h"
#include "tests/support/suite.h"

#include <math.h>
#include <string.h>

/* A pentagon with a triangle on one side and a quad on another. */
static const iw_pair PLACES[] = {{0, 0}, {4, 0}, {5, 3}, {2, 5}, {-1, 3}, {7, 0}, {-2, -1}, {-4, 2}};
static const iw_polygons TILES = {8, 3, (uint32_t[]){0, 5, 8, 12},
                                  (uint32_t[]){0, 1, 2, 3, 4, 1, 5, 2, 6, 0, 4, 7}};

START_TEST(the_inverse_map_finds_the_place) {
    const iw_pair worked =
        iw_quad_invert((iw_pair[]){{0, 0}, {4, 0}, {3, 3}, {0, 2}}, (iw_pair){7 / 8.0, 9 / 8.0});
    ck_assert_double_eq_tol(worked.x, 0.25, 1e-15);
    ck_assert_double_eq_tol(worked.y, 0.5, 1e-15);
    uint64_t seed = 1;
    for (int round = 0; round < 2000; round++) {
        iw_pair corners[4] = {{0, 0}, {2, 0}, {3, 1}, {1, 1}}, place = {0};
        for (int k = 0; k < 4 && round > 20; k++) {
            const double angle = (k + 0.9 * iw_random_unit(&seed)) * acos(0);
            corners[k] = (iw_pair){5 * cos(angle), sin(angle)};
        }
        const double u = round % 5 ? iw_random_unit(&seed) : round % 2,
                     v = round % 3 ? iw_random_unit(&seed) : round / 2 % 2;
        const double weights[4] = {(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v};
        for (int k = 0; k < 4; k++)
            place = (iw_pair){place.x + weights[k] * corners[k].x, place.y + weights[k] * corners[k].y};
        const iw_pair found = iw_quad_invert(corners, place);
        ck_assert(fabs(found.x - u) < 1e-11 && fabs(found.y - v) < 1e-11);
    }
}
END_TEST

static iw_vec ramp(iw_pair place) {
    return (iw_vec){(float)place.x, (float)(place.x - 2 * place.y), 3};
}

START_TEST(the_tiles_own_vertices_hold_a_ramp) {
    iw_tiling tiling;
    ck_assert_int_eq(iw_tiling_create(&tiling, &TILES, PLACES, _i, NULL), IW_OK);
    ck_assert_uint_eq(tiling.count, (12u << (2 * _i - 2)) + (8u << (_i - 1)) + 1);
    for (uint32_t vertex = 0; vertex < tiling.count; vertex++)
        tiling.values[vertex] = ramp(tiling.places[vertex]);
    iw_tiling_analyse(&tiling);
    ck_assert(iw_tiling_keep(&tiling, 0));
    iw_tiling_synthesise(&tiling);
    uint64_t seed = 2;
    int inside = 0;
    for (int round = 0; round < 6600; round++) {
        const iw_pair place = {11 * iw_random_unit(&seed) - 4, 6 * iw_random_unit(&seed) - 1};
        iw_vec value;
        if (!iw_tiling_evaluate(&tiling, place, &value)) continue;
        ck_assert(iw_length(value - ramp(place)) < 1e-4);
        inside++;
    }
    ck_assert_double_eq_tol(inside / 100.0, 21 + 4.5 + 8.5, 1.5);
    iw_tiling_free(&tiling);
}
END_TEST

START_TEST(more_coefficients_give_less_error) {
    iw_tiling tiling;
    ck_assert_int_eq(iw_tiling_create(&tiling, &TILES, PLACES, 5, NULL), IW_OK);
    double before = INFINITY;
    for (uint32_t kept = tiling.count / 125; kept <= tiling.count; kept *= 5) {
        double sum = 0;
        for (int pass = 0; pass < 2; pass++) {
            for (uint32_t vertex = 0; vertex < tiling.count; vertex++) {
                const iw_pair place = tiling.places[vertex];
                iw_vec wanted = {(float)sin(place.x * place.y / 2), place.x > place.y}, found;
                if (pass == 0) tiling.values[vertex] = wanted;
                ck_assert(iw_tiling_evaluate(&tiling, place, &found));
                if (pass == 1) sum += iw_length2(found - wanted);
            }
            if (pass == 1) break;
            iw_tiling_analyse(&tiling);
            ck_assert(iw_tiling_keep(&tiling, kept));
            uint32_t left = 0;
            for (uint32_t vertex = 0; vertex < tiling.count; vertex++)
                left += iw_length2(tiling.values[vertex]) > 0;
            ck_assert_uint_le(left, kept);
            iw_tiling_synthesise(&tiling);
        }
        ck_assert_double_lt(sum, before / 2);
        before = sum;
    }
    ck_assert_double_lt(before, 1e-6);
    iw_tiling_free(&tiling);
}
END_TEST

START_TEST(a_cut_keeps_a_jump) {
    const iw_pair places[] = {{0, 0}, {1, 0}, {0, 1}, {1, 0}, {1, 1}, {0, 1}};
    const iw_polygons halves = {6, 2, (uint32_t[]){0, 3, 6}, (uint32_t[]){0, 1, 2, 3, 4, 5}};
    iw_tiling tiling;
    ck_assert_int_eq(iw_tiling_create(&tiling, &halves, places, 3, NULL), IW_OK);
    for (int vertex = 3; vertex < 6; vertex++) tiling.values[vertex][0] = 1;
    iw_tiling_synthesise(&tiling);
    for (int side = 0; side < 2; side++) {
        iw_vec value;
        ck_assert(iw_tiling_evaluate(&tiling, (iw_pair){0.3, 0.699 + 0.002 * side}, &value));
        ck_assert_double_eq_tol(value[0], side, 1e-6);
    }
    iw_tiling_free(&tiling);
}
END_TEST

START_TEST(a_tile_that_is_not_convex_is_named) {
    static const uint32_t ORDERS[][5] = {{0, 4, 3, 2, 1}, {0, 2, 4, 1, 3}, {0, 1, 5, 2, 3}};
    uint32_t corners[8] = {6, 4, 7};
    memcpy(corners + 3, ORDERS[_i], sizeof ORDERS[_i]);
    iw_tiling tiling;
    iw_error err;
    ck_assert_int_eq(
        iw_tiling_create(&tiling, &(iw_polygons){8, 2, (uint32_t[]){0, 3, 8}, corners}, PLACES, 2, &err),
        IW_ERR_INPUT);
    ck_assert_ptr_nonnull(strstr(err.message, "face 2"));
    iw_tiling_free(&tiling);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_inverse_map_finds_the_place);
    tcase_add_loop_test(tests, the_tiles_own_vertices_hold_a_ramp, 1, 5);
    tcase_add_test(tests, more_coefficients_give_less_error);
    tcase_add_test(tests, a_cut_keeps_a_jump);
    tcase_add_loop_test(tests, a_tile_that_is_not_convex_is_named, 0, 3);
}
