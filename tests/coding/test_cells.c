#define _POSIX_C_SOURCE 200809L
#include "coding/lattice/decode.h"
#include "coding/lattice/encoder/encode.h"
#include "coding/lattice/encoder/islands.h"
#include "coding/walk/decode.h"
#include "core/alloc.h"
#include "core/random.h"
#include "fit/sliding.h"
#include "tests/support/fields.h"
#include "tests/support/patches.h"
#include "tests/support/suite.h"

#include <stdlib.h>
#include <string.h>

static const iw_goal usual = {.rms = 0.05, .max_error = 0.5, .effort = IW_EFFORT_NORMAL};

static iw_block field(iw_field_kind kind, int32_t side, double scale, uint64_t seed) {
    iw_block block;
    ck_assert(iw_field_make(kind, (int32_t[]){side, side - 1, side + 1}, scale, seed, &block));
    return block;
}

static iw_contour contour_of(const iw_block *block, int32_t brick_cells, int64_t index) {
    const iw_grid grid = iw_field_grid(block, brick_cells);
    const iw_brick brick = iw_grid_brick(&grid, index);
    iw_contour contour;
    ck_assert_int_eq(iw_contour_brick(&brick, block, 0, &contour, NULL), IW_OK);
    return contour;
}

static iw_coded_brick encoded(const iw_contour *contour, const iw_goal *goal, iw_brick_report *report) {
    iw_coded_brick coded = {0};
    ck_assert_int_eq(iw_lattice_encode(contour, goal, &coded, report, NULL), IW_OK);
    return coded;
}

static iw_status decode(const iw_brick *brick, const iw_coded_brick *coded, int level, iw_patch *patch) {
    iw_decode_request request = {brick, .level = level};
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++)
        request.chunks.layers[layer] = iw_bytes_span(&coded->layers[layer]);
    return iw_lattice_decode(&request, patch, NULL);
}

static size_t size_of(const iw_coded_brick *coded) {
    size_t size = 0;
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++) size += coded->layers[layer].size;
    return size;
}

/* Checks the triangles and both bounds, measuring far more closely than the encoder does. Returns the RMS. */
static double expect_within(const iw_contour *contour, const iw_mesh *mesh, const iw_goal *goal,
                            const iw_brick_report *report) {
    ck_assert_uint_eq(mesh->vertex_count, contour->mesh.vertex_count);
    ck_assert_uint_eq(mesh->triangle_count, contour->mesh.triangle_count);
    if (mesh->triangle_count == 0) return 0;
    ck_assert(
        memcmp(mesh->corners, contour->mesh.corners, 3 * sizeof *mesh->corners * mesh->triangle_count) == 0);
    float largest = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++)
        largest = iw_maxf(largest, iw_length(mesh->points[v] - contour->mesh.points[v]));
    ck_assert_double_eq_tol(largest, report->distances.largest, 1e-7);
    ck_assert_double_le(largest, goal->max_error);
    iw_cell_distance d;
    ck_assert(iw_cell_distance_measure(contour, mesh->points,
                                       mesh->vertex_count < 500 ? 30 * mesh->vertex_count : 15000, &d));
    const double rms =
        sqrt((d.sums.squared_distance[0] / d.sums.area[0] + d.sums.squared_distance[1] / d.sums.area[1]) / 2);
    ck_assert_double_le(rms, 1.015 * goal->rms);
    return rms;
}

/* Codes a field brick by brick, and expects the bricks to join into the contour's own manifold. */
static void expect_round_trip(const iw_block *block, int32_t brick_cells, const iw_goal *goal) {
    const iw_grid grid = iw_field_grid(block, brick_cells);
    iw_patch *patches = NULL;
    ck_assert(IW_NEW_ZERO(patches, (size_t)iw_grid_brick_count(&grid)));
    for (int64_t b = 0; b < iw_grid_brick_count(&grid); b++) {
        iw_contour contour = contour_of(block, brick_cells, b);
        iw_brick_report report;
        iw_coded_brick coded = encoded(&contour, goal, &report);
        ck_assert_int_eq(decode(&contour.brick, &coded, IW_CROSSINGS_LAYER, &patches[b]), IW_OK);
        expect_within(&contour, &patches[b].mesh, goal, &report);
        iw_coded_brick_free(&coded);
        iw_contour_free(&contour);
    }
    iw_mesh joined = join_patches(&grid, patches), whole = contour_in_bricks(block, 0, IW_BRICK_CELLS);
    ck_assert_uint_gt(whole.triangle_count, 0);
    ck_assert_uint_eq(joined.vertex_count, whole.vertex_count);
    ck_assert_int_eq(manifold_topology(&joined).euler, manifold_topology(&whole).euler);
    iw_mesh_free(&joined);
    iw_mesh_free(&whole);
    iw_free(patches);
}

