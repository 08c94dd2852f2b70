/* The wavelet coder as a whole: what its real decoder returns, joined across bricks. */
#include "coding/wavelet/decode.h"
#include "coding/wavelet/encoder/encode.h"
#include "core/alloc.h"
#include "fit/measure.h"
#include "tests/support/fields.h"
#include "tests/support/patches.h"
#include "tests/support/shapes.h"
#include "tests/support/suite.h"

#include <stdlib.h>

static const iw_goal usual = {
    .rms = 0.05, .max_error = 0.5, .effort = IW_EFFORT_NORMAL, .island_vertices = 400};

typedef struct {
    iw_grid grid;
    iw_basis basis;
    int64_t count;
    iw_coded_brick *bricks;
    iw_mesh contour;
    size_t bytes;
    uint64_t largest_patch;
    iw_brick_report total;
} coded_surface;

static coded_surface encode(const iw_block *block, int32_t brick_cells, iw_basis basis, iw_goal goal) {
    coded_surface s = {.grid = iw_field_grid(block, brick_cells),
                       .basis = basis,
                       .contour = contour_in_bricks(block, 0, brick_cells)};
    s.count = iw_grid_brick_count(&s.grid);
    ck_assert(IW_NEW_ZERO(s.bricks, (size_t)s.count));
    for (int64_t b = 0; b < s.count; b++) {
        const iw_brick brick = iw_grid_brick(&s.grid, b);
        iw_contour contour;
        iw_brick_report report;
        iw_error err;
        ck_assert_int_eq(iw_contour_brick(&brick, block, 0, &contour, &err), IW_OK);
        ck_assert_msg(iw_wavelet_encode(&contour, basis, &goal, NULL, &s.bricks[b], &report, &err) == IW_OK,
                      "%s", err.message);
        iw_contour_free(&contour);
        s.bytes += s.bricks[b].seams.size;
        for (int layer = 0; layer < IW_MAX_LAYERS; layer++) s.bytes += s.bricks[b].layers[layer].size;
        s.total.decoded_triangles += report.decoded_triangles;
        if (report.decoded_triangles > s.largest_patch) s.largest_patch = report.decoded_triangles;
        s.total.cell_coded_area += report.cell_coded_area;
        iw_distances_add(&s.total.distances, &report.distances);
        if (report.levels > s.total.levels) s.total.levels = report.levels;
    }
    return s;
}

static iw_brick_chunks chunks_of(const coded_surface *s, const iw_brick *brick, int layers) {
    iw_brick_chunks chunks = {.seams = iw_bytes_span(&s->bricks[brick->index].seams)};
    for (int axis = 0; axis < 3; axis++)
        if (brick->neighbours[2 * axis + 1] >= 0)
            chunks.upper_seams[axis] = iw_bytes_span(&s->bricks[brick->neighbours[2 * axis + 1]].seams);
    for (int layer = 0; layer < layers; layer++)
        chunks.layers[layer] = iw_bytes_span(&s->bricks[brick->index].layers[layer]);
    return chunks;
}

/* A negative level gives each brick another, and cuts off some bricks' layers. */
static iw_mesh decode(const coded_surface *s, int level) {
    iw_patch *patches = NULL;
    ck_assert(IW_NEW(patches, (size_t)s->count));
    for (int64_t b = 0; b < s->count; b++) {
        const iw_brick brick = iw_grid_brick(&s->grid, b);
        const iw_brick_chunks chunks = chunks_of(s, &brick, level < 0 ? 1 + (int)b % 4 : IW_MAX_LAYERS);
        ck_assert_int_eq(
            iw_wavelet_decode(s->basis,
                              &(iw_decode_request){&brick, chunks, level < 0 ? (int)b % 3 : level,
                                                   s->largest_patch, .of_mesh = false},
                              &patches[b], NULL),
            IW_OK);
    }
    const iw_mesh mesh = join_patches(&s->grid, patches);
    iw_free(patches);
    return mesh;
}

static void release(coded_surface *s) {
    for (int64_t b = 0; b < s->count; b++) iw_coded_brick_free(&s->bricks[b]);
    iw_free(s->bricks);
    iw_mesh_free(&s->contour);
}

