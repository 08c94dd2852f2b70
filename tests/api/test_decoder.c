/* isowave_decode.h. */
#include "core/alloc.h"
#include "include/isowave_decode.h"
#include "tests/support/program.h"

#include <string.h>

static iw_decoder *open_made(const char *flags) {
    write_seeded("f.h5", IW_FIELD_BLOBS, 25, 9, 4);
    isowave("compress f.h5 --iso 0 --brick 12 --effort fast %s -o f.isw", flags);
    iw_decoder *decoder = NULL;
    ck_assert_int_eq(iw_decoder_open_path("f.isw", 0, &decoder, NULL), IW_OK);
    return decoder;
}

/* Decodes all of the first surface. */
static iw_status decode(const iw_decoder *decoder, const double *region, iw_decoded **mesh, iw_error *err) {
    iw_decoding *decoding = NULL;
    iw_status status = iw_decoding_open(decoder, 0, IW_ALL_LEVELS, IW_ALL_BYTES, region, &decoding, err);
    if (status == IW_OK) status = iw_decoding_mesh(decoding, mesh, err);
    iw_decoding_close(decoding);
    return status;
}

static const char *const FLAGS[] = {"--basis bicubic", "--basis cells",
                                    "--basis bilinear --spacing -1,2,1 --origin 7,8,9"};

START_TEST(the_mesh_is_the_one_that_the_program_writes) {
    iw_decoder *decoder = open_made(FLAGS[_i]);
    iw_decoded *mesh = NULL;
    ck_assert_int_eq(decode(decoder, NULL, &mesh, NULL), IW_OK);
    iw_decoder_close(decoder);
    iw_mesh written = decoded("f.isw");
    ck_assert_int_gt(mesh->triangle_count, 100);
    ck_assert_int_eq(mesh->point_count, written.vertex_count);
    ck_assert_int_eq(mesh->triangle_count, written.triangle_count);
    int64_t differing = 0;
    for (int64_t corner = 0; corner < 3 * mesh->triangle_count; corner++)
        for (int axis = 0; axis < 3; axis++)
            differing += (float)mesh->points[3 * mesh->triangles[corner] + axis] !=
                         written.points[written.corners[corner]][axis];
    ck_assert_int_eq(differing, 0);
    iw_mesh_free(&written);
    iw_decoded_free(mesh);
}
END_TEST

START_TEST(ids_join_the_pieces_as_the_whole_mesh_does) {
    iw_decoder *decoder = open_made(FLAGS[_i]);
    iw_decoding *decoding = NULL;
    iw_decoded *whole = NULL;
    ck_assert_int_eq(iw_decoding_open(decoder, 0, _i, IW_ALL_BYTES, NULL, &decoding, NULL), IW_OK);
    ck_assert_int_eq(iw_decoding_mesh(decoding, &whole, NULL), IW_OK);
    ck_assert_int_gt(iw_decoding_piece_count(decoding), 1);
    int64_t *ids = NULL, corner = 0, differing = 0, repeated = 0;
    ck_assert(IW_NEW(ids, (size_t)whole->point_count));
    for (int pass = 0; pass < 2; pass++, corner = 0)
        for (int64_t p = 0; p < iw_decoding_piece_count(decoding); p++) {
            iw_decoded *piece = NULL;
            ck_assert_int_eq(iw_decoding_piece(decoding, p, &piece, NULL), IW_OK);
            for (int64_t c = 0; c < 3 * piece->triangle_count; c++, corner++) {
                int64_t *id = &ids[whole->triangles[corner]];
                if (pass == 1) differing += *id != piece->ids[piece->triangles[c]];
                *id = piece->ids[piece->triangles[c]];
            }
            iw_decoded_free(piece);
        }
    for (int64_t a = 0; a < whole->point_count; a++)
        for (int64_t b = 0; b < a; b++) repeated += ids[a] == ids[b];
    ck_assert_int_eq(differing, 0);
    ck_assert_int_eq(repeated, 0);
    iw_free(ids);
    iw_decoded_free(whole);
    iw_decoding_close(decoding);
    iw_decoder_close(decoder);
}
END_TEST

