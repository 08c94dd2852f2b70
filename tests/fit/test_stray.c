/* How far a placed triangle lies from the flat one. */
#include "core/random.h"
#include "fit/measure_placed.h"
#include "tests/support/suite.h"

enum { N = 17 };

static const iw_brick brick = {0};
static uint32_t corners[3] = {0, 1, 2};

static iw_geometry geometry_of(iw_coordinates coordinates) {
    iw_geometry geometry = iw_geometry_identity((int64_t[]){N, N, N});
    geometry.coordinates = coordinates;
    for (int axis = 1; axis < 3; axis++)
        if (iw_coordinate_is_angle(coordinates, axis)) geometry.basis[axis][axis] = M_PI / (N - 1);
    return geometry;
}

static iw_vec stray_at(const iw_geometry *geometry, iw_vec points[3], float u, float v) {
    const iw_placer placer = iw_stray_placer(geometry, &brick);
    const iw_placed_triangle triangle = iw_place_triangle(&placer, &(iw_mesh){3, 1, points, corners}, 0);
    return iw_stray_at(&placer, &triangle, u, v);
}

START_TEST(a_chord_sags_towards_the_centre) {
    const iw_geometry geometry = geometry_of(_i ? IW_SPHERICAL : IW_CYLINDRICAL);
    const iw_vec stray = stray_at(&geometry, (iw_vec[]){{10, 5, 3}, {10, 7, 3}, {9, 6, 4}}, 0.5f, 0);
    ck_assert_float_eq_tol(stray[0], (float)(10 * (cos(M_PI / (N - 1)) - 1)), 1e-5f);
    ck_assert_float_eq_tol(fabsf(stray[1]) + fabsf(stray[2]), 0, 1e-5f);
}
END_TEST

START_TEST(a_chord_strays_into_the_wider_cell) {
    iw_geometry geometry = geometry_of(IW_CARTESIAN);
    double ticks[N];
    for (int k = 0; k < N; k++) ticks[k] = (_i ? -1 : 1) * k * k;
    geometry.ticks[2] = ticks;
    const iw_vec stray = stray_at(&geometry, (iw_vec[]){{0, 0, 0}, {1, 0, 2}, {0, 1, 0}}, 0.5f, 0);
    ck_assert_float_eq_tol(stray[2], 1.0f / 3, 1e-6f);
    ck_assert_float_eq_tol(fabsf(stray[0]) + fabsf(stray[1]), 0, 1e-6f);
}
END_TEST

START_TEST(no_point_strays_beyond_the_bound) {
    iw_geometry geometry = geometry_of((iw_coordinates)(_i % 3));
    uint64_t seed = (uint64_t)_i;
    double ticks[3][N] = {{0}};
    for (int axis = 0; axis < 3 && _i != 1 && _i != 2; axis++) {
        for (int k = 1; k < N; k++) ticks[axis][k] = k + (k < N - 1 ? 0.6 * iw_random_unit(&seed) - 0.3 : 0);
        geometry.ticks[axis] = ticks[axis];
    }
    const iw_placer placer = iw_stray_placer(&geometry, &brick);
    float nearest = 0;
    for (int trial = 0; trial < 3000; trial++) {
        iw_vec points[3] = {{0}};
        for (int axis = 0; axis < 3; axis++) {
            const double first = (N + 1) * iw_random_unit(&seed) - 2;
            for (int k = 0; k < 3; k++)
                points[k][axis] = iw_clampf((float)(first + 3 * iw_random_unit(&seed)), 0.01f, N - 1.01f);
        }
        const iw_spot spot = iw_scattered_spot(0, seed);
        const float bound = iw_farthest_stray(&placer, points, false) + 1e-5f;
        nearest = iw_maxf(nearest, iw_length(stray_at(&geometry, points, spot.u, spot.v)) / bound);
    }
    ck_assert_msg(nearest <= 1 && nearest > 0.7f, "%g", nearest);
}
END_TEST

/* Two strips of a cylinder of radius 10 are one in indices. The first has a single chord, and the second
 * four. */
START_TEST(meshes_that_agree_in_indices_are_found_apart_as_placed) {
    const iw_geometry geometry = geometry_of(IW_CYLINDRICAL);
    const iw_placer placer = iw_stray_placer(&geometry, &brick);
    iw_vec points[10];
    for (int v = 0; v < 10; v++) points[v] = iw_vec_of(10, (float)(v >> 1), (float)(v & 1));
    uint32_t fine[24], coarse[6] = {0, 8, 9, 0, 9, 1};
    for (uint32_t c = 0; c < 24; c++) fine[c] = c / 6 * 2 + (uint32_t[]){0, 2, 3, 0, 3, 1}[c % 6];
    iw_locator sides[2];
    iw_pairing pairing;
    ck_assert(iw_locator_create(&sides[0], &(iw_mesh){10, 2, points, coarse}) &&
              iw_locator_create(&sides[1], &(iw_mesh){10, 8, points, fine}) &&
              iw_pairing_create(&pairing, &sides[0], &sides[1]));
    const float sag = (float)(10 * (1 - cos(2 * M_PI / (N - 1)))), bound = sag * (_i ? 1.1f : 0.9f);
    iw_certificate certificate = {0};
    ck_assert(iw_certify_strays(&pairing, &placer, 0.1f, (iw_tolerance){bound, 1.05f * bound}, &certificate));
    ck_assert_int_eq(certificate.breach_count == 0, _i);
    /* The mean square of a parabola is 8/15 of its peak's; the short chords and the slope take some off. */
    double added[2];
    iw_measure_strays(&pairing, &placer, 1e4f, added);
    for (int side = 0; side < 2; side++)
        ck_assert_double_eq_tol(added[side] / (4 * sag * sag * 8 / 15), 0.8, 0.1);
    iw_certificate_free(&certificate);
    iw_pairing_free(&pairing);
    for (int side = 0; side < 2; side++) iw_locator_free(&sides[side]);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_chord_sags_towards_the_centre, 0, 2);
    tcase_add_loop_test(tests, a_chord_strays_into_the_wider_cell, 0, 2);
    tcase_add_loop_test(tests, no_point_strays_beyond_the_bound, 0, 6);
    tcase_add_loop_test(tests, meshes_that_agree_in_indices_are_found_apart_as_placed, 0, 2);
}
