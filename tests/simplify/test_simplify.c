#include "core/alloc.h"
#include "fit/validity.h"
#include "simplify/bucket_queue.h"
#include "simplify/cost.h"
#include "simplify/edge_collapse.h"
#include "simplify/edge_removal.h"
#include "tests/support/patches.h"
#include "tests/support/shapes.h"
#include "tests/support/suite.h"

START_TEST(the_published_cost_has_its_worked_value) {
    static const iw_vec ring[] = {{2, 0, 0}, {1, 1, 0}, {-1, 1, 0}, {-2, 0, 0}, {-1, -1, 0}, {1, -1, 0}};
    iw_fan fan = {.count = 6};
    for (int k = 0; k < 6; k++) {
        fan.rim[0][k] = ring[k];
        fan.rim[1][k] = ring[(k + 1) % 6];
    }
    ck_assert_float_eq_tol(iw_published_cost(&fan, iw_vec_of(0, 0, 1), iw_vec_of(1, 0, 0)), 12.442192f,
                           1e-4f);
}
END_TEST

START_TEST(a_quadric_is_least_where_its_planes_meet) {
    static const iw_vec normals[] = {{1, 0, 0}, {0.6f, 0.8f, 0}, {0, 0.6f, 0.8f}};
    const iw_vec meeting = iw_vec_of(1, -2, 3);
    iw_quadric quadric = {0};
    for (int k = 0; k < 3; k++) iw_quadric_add_plane(&quadric, normals[k], 2);
    quadric = iw_quadric_moved(quadric, -meeting);
    ck_assert_float_eq_tol(quadric.constant, 2 * (1 + 1 + 1.44f), 1e-5f);
    ck_assert_float_lt(iw_length(iw_quadric_least(&quadric, (iw_vec){0}) - meeting), 1e-4f);
}
END_TEST

START_TEST(the_queue_gives_the_cheapest_and_then_the_oldest) {
    static const float costs[] = {5, 0.001f, 5, 0, 1e30f, 0.001f};
    iw_bucket_queue queue;
    ck_assert(iw_bucket_queue_create(&queue, 6, 2));
    iw_bucket_queue_clear(&queue, 6);
    iw_bucket_queue_start(&queue, 1);
    for (uint32_t k = 0; k < 6; k++) iw_bucket_queue_add(&queue, k, iw_bucket_of(costs[k]));
    iw_bucket_queue_remove(&queue, 1);
    static const uint32_t order[] = {3, 5, 0, 2, IW_NONE};
    for (int k = 0; k < 5; k++) ck_assert_uint_eq(iw_bucket_queue_take(&queue, iw_bucket_of(100)), order[k]);
    iw_free(queue.links);
}
END_TEST

static iw_mesh collapsed(const iw_mesh *mesh, iw_collapse_rules rules, float limit, uint32_t least,
                         uint32_t **origins) {
    iw_collapser *collapser = iw_collapser_create(mesh, &rules);
    iw_mesh result;
    ck_assert_ptr_nonnull(collapser);
    const uint32_t reached = iw_collapser_run(collapser, limit, least);
    ck_assert(iw_collapser_mesh(collapser, &result, origins));
    ck_assert_uint_eq(reached, result.vertex_count);
    iw_collapser_free(collapser);
    return result;
}

static double quad_share(const iw_mesh *triangles, const iw_mesh *reference) {
    iw_polygons polygons;
    ck_assert(iw_remove_edges(triangles, NULL, &polygons, NULL));
    ck_assert_int_eq(iw_check_polygons(&polygons, reference), IW_OK);
    double quads = 0;
    for (uint32_t face = 0; face < polygons.face_count; face++)
        quads += polygons.starts[face + 1] - polygons.starts[face] == 4;
    quads /= polygons.face_count;
    iw_polygons_free(&polygons);
    return quads;
}