/* Returns the RMS distance. */
static double assert_promises(const coded_surface *s, iw_goal goal) {
    for (int level = -1; level < s->total.levels; level++) {
        iw_mesh coarse = decode(s, level);
        assert_same_topology(&coarse, &s->contour);
        iw_mesh_free(&coarse);
    }
    iw_mesh mesh = decode(s, IW_MAX_LEVELS);
    assert_same_topology(&mesh, &s->contour);
    ck_assert_uint_eq(mesh.triangle_count, s->total.decoded_triangles);
    iw_distances distances;
    bool within = false;
    ck_assert(iw_measure(&mesh, &s->contour, goal.max_error / 1.002, &distances, &within));
    const double rms = iw_distances_rms(&distances);
    if (goal.keep == 0) {
        ck_assert_msg(within, "%g beyond %g", distances.largest, goal.max_error);
        ck_assert_double_le(s->total.distances.largest, goal.max_error);
        ck_assert_double_le(rms, goal.rms * 1.005);
        for (uint32_t v = 0; v < mesh.vertex_count; v += mesh.vertex_count / 20 + 1)
            ck_assert_double_le(slow_distance(&s->contour, mesh.points[v]), goal.max_error);
    }
    iw_mesh_free(&mesh);
    return rms;
}

static iw_block field_of(iw_field_kind kind, int32_t size, double scale, int seed) {
    iw_block block;
    ck_assert(iw_field_make(kind, (int32_t[]){size, size - 2, size + 1}, scale, (uint64_t)seed, &block));
    return block;
}

static void assert_field(iw_block block, int32_t brick_cells, iw_basis basis, iw_goal goal) {
    coded_surface s = encode(&block, brick_cells, basis, goal);
    ck_assert_uint_gt(s.contour.triangle_count, 0);
    assert_promises(&s, goal);
    release(&s);
    iw_free(block.values);
}

START_TEST(every_kind_of_field_keeps_every_kind_of_goal) {
    const iw_goal goals[] = {
        usual,
        {.rms = 0.005, .max_error = 0.05, .effort = IW_EFFORT_NORMAL},
        {.rms = INFINITY, .max_error = 2, .effort = IW_EFFORT_FAST},
        {.rms = INFINITY, .max_error = 0.1, .effort = IW_EFFORT_FAST, .island_vertices = 400},
        {.rms = 0.2, .max_error = 0.3, .effort = IW_EFFORT_NORMAL, .published_cost = true}};
    const iw_field_kind kind = (iw_field_kind)(_i % IW_FIELD_KINDS);
    assert_field(field_of(kind, kind == IW_FIELD_NOISE ? 10 : 19, kind == IW_FIELD_SPRAY ? 2 : 5, _i),
                 _i % 2 ? 12 : IW_BRICK_CELLS, _i % 4 ? IW_BASIS_BICUBIC : IW_BASIS_BILINEAR,
                 goals[_i / IW_FIELD_KINDS]);
}
END_TEST

START_TEST(missing_samples_and_ties_keep_the_promises) {
    iw_block block = field_of(_i % 2 ? IW_FIELD_TURBULENCE : IW_FIELD_BLOBS, 15, 6, 100 + _i);
    float *values = block.values, largest = 0;
    uint64_t seed = (uint64_t)_i;
    for (int k = 0; k < 15 * 13 * 16; k++) largest = iw_maxf(largest, fabsf(values[k]));
    for (int k = 0; k < 15 * 13 * 16; k++) {
        if (_i % 3 == 0) values[k] = (float)iw_nearest(4 * values[k] / largest);
        if (iw_random(&seed) % 60 == 0) values[k] = NAN;
    }
    iw_goal goal = usual;
    goal.island_vertices = _i % 4 ? 0 : 400;
    goal.lifted = _i >= 8;
    assert_field(block, 6 + _i, IW_BASIS_BICUBIC, goal);
}
END_TEST

START_TEST(the_finest_bounds_hold) {
    const iw_goal goal = {.rms = IW_FINEST_RMS, .max_error = IW_FINEST_MAX_ERROR, .effort = IW_EFFORT_FAST};
    assert_field(ball_field(10, 3.7), 5, IW_BASIS_BICUBIC, goal);
}
END_TEST

START_TEST(lifted_coefficients_keep_the_promises_on_every_kind_of_field) {
    const iw_goal goals[] = {usual,
                             {.rms = 0.01, .max_error = 0.1, .effort = IW_EFFORT_FAST},
                             {.rms = INFINITY, .max_error = 1, .effort = IW_EFFORT_BEST}};
    iw_goal goal = goals[_i / IW_FIELD_KINDS];
    goal.lifted = true;
    const iw_field_kind kind = (iw_field_kind)(_i % IW_FIELD_KINDS);
    assert_field(field_of(kind, kind == IW_FIELD_NOISE ? 10 : 19, kind == IW_FIELD_SPRAY ? 2 : 5, _i),
                 _i % 2 ? IW_BRICK_CELLS : 12, _i % 4 == 1 ? IW_BASIS_BILINEAR : IW_BASIS_BICUBIC, goal);
}
END_TEST