START_TEST(a_prefix_decodes_exactly_if_it_holds_the_base) {
    iw_decoder *decoder = open_made("--basis bicubic --rms 0.02");
    const uint64_t base = iw_decoder_surface(decoder, 0)->base_bytes;
    iw_decoder_close(decoder);
    iw_bytes file = read_file("f.isw");
    ck_assert_uint_lt(base, file.size);
    for (size_t size = 1; size < file.size; size += size + 20 < base || size > base ? 19 : 1) {
        uint8_t *cut = NULL;
        ck_assert(IW_NEW(cut, size));
        memcpy(cut, file.data, size);
        ck_assert_int_eq(iw_decoder_open_memory(cut, size, 0, &decoder, NULL), IW_ERR_TRUNCATED);
        ck_assert_ptr_null(decoder);
        iw_decoded *mesh = NULL;
        iw_status status = iw_decoder_open_memory(cut, size, IW_OPEN_PARTIAL, &decoder, NULL);
        if (status == IW_OK) status = decode(decoder, NULL, &mesh, NULL);
        ck_assert_int_eq(status, size < base ? IW_ERR_TRUNCATED : IW_OK);
        iw_decoded_free(mesh);
        iw_decoder_close(decoder);
        iw_free(cut);
    }
    iw_bytes_free(&file);
}
END_TEST

typedef struct {
    iw_bytes file;
    bool broken;
} source;

static int read_at(void *context, uint64_t offset, void *data, size_t size) {
    const source *from = context;
    ck_assert_uint_le(offset + size, from->file.size);
    memcpy(data, from->file.data + offset, size);
    return from->broken;
}

START_TEST(failures_have_their_own_status) {
    iw_decoder *decoder = open_made("");
    iw_decoded *mesh = NULL;
    iw_decoding *decoding = NULL;
    iw_error err;
    ck_assert_int_eq(decode(decoder, (const double[6]){0, 0, 0, 1, NAN, 1}, &mesh, &err), IW_ERR_USAGE);
    expect_in(err.message, "f.isw: the region's y");
    ck_assert_int_eq(iw_decoding_open(decoder, 1, 0, IW_ALL_BYTES, NULL, &decoding, NULL), IW_ERR_USAGE);
    ck_assert_int_eq(decode(NULL, NULL, &mesh, NULL), IW_ERR_USAGE);
    ck_assert_ptr_null(iw_decoder_attribute(decoder, 0, 0));
    iw_decoder_close(decoder);
    ck_assert_int_eq(iw_decoder_open_path("absent.isw", 0, &decoder, NULL), IW_ERR_INPUT);

    source from = {read_file("f.isw"), false};
    ck_assert_int_eq(iw_decoder_open_callback(read_at, &from, from.file.size, 0, &decoder, NULL), IW_OK);
    from.file.data[from.file.size - 9] ^= 1;
    ck_assert_int_eq(decode(decoder, NULL, &mesh, NULL), IW_ERR_CORRUPT);
    ck_assert_ptr_null(mesh);
    from.broken = true;
    ck_assert_int_eq(decode(decoder, NULL, &mesh, NULL), IW_ERR_INPUT);
    iw_decoder_close(decoder);
    iw_bytes_free(&from.file);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, the_mesh_is_the_one_that_the_program_writes, 0, sizeof FLAGS / sizeof *FLAGS);
    tcase_add_loop_test(tests, ids_join_the_pieces_as_the_whole_mesh_does, 0, sizeof FLAGS / sizeof *FLAGS);
    tcase_add_test(tests, a_prefix_decodes_exactly_if_it_holds_the_base);
    tcase_add_test(tests, failures_have_their_own_status);
}
