/* The wavelet coding at and beyond the limits of docs/format.md. */
#include "coding/wavelet/decode.h"
#include "coding/wavelet/front.h"
#include "coding/wavelet/pieces.h"
#include "coding/wavelet/rims.h"
#include "core/alloc.h"
#include "core/random.h"
#include "tests/support/suite.h"
#include "transform/surface/displace.h"

START_TEST(every_half_edge_is_found_by_its_rank_however_far_it_lies) {
    enum { COUNT = 60 };
    uint64_t seed = 1;
    iw_fix points[COUNT], inward[COUNT] = {0};
    iw_front front;
    iw_front_start(&front);
    for (int k = 0; k < COUNT; k++) {
        for (int axis = 0; axis < 3; axis++)
            points[k].at[axis] = (int64_t)((2 * iw_random_unit(&seed) - 1) * (IW_FIXED_LIMIT >> k % 12));
        iw_front_add_vertex(&front, (iw_front_vertex){.at = points[k]});
    }
    iw_front_add_loop(&front, COUNT, inward, NULL);
    for (int k = 0; k < COUNT; k++) {
        for (uint32_t edge = 0; edge < COUNT; edge++) {
            front.effort = 0;
            const uint32_t rank = iw_front_rank(&front, points[k], edge);
            const uint64_t writers = front.effort;
            ck_assert(iw_front_ranked(&front, points[k], rank) == edge && front.effort == 2 * writers);
        }
        ck_assert_uint_eq(iw_front_ranked(&front, points[k], COUNT), IW_NONE);
    }
    iw_front_free(&front);
}
END_TEST

/* A loop whose vertices are all in one place. */
static void start_loop(iw_front *front, uint32_t count) {
    iw_fix *inward = NULL;
    ck_assert(IW_NEW_ZERO(inward, count));
    iw_front_start(front);
    for (uint32_t k = 0; k < count; k++) iw_front_add_vertex(front, (iw_front_vertex){0});
    iw_front_add_loop(front, count, inward, NULL);
    iw_free(inward);
}

/* A face on the half-edge `gate`, whose other vertices are new unless the last is in the gap `hub`. */
static bool add_face(iw_front *front, uint32_t gate, int sides, uint32_t hub) {
    iw_front_face face = {.size = sides, .gaps = {gate, front->edges[gate].next, IW_NONE, IW_NONE}};
    face.gaps[sides - 1] = hub;
    for (int k = 0; k < sides; k++) {
        face.vertices[k] =
            face.gaps[k] == IW_NONE ? (uint32_t)front->vertex_count : front->edges[face.gaps[k]].vertex;
        if (face.gaps[k] == IW_NONE) iw_front_add_vertex(front, (iw_front_vertex){0});
    }
    return iw_front_advance(front, &face);
}

START_TEST(a_vertex_has_only_so_many_gaps) {
    iw_front front;
    start_loop(&front, 4 * IW_FRONT_MOST_GAPS);
    for (uint32_t gaps = 2; gaps <= IW_FRONT_MOST_GAPS + 1; gaps++)
        ck_assert(add_face(&front, 2 * (2 * IW_FRONT_MOST_GAPS - gaps), 3, 0) ==
                  (gaps <= IW_FRONT_MOST_GAPS));
    iw_front_free(&front);
}
END_TEST

START_TEST(a_vertex_has_any_number_of_triangles_but_only_so_many_quads) {
    iw_front front;
    start_loop(&front, 3);
    uint32_t faces = 0;
    /* The newest half-edge is the one that now leaves vertex 0. */
    for (uint32_t gate = 0; faces < 2 * IW_FRONT_MOST_POLYGONS && add_face(&front, gate, _i, IW_NONE);
         faces++)
        gate = (uint32_t)front.edge_count - 1;
    ck_assert_uint_eq(faces, _i == 3 ? 2 * IW_FRONT_MOST_POLYGONS : IW_FRONT_MOST_POLYGONS);
    iw_front_free(&front);
}
END_TEST

START_TEST(ranks_take_only_so_much_effort) {
    enum { COUNT = 100 };
    iw_front front;
    start_loop(&front, COUNT);
    for (int k = 0; k < IW_FRONT_MOST_EFFORT; k++) iw_front_ranked(&front, (iw_fix){0}, 0);
    ck_assert(add_face(&front, 0, 3, IW_NONE));
    for (int k = 0; k < IW_FRONT_MOST_EFFORT / 10; k++) iw_front_ranked(&front, (iw_fix){0}, 0);
    ck_assert(!add_face(&front, 5, 3, IW_NONE));
    iw_front_free(&front);
}
END_TEST

