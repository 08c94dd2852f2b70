/* Edge collapse can spare the rims of thin sheets. */
#include "core/alloc.h"
#include "simplify/edge_collapse.h"
#include "tests/support/patches.h"
#include "tests/support/shapes.h"
#include "tests/support/suite.h"

static uint32_t vertices_kept(const iw_mesh *mesh, float factor) {
    iw_collapser *collapser = iw_collapser_create(mesh, &(iw_collapse_rules){.cost = IW_COLLAPSE_QUADRIC});
    ck_assert_ptr_nonnull(collapser);
    iw_collapser_run(collapser, 0.01f, 0);
    iw_collapser_spare_rims(collapser, 0.2f, factor);
    const uint32_t count = iw_collapser_run(collapser, 0.25f, 0);
    iw_collapser_free(collapser);
    return count;
}

START_TEST(sparing_rims_keeps_more_of_a_squashed_ball_and_no_more_of_a_round_one) {
    iw_block block = ball_field(28, 11);
    iw_mesh mesh = contour_in_bricks(&block, 0, IW_BRICK_CELLS);
    ck_assert_uint_eq(vertices_kept(&mesh, 30), vertices_kept(&mesh, 1));
    for (uint32_t v = 0; v < mesh.vertex_count; v++) mesh.points[v][2] /= 8;
    ck_assert_uint_gt(vertices_kept(&mesh, 30), vertices_kept(&mesh, 1) * 5 / 4);
    iw_mesh_free(&mesh);
    iw_free(block.values);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, sparing_rims_keeps_more_of_a_squashed_ball_and_no_more_of_a_round_one);
}