START_TEST(lifted_coefficients_hold_a_tiny_ball) {
    const iw_goal goal = {.rms = 0.05, .max_error = 0.5, .effort = IW_EFFORT_NORMAL, .lifted = true};
    assert_field(ball_field(8, 0.9 + 0.6 * _i), _i % 2 ? 4 : IW_BRICK_CELLS, IW_BASIS_BICUBIC, goal);
}
END_TEST

START_TEST(lifted_coefficients_land_on_the_rms_and_come_near_the_solved) {
    iw_block block = field_of(IW_FIELD_TURBULENCE, 48, 24, 2);
    iw_goal goal = usual;
    goal.lifted = true;
    const iw_basis basis = _i ? IW_BASIS_BILINEAR : IW_BASIS_BICUBIC;
    coded_surface lifted = encode(&block, IW_BRICK_CELLS, basis, goal),
                  solved = encode(&block, IW_BRICK_CELLS, basis, usual);
    ck_assert_double_ge(assert_promises(&lifted, goal), 0.045);
    ck_assert_int_ge(lifted.total.levels, 2);
    ck_assert_uint_gt(lifted.bytes, solved.bytes);
    ck_assert_uint_lt(lifted.bytes, solved.bytes * 2);
    release(&lifted);
    release(&solved);
    iw_free(block.values);
}
END_TEST

START_TEST(a_large_ball_is_closed_at_every_level_and_keeps_its_volume) {
    iw_block block = ball_field(244, 120);
    iw_goal goal = usual;
    goal.effort = IW_EFFORT_FAST;
    coded_surface s = encode(&block, 64, IW_BASIS_BICUBIC, goal);
    ck_assert_int_eq(s.total.levels, 2);
    for (int level = 0; level <= s.total.levels; level++) {
        iw_mesh mesh = decode(&s, level);
        const iw_topology topology = manifold_topology(&mesh);
        ck_assert(topology.euler == 2 && topology.boundary_edges == 0);
        if (level == s.total.levels)
            ck_assert_double_eq_tol(iw_mesh_volume(&mesh) / (4.18879020 * 120 * 120 * 120), 1, 0.002);
        iw_mesh_free(&mesh);
    }
    release(&s);
    iw_free(block.values);
}
END_TEST

START_TEST(the_rate_lands_just_under_the_rms_and_effort_pays) {
    iw_block block = field_of(IW_FIELD_TURBULENCE, 36, 9, 5);
    size_t bytes[3];
    for (int effort = 0; effort < 3; effort++) {
        iw_goal goal = usual;
        goal.effort = (iw_effort)effort;
        coded_surface s = encode(&block, IW_BRICK_CELLS, IW_BASIS_BICUBIC, goal);
        ck_assert_double_ge(assert_promises(&s, goal), effort ? 0.047 : 0.04);
        ck_assert_double_le((double)s.total.decoded_triangles, 1.5 * s.contour.triangle_count);
        bytes[effort] = s.bytes;
        release(&s);
    }
    ck_assert(bytes[IW_EFFORT_BEST] < bytes[IW_EFFORT_NORMAL] &&
              bytes[IW_EFFORT_NORMAL] < bytes[IW_EFFORT_FAST]);
    iw_free(block.values);
}
END_TEST

START_TEST(keeping_more_coefficients_costs_bytes_and_gains_accuracy) {
    iw_block block = field_of(IW_FIELD_TURBULENCE, 32, 10, 6);
    size_t bytes = 0;
    double rms = INFINITY;
    for (int k = 0; k < 3; k++) {
        iw_goal goal = usual;
        goal.keep = (double[]){0.01, 0.12, 0.4}[k];
        goal.lifted = _i;
        coded_surface s = encode(&block, 20, IW_BASIS_BICUBIC, goal);
        const double reached = assert_promises(&s, goal);
        ck_assert(s.bytes > bytes && reached < rms);
        bytes = s.bytes;
        rms = reached;
        release(&s);
    }
    iw_free(block.values);
}
END_TEST

START_TEST(droplets_go_to_their_cells_and_large_parts_do_not) {
    iw_block spray = field_of(IW_FIELD_SPRAY, 24, 3, 1), ball = ball_field(24, 9);
    iw_goal without = usual;
    without.island_vertices = 0;
    coded_surface s[3] = {encode(&spray, 64, IW_BASIS_BICUBIC, usual),
                          encode(&spray, 64, IW_BASIS_BICUBIC, without),
                          encode(&ball, 64, IW_BASIS_BICUBIC, usual)};
    ck_assert(s[0].total.cell_coded_area > 0 && s[1].total.cell_coded_area == 0 &&
              s[2].total.cell_coded_area == 0);
    ck_assert_uint_lt(s[0].bytes, s[1].bytes);
    for (int k = 0; k < 3; k++) release(&s[k]);
    iw_free(spray.values);
    iw_free(ball.values);
}
END_TEST

