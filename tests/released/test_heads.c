/* Heads that today's writers never make: those of later versions, and those beyond the limits. */
#include "io/container/archive.h"
#include "io/container/packed.h"
#include "tests/support/suite.h"

#include <math.h>

/* A head is all varints here, so a section's size counts the bytes of those after it. */
typedef struct {
    const char *what;
    iw_status status;
    size_t count;
    uint64_t varints[20];
} head;

#define VARINTS(...)                                        \
    sizeof((uint64_t[]){__VA_ARGS__}) / sizeof(uint64_t), { \
        __VA_ARGS__                                         \
    }
#define SURFACE 0, 0, 0, 0, 0 /* bicubic, one cell, isovalue 0 */
#define NEW_ODD 41, 0

static const head SURFACES[] = {
    {"the least", IW_OK, VARINTS(SURFACE)},
    {"a new even section", IW_OK, VARINTS(SURFACE, 100, 1, 5)},
    {"longer sections", IW_OK, VARINTS(SURFACE, 3, 2, 0, 77, 5, 2, 16, 77, 6, 3, 2, 0, 77)},
    {"a new odd section", IW_ERR_VERSION, VARINTS(SURFACE, NEW_ODD)},
    {"a new coding", IW_ERR_VERSION, VARINTS(31)},
    {"a new flag beside the coding", IW_ERR_VERSION, VARINTS(128)},
    {"a new basis", IW_ERR_VERSION, VARINTS(35, 6)},
    {"attributes on a mesh", IW_ERR_VERSION, VARINTS(32, 0, 0, 0, 0, 7, 1, 1)},
    {"a curvilinear grid without its facts", IW_ERR_CORRUPT, VARINTS(SURFACE, 3, 2, 3 << 7)},
    {"a new flag of the geometry", IW_ERR_VERSION, VARINTS(SURFACE, 3, 2, 1 << 9)},
    {"a new kind of end", IW_ERR_VERSION, VARINTS(SURFACE, 3, 2, 64, 64)},
    {"a cut section", IW_ERR_CORRUPT, VARINTS(SURFACE, 9, 1)},
    {"larger bricks", IW_ERR_CORRUPT, VARINTS(SURFACE, 5, 2, 256)},
    {"larger bricks, announced", IW_ERR_VERSION, VARINTS(SURFACE, 5, 2, 256, NEW_ODD)},
    {"a longer axis", IW_ERR_CORRUPT, VARINTS(0, INT32_MAX - 1, 0, 0, 0)},
    {"a longer axis, announced", IW_ERR_VERSION, VARINTS(0, INT32_MAX - 1, 0, 0, 0, NEW_ODD)},
    {"2^37 bricks", IW_OK, VARINTS(0, (1 << 19) - 1, (1 << 18) - 1, 0, 0, 5, 1, 1)},
    {"more bricks", IW_ERR_CORRUPT, VARINTS(0, 1 << 19, (1 << 18) - 1, 0, 0, 5, 1, 1)},
    {"a field's second brick", IW_OK, VARINTS(0, 200, 0, 0, 0, 1, 1, 32)},
    {"a mesh's second brick", IW_ERR_CORRUPT, VARINTS(32, 200, 0, 0, 0, 1, 1, 32)},
    {"a subdivision's second brick", IW_ERR_CORRUPT, VARINTS(3, 0, 200, 0, 0, 0, 1, 1, 32)},
};

#define GRID 0, 1, 1, 1, 1               /* Haar, bytes, one sample */
#define NEEDED 1, 1, 0, 2, 3, 29, 29, 29 /* an empty block, and empty names */

static const head GRIDS[] = {
    {"the least", IW_OK, VARINTS(GRID, NEEDED)},
    {"a new even section", IW_OK, VARINTS(GRID, NEEDED, 100, 1, 5)},
    {"a longer section", IW_OK, VARINTS(GRID, NEEDED, 8, 3, 0, 0, 77)},
    {"a new odd section", IW_ERR_VERSION, VARINTS(GRID, 7, 0)},
    {"a new wavelet", IW_ERR_VERSION, VARINTS(7, 1, 1)},
    {"a new kind of number", IW_ERR_VERSION, VARINTS(0, 48 + 4, 1)},
    {"floats of one byte", IW_ERR_VERSION, VARINTS(0, 32 + 1, 1)},
    {"integers of three bytes", IW_ERR_VERSION, VARINTS(0, 3, 1)},
    {"five axes", IW_ERR_VERSION, VARINTS(0, 1, 5)},
    {"new coordinates", IW_ERR_VERSION, VARINTS(GRID, NEEDED, 3, 2, 3 << 7)},
    {"no axis", IW_ERR_CORRUPT, VARINTS(0, 1, 0, NEEDED)},
    {"a cut shape", IW_ERR_CORRUPT, VARINTS(0)},
    {"larger blocks", IW_ERR_CORRUPT, VARINTS(0, 1, 1, 1 << 23, 1 << 23, NEEDED)},
    {"larger blocks, announced", IW_ERR_VERSION, VARINTS(0, 1, 1, 1 << 23, 1 << 23, NEW_ODD)},
};

static iw_status open_file(iw_record_kind kind, const iw_bytes *file) {
    const iw_reader reader = iw_memory_reader(iw_bytes_span(file));
    iw_archive archive = {0};
    iw_packed packed = {0};
    const iw_status status = kind == IW_RECORD_GRID ? iw_packed_open(reader, true, &packed, NULL)
                                                    : iw_archive_open(reader, false, &archive, NULL);
    iw_archive_close(&archive);
    iw_packed_close(&packed);
    return status;
}

