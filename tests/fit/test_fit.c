#include "core/alloc.h"
#include "fit/certify.h"
#include "fit/measure.h"
#include "fit/shrink_wrap.h"
#include "tests/support/patches.h"
#include "tests/support/shapes.h"
#include "tests/support/suite.h"
#include "transform/surface/lift.h"

static iw_vec random_vec(uint64_t *seed) {
    return iw_vec_of((float)iw_random_unit(seed), (float)iw_random_unit(seed), (float)iw_random_unit(seed)) -
           iw_vec_of(0.5f, 0.5f, 0.5f);
}

static iw_mesh ball(int32_t size, double radius) {
    iw_block block = ball_field(size, radius);
    const iw_mesh mesh = contour_in_bricks(&block, 0, IW_BRICK_CELLS);
    iw_free(block.values);
    return mesh;
}

START_TEST(searching_is_exact_and_walking_never_understates) {
    enum { COUNT = 61 };
    iw_mesh mesh = seeded_contour(_i, 14);
    iw_locator locator;
    ck_assert(iw_locator_create(&locator, &mesh));
    uint64_t seed = (uint64_t)_i;
    iw_vec points[COUNT];
    iw_foot walked[COUNT];
    for (int k = 0; k < COUNT; k++) {
        walked[k].spot = iw_scattered_spot((uint32_t)(iw_random(&seed) % mesh.triangle_count), 0);
        points[k] = iw_spot_point(&mesh, walked[k].spot) + (k % 2 ? 0.5f : 6) * random_vec(&seed);
    }
    iw_locator_walk_all(&locator, COUNT, points, walked);
    for (int k = 0; k < COUNT; k++) {
        const double truth = slow_distance(&mesh, points[k]);
        iw_foot foot = {.distance2 = INFINITY};
        iw_locator_search(&locator, points[k], NULL, &foot);
        ck_assert_double_eq_tol(sqrtf(foot.distance2), truth, 1e-3);
        ck_assert_double_ge(sqrtf(walked[k].distance2), truth - 1e-5);
        ck_assert_float_eq_tol(iw_length(iw_spot_point(&mesh, walked[k].spot) - points[k]),
                               sqrtf(walked[k].distance2), 1e-5f);
    }
    iw_locator_free(&locator);
    iw_mesh_free(&mesh);
}
END_TEST

/* The finest bound is 0.002, and a contour that passes close to a grid line has triangles as narrow. */
START_TEST(a_point_on_a_sliver_is_found_to_lie_on_it) {
    uint64_t seed = 1;
    float largest = 0;
    for (uint32_t k = 0; k < 4000; k++) {
        const iw_vec along = iw_unit(random_vec(&seed)), across = iw_unit(iw_cross(along, random_vec(&seed)));
        const iw_vec origin = random_vec(&seed);
        const float width = 0.0005f * (float)(1 << k % 8);
        const iw_mesh sliver = {3, 1,
                                (iw_vec[]){origin, origin + along, origin + 0.9f * along + width * across},
                                (uint32_t[]){0, 1, 2}};
        int exit = 0;
        const iw_vec point = iw_spot_point(&sliver, iw_scattered_spot(0, k));
        largest = iw_maxf(largest, iw_closest(&sliver, 0, point, &exit).distance2);
    }
    ck_assert_float_le(sqrtf(largest), 4e-4f);
}
END_TEST

START_TEST(concentric_balls_measure_their_gap) {
    iw_mesh inner = ball(24, 9), outer = ball(24, 9.3);
    iw_distances distances;
    bool within = false;
    ck_assert(iw_measure(&inner, &outer, 0.4, &distances, &within));
    ck_assert(within);
    ck_assert_double_eq_tol(iw_distances_rms(&distances), 0.3, 0.003);
    ck_assert_double_eq_tol(distances.area[0], iw_mesh_area(&inner), 1e-2);
    ck_assert(iw_measure(&inner, &outer, 0.3, &distances, &within));
    ck_assert(!within);
    ck_assert_double_gt(distances.largest, 0.3);
    iw_mesh_free(&inner);
    iw_mesh_free(&outer);
}
END_TEST

START_TEST(specks_measure_their_gap_even_without_area) {
    const float size = _i ? 0 : 0x1p-14f;
    const iw_mesh speck = {3, 1, (iw_vec[]){{1, 1, 1}, {1 + 0x1p-14f, 1, 1}, {1, 1 + 0x1p-14f, 1}},
                           (uint32_t[]){0, 1, 2}};
    const iw_mesh moved = {3, 1, (iw_vec[]){{1, 1, 1.25f}, {1 + size, 1, 1.25f}, {1, 1 + size, 1.25f}},
                           speck.corners};
    iw_distances distances;
    bool within = false;
    ck_assert(iw_measure(&moved, &speck, 0.5, &distances, &within) && within);
    ck_assert_double_eq_tol(iw_distances_rms(&distances), 0.25, 1e-3);
}
END_TEST

/* A triangle, and the same with a small hole in it: every vertex and edge of either lies on the other, and
 * the hole's centre is 0.2 from its rim. */
