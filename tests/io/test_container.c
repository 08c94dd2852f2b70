#include "core/alloc.h"
#include "core/random.h"
#include "io/container/surface.h"
#include "tests/support/inputs.h"

#include <stdlib.h>
#include <string.h>

START_TEST(checksum_is_zlibs) {
    const iw_span digits = {(const uint8_t *)"123456789", 9};
    ck_assert_uint_eq(iw_crc32(0, digits), 0xcbf43926);
    ck_assert_uint_eq(iw_crc32(iw_crc32(0, (iw_span){digits.data, 4}), (iw_span){digits.data + 4, 5}),
                      0xcbf43926);
}
END_TEST

static size_t round_trip_number(double value) {
    iw_bytes bytes = {0};
    iw_put_number(&bytes, value);
    iw_cursor in = {.rest = iw_bytes_span(&bytes)};
    const double back = iw_get_number(&in);
    ck_assert_msg(!in.failed && in.rest.size == 0 && memcmp(&back, &value, sizeof value) == 0, "%.17g",
                  value);
    const size_t size = bytes.size;
    iw_bytes_free(&bytes);
    return size;
}

START_TEST(numbers_are_exact_and_typed_ones_short) {
    const double typed[] = {0, 0.1, -0.5, 28, 157.5, 0.4999, 2e-5, 1e-20, 3e15, 28.001};
    for (size_t i = 0; i < sizeof typed / sizeof *typed; i++)
        ck_assert_uint_le(round_trip_number(typed[i]), 3);
    round_trip_number(-0.0);
    round_trip_number(INFINITY);
    uint64_t seed = 1;
    for (int i = 0; i < 2000; i++) round_trip_number(ldexp(iw_random_unit(&seed) - 0.5, i - 1000));
}
END_TEST

START_TEST(texts_and_bounds_come_back) {
    char every[256] = "";
    for (int c = 1; c < 256; c++) every[c - 1] = (char)c;
    iw_bytes bytes = {0};
    for (int start = 246; start >= 0; start -= 41) iw_put_text(&bytes, every + start);
    iw_put_bound(&bytes, 0.04991);
    iw_put_bound(&bytes, 0.3);
    iw_put_measure(&bytes, -1.234567e72);
    iw_cursor in = {.rest = iw_bytes_span(&bytes)};
    for (int start = 246; start >= 0; start -= 41) {
        char *back = iw_get_text(&in);
        ck_assert_str_eq(back, every + start);
        iw_free(back);
    }
    ck_assert(iw_get_bound(&in) == 0.05 && iw_get_bound(&in) == 0.3);
    ck_assert_double_eq_tol(iw_get_measure(&in), -1.234567e72, 1e66);
    ck_assert(!in.failed && in.rest.size == 0);
    iw_bytes_free(&bytes);
}
END_TEST

static iw_entry ENTRIES[] = {{0, {7, 300, 0, 40}}, {2, {0, 2500}}, {3, {0}}, {7, {9, 5, 6, 7, 2100}}};
static const iw_directory DIRECTORY = {4, ENTRIES};

static iw_header sample_header(void) {
    const iw_grid grid = {{40, 33, 30}, .brick_cells = 20};
    return (iw_header){.coding = IW_CODING_BILINEAR,
                       .grid = grid,
                       .geometry = iw_geometry_identity(grid.samples),
                       .isovalue = 0.25,
                       .step = -3,
                       .time = 1.5,
                       .has_time = true,
                       .version = 100,
                       .texts = {"out/plt_7.h5", "/rho", NULL, "cm"},
                       .totals = {.area = 12.5, .vertices = 100, .triangles = 180, .levels = 3, .rms = 0.05}};
}

static iw_bytes sample_file(int surfaces) {
    uint8_t chunks[5000];
    for (size_t i = 0; i < sizeof chunks; i++) chunks[i] = (uint8_t)iw_hash(i);
    iw_bytes file = {0};
    const iw_header header = sample_header();
    const iw_reader in = iw_memory_reader((iw_span){chunks, sizeof chunks});
    const iw_writer out = iw_memory_writer(&file);
    while (surfaces-- > 0)
        ck_assert_int_eq(iw_record_write(&header, &DIRECTORY, &in, surfaces, &out, NULL), IW_OK);
    return file;
}

/* Works on a copy of exactly that size, so that a sanitizer sees any overrun. */
static iw_status check_all(const uint8_t *data, size_t size) {
    uint8_t *copy = memcpy(iw_alloc(size, 1), data, size);
    iw_archive archive;
    iw_status status = iw_archive_open(iw_memory_reader((iw_span){copy, size}), false, &archive, NULL);
    for (size_t i = 0; i < archive.count && status == IW_OK; i++)
        status = iw_surface_check(&archive.file, &archive.surfaces[i], NULL);
    iw_archive_close(&archive);
    iw_free(copy);
    return status;
}

