/* Collapse of a contour, by sweeps and regions. */
#include "core/alloc.h"
#include "simplify/edge_collapse.h"
#include "tests/support/fields.h"
#include "tests/support/patches.h"
#include "tests/support/shapes.h"
#include "tests/support/suite.h"

static iw_mesh large_contour(int seed) {
    iw_block block;
    ck_assert(iw_field_make(seed ? IW_FIELD_VORTICES : IW_FIELD_TURBULENCE, (int32_t[]){56, 56, 128},
                            seed ? 12 : 7, (uint64_t)seed, &block));
    const iw_mesh mesh = contour_in_bricks(&block, 0, IW_BRICK_CELLS);
    iw_free(block.values);
    ck_assert_uint_gt(mesh.vertex_count, 40000);
    return mesh;
}

/* To a limit, which gives `*plain` vertices, and then to four fifths of those. */
static iw_mesh collapsed(const iw_mesh *mesh, bool contour, int threads, uint32_t *plain) {
    iw_collapser *collapser =
        iw_collapser_create(mesh, &(iw_collapse_rules){.cost = IW_COLLAPSE_QUADRIC, .contour = contour});
    ck_assert_ptr_nonnull(collapser);
#pragma omp parallel num_threads(threads)
#pragma omp single
    {
        *plain = iw_collapser_run(collapser, 0.01f, 0);
        iw_collapser_run(collapser, 1, *plain * 4 / 5);
    }
    iw_mesh result;
    uint32_t *origins = NULL;
    ck_assert(iw_collapser_mesh(collapser, &result, &origins));
    ck_assert_uint_eq(result.vertex_count, *plain * 4 / 5);
    for (uint32_t v = 0; v < result.vertex_count; v += 7)
        ck_assert_float_lt(iw_length(result.points[v] - mesh->points[origins[v]]), 12);
    iw_collapser_free(collapser);
    iw_free(origins);
    return result;
}

START_TEST(regions_reach_the_count_of_one_queue_and_the_same_mesh_on_any_threads) {
    iw_mesh mesh = large_contour(_i);
    uint32_t counts[3];
    iw_mesh ordered = collapsed(&mesh, false, 1, &counts[0]), one = collapsed(&mesh, true, 1, &counts[1]),
            three = collapsed(&mesh, true, 3, &counts[2]);
    ck_assert_double_eq_tol((double)counts[1] / counts[0], 1, 0.03);
    assert_same_topology(&one, &mesh);
    ck_assert_uint_eq(counts[2], counts[1]);
    ck_assert_uint_eq(three.triangle_count, one.triangle_count);
    ck_assert_mem_eq(three.points, one.points, one.vertex_count * sizeof *one.points);
    ck_assert_mem_eq(three.corners, one.corners, 3 * sizeof *one.corners * one.triangle_count);
    for (iw_mesh **each = (iw_mesh *[]){&mesh, &ordered, &one, &three, NULL}; *each; each++)
        iw_mesh_free(*each);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, regions_reach_the_count_of_one_queue_and_the_same_mesh_on_any_threads, 0, 2);
}
