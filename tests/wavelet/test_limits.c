/* The wavelet coding at and beyond the limits of docs/format.md. */
#include "core/alloc.h"
#include "core/random.h"
#include "io/codec/wavelet/decode.h"
#include "io/codec/wavelet/front.h"
#include "io/codec/wavelet/pieces.h"
#include "io/codec/wavelet/rims.h"
#include "tests/suite.h"
#include "transform/surface/displace.h"

START_TEST(every_half_edge_is_found_by_its_rank_however_far_it_lies) {
    enum { COUNT = 60 };
    uint64_t seed = 1;
    iw_fix points[COUNT], inward[COUNT] = {0};
    iw_front front;
    iw_front_start(&front);
    for (int k = 0; k < COUNT; k++) {
        for (int axis = 0; axis < 3; axis++)
            points[k].at[axis] = (int64_t)((2 * iw_random_unit(&seed) - 1) * IW_FIXED_LIMIT);
        iw_front_add_vertex(&front, (iw_front_vertex){.at = points[k]});
    }
    iw_front_add_loop(&front, COUNT, inward, NULL);
    for (int k = 0; k < COUNT; k++) {
        for (uint32_t edge = 0; edge < COUNT; edge++)
            ck_assert_uint_eq(iw_front_ranked(&front, points[k], iw_front_rank(&front, points[k], edge)),
                              edge);
        ck_assert_uint_eq(iw_front_ranked(&front, points[k], COUNT), IW_NONE);
    }
    iw_front_free(&front);
}
END_TEST

/* A mesh's base layer with `count` tetrahedra of 7 levels each. */
static iw_bytes write_tetrahedra(int count) {
    static uint32_t starts[] = {0, 3, 6, 9, 12}, corners[] = {0, 2, 1, 0, 1, 3, 1, 2, 3, 2, 0, 3};
    iw_fix points[4] = {0};
    for (int axis = 0; axis < 3; axis++) points[axis + 1].at[axis] = (int64_t)50 * IW_FIXED_ONE;
    iw_base_source source = {
        .base = {.polygons = {.vertex_count = 4, .face_count = 4, .starts = starts, .corners = corners},
                 .points = points},
        .slack = 0.02f};
    iw_piece piece = {0};
    ck_assert_int_eq(iw_piece_as_decoded(IW_BASIS_BILINEAR, &source, IW_PIECE_MAX_LEVELS, &piece), IW_OK);
    piece.quantiser = (iw_quantiser){200, 200, 200};
    ck_assert(iw_piece_find_normals(&piece, IW_PIECE_MAX_LEVELS));
    iw_bytes bytes = {0};
    iw_model model;
    iw_boundary none = {0};
    iw_piece_coder coder;
    iw_model_start_writing(&model, &bytes, NULL);
    iw_code_mesh_traits(&model, (iw_mesh_traits){0});
    ck_assert_int_eq(iw_code_rims(&model, (iw_curve_quality){0}, &none, &none), IW_OK);
    ck_assert(iw_piece_coder_start(&coder, &model, IW_BASIS_BILINEAR, &none));
    for (int k = 0; iw_code_more_pieces(&coder, k < count); k++)
        ck_assert_int_eq(iw_code_piece(&coder, &source, &piece), IW_OK);
    iw_coder_finish(&model.coder);
    iw_free(coder.unused);
    iw_free(source.codes);
    iw_piece_free(&piece);
    return bytes;
}

START_TEST(a_few_bytes_cannot_grow_past_the_stated_triangles) {
    enum { TRIANGLES = 2 * (12 << 13) };
    iw_bytes bytes = write_tetrahedra(2);
    const iw_brick_chunks chunks = {.layers = {iw_bytes_span(&bytes)}};
    const iw_brick brick = iw_grid_brick(&(iw_grid){{60, 60, 60}, IW_BRICK_CELLS}, 0);
    const uint64_t limits[] = {0, 2, TRIANGLES / 2, TRIANGLES - 1, TRIANGLES};
    iw_patch patch;
    const iw_status status =
        iw_wavelet_decode_mesh(&brick, IW_BASIS_BILINEAR, &chunks, IW_MAX_LEVELS, limits[_i], &patch, NULL);
    ck_assert_int_eq(status, limits[_i] == TRIANGLES ? IW_OK : IW_ERR_CORRUPT);
    ck_assert_uint_eq(patch.mesh.triangle_count, status == IW_OK ? TRIANGLES : 0);
    iw_patch_free(&patch);
    iw_bytes_free(&bytes);
}
END_TEST

/* Its teeth shrink, so each round splits off only the first that is left. */
START_TEST(a_zigzag_of_many_rounds_comes_back_unless_it_has_too_many_points) {
    enum { COUNT = 1500 };
    iw_curve source = {.count = COUNT}, written = {0}, read = {0}, refused = {0};
    ck_assert(IW_NEW_ZERO(source.points, COUNT));
    for (int64_t k = 0; k < COUNT; k++)
        source.points[k].at =
            (iw_fix){{k * IW_FIXED_ONE / 2, (k % 2 ? 1 : -1) * (COUNT - k) * IW_FIXED_ONE / 8, 0}};
    const iw_fix ends[2] = {source.points[0].at, source.points[COUNT - 1].at};
    iw_curve_quality quality = {.tolerance = 16 * 10, .spacing = 16 * 28};
    iw_bytes bytes = {0};
    iw_model model;
    iw_model_start_writing(&model, &bytes, NULL);
    ck_assert_int_eq(iw_code_curve_between(&model, quality, ends, 2, &source, &written), IW_OK);
    iw_coder_finish(&model.coder);
    ck_assert_uint_ge(written.count, COUNT);
    quality.most_points = written.count;
    iw_model_start_reading(&model, iw_bytes_span(&bytes));
    ck_assert_int_eq(iw_code_curve_between(&model, quality, ends, 2, NULL, &read), IW_OK);
    ck_assert_uint_eq(read.count, written.count);
    for (uint32_t k = 0; k < read.count; k++) {
        ck_assert_mem_eq(&read.points[k].at, &written.points[k].at, sizeof(iw_fix));
        if (k > 0) ck_assert_double_ge(written.points[k].place, written.points[k - 1].place);
    }
    quality.most_points = 100;
    iw_model_start_reading(&model, iw_bytes_span(&bytes));
    ck_assert_int_eq(iw_code_curve_between(&model, quality, ends, 2, NULL, &refused), IW_ERR_CORRUPT);
    ck_assert_uint_le(refused.count, 200);
    iw_free(source.points);
    iw_free(written.points);
    iw_free(read.points);
    iw_free(refused.points);
    iw_bytes_free(&bytes);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, every_half_edge_is_found_by_its_rank_however_far_it_lies);
    tcase_add_loop_test(tests, a_few_bytes_cannot_grow_past_the_stated_triangles, 0, 5);
    tcase_add_test(tests, a_zigzag_of_many_rounds_comes_back_unless_it_has_too_many_points);
}