START_TEST(the_proof_finds_what_lies_inside_a_triangle) {
    iw_vec points[6] = {{-9, -7, 0},           {13, -8, 0},          {1, 12, 0},
                        {-0.34641f, -0.2f, 0}, {0.34641f, -0.2f, 0}, {0, 0.4f, 0}};
    const iw_mesh whole = {3, 1, points, (uint32_t[]){0, 1, 2}};
    const iw_mesh holed = {6, 6, points, (uint32_t[]){0, 1, 4, 0, 4, 3, 1, 2, 5, 1, 5, 4, 2, 0, 3, 2, 3, 5}};
    iw_locator sides[2];
    iw_pairing pairing;
    iw_certificate certificate;
    ck_assert(iw_locator_create(&sides[_i], &whole) && iw_locator_create(&sides[!_i], &holed));
    ck_assert(iw_pairing_create(&pairing, &sides[0], &sides[1]));
    ck_assert(iw_certify(&pairing, (iw_tolerance){0.202f, 0.215f}, NULL, &certificate));
    ck_assert_uint_eq(certificate.breach_count, 0);
    ck_assert(iw_certify(&pairing, (iw_tolerance){0.185f, 0.198f}, NULL, &certificate));
    ck_assert_uint_eq(certificate.breach_count, 1);
    ck_assert_int_eq(certificate.breaches[0].side, _i);
    iw_certificate_free(&certificate);
    iw_pairing_free(&pairing);
    for (int side = 0; side < 2; side++) iw_locator_free(&sides[side]);
}
END_TEST

/* Between two sheets the nearest point jumps from one to the other, however close one looks. */
START_TEST(the_proof_ends_where_two_sheets_are_equally_near) {
    iw_vec points[] = {{-5, -5, 0.45f}, {5, -5, 0.45f}, {0, 5, 0.45f}, {-5, -5, -0.45f}, {5, -5, -0.45f},
                       {0, 5, -0.45f},  {0, 0, -0.4f},  {1, 0, 0.4f},  {0, 1, 0.3f}};
    const iw_mesh sheets = {6, 2, points, (uint32_t[]){0, 1, 2, 3, 5, 4}},
                  bridge = {3, 1, points + 6, (uint32_t[]){0, 1, 2}};
    iw_locator sides[2];
    iw_pairing pairing;
    iw_certificate certificate;
    ck_assert(iw_locator_create(&sides[0], &bridge) && iw_locator_create(&sides[1], &sheets) &&
              iw_pairing_create(&pairing, &sides[0], &sides[1]));
    ck_assert(iw_certify(&pairing, (iw_tolerance){0.468f, 0.5f},
                         (bool *[]){(bool[]){true}, (bool[]){false, false}}, &certificate));
    ck_assert_uint_eq(certificate.breach_count, 0);
    iw_pairing_free(&pairing);
    for (int side = 0; side < 2; side++) iw_locator_free(&sides[side]);
}
END_TEST

START_TEST(an_octahedron_shrink_wraps_onto_a_ball) {
    enum { LEVELS = 4 };
    iw_mesh mesh = ball(24, 8);
    const iw_vec centre = iw_vec_of(11.5f, 11.5f, 11.5f);
    iw_vec points[400] = {0};
    for (int v = 0; v < 6; v++) points[v][v / 2] = v % 2 ? -9.5f : 9.5f;
    for (int v = 0; v < 6; v++) points[v] += centre;
    const iw_mesh octahedron = {
        6, 8, points, (uint32_t[]){0, 2, 4, 2, 1, 4, 1, 3, 4, 3, 0, 4, 2, 0, 5, 1, 2, 5, 3, 1, 5, 0, 3, 5}};
    iw_polygons polygons;
    iw_level levels[LEVELS];
    iw_locator surface;
    ck_assert(iw_locator_create(&surface, &mesh) && iw_polygons_from_triangles(&polygons, &octahedron) &&
              iw_level_create(&levels[0], &polygons, NULL, NULL));
    for (int l = 1; l < LEVELS; l++) ck_assert(iw_level_refine(&levels[l], &levels[l - 1]));
    ck_assert(iw_shrink_wrap(levels, LEVELS - 1, &surface, (iw_wrap_rules){IW_BASIS_BICUBIC, 5, 2}, points));
    for (uint32_t v = 0; v < levels[LEVELS - 1].polygons.vertex_count; v++)
        ck_assert_float_lt(slow_distance(&mesh, points[v]), 0.005f);
    for (int l = 0; l < LEVELS; l++) iw_level_free(&levels[l]);
    iw_polygons_free(&polygons);
    iw_locator_free(&surface);
    iw_mesh_free(&mesh);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, searching_is_exact_and_walking_never_understates, 0, 9);
    tcase_add_test(tests, a_point_on_a_sliver_is_found_to_lie_on_it);
    tcase_add_test(tests, concentric_balls_measure_their_gap);
    tcase_add_loop_test(tests, specks_measure_their_gap_even_without_area, 0, 2);
    tcase_add_loop_test(tests, the_proof_finds_what_lies_inside_a_triangle, 0, 2);
    tcase_add_test(tests, the_proof_ends_where_two_sheets_are_equally_near);
    tcase_add_test(tests, an_octahedron_shrink_wraps_onto_a_ball);
}