static void write_record(iw_record_kind kind, const head *given, uint64_t following, iw_bytes *file) {
    iw_bytes bytes = {0};
    const iw_writer out = iw_memory_writer(file);
    for (size_t k = 0; k < given->count; k++) iw_put_varint(&bytes, given->varints[k]);
    ck_assert_int_eq(iw_record_begin(kind, iw_bytes_span(&bytes), following, &out, NULL), IW_OK);
    iw_bytes_free(&bytes);
}

static void expect(iw_record_kind kind, const head *given, uint64_t following, iw_status wanted) {
    iw_bytes file = {0};
    write_record(kind, given, following, &file);
    const iw_status status = open_file(kind, &file);
    ck_assert_msg(status == wanted, "%s: status %d, not %d", given->what, status, wanted);
    iw_bytes_free(&file);
}

START_TEST(a_surface_is_read_or_too_new_or_damaged) {
    for (size_t k = 0; k < sizeof SURFACES / sizeof *SURFACES; k++)
        expect(IW_RECORD_SURFACE, &SURFACES[k], 0, SURFACES[k].status);
}
END_TEST

START_TEST(a_grid_is_read_or_too_new_or_damaged) {
    for (size_t k = 0; k < sizeof GRIDS / sizeof *GRIDS; k++)
        expect(IW_RECORD_GRID, &GRIDS[k], 0, GRIDS[k].status);
    expect(IW_RECORD_GRID, &GRIDS[0], 1, IW_ERR_VERSION);
}
END_TEST

START_TEST(a_block_with_a_new_mapping_is_too_new) {
    const iw_array_info info = iw_array_info_plain(1, (const int64_t[]){1}, IW_DOUBLE);
    iw_bytes stream = {0};
    iw_coder coder = iw_coder_writer(&stream);
    iw_code_gamma(&coder, 5);
    iw_coder_finish(&coder);
    ck_assert_int_eq(iw_array_block_decode(&(iw_array_block){&info, {1, 1, 1, 1}, 0}, iw_bytes_span(&stream),
                                           0, &(double){0}, NULL),
                     IW_ERR_VERSION);
    iw_bytes_free(&stream);
}
END_TEST

START_TEST(no_head_is_written_that_a_reader_would_refuse) {
    iw_bytes file = {0};
    const iw_writer out = iw_memory_writer(&file);
    const iw_grid grid = {{_i ? 1 << 20 : 2, 1 << 20, 2}, .brick_cells = 1};
    iw_header header = {.grid = grid, .geometry = iw_geometry_identity(grid.samples)};
    header.geometry.origin[0] = _i ? 0 : INFINITY;
    ck_assert_int_eq(iw_record_write(&header, &(iw_directory){0}, NULL, 0, &out, NULL), IW_ERR_INPUT);
    iw_packed packed = {.info = iw_array_info_plain(1, (const int64_t[]){1 << 23}, IW_DOUBLE),
                        .block = {1 << 23, 1, 1, 1},
                        .ends = (uint64_t[]){IW_CHECKSUM_BYTES}};
    ck_assert_int_eq(iw_packed_write_head(&packed, &out, NULL), IW_ERR_INPUT);
    ck_assert_uint_eq(file.size, 0);
}
END_TEST

typedef struct {
    iw_reader file;
    uint64_t *bytes;
} meter;

static iw_status read_metered(const void *context, uint64_t offset, void *data, size_t size, iw_error *err) {
    const meter *m = context;
    *m->bytes += size;
    return m->file.read(m->file.context, offset, data, size, err);
}

START_TEST(salvage_does_not_read_a_file_once_for_each_false_frame) {
    enum { FRAMES = 2000, HEAD_BYTES = 8 * FRAMES };
    iw_bytes file = {0};
    write_record(IW_RECORD_SURFACE, &SURFACES[0], 0, &file);
    const size_t sound = file.size;
    for (int k = 0; k < FRAMES; k++) {
        const size_t start = file.size;
        iw_bytes_append(&file, "ISW\1\0", 5);
        iw_put_varint(&file, HEAD_BYTES);
        iw_bytes_put(&file, (uint8_t)iw_crc32(0, (iw_span){file.data + start, file.size - start}));
    }
    uint64_t bytes = 0;
    iw_archive archive;
    for (int k = 0; k < HEAD_BYTES; k++) iw_bytes_put(&file, 0);
    const meter m = {iw_memory_reader(iw_bytes_span(&file)), &bytes};
    ck_assert_int_eq(iw_archive_salvage((iw_reader){read_metered, &m, file.size}, &archive, NULL), IW_OK);
    ck_assert(archive.count == 1 && archive.lost_bytes == file.size - sound);
    ck_assert_uint_lt(bytes, 20 * file.size);
    iw_archive_close(&archive);
    iw_bytes_free(&file);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_surface_is_read_or_too_new_or_damaged);
    tcase_add_test(tests, a_grid_is_read_or_too_new_or_damaged);
    tcase_add_test(tests, a_block_with_a_new_mapping_is_too_new);
    tcase_add_loop_test(tests, no_head_is_written_that_a_reader_would_refuse, 0, 2);
    tcase_add_test(tests, salvage_does_not_read_a_file_once_for_each_false_frame);
}