/* A mesh's base layer with `count` tetrahedra of 7 levels each. */
static iw_status write_tetrahedra(int count, int unit_log, iw_bytes *bytes) {
    static uint32_t starts[] = {0, 3, 6, 9, 12}, corners[] = {0, 2, 1, 0, 1, 3, 1, 2, 3, 2, 0, 3};
    iw_fix points[4] = {0};
    for (int axis = 0; axis < 3; axis++) points[axis + 1].at[axis] = (int64_t)50 * IW_FIXED_ONE;
    iw_base_source source = {
        .base = {.polygons = {.vertex_count = 4, .face_count = 4, .starts = starts, .corners = corners},
                 .points = points},
        .slack = 0.02f};
    iw_piece piece = {0};
    ck_assert_int_eq(iw_piece_as_decoded(IW_BASIS_BILINEAR, &source, IW_PIECE_MAX_LEVELS, &piece), IW_OK);
    piece.quantiser = (iw_quantiser){unit_log, 200, 200};
    ck_assert(iw_piece_find_normals(&piece, IW_PIECE_MAX_LEVELS));
    iw_status status = IW_OK;
    iw_model model;
    iw_boundary none = {0};
    iw_piece_coder coder;
    iw_model_start_writing(&model, bytes, NULL);
    iw_code_mesh_traits(&model, (iw_mesh_traits){0});
    ck_assert_int_eq(iw_code_rims(&model, (iw_curve_quality){0}, &none, &none), IW_OK);
    ck_assert(iw_piece_coder_start(&coder, &model, IW_BASIS_BILINEAR, &none));
    for (int k = 0; status == IW_OK && iw_code_more_pieces(&coder, k < count); k++)
        status = iw_code_piece(&coder, &source, &piece);
    ck_assert(model.misfit == (status != IW_OK));
    iw_coder_finish(&model.coder);
    iw_free(coder.unused);
    iw_free(source.codes);
    iw_piece_free(&piece);
    return status;
}

START_TEST(a_quantum_that_the_format_cannot_name_is_not_written) {
    iw_bytes bytes = {0};
    ck_assert_int_eq(write_tetrahedra(1, iw_quantum_log_of(_i ? INFINITY : 0), &bytes), IW_OK);
    ck_assert_int_eq(
        write_tetrahedra(1, _i ? iw_quantum_log_of(INFINITY) + 1 : iw_quantum_log_of(0) - 1, &bytes),
        IW_ERR_INTERNAL);
    iw_bytes_free(&bytes);
}
END_TEST

START_TEST(a_few_bytes_cannot_grow_past_the_stated_triangles) {
    enum { TRIANGLES = 2 * (12 << 13) };
    iw_bytes bytes = {0};
    ck_assert_int_eq(write_tetrahedra(2, 200, &bytes), IW_OK);
    const iw_brick_chunks chunks = {.layers = {iw_bytes_span(&bytes)}};
    const iw_brick brick = iw_grid_brick(&(iw_grid){{60, 60, 60}, .brick_cells = IW_BRICK_CELLS}, 0);
    const uint64_t limits[] = {0, 2, TRIANGLES / 2, TRIANGLES - 1, TRIANGLES};
    iw_patch patch;
    const iw_status status = iw_wavelet_decode(
        IW_BASIS_BILINEAR, &(iw_decode_request){&brick, chunks, IW_MAX_LEVELS, limits[_i], .of_mesh = true},
        &patch, NULL);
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
    tcase_add_test(tests, a_vertex_has_only_so_many_gaps);
    tcase_add_loop_test(tests, a_vertex_has_any_number_of_triangles_but_only_so_many_quads, 3, 5);
    tcase_add_test(tests, ranks_take_only_so_much_effort);
    tcase_add_loop_test(tests, a_quantum_that_the_format_cannot_name_is_not_written, 0, 2);
    tcase_add_loop_test(tests, a_few_bytes_cannot_grow_past_the_stated_triangles, 0, 5);
    tcase_add_test(tests, a_zigzag_of_many_rounds_comes_back_unless_it_has_too_many_points);
}