START_TEST(header_and_layers_come_back) {
    iw_bytes file = sample_file(3);
    iw_archive archive;
    ck_assert_int_eq(iw_archive_open(iw_memory_reader(iw_bytes_span(&file)), false, &archive, NULL), IW_OK);
    ck_assert_uint_eq(archive.count, 3);
    const iw_listing *last = &archive.surfaces[2];
    const iw_header *header = &last->header;
    ck_assert(header->coding == IW_CODING_BILINEAR && header->grid.samples[1] == 33 &&
              header->grid.brick_cells == 20);
    ck_assert(header->isovalue == 0.25 && header->step == -3 && header->has_time && header->time == 1.5);
    ck_assert(header->totals.area == 12.5 && header->totals.triangles == 180 && header->totals.levels == 3);
    ck_assert_str_eq(iw_header_text(header, IW_TEXT_LENGTH_UNIT), "cm");
    ck_assert_str_eq(iw_header_text(header, IW_TEXT_VALUE_UNIT), "");
    /* The runs are: 7 9 300, 2500, 5, then after the bases 6 40 7, and 2100. */
    const uint64_t bytes[IW_SLOTS] = {16 + 4, 2805 + 8, 6 + 4, 47, 2100 + 4};
    ck_assert_mem_eq(last->slot_bytes, bytes, sizeof bytes);
    iw_surface *surface = NULL;
    const uint64_t base = last->body_offset - last->offset + bytes[0] + bytes[1];
    ck_assert_int_eq(iw_surface_open(&archive.file, last, base - 1, &surface, NULL), IW_ERR_TRUNCATED);
    ck_assert_int_eq(iw_surface_open(&archive.file, last, base, &surface, NULL), IW_OK);
    for (size_t i = 0; i < DIRECTORY.count; i++) {
        ck_assert_uint_eq(iw_directory_find(iw_surface_directory(surface), ENTRIES[i].brick), i);
        ck_assert_mem_eq(iw_surface_directory(surface)->entries[i].sizes, ENTRIES[i].sizes,
                         sizeof ENTRIES[i].sizes);
    }
    iw_surface_close(&surface);
    iw_archive_close(&archive);
    iw_bytes_free(&file);
}
END_TEST

START_TEST(every_cut_is_truncated_and_every_flip_damaged) {
    iw_bytes file = sample_file(2);
    ck_assert_int_eq(check_all(file.data, file.size), IW_OK);
    for (size_t size = 0; size < file.size; size++)
        if (check_all(file.data, size) != IW_ERR_TRUNCATED) ck_abort_msg("cut at %zu", size);
    for (size_t bit = 0; bit < 8 * file.size; bit += bit % (4 * file.size) < 1000 ? 1 : 13) {
        file.data[bit / 8] ^= 1 << bit % 8;
        if (check_all(file.data, file.size) != IW_ERR_CORRUPT) ck_abort_msg("flip of bit %zu", bit);
        file.data[bit / 8] ^= 1 << bit % 8;
    }
    iw_bytes_put(&file, 0);
    ck_assert_int_eq(check_all(file.data, file.size), IW_ERR_CORRUPT);
    iw_bytes_free(&file);
}
END_TEST

static iw_status check_head(iw_span head) {
    iw_bytes file = {0};
    const iw_writer out = iw_memory_writer(&file);
    ck_assert_int_eq(iw_record_begin(IW_RECORD_SURFACE, head, 0, &out, NULL), IW_OK);
    const iw_status status = check_all(file.data, file.size);
    iw_bytes_free(&file);
    return status;
}

START_TEST(unknown_sections_are_skipped_unless_required) {
    const iw_header header = sample_header();
    iw_bytes head = {0};
    iw_header_write(&header, &(iw_directory){0}, &head);
    iw_bytes_append(&head, (const uint8_t[]){40, 2, 1, 2}, 4);
    ck_assert_int_eq(check_head(iw_bytes_span(&head)), IW_OK);
    head.data[head.size - 4] = 41;
    ck_assert_int_eq(check_head(iw_bytes_span(&head)), IW_ERR_VERSION);
    head.data[0] = 127; /* the coding */
    ck_assert_int_eq(check_head((iw_span){head.data, head.size - 4}), IW_ERR_VERSION);
    iw_bytes_free(&head);
}
END_TEST

START_TEST(a_later_format_is_too_new) {
    iw_bytes file = {0};
    iw_bytes_append(&file, (const uint8_t[]){'I', 'S', 'W', 2, 0, 1}, 6);
    iw_bytes_put(&file, (uint8_t)iw_crc32(0, iw_bytes_span(&file)));
    iw_bytes_put(&file, 77);
    iw_put_u32(&file, iw_crc32(0, iw_bytes_span(&file)));
    ck_assert_int_eq(check_all(file.data, file.size), IW_ERR_VERSION);
    iw_bytes_free(&file);
}
END_TEST

START_TEST(malformed_heads_with_good_checksums_are_survived) {
    const iw_header header = sample_header();
    uint64_t seed = 5;
    int refused = 0;
    for (int trial = 0; trial < 4000; trial++) {
        iw_bytes head = {0};
        iw_header_write(&header, &(iw_directory){0}, &head);
        for (int i = 0; i <= trial % 4; i++)
            head.data[iw_random(&seed) % head.size] = (uint8_t)iw_random(&seed);
        const iw_status status = check_head(iw_bytes_span(&head));
        ck_assert(status == IW_OK || status == IW_ERR_CORRUPT || status == IW_ERR_VERSION ||
                  status == IW_ERR_TRUNCATED);
        refused += status != IW_OK;
        iw_bytes_free(&head);
    }
    ck_assert_int_gt(refused, 1000);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, checksum_is_zlibs);
    tcase_add_test(tests, numbers_are_exact_and_typed_ones_short);
    tcase_add_test(tests, texts_and_bounds_come_back);
    tcase_add_test(tests, header_and_layers_come_back);
    tcase_add_test(tests, every_cut_is_truncated_and_every_flip_damaged);
    tcase_add_test(tests, unknown_sections_are_skipped_unless_required);
    tcase_add_test(tests, a_later_format_is_too_new);
    tcase_add_test(tests, malformed_heads_with_good_checksums_are_survived);
}
