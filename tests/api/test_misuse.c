/* Wrong calls get a status and a message, and leave the encoder as it was. */
#include "tests/api/encoding.h"

#include <math.h>
#include <stdlib.h>

#define expect_misuse(call, words) expect_status(call, IW_ERR_USAGE, words)
#define TRIPLE(...) ((const int64_t[]){__VA_ARGS__})

static double *samples;
static iw_encoder *encoder;
static iw_bytes before;
static const void *bytes;
static size_t size;

static void begin(void) {
    samples = samples_of(lump);
    encoder = encoder_of(samples, "basis=cells");
    before = compressed(encoder);
}

static void end(void) {
    expect_bytes(encoder, &before);
    iw_encoder_destroy(encoder);
    iw_bytes_free(&before);
    free(samples);
}

static int fail_to_read(void *context, const int64_t first[3], const int64_t box[3], void *values) {
    (void)context, (void)first, (void)box, (void)values;
    return 42;
}

START_TEST(null_pointers) {
    expect_misuse(iw_encoder_create(NULL, &err), "null");
    expect_misuse(iw_encoder_set(NULL, "rms", "1", &err), "null");
    expect_misuse(iw_encoder_set(encoder, NULL, "1", &err), "key is null");
    expect_misuse(iw_encoder_set_number(NULL, "rms", 1, &err), "null");
    expect_misuse(iw_encoder_set_number(encoder, NULL, 1, &err), "key is null");
    expect_misuse(iw_encoder_set_numbers(encoder, "origin", NULL, 3, &err), "numbers are null");
    expect_misuse(iw_encoder_set_array(NULL, NULL, IW_INT8, SIZE, samples, NULL, &err), "null");
    expect_misuse(iw_encoder_set_array(encoder, NULL, IW_INT8, NULL, samples, NULL, &err), "size is null");
    expect_misuse(iw_encoder_set_array(encoder, NULL, IW_INT8, SIZE, NULL, NULL, &err), "array is null");
    expect_misuse(iw_encoder_set_callback(NULL, NULL, IW_INT8, SIZE, fail_to_read, NULL, &err), "null");
    expect_misuse(iw_encoder_set_callback(encoder, NULL, IW_INT8, SIZE, NULL, NULL, &err),
                  "callback is null");
    expect_misuse(iw_encoder_remove_attribute(NULL, "a", &err), "null");
    expect_misuse(iw_encoder_remove_attribute(encoder, NULL, &err), "name is null");
    expect_misuse(iw_encoder_set_coordinates(NULL, 0, samples, 2, &err), "null");
    expect_misuse(iw_encoder_set_coordinates(encoder, 0, NULL, 2, &err), "coordinates are null");
    expect_misuse(iw_encoder_set_monitor(NULL, NULL, NULL, NULL, &err), "null");
    expect_misuse(iw_encoder_compress(NULL, &bytes, &size, &err), "null");
    expect_misuse(iw_encoder_compress(encoder, NULL, &size, &err), "null");
    expect_misuse(iw_encoder_compress(encoder, &bytes, NULL, &err), "null");
    expect_misuse(iw_encoder_write(NULL, "a.isw", &err), "null");
    expect_misuse(iw_encoder_write(encoder, NULL, &err), "path is null");
    iw_encoder_destroy(NULL);
}

START_TEST(the_message_is_optional) {
    ck_assert_int_eq(iw_encoder_set(encoder, "nonsense", "1", NULL), IW_ERR_USAGE);
    ck_assert_int_eq(iw_encoder_set(encoder, "rms", "-1", NULL), IW_ERR_USAGE);
    ck_assert_int_eq(iw_encoder_write(encoder, "no/folder.isw", NULL), IW_ERR_OUTPUT);
    ck_assert_int_eq(iw_encoder_write(encoder, ".", NULL), IW_ERR_OUTPUT);
    ck_assert_int_eq(iw_encoder_write(encoder, "fine.isw", NULL), IW_OK);
}

START_TEST(wrong_keys_and_values) {
    expect_misuse(iw_encoder_set(encoder, "rsm", "1", &err), "unknown key 'rsm'; did you mean 'rms'");
    expect_misuse(iw_encoder_set(encoder, "rsm", NULL, &err), "unknown key 'rsm'");
    expect_misuse(iw_encoder_set(encoder, "", "", &err), "unknown key");
    expect_misuse(iw_encoder_set(encoder, "qualty.rms", "1", &err), "unknown section");
    expect_misuse(iw_encoder_set(encoder, "qualty.basis", NULL, &err), "unknown section");
    expect_misuse(iw_encoder_set(encoder, "basis", "fourier", &err), "bicubic");
    expect_misuse(iw_encoder_set(encoder, "files", "*.h5", &err), "command line");
    expect_misuse(iw_encoder_set(encoder, "crease_angle", "30", &err), "for meshes");
    expect_misuse(iw_encoder_set(encoder, "axes", "xyz", &err), "strides");
    expect_misuse(iw_encoder_set_number(encoder, "isovalues", NAN, &err), "isovalues");
    expect_misuse(iw_encoder_set_number(encoder, "threads", 1.5, &err), "whole number");
    expect_misuse(iw_encoder_set_numbers(encoder, "origin", NUMBERS(1, 2), 2, &err), "three numbers");
    expect_misuse(iw_encoder_set_numbers(encoder, "origin", NULL, 0, &err), "missing");
}

