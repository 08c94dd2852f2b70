#include "coding/wavelet/decode.h"
#include "coding/wavelet/encoder/encode_mesh.h"
#include "core/alloc.h"
#include "core/random.h"
#include "simplify/creases.h"
#include "tests/support/shapes.h"
#include "tests/support/solids.h"
#include "tests/support/suite.h"

typedef struct {
    uint32_t creases, corners; /* edges and vertices */
} census;

static census count_marks(iw_mesh mesh, float cosine, float least_length) {
    uint8_t *marks = iw_find_creases(&mesh, cosine, least_length), *seen = NULL;
    ck_assert(marks && IW_NEW_ZERO(seen, mesh.vertex_count));
    census found = {0};
    for (uint32_t c = 0; c < 3 * mesh.triangle_count; c++) {
        found.creases += marks[c] & IW_MARK_CREASE;
        found.corners += marks[c] & IW_MARK_CORNER && !seen[mesh.corners[c]]++;
    }
    iw_free(marks);
    iw_free(seen);
    iw_mesh_free(&mesh);
    return (census){found.creases / 2, found.corners};
}

START_TEST(creases_and_corners_are_found_by_angle) {
    const census cube = count_marks(cut_cube(5), 0.77f, 1), round = count_marks(barrel(12), 0.77f, 1);
    ck_assert_uint_eq(cube.creases, 12 * 5);
    ck_assert_uint_eq(cube.corners, 8);
    ck_assert_uint_eq(round.creases, 2 * 4 * 12);
    ck_assert_uint_eq(round.corners, 0);
    ck_assert_uint_eq(count_marks(cut_cube(5), -0.1f, 1).creases, 0);
    ck_assert_uint_eq(count_marks(cut_cube(5), 0.77f, 25).creases, 0);
}

START_TEST(noise_makes_no_creases) {
    const iw_mesh mesh = cut_cube(10);
    uint64_t seed = 1;
    for (uint32_t v = 0; v < mesh.vertex_count; v++)
        mesh.points[v] = iw_unit(mesh.points[v]) * (float)(1 + 0.15 * iw_random_unit(&seed));
    ck_assert_double_gt(crease_length(&mesh), 10);
    ck_assert_uint_eq(count_marks(mesh, 0.77f, 1).creases, 0);
}

/* The container's checksums catch damage first; this is for what gets past them. */
START_TEST(damaged_marks_and_rims_are_refused_or_decode_to_indices_in_range) {
    iw_mesh mesh = barrel(16);
    for (uint32_t v = 0; v < mesh.vertex_count; v++)
        mesh.points[v] = 10 * mesh.points[v] + iw_vec_of(15, 15, 15);
    mesh.triangle_count -= 1;
    const iw_mesh_input task = {&mesh,
                                iw_grid_brick(&(iw_grid){{31, 31, 31}, .brick_cells = IW_BRICK_CELLS}, 0),
                                0,
                                IW_BASIS_BICUBIC,
                                {.rms = 0.05, .max_error = 0.5, .keep = 0.1},
                                1.3,
                                40};
    iw_coded_brick coded = {0};
    iw_brick_report report;
    ck_assert_int_eq(iw_wavelet_encode_mesh(&task, &coded, &report, NULL), IW_OK);
    iw_brick_chunks chunks = {0};
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++)
        chunks.layers[layer] = iw_bytes_span(&coded.layers[layer]);
    int refused = 0;
    for (size_t k = 0; k < coded.layers[0].size; k++) {
        iw_patch patch;
        coded.layers[0].data[k] ^= (uint8_t)(1 << k % 8);
        const iw_status status = iw_wavelet_decode(
            task.basis, &(iw_decode_request){&task.brick, chunks, IW_MAX_LEVELS, UINT64_MAX, .of_mesh = true},
            &patch, NULL);
        coded.layers[0].data[k] ^= (uint8_t)(1 << k % 8);
        ck_assert(status == IW_OK || status == IW_ERR_CORRUPT);
        refused += status != IW_OK;
        assert_indices_in_range(&patch.mesh);
        iw_patch_free(&patch);
    }
    ck_assert_int_gt(refused, 10);
    iw_coded_brick_free(&coded);
    iw_mesh_free(&mesh);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, creases_and_corners_are_found_by_angle);
    tcase_add_test(tests, noise_makes_no_creases);
    tcase_add_test(tests, damaged_marks_and_rims_are_refused_or_decode_to_indices_in_range);
}