START_TEST(every_kind_of_field_keeps_its_bounds_across_bricks) {
    static const iw_goal goals[] = {{.rms = 0.05, .max_error = 0.5, .effort = IW_EFFORT_NORMAL},
                                    {.rms = INFINITY, .max_error = 0.05, .effort = IW_EFFORT_NORMAL},
                                    {.rms = 0.2, .max_error = 2, .effort = IW_EFFORT_BEST},
                                    {.rms = 0.05, .max_error = 0.1, .effort = IW_EFFORT_FAST},
                                    {.rms = IW_FINEST_RMS, .max_error = IW_FINEST_MAX_ERROR}};
    iw_block block = field((iw_field_kind)(_i % IW_FIELD_KINDS), 15, 2, (uint64_t)_i);
    expect_round_trip(&block, 9, &goals[_i / IW_FIELD_KINDS]);
    iw_free(block.values);
}
END_TEST

START_TEST(missing_samples_and_thin_bricks_come_back) {
    uint64_t seed = (uint64_t)_i;
    iw_block block = field(IW_FIELD_NOISE, 7, 1, seed);
    for (int i = 0; i < 7 * 6 * 8; i++)
        if (iw_random_unit(&seed) < 0.06) ((float *)block.values)[i] = NAN;
    expect_round_trip(&block, 1 + _i % 7, &usual);
    iw_free(block.values);
}
END_TEST

START_TEST(specks_at_samples_equal_to_the_isovalue_keep_the_rms) {
    iw_block block = field(IW_FIELD_NOISE, 12, 1, (uint64_t)_i);
    float *values = block.values;
    for (int i = 0; i < 12 * 11 * 13; i++) values[i] = values[i] > 0.98f ? 0 : -1;
    expect_round_trip(&block, _i ? 4 : IW_BRICK_CELLS, &usual);
    iw_free(block.values);
}
END_TEST

START_TEST(periodic_walls_match) {
    enum { SIDE = 12 };
    iw_block block = field(IW_FIELD_TURBULENCE, SIDE, 2, 1);
    float *values = block.values;
    for (int row = 0; row < (SIDE - 1) * (SIDE + 1); row++)
        values[row * SIDE + SIDE - 1] = values[row * SIDE];
    iw_contour contour = contour_of(&block, IW_BRICK_CELLS, 0);
    iw_goal goal = usual;
    goal.periodic = 1;
    iw_brick_report report;
    iw_coded_brick coded = encoded(&contour, &goal, &report);
    iw_patch patch;
    ck_assert_int_eq(decode(&contour.brick, &coded, IW_CROSSINGS_LAYER, &patch), IW_OK);
    expect_within(&contour, &patch.mesh, &goal, &report);
    int pairs = 0;
    for (uint32_t v = 0; v < patch.mesh.vertex_count; v++)
        for (uint32_t w = v; w < patch.mesh.vertex_count; w++) {
            if (contour.edges[w] != contour.edges[v] + iw_edge_at(SIDE - 1, 0, 0, 0, 0)) continue;
            ck_assert_float_eq(
                iw_length(patch.mesh.points[w] - patch.mesh.points[v] - iw_vec_of(SIDE - 1, 0, 0)), 0);
            pairs++;
        }
    ck_assert_int_gt(pairs, 10);
    iw_patch_free(&patch);
    iw_coded_brick_free(&coded);
    iw_contour_free(&contour);
    iw_free(block.values);
}
END_TEST