START_TEST(portable_and_vector_code_write_the_same_bytes) {
    iw_block block = field_of(IW_FIELD_VORTICES, 20, 5, 2);
    coded_surface widest = encode(&block, IW_BRICK_CELLS, IW_BASIS_BICUBIC, usual);
    ck_assert_int_eq(setenv("ISOWAVE_VECTORS", "portable", 1), 0);
    coded_surface portable = encode(&block, IW_BRICK_CELLS, IW_BASIS_BICUBIC, usual);
    ck_assert_int_eq(unsetenv("ISOWAVE_VECTORS"), 0);
    ck_assert_uint_eq(portable.bytes, widest.bytes);
    for (int layer = 0; layer < 2; layer++)
        ck_assert_mem_eq(portable.bricks->layers[layer].data, widest.bricks->layers[layer].data,
                         widest.bricks->layers[layer].size);
    release(&widest);
    release(&portable);
    iw_free(block.values);
}
END_TEST

/* The container's checksums catch damage first; this is for what gets past them. */
START_TEST(damaged_chunks_are_refused_or_decode_to_indices_in_range) {
    iw_block block = field_of(IW_FIELD_TURBULENCE, 16, 6, _i);
    iw_goal goal = usual;
    goal.island_vertices = 0;
    coded_surface s = encode(&block, 9, IW_BASIS_BICUBIC, goal);
    uint64_t seed = (uint64_t)_i;
    int refused = 0;
    for (int trial = 0; trial < 150; trial++) {
        const iw_brick brick = iw_grid_brick(&s.grid, (int64_t)(iw_random(&seed) % (uint64_t)s.count));
        iw_bytes *chunk =
            trial % 4 ? &s.bricks[brick.index].layers[trial % 4 / 3] : &s.bricks[brick.index].seams;
        if (chunk->size == 0) continue;
        uint8_t *byte = &chunk->data[iw_random(&seed) % chunk->size], bit = (uint8_t)(1 << trial % 8);
        *byte ^= bit;
        const iw_brick_chunks chunks = chunks_of(&s, &brick, IW_MAX_LAYERS);
        iw_patch patch;
        const iw_status status = iw_wavelet_decode(
            s.basis, &(iw_decode_request){&brick, chunks, IW_MAX_LEVELS, UINT64_MAX, .of_mesh = false},
            &patch, NULL);
        ck_assert(status == IW_OK || status == IW_ERR_CORRUPT);
        refused += status != IW_OK;
        assert_indices_in_range(&patch.mesh);
        iw_patch_free(&patch);
        *byte ^= bit;
    }
    ck_assert_int_gt(refused, 30);
    release(&s);
    iw_free(block.values);
}
END_TEST

/* The goals ask for quanta beyond the largest that the format can name. */
START_TEST(a_very_loose_goal_comes_back_as_measured) {
    const iw_goal goal = {.rms = _i ? 1e30 : 1, .max_error = _i ? 1e31 : 10, .effort = IW_EFFORT_NORMAL};
    assert_field(field_of(_i ? IW_FIELD_SPRAY : IW_FIELD_BLOBS, 19, _i ? 2 : 5, _i), IW_BRICK_CELLS,
                 IW_BASIS_BICUBIC, goal);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_very_loose_goal_comes_back_as_measured, 0, 2);
    tcase_add_loop_test(tests, every_kind_of_field_keeps_every_kind_of_goal, 0, 5 * IW_FIELD_KINDS);
    tcase_add_loop_test(tests, missing_samples_and_ties_keep_the_promises, 0, 12);
    tcase_add_test(tests, the_finest_bounds_hold);
    tcase_add_loop_test(tests, lifted_coefficients_keep_the_promises_on_every_kind_of_field, 0,
                        3 * IW_FIELD_KINDS);
    tcase_add_loop_test(tests, lifted_coefficients_hold_a_tiny_ball, 0, 4);
    tcase_add_loop_test(tests, lifted_coefficients_land_on_the_rms_and_come_near_the_solved, 0, 2);
    tcase_add_test(tests, a_large_ball_is_closed_at_every_level_and_keeps_its_volume);
    tcase_add_test(tests, the_rate_lands_just_under_the_rms_and_effort_pays);
    tcase_add_loop_test(tests, keeping_more_coefficients_costs_bytes_and_gains_accuracy, 0, 2);
    tcase_add_test(tests, droplets_go_to_their_cells_and_large_parts_do_not);
    add_vector_test(portable_and_vector_code_write_the_same_bytes, 1, IW_VECTORS_AVX2);
    tcase_add_loop_test(tests, damaged_chunks_are_refused_or_decode_to_indices_in_range, 0, 3);
}