static iw_status lend(const char *name, iw_type type, const int64_t *shape, const int64_t *strides,
                      iw_error *err) {
    return iw_encoder_set_array(encoder, name, type, shape, samples, strides, err);
}

START_TEST(wrong_shapes) {
    expect_misuse(lend(NULL, 0, SIZE, NULL, &err), "no iw_type");
    expect_misuse(lend(NULL, 11, SIZE, NULL, &err), "no iw_type");
    expect_misuse(lend(NULL, IW_INT8, TRIPLE(4, 1, 4), NULL, &err), "4 x 1 x 4");
    expect_misuse(lend(NULL, IW_INT8, TRIPLE(-4, -4, 4), NULL, &err), "at least 2");
    expect_misuse(lend(NULL, IW_INT8, TRIPLE(INT64_MAX, 2, INT64_MAX), NULL, &err), "too large");
    expect_misuse(lend(NULL, IW_FLOAT64, SIZE, TRIPLE(1, NX, 437), &err), "count bytes");
    expect_misuse(lend(NULL, IW_INT8, SIZE, TRIPLE(1, NX, INT64_MIN), &err), "larger than all memory");
    expect_misuse(lend("", IW_INT8, SIZE, NULL, &err), "name");
    expect_misuse(iw_encoder_remove_attribute(encoder, "none", &err), "no attribute none");
    expect_misuse(iw_encoder_set_coordinates(encoder, 3, samples, 2, &err), "no axis 3");
    expect_misuse(iw_encoder_set_coordinates(encoder, 1, NUMBERS(0, 2, 1), 3, &err), "index 2");
    expect_misuse(iw_encoder_set_coordinates(encoder, 1, NUMBERS(0, NAN), 2, &err), "index 1");

    expect_ok(iw_encoder_set_coordinates(encoder, 1, NUMBERS(0, 1, 2), 3, &err));
    expect_misuse(iw_encoder_compress(encoder, &bytes, &size, &err), "3 coordinates for 19 samples");
    ck_assert(!bytes && !size);
    expect_ok(iw_encoder_set_coordinates(encoder, 1, NULL, 0, &err));
    expect_ok(lend("T", IW_INT8, TRIPLE(NY, NX, NZ), NULL, &err));
    expect_misuse(iw_encoder_compress(encoder, &bytes, &size, &err), "T has 19 x 23 x 17");
    expect_ok(iw_encoder_remove_attribute(encoder, "T", &err));

    for (int i = 0; i < 64; i++) expect_ok(lend(text("a%d", i), IW_INT8, SIZE, NULL, &err));
    expect_misuse(lend("more", IW_INT8, SIZE, NULL, &err), "at most 64");
    for (int i = 0; i < 64; i++) expect_ok(iw_encoder_remove_attribute(encoder, text("a%d", i), &err));
}

START_TEST(a_failure_leaves_the_old_file) {
    static const char *const CASES[][2] = {
        {"basis=doo", "for meshes"},      {"rms=1e-12", "finer"},
        {"memory=1M", "too small"},       {"basis=cells keep=5%", "wavelet basis"},
        {"coordinates=spherical", "phi"}, {"isovalues", "'isovalues' is not set"}};
    expect_ok(iw_encoder_write(encoder, "old.isw", &err));
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        iw_encoder *other = encoder_of(samples, CASES[i][0]);
        expect_misuse(iw_encoder_write(other, "old.isw", &err), CASES[i][1]);
        iw_encoder_destroy(other);
    }
    iw_encoder *other = encoder_of(NULL, "");
    expect_misuse(iw_encoder_write(other, "old.isw", &err), "no field");
    expect_ok(iw_encoder_set_callback(other, NULL, IW_INT8, SIZE, fail_to_read, NULL, &err));
    expect_status(iw_encoder_write(other, "old.isw", &err), IW_ERR_INPUT, "returned 42");
    expect_status(iw_encoder_write(encoder, "no/folder.isw", &err), IW_ERR_OUTPUT, "no/folder.isw");
    iw_encoder_destroy(other);
    write_file("expected.isw", iw_bytes_span(&before));
    expect_same("old.isw", "expected.isw");
    ck_assert_int_eq(count_entries("."), 2);
}

START_TEST(curves_are_checked_and_come_back) {
    const double fine[4][3] = {{1, 0, 0}, {2, 1, 0}, {4, 3, 0}, {3, 7, 1}};
    double coarse[3][3], details[3][3], again[4][3];
    ck_assert_int_eq(iw_chaikin_reverse(1, 0, *fine, *coarse, *details, NULL), IW_ERR_USAGE);
    ck_assert_int_eq(iw_chaikin_subdivide(3, 0, NULL, NULL, *again, NULL), IW_ERR_USAGE);
    ck_assert_int_eq(iw_chaikin_reverse(3, 0, *fine, *coarse, *details, NULL), IW_OK);
    ck_assert_double_eq(coarse[1][0], 3.5);
    ck_assert_int_eq(iw_chaikin_subdivide(3, 0, *coarse, *details, *again, NULL), IW_OK);
    ck_assert_mem_eq(again, fine, sizeof fine);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_checked_fixture(tests, begin, end);
    tcase_add_test(tests, null_pointers);
    tcase_add_test(tests, the_message_is_optional);
    tcase_add_test(tests, wrong_keys_and_values);
    tcase_add_test(tests, wrong_shapes);
    tcase_add_test(tests, curves_are_checked_and_come_back);
    tcase_add_test(tests, a_failure_leaves_the_old_file);
}
