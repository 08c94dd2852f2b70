#define _POSIX_C_SOURCE 200809L
#include "contour/cases.h"
#include "contour/contour.h"
#include "core/alloc.h"
#include "core/random.h"
#include "tests/support/fields.h"
#include "tests/support/formulas.h"
#include "tests/support/patches.h"
#include "tests/support/suite.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

static double ramp_with_infinity(double x, double y, double z) {
    return x == 3 && y == 3 && z == 3 ? INFINITY : z;
}
static double ramp_with_bow_tie(double x, double y, double z) {
    return x != 1 && x + y == 2 ? NAN : z;
}
static double torus(double x, double y, double z) {
    return 1.3 - hypot(hypot(x - 15.5, y - 15.5) - 9, z - 15.5);
}
static double huge_step(double x, double y, double z) {
    return ramp(x, y, z) > 0 ? DBL_MAX : -DBL_MAX;
}

static iw_mesh contour_of(formula f, int32_t side, double isovalue, int32_t brick_cells) {
    double *values = NULL;
    ck_assert(IW_NEW(values, (size_t)(side * side * side)));
    for (int32_t z = 0, i = 0; z < side; z++)
        for (int32_t y = 0; y < side; y++)
            for (int32_t x = 0; x < side; x++) values[i++] = f(x, y, z);
    const iw_block block = {.size = {side, side, side}, .wide = true, .values = values};
    const iw_mesh mesh = contour_in_bricks(&block, isovalue, brick_cells);
    iw_free(values);
    return mesh;
}

static void expect_shape(const iw_mesh *mesh, uint32_t vertices, uint32_t triangles, int euler,
                         uint32_t loops) {
    const iw_topology topology = manifold_topology(mesh);
    ck_assert_uint_eq(mesh->vertex_count, vertices);
    ck_assert_uint_eq(mesh->triangle_count, triangles);
    ck_assert_int_eq(topology.euler, euler);
    ck_assert_uint_eq(topology.boundary_loops, loops);
}

static const int32_t brick_sizes[] = {128, 4, 1};