START_TEST(a_large_brick_lands_just_under_the_rms_in_few_bits) {
    iw_block block = field(_i ? IW_FIELD_STIRRED : IW_FIELD_BLOBS, 64, _i ? 8 : 3, 1000);
    iw_contour contour = contour_of(&block, IW_BRICK_CELLS, 0);
    iw_brick_report report;
    iw_coded_brick coded = encoded(&contour, &usual, &report);
    iw_patch patch;
    ck_assert_int_eq(decode(&contour.brick, &coded, IW_CROSSINGS_LAYER, &patch), IW_OK);
    ck_assert_double_gt(expect_within(&contour, &patch.mesh, &usual, &report), 0.96 * usual.rms);
    ck_assert_uint_gt(contour.mesh.vertex_count, 10000);
    ck_assert_double_lt(8.0 * (double)size_of(&coded) / contour.mesh.vertex_count, 1.6);
    iw_patch_free(&patch);
    iw_coded_brick_free(&coded);
    iw_contour_free(&contour);
    iw_free(block.values);
}
END_TEST

START_TEST(the_distance_between_parallel_planes_is_their_gap) {
    float values[6 * 6 * 6];
    for (int i = 0; i < 6 * 6 * 6; i++) values[i] = (float)(i / 36) - 2.25f;
    iw_contour contour = contour_of(&(iw_block){.size = {6, 6, 6}, .values = values}, IW_BRICK_CELLS, 0);
    iw_vec moved[36];
    for (int v = 0; v < 36; v++) moved[v] = contour.mesh.points[v] + iw_vec_of(0, 0, 0.5f);
    iw_cell_distance d;
    ck_assert(iw_cell_distance_measure(&contour, moved, 100, &d));
    for (int s = 0; s < 2; s++) ck_assert_double_eq_tol(d.sums.squared_distance[s], 25 * 0.25, 1e-4);
    iw_contour_free(&contour);
}
END_TEST

START_TEST(every_vector_path_writes_the_same_bytes) {
    iw_block block = field(IW_FIELD_TURBULENCE, 40, 3, 7);
    iw_contour contour = contour_of(&block, 28, 0);
    iw_goal goal = usual;
    goal.effort = _i % 2 ? IW_EFFORT_FAST : IW_EFFORT_NORMAL;
    iw_brick_report report;
    iw_coded_brick widest = encoded(&contour, &goal, &report);
    setenv("ISOWAVE_VECTORS", _i / 2 ? "avx2" : "portable", 1);
    iw_coded_brick other = encoded(&contour, &goal, &report);
    unsetenv("ISOWAVE_VECTORS");
    ck_assert_uint_gt(size_of(&widest), 100);
    for (int layer = 0; layer <= IW_CROSSINGS_LAYER; layer++) {
        ck_assert_uint_eq(other.layers[layer].size, widest.layers[layer].size);
        ck_assert_mem_eq(other.layers[layer].data, widest.layers[layer].data, widest.layers[layer].size);
    }
    iw_coded_brick_free(&widest);
    iw_coded_brick_free(&other);
    iw_contour_free(&contour);
    iw_free(block.values);
}
END_TEST

/* The samples of one lattice of a brick, as a field of its own. */
static iw_mesh lattice_contour(const iw_block *block, const iw_brick *brick, int halvings) {
    iw_block coarse = {0};
    for (int axis = 0; axis < 3; axis++) coarse.size[axis] = ((brick->cells[axis] - 1) >> halvings) + 2;
    float *values = coarse.values =
        iw_alloc((size_t)coarse.size[0] * coarse.size[1] * coarse.size[2], sizeof(float));
    for (int z = 0; z < coarse.size[2]; z++)
        for (int y = 0; y < coarse.size[1]; y++)
            for (int x = 0; x < coarse.size[0]; x++) {
                const int at[3] = {x << halvings, y << halvings, z << halvings};
                int64_t index = 0;
                for (int axis = 2; axis >= 0; axis--)
                    index = index * block->size[axis] + brick->origin[axis] +
                            (at[axis] < brick->cells[axis] ? at[axis] : brick->cells[axis]);
                *values++ = ((const float *)block->values)[index];
            }
    iw_contour contour = contour_of(&coarse, IW_BRICK_CELLS, 0);
    const iw_mesh mesh = contour.mesh;
    contour.mesh = (iw_mesh){0};
    iw_contour_free(&contour);
    iw_free(coarse.values);
    return mesh;
}