START_TEST(a_torus_asked_for_four_vertices_stays_a_torus) {
    iw_block block = torus_field(32, 9, 1.3);
    iw_mesh contour = contour_in_bricks(&block, 0, IW_BRICK_CELLS);
    ck_assert_uint_eq(contour.vertex_count, 568);
    ck_assert_uint_eq(contour.triangle_count, 1136);
    uint32_t *origins = NULL;
    iw_mesh base =
        collapsed(&contour, (iw_collapse_rules){.cost = (iw_collapse_cost)_i}, INFINITY, 4, &origins);
    ck_assert(base.vertex_count >= 7 && base.vertex_count <= 30);
    ck_assert_int_eq(manifold_topology(&base).euler, 0);
    ck_assert_uint_eq(manifold_topology(&base).boundary_edges, 0);
    quad_share(&base, &contour);
    iw_free(origins);
    iw_free(block.values);
    iw_mesh_free(&base);
    iw_mesh_free(&contour);
}
END_TEST

START_TEST(a_ball_keeps_its_shape_and_gets_mostly_quads) {
    iw_block block = ball_field(32, 12.3);
    iw_mesh contour = contour_in_bricks(&block, 0, IW_BRICK_CELLS);
    uint32_t *origins = NULL;
    iw_mesh base =
        collapsed(&contour, (iw_collapse_rules){.cost = (iw_collapse_cost)_i}, INFINITY, 200, &origins);
    ck_assert_uint_eq(base.vertex_count, 200);
    for (uint32_t v = 0; v < 200; v++)
        ck_assert_float_eq_tol(iw_length(base.points[v] - iw_vec_of(15.5f, 15.5f, 15.5f)), 12.3f,
                               _i == IW_COLLAPSE_QUADRIC ? 0.25f : 0.8f);
    ck_assert_double_gt(quad_share(&base, &contour), 0.65);
    iw_free(origins);
    iw_free(block.values);
    iw_mesh_free(&base);
    iw_mesh_free(&contour);
}
END_TEST

START_TEST(seeded_surfaces_keep_topology_and_sharp_vertices) {
    iw_mesh contour = seeded_contour(_i, 18);
    bool *sharp = NULL;
    uint32_t *origins = NULL, kept = 0;
    ck_assert(IW_NEW(sharp, contour.vertex_count));
    for (uint32_t v = 0; v < contour.vertex_count; v++) sharp[v] = v % 97 == 0;
    const iw_collapse_rules rules = {
        .cost = (iw_collapse_cost)(_i % 2), .sharp = sharp, .longest_edge = _i % 3 ? 0 : 3};
    iw_mesh base = collapsed(&contour, rules, INFINITY, 0, &origins);
    ck_assert_int_eq(iw_check_mesh(&base, &contour), IW_OK);
    quad_share(&base, &contour);
    ck_assert_uint_lt(base.vertex_count, contour.vertex_count);
    if (rules.longest_edge > 0) ck_assert_float_le(iw_mesh_longest_edge(&base), 3.0001f);
    for (uint32_t v = 0; v < base.vertex_count; v++)
        kept += sharp[origins[v]] && iw_length2(base.points[v] - contour.points[origins[v]]) == 0;
    ck_assert_uint_eq(kept, (contour.vertex_count + 96) / 97);
    iw_free(sharp);
    iw_free(origins);
    iw_mesh_free(&base);
    iw_mesh_free(&contour);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_published_cost_has_its_worked_value);
    tcase_add_test(tests, a_quadric_is_least_where_its_planes_meet);
    tcase_add_test(tests, the_queue_gives_the_cheapest_and_then_the_oldest);
    tcase_add_loop_test(tests, a_torus_asked_for_four_vertices_stays_a_torus, 0, 2);
    tcase_add_loop_test(tests, a_ball_keeps_its_shape_and_gets_mostly_quads, 0, 2);
    tcase_add_loop_test(tests, seeded_surfaces_keep_topology_and_sharp_vertices, 0, 18);
}