START_TEST(a_ball_is_closed_and_faces_outwards) {
    iw_mesh mesh = contour_of(ball, 16, 0, brick_sizes[_i]);
    expect_shape(&mesh, 528, 1052, 2, 0);
    ck_assert_double_eq_tol(iw_mesh_volume(&mesh), 576, 5.76);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(a_ramp_is_flat_with_one_rim) {
    iw_mesh mesh = contour_of(ramp, 8, 3.5, brick_sizes[_i]);
    expect_shape(&mesh, 64, 98, 1, 1);
    ck_assert_uint_eq(manifold_topology(&mesh).boundary_edges, 28);
    ck_assert_double_eq(iw_mesh_area(&mesh), 49);
    for (uint32_t v = 0; v < mesh.vertex_count; v++) ck_assert_float_eq(mesh.points[v][2], 3.5f);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(cells_at_a_missing_sample_are_left_out) {
    iw_mesh mesh = contour_of(_i % 2 ? holed_ramp : ramp_with_infinity, 8, 3.5, brick_sizes[_i / 2]);
    expect_shape(&mesh, 63, 90, 0, 2);
    ck_assert_double_eq(iw_mesh_area(&mesh), 45);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(cells_that_meet_only_in_an_edge_do_not_share_its_vertex) {
    iw_mesh mesh = contour_of(ramp_with_bow_tie, 3, 0.5, brick_sizes[_i]);
    expect_shape(&mesh, 8, 4, 2, 2);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(samples_equal_to_the_isovalue_leave_no_empty_triangle) {
    iw_mesh mesh = contour_of(octahedron, 9, 0, brick_sizes[_i]);
    expect_shape(&mesh, 150, 296, 2, 0);
    ck_assert_double_eq_tol(iw_mesh_volume(&mesh), 36, 0.36);
    for (uint32_t t = 0; t < mesh.triangle_count; t++) ck_assert(iw_length2(iw_mesh_normal(&mesh, t)) > 0);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(a_thin_torus_keeps_its_handle) {
    iw_mesh mesh = contour_of(torus, 32, 0, brick_sizes[_i]);
    expect_shape(&mesh, 568, 1136, 0, 0);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(the_largest_values_do_not_overflow) {
    iw_mesh mesh = contour_of(huge_step, 2, DBL_MAX / 2, 128);
    expect_shape(&mesh, 4, 2, 1, 1);
    ck_assert_float_eq(mesh.points[0][2], 0.75f);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(floats_are_compared_with_the_exact_isovalue) {
    float values[8] = {1};
    const iw_block block = {.size = {2, 2, 2}, .values = values};
    iw_mesh at = contour_in_bricks(&block, 1, 128), over = contour_in_bricks(&block, 1 + 1e-12, 128);
    ck_assert_uint_eq(at.triangle_count, 1);
    ck_assert_uint_eq(over.triangle_count, 0);
    iw_mesh_free(&at);
    iw_mesh_free(&over);
}
END_TEST

START_TEST(the_tables_agree_on_their_numbering) {
    for (unsigned edge = 0; edge < 12; edge++)
        for (unsigned face = 0; face < 6; face++) {
            const bool inside =
                edge / 4 != face / 2 && (iw_cell_edge_corner(edge) >> face / 2 & 1) == face % 2;
            ck_assert(inside == (iw_cell_face_edges(face) >> edge & 1));
        }
    for (unsigned signs = 0; signs < 256; signs++) {
        unsigned crossed = 0, listed = 0, triangles = 0;
        for (unsigned edge = 0; edge < 12; edge++) {
            const unsigned low = iw_cell_edge_corner(edge), high = low + (1u << edge / 4);
            crossed |= ((signs >> low ^ signs >> high) & 1) << edge;
        }
        for (int p = 0; p < 4 && iw_cases[signs].polygons[p]; p++) {
            listed ^= iw_cases[signs].polygons[p];
            triangles += (unsigned)__builtin_popcount(iw_cases[signs].polygons[p]) - 2;
        }
        ck_assert_uint_eq(listed, crossed);
        ck_assert_uint_eq(triangles, iw_cases[signs].triangle_count);
    }
}
END_TEST

static iw_block field_with_gaps(uint64_t seed, const int32_t size[3]) {
    iw_block block;
    ck_assert(iw_field_make(seed % 2 ? IW_FIELD_NOISE : (iw_field_kind)(seed / 2 % IW_FIELD_KINDS), size, 2,
                            seed, &block));
    const double share = (double)(seed % 3) * 0.03;
    for (int32_t i = 0; i < size[0] * size[1] * size[2]; i++)
        if (iw_random_unit(&seed) < share) ((float *)block.values)[i] = i % 2 ? NAN : -INFINITY;
    return block;
}

static uint32_t count_seam_segments(const iw_block *block, int32_t brick_cells, uint32_t *boundary_edges) {
    const iw_grid grid = iw_field_grid(block, brick_cells);
    uint32_t segments = 0;
    for (int64_t b = 0; b < iw_grid_brick_count(&grid); b++) {
        const iw_brick brick = iw_grid_brick(&grid, b);
        iw_contour contour;
        ck_assert_int_eq(iw_contour_brick(&brick, block, 0, &contour, NULL), IW_OK);
        *boundary_edges += manifold_topology(&contour.mesh).boundary_edges;
        segments += contour.seam_count;
        iw_contour_free(&contour);
    }
    return segments;
}

START_TEST(random_fields_give_one_manifold_however_they_are_cut) {
    iw_block block = field_with_gaps((uint64_t)_i, (int32_t[]){14, 11, 19});
    const int32_t brick_cells = 2 + _i % 5;
    iw_mesh whole = contour_in_bricks(&block, 0, 128), joined = contour_in_bricks(&block, 0, brick_cells);
    const iw_topology topology = manifold_topology(&whole);
    expect_shape(&joined, whole.vertex_count, whole.triangle_count, (int)topology.euler,
                 topology.boundary_loops);
    ck_assert_double_eq_tol(iw_mesh_area(&joined), iw_mesh_area(&whole), 1e-6);
    uint32_t boundary_edges = 0;
    const uint32_t segments = count_seam_segments(&block, brick_cells, &boundary_edges);
    ck_assert_uint_eq(boundary_edges - segments, topology.boundary_edges);
    iw_mesh_free(&whole);
    iw_mesh_free(&joined);
    iw_free(block.values);
}
END_TEST

START_TEST(every_vector_path_gives_the_same_mesh) {
    static const int32_t widths[] = {385, 64, 65, 66, 129, 130};
    iw_block block = field_with_gaps(2 * (uint64_t)_i + 1, (int32_t[]){widths[_i], 4, 5});
    iw_mesh widest = contour_in_bricks(&block, 0, 128);
    manifold_topology(&widest);
    setenv("ISOWAVE_VECTORS", "portable", 1);
    iw_mesh mesh = contour_in_bricks(&block, 0, 128);
    ck_assert_uint_eq(mesh.vertex_count, widest.vertex_count);
    ck_assert_uint_eq(mesh.triangle_count, widest.triangle_count);
    ck_assert_mem_eq(mesh.points, widest.points, mesh.vertex_count * sizeof *mesh.points);
    ck_assert_mem_eq(mesh.corners, widest.corners, 3 * sizeof *mesh.corners * mesh.triangle_count);
    iw_mesh_free(&mesh);
    unsetenv("ISOWAVE_VECTORS");
    iw_mesh_free(&widest);
    iw_free(block.values);
}
END_TEST

START_TEST(dropping_components_leaves_the_others_whole) {
    iw_block block = field_with_gaps(3, (int32_t[]){20, 12, 12});
    const iw_grid grid = iw_field_grid(&block, 12);
    const iw_brick brick = iw_grid_brick(&grid, 0);
    iw_contour contour;
    ck_assert_int_eq(iw_contour_brick(&brick, &block, 0.6, &contour, NULL), IW_OK);
    uint32_t *labels = NULL;
    uint8_t *keep = NULL;
    ck_assert(IW_NEW(labels, contour.mesh.vertex_count) && IW_NEW(keep, contour.mesh.vertex_count));
    const uint32_t components = iw_mesh_components(&contour.mesh, labels);
    ck_assert_uint_gt(components, 10);
    for (uint32_t v = 0; v < contour.mesh.vertex_count; v++) keep[v] = labels[v] % 2;
    ck_assert_int_eq(iw_contour_keep(&contour, keep, NULL), IW_OK);
    ck_assert_uint_eq(manifold_topology(&contour.mesh).components, components / 2);
    ck_assert_uint_gt(contour.seam_count, 0);
    for (uint32_t s = 0; s < contour.seam_count; s++)
        ck_assert_float_eq(contour.mesh.points[contour.seams[s].to][0], (float)brick.cells[0]);
    iw_contour_free(&contour);
    iw_free(labels);
    iw_free(keep);
    iw_free(block.values);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_ball_is_closed_and_faces_outwards, 0, 3);
    tcase_add_loop_test(tests, a_ramp_is_flat_with_one_rim, 0, 3);
    tcase_add_loop_test(tests, cells_at_a_missing_sample_are_left_out, 0, 6);
    tcase_add_loop_test(tests, cells_that_meet_only_in_an_edge_do_not_share_its_vertex, 0, 3);
    tcase_add_loop_test(tests, samples_equal_to_the_isovalue_leave_no_empty_triangle, 0, 3);
    tcase_add_loop_test(tests, a_thin_torus_keeps_its_handle, 0, 2);
    tcase_add_test(tests, the_largest_values_do_not_overflow);
    tcase_add_test(tests, floats_are_compared_with_the_exact_isovalue);
    tcase_add_test(tests, the_tables_agree_on_their_numbering);
    tcase_add_loop_test(tests, random_fields_give_one_manifold_however_they_are_cut, 0, 36);
    add_vector_test(every_vector_path_gives_the_same_mesh, 6, IW_VECTORS_AVX512);
    tcase_add_test(tests, dropping_components_leaves_the_others_whole);
}