START_TEST(each_level_is_the_contour_of_its_lattice_and_meets_its_neighbours) {
    const int level = _i % 4;
    iw_block block = field((iw_field_kind)(_i / 4 % IW_FIELD_KINDS), 20 + _i % 23, 4, (uint64_t)_i);
    const iw_grid grid = iw_field_grid(&block, 11 + _i % 13);
    iw_goal goal = usual;
    goal.signs_only = _i % 3 == 0;
    iw_patch *patches = iw_alloc_zero((size_t)iw_grid_brick_count(&grid), sizeof *patches);
    for (int64_t b = 0; b < iw_grid_brick_count(&grid); b++) {
        iw_contour contour = contour_of(&block, grid.brick_cells, b);
        iw_brick_report report;
        iw_coded_brick coded = encoded(&contour, &goal, &report);
        ck_assert_int_eq(decode(&contour.brick, &coded, level, &patches[b]), IW_OK);
        iw_mesh wanted = lattice_contour(&block, &contour.brick, IW_ALL_SIGNS_LAYER - level);
        ck_assert_uint_eq(patches[b].mesh.triangle_count, wanted.triangle_count);
        ck_assert_uint_eq(report.level_triangles[level], wanted.triangle_count);
        if (wanted.triangle_count)
            ck_assert_mem_eq(patches[b].mesh.corners, wanted.corners, 12 * (size_t)wanted.triangle_count);
        ck_assert(!goal.signs_only || coded.layers[IW_CROSSINGS_LAYER].size == 0);
        iw_mesh_free(&wanted);
        iw_coded_brick_free(&coded);
        iw_contour_free(&contour);
    }
    iw_mesh joined = join_patches(&grid, patches);
    manifold_topology(&joined);
    iw_mesh_free(&joined);
    iw_free(patches);
    iw_free(block.values);
}
END_TEST

/* The signs go on through the gap, but no level may show a surface there. */
START_TEST(no_level_shows_a_surface_deep_among_missing_samples) {
    enum { SIDE = 49, VALID = 20 };
    iw_block block = field(IW_FIELD_TURBULENCE, SIDE, 6, 3);
    for (int i = 0; i < SIDE * (SIDE - 1) * (SIDE + 1); i++)
        if (i % SIDE > VALID) ((float *)block.values)[i] = NAN;
    iw_contour contour = contour_of(&block, IW_BRICK_CELLS, 0);
    iw_brick_report report;
    iw_coded_brick coded = encoded(&contour, &usual, &report);
    iw_patch patch;
    ck_assert_int_eq(decode(&contour.brick, &coded, _i, &patch), IW_OK);
    ck_assert_uint_gt(patch.mesh.triangle_count, 0);
    ck_assert_uint_eq(patch.mesh.triangle_count, report.level_triangles[_i]);
    float farthest = 0;
    for (uint32_t v = 0; v < patch.mesh.vertex_count; v++)
        farthest = iw_maxf(farthest, patch.mesh.points[v][0]);
    ck_assert_float_le(farthest, VALID + (_i < IW_ALL_SIGNS_LAYER ? 16 >> _i : 0));
    ck_assert_double_lt(8.0 * (double)size_of(&coded) / contour.mesh.vertex_count, 2.5);
    iw_patch_free(&patch);
    iw_coded_brick_free(&coded);
    iw_contour_free(&contour);
    iw_free(block.values);
}
END_TEST

