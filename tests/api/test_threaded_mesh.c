/* A whole mesh that several threads decode. */
#include "tests/api/encoding.h"

static void expect_same_mesh(const iw_decoded *a, const iw_decoded *b) {
    ck_assert(a->triangle_count > 0 && a->triangle_count == b->triangle_count &&
              a->point_count == b->point_count);
    ck_assert_mem_eq(a->points, b->points, 3 * (size_t)a->point_count * sizeof *a->points);
    ck_assert_mem_eq(a->values, b->values, (size_t)a->point_count * sizeof *a->values);
    ck_assert_mem_eq(a->triangles, b->triangles, 3 * (size_t)a->triangle_count * sizeof *a->triangles);
}

static iw_bytes make_file(const char *basis) {
    write_seeded("f.h5", IW_FIELD_BLOBS, 33, 4, 1);
    isowave("compress f.h5 --iso 0 --brick 8 --attribute h=x+y --basis %s -o f.isw", basis);
    return read_file("f.isw");
}

/* Both ways must end alike, also in a failure's words. */
static iw_status decode_both_ways(const iw_bytes *file, int threads) {
    iw_decoder *decoder = NULL;
    iw_decoding *decoding = NULL;
    iw_decoded *meshes[2];
    iw_error errors[2] = {{""}, {""}};
    expect_ok(iw_decoder_open_memory(file->data, file->size, 0, &decoder, &err));
    expect_ok(iw_decoding_open(decoder, 0, IW_ALL_LEVELS, IW_ALL_BYTES, NULL, &decoding, &err));
    ck_assert_int_gt(iw_decoding_piece_count(decoding), 12);
    const iw_status status = iw_decoding_mesh(decoding, &meshes[0], &errors[0]);
    ck_assert_int_eq(iw_decoding_mesh_on_threads(decoding, threads, &meshes[1], &errors[1]), status);
    ck_assert_str_eq(errors[0].message, errors[1].message);
    if (status == IW_OK)
        expect_same_mesh(meshes[0], meshes[1]);
    else
        ck_assert_ptr_null(meshes[1]);
    for (int k = 0; k < 2; k++) iw_decoded_free(meshes[k]);
    expect_status(iw_decoding_mesh_on_threads(decoding, -1, meshes, &err), IW_ERR_USAGE, "-1 threads");
    expect_status(iw_decoding_mesh_on_threads(decoding, 2, NULL, &err), IW_ERR_USAGE, "null");
    expect_status(iw_decoding_mesh_on_threads(NULL, 2, meshes, &err), IW_ERR_USAGE, "null");
    iw_decoding_close(decoding);
    iw_decoder_close(decoder);
    return status;
}

START_TEST(threads_change_neither_the_mesh_nor_a_failure) {
    iw_bytes file = make_file(_i ? "bicubic" : "cells");
    for (int threads = 0; threads < 4; threads++) ck_assert_int_eq(decode_both_ways(&file, threads), IW_OK);
    ck_assert_int_eq(decode_both_ways(&file, 1000), IW_OK);
    file.data[file.size * 7 / 8] ^= 1;
    for (int threads = 2; threads < 5; threads++)
        ck_assert_int_eq(decode_both_ways(&file, threads), IW_ERR_CORRUPT);
    iw_bytes_free(&file);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, threads_change_neither_the_mesh_nor_a_failure, 0, 2);
}