/* A brick with a seam and a missing sample. If this fails, the format or the weights have changed. */
START_TEST(a_stored_chunk_decodes_as_it_always_has) {
    static const uint8_t chunk[] = {
        0xf1, 0x8a, 0x7a, 0x8e, 0x99, 0x1a, 0x7f, 0xf7, 0x0b, 0x4e, 0x91, 0x07, 0x7f, 0xe9, 0x20, 0xb5,
        0x88, 0x9d, 0x1a, 0xd2, 0x6c, 0xcd, 0x1f, 0x92, 0x1c, 0x5e, 0x9f, 0x86, 0xfe, 0xd4, 0xf4, 0x7e,
        0xf6, 0x03, 0x26, 0x06, 0x7c, 0x0d, 0x77, 0x58, 0x31, 0x0f, 0x17, 0x72, 0xc3, 0x81, 0x03, 0x81,
        0xcd, 0xfa, 0x71, 0x08, 0x14, 0xad, 0x24, 0x74, 0xc7, 0xfc, 0x37, 0xe3, 0x8b, 0xe2, 0x9e, 0x8b,
        0xa3, 0x1c, 0x59, 0x48, 0x78, 0x02, 0x26, 0x30, 0x9e, 0x13, 0x05, 0xf2, 0xf0, 0x75, 0x6c, 0x92,
        0xfe, 0xf0, 0xd8, 0x53, 0xb2, 0x26, 0xdd, 0x94, 0x70, 0xbf, 0x41, 0xc8};
    const iw_brick brick = iw_grid_brick(&(iw_grid){{17, 9, 9}, .brick_cells = 8}, 0);
    iw_patch patch;
    ck_assert_int_eq(
        iw_walk_decode(&(iw_decode_request){&brick, .chunks.layers = {{chunk, sizeof chunk}}}, &patch, NULL),
        IW_OK);
    ck_assert_uint_eq(patch.mesh.vertex_count, 297);
    ck_assert_uint_eq(patch.joint_count, 20);
    uint64_t hash = 0;
    for (uint32_t c = 0; c < 3 * patch.mesh.triangle_count; c++)
        for (int axis = 0; axis < 3; axis++)
            hash = iw_hash(hash + (uint64_t)(patch.mesh.points[patch.mesh.corners[c]][axis] * IW_FIXED_ONE));
    ck_assert_uint_eq(hash, 0x403adf8e3370ce9u);
    iw_patch_free(&patch);
}
END_TEST

START_TEST(damaged_chunks_give_an_error_or_a_mesh_within_the_brick) {
    uint64_t seed = (uint64_t)_i;
    iw_block block = field(IW_FIELD_TURBULENCE, 12, 2, seed);
    iw_contour contour = contour_of(&block, 8, 0);
    iw_brick_report report;
    iw_coded_brick coded = encoded(&contour, &usual, &report);
    int refused = 0;
    const int layer = _i % 3 == 0 ? 0 : 2 + _i % 3;
    for (size_t size = 1; size <= coded.layers[layer].size; size++) {
        uint8_t *cut = memcpy(iw_alloc(size, 1), coded.layers[layer].data, size);
        if (_i % 2 || layer == 0) cut[iw_random(&seed) % size] = (uint8_t)iw_random(&seed);
        iw_coded_brick damaged = coded;
        damaged.layers[layer] = (iw_bytes){.data = cut, .size = size};
        iw_patch patch;
        const iw_status status = decode(&contour.brick, &damaged, IW_CROSSINGS_LAYER, &patch);
        ck_assert(status == IW_OK || status == IW_ERR_CORRUPT);
        refused += status != IW_OK;
        bool sound = true;
        for (uint32_t c = 0; c < 3 * patch.mesh.triangle_count; c++)
            sound = sound && patch.mesh.corners[c] < patch.mesh.vertex_count &&
                    iw_length(patch.mesh.points[patch.mesh.corners[c]]) < 11;
        ck_assert(sound);
        iw_patch_free(&patch);
        iw_free(cut);
    }
    ck_assert(refused > 0 || layer == 0);
    iw_coded_brick_free(&coded);
    iw_contour_free(&contour);
    iw_free(block.values);
}
END_TEST

/* Every third component, or none; returns what iw_island_bits expects of them. */
static double choose_islands(const iw_contour *contour, bool any, uint8_t *chosen) {
    uint32_t *labels = NULL, *sizes = NULL;
    ck_assert(IW_NEW(labels, contour->mesh.vertex_count) && IW_NEW_ZERO(sizes, contour->mesh.vertex_count));
    const uint32_t components = iw_mesh_components(&contour->mesh, labels);
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++)
        sizes[labels[v]] += chosen[v] = any && labels[v] % 3 == 1;
    double bits = 0;
    for (uint32_t k = 0; k < components; k++) bits += sizes[k] ? iw_island_bits(sizes[k], &usual) : 0;
    iw_free(labels);
    iw_free(sizes);
    return bits;
}

static void expect_same_islands(const iw_contour *islands, const iw_mesh *decoded) {
    ck_assert_uint_eq(decoded->vertex_count, islands->mesh.vertex_count);
    ck_assert_uint_eq(decoded->triangle_count, islands->mesh.triangle_count);
    if (decoded->vertex_count == 0) return;
    ck_assert_int_eq(manifold_topology(decoded).euler, manifold_topology(&islands->mesh).euler);
    iw_cell_distance d;
    ck_assert(iw_cell_distance_measure(islands, decoded->points, 15000, &d));
    ck_assert_double_le(iw_distances_rms(&d.sums), 1.015 * usual.rms);
}

START_TEST(islands_come_back_from_among_other_components) {
    static const iw_field_kind kinds[] = {IW_FIELD_SPRAY, IW_FIELD_SPRAY, IW_FIELD_NOISE, IW_FIELD_SHELLS,
                                          IW_FIELD_VORTICES};
    iw_block block = field(kinds[_i], _i == 2 ? 16 : 40, 3, 5);
    iw_contour contour = contour_of(&block, IW_BRICK_CELLS, 0), islands;
    uint8_t *chosen = NULL;
    ck_assert(IW_NEW(chosen, contour.mesh.vertex_count));
    const double expected_bits = choose_islands(&contour, _i > 0, chosen);
    iw_bytes bytes = {0};
    iw_coder coder = iw_coder_writer(&bytes);
    iw_mesh decoded;
    iw_brick_report report;
    iw_code_gamma(&coder, 12345);
    ck_assert_int_eq(iw_islands_encode(&contour, chosen, &usual, &coder, &report, NULL), IW_OK);
    iw_code_gamma(&coder, 678);
    iw_coder_finish(&coder);
    /* The vortices share cells with components that are left out, whose signs must cost next to nothing. */
    if (_i == 1 || _i == 4) ck_assert_double_eq_tol(expected_bits / (8.0 * (double)bytes.size), 1, 0.4);

    coder = iw_coder_reader(iw_bytes_span(&bytes));
    ck_assert_uint_eq(iw_code_gamma(&coder, 0), 12345);
    ck_assert_int_eq(iw_islands_decode(&contour.brick, &coder, &decoded, NULL), IW_OK);
    ck_assert_uint_eq(iw_code_gamma(&coder, 0), 678);
    ck_assert_int_eq(iw_contour_select(&contour, chosen, &islands, NULL), IW_OK);
    ck_assert((islands.mesh.vertex_count > 0) == (_i > 0));
    expect_same_islands(&islands, &decoded);
    iw_mesh_free(&decoded);
    iw_contour_free(&islands);
    iw_contour_free(&contour);
    iw_bytes_free(&bytes);
    iw_free(chosen);
    iw_free(block.values);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_kind_of_field_keeps_its_bounds_across_bricks, 0, 5 * IW_FIELD_KINDS);
    tcase_add_loop_test(tests, missing_samples_and_thin_bricks_come_back, 0, 14);
    tcase_add_loop_test(tests, specks_at_samples_equal_to_the_isovalue_keep_the_rms, 0, 3);
    tcase_add_loop_test(tests, a_large_brick_lands_just_under_the_rms_in_few_bits, 0, 2);
    tcase_add_loop_test(tests, each_level_is_the_contour_of_its_lattice_and_meets_its_neighbours, 0,
                        4 * IW_FIELD_KINDS);
    tcase_add_loop_test(tests, no_level_shows_a_surface_deep_among_missing_samples, 0,
                        IW_CROSSINGS_LAYER + 1);
    tcase_add_test(tests, periodic_walls_match);
    tcase_add_test(tests, the_distance_between_parallel_planes_is_their_gap);
    add_vector_test(every_vector_path_writes_the_same_bytes, 4, IW_VECTORS_AVX512);
    tcase_add_test(tests, a_stored_chunk_decodes_as_it_always_has);
    tcase_add_loop_test(tests, damaged_chunks_give_an_error_or_a_mesh_within_the_brick, 0, 6);
    tcase_add_loop_test(tests, islands_come_back_from_among_other_components, 0, 5);
}
