/* Just the samples that were never written are found, however a dataset is stored. */
#include "core/random.h"
#include "tests/support/inputs.h"
#include "volume/hdf5/pieces.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { STEPS = 3, NZ = 6, NY = 5, NX = 4, CUBE = NZ * NY * NX, ALL = STEPS * CUBE };

/* Sample i of the whole series is i + 1 wherever it was written. */
typedef struct {
    uint64_t seed;
    bool written[ALL];
} series;

static hsize_t pick(series *truth, hsize_t count) {
    return iw_random(&truth->seed) % count;
}

static hid_t slab(hid_t space, const hsize_t *start, const hsize_t *stride, const hsize_t *count,
                  const hsize_t *block) {
    ck_assert_int_ge(H5Sselect_hyperslab(space, H5S_SELECT_SET, start, stride, count, block), 0);
    return space;
}

static hid_t series_space(hsize_t steps, hsize_t planes) {
    return H5Screate_simple(4, (hsize_t[]){steps, planes, NY, NX},
                            (hsize_t[]){H5S_UNLIMITED, planes, NY, NX});
}

/* /f has the planes from `first` on, `stride` apart, of some steps. With `gaps` some chunks are absent. */
static void write_planes(series *truth, const char *path, hsize_t from_step, hsize_t steps, hsize_t first,
                         hsize_t stride, hsize_t planes, bool gaps) {
    const hsize_t rows = 1 + pick(truth, NY), columns = 1 + pick(truth, NX);
    const hid_t creation = deflated(SHAPE(1, 1, rows, columns));
    if (pick(truth, 2)) H5Premove_filter(creation, H5Z_FILTER_ALL);
    const hid_t file = create_file(path), space = series_space(steps, planes),
                dataset = H5Dcreate2(file, "/f", H5T_IEEE_F32BE, space, H5P_DEFAULT, creation, H5P_DEFAULT),
                one = H5Screate(H5S_SCALAR);
    const uint64_t salt = iw_random(&truth->seed);
    for (hsize_t n = 0; n < steps * planes * NY * NX; n++) {
        const hsize_t x = n % NX, y = n / NX % NY, z = n / NX / NY % planes, t = n / NX / NY / planes,
                      i = (((from_step + t) * NZ + first + z * stride) * NY + y) * NX + x;
        if (gaps && iw_hash(salt + n - x % columns - y % rows * NX) % 4 == 0) continue;
        truth->written[i] = true;
        H5Dwrite(dataset, H5T_NATIVE_DOUBLE, one,
                 slab(space, (hsize_t[]){t, z, y, x}, NULL, SHAPE(1, 1, 1, 1), NULL), H5P_DEFAULT,
                 NUMBERS((double)i + 1));
    }
    H5Dclose(dataset);
    H5Fclose(file);
}

static void write_virtual(const char *path, hid_t creation) {
    const hid_t file = create_file(path);
    H5Dclose(H5Dcreate2(file, "/f", H5T_NATIVE_FLOAT, series_space(STEPS, NZ), H5P_DEFAULT, creation,
                        H5P_DEFAULT));
    H5Fclose(file);
}

static void absent_chunks(series *truth) {
    write_planes(truth, "in/a.h5", 0, STEPS, 0, 1, NZ, true);
}

/* Two files, cut at any byte. */
static void short_external_files(series *truth) {
    double values[ALL];
    for (int i = 0; i < ALL; i++) values[i] = i + 1;
    const hid_t file = create_file("in/a.h5"), creation = H5Pcreate(H5P_DATASET_CREATE);
    const hsize_t ends[] = {0, 1 + pick(truth, ALL - 1), ALL};
    for (int k = 0; k < 2; k++) {
        const hsize_t size = 8 * (ends[k + 1] - ends[k]), held = pick(truth, size + 1);
        FILE *part = fopen(text("in/%d.bin", k), "wb");
        ck_assert(part && fputs("abc", part) >= 0 && fwrite(values + ends[k], 1, held, part) == held);
        ck_assert_int_eq(fclose(part), 0);
        for (hsize_t i = 0; i < held / 8; i++) truth->written[ends[k] + i] = true;
        H5Pset_external(creation, text(k ? "gone/%d.bin" : "%d.bin", k), 3, k ? H5F_UNLIMITED : size);
    }
    put_dataset(file, "/f", H5T_NATIVE_DOUBLE, SHAPE(STEPS, NZ, NY, NX), creation, NULL);
    H5Fclose(file);
}

/* The second source may lack steps; the third may lack planes, or be left out. */
static void boxes(series *truth) {
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    for (hsize_t k = 0, count = 2 + pick(truth, 2); k < count; k++) {
        write_planes(truth, text("in/%d%%.h5", (int)k), 0, k == 1 ? 1 + pick(truth, STEPS) : STEPS, 2 * k, 1,
                     k == 2 ? 1 + pick(truth, 2) : 2, k == 0);
        H5Pset_virtual(
            creation,
            slab(series_space(STEPS, NZ), (hsize_t[]){0, 2 * k, 0, 0}, NULL, SHAPE(STEPS, 2, NY, NX), NULL),
            text("%d%%%%.h5", (int)k), "/f", series_space(STEPS, 2));
    }
    write_virtual("in/a.h5", creation);
}

static void map_ranks(series *truth, const char *path, hsize_t stride, bool gaps) {
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    const hsize_t count[] = {H5S_UNLIMITED, NZ / 2, NY, NX};
    for (hsize_t rank = 0; rank < 2; rank++) {
        const hsize_t first = stride == 1 ? rank * NZ / 2 : rank;
        write_planes(truth, text("in/%d.h5", (int)rank), 0, rank ? 1 + pick(truth, STEPS) : STEPS, first,
                     stride, NZ / 2, gaps);
        H5Pset_virtual(
            creation,
            slab(series_space(STEPS, NZ), (hsize_t[]){0, first, 0, 0}, SHAPE(1, stride, 1, 1), count, NULL),
            text("%d.h5", (int)rank), "/f",
            slab(series_space(1, NZ / 2), (hsize_t[4]){0}, NULL, count, NULL));
    }
    write_virtual(path, creation);
}

static void unlimited_boxes(series *truth) {
    map_ranks(truth, "in/a.h5", 1, true);
}

static void interleaved_planes(series *truth) {
    map_ranks(truth, "in/a.h5", 2, true);
}

static void nested(series *truth) {
    map_ranks(truth, "in/inner.h5", 1, true);
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_virtual(creation, series_space(STEPS, NZ), "inner.h5", "/f", series_space(STEPS, NZ));
    write_virtual("in/a.h5", creation);
}

static void patterns(series *truth) {
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    for (hsize_t rank = 0; rank < 2; rank++) {
        for (hsize_t t = 0, steps = rank ? pick(truth, STEPS + 1) : STEPS; t < steps; t++)
            write_planes(truth, text("in/%d_%d.h5", (int)rank, (int)t), t, 1, rank * NZ / 2, 1, NZ / 2, true);
        H5Pset_virtual(creation,
                       slab(series_space(STEPS, NZ), (hsize_t[]){0, rank * NZ / 2, 0, 0}, NULL,
                            SHAPE(H5S_UNLIMITED, 1, 1, 1), SHAPE(1, NZ / 2, NY, NX)),
                       text("%d_%%b.h5", (int)rank), "/f", series_space(1, NZ / 2));
    }
    write_virtual("in/a.h5", creation);
}

static void (*const WRITERS[])(series *) = {
    absent_chunks, short_external_files, boxes, unlimited_boxes, interleaved_planes, nested, patterns};
enum { KINDS = sizeof WRITERS / sizeof *WRITERS };

START_TEST(the_twin_lacks_just_what_was_never_written) {
    series truth = {.seed = (uint64_t)_i};
    ck_assert_int_eq(mkdir("in", 0777), 0);
    WRITERS[_i % KINDS](&truth);
    for (int t = 0; t < STEPS; t++) {
        const bool *written = truth.written + (ptrdiff_t)t * CUBE;
        int count = 0;
        for (int i = 0; i < CUBE; i++) count += written[i];
        iw_field *field = open_field("in/a.h5", OPTIONS(.axes = "tzyx", .pick = IW_PICK_INDEX, .number = t));
        ck_assert_int_eq(iw_field_require_written(field, NULL), count == CUBE ? IW_OK : IW_ERR_INPUT);
        ck_assert_int_eq(iw_field_open_twin(field, NULL), count > 0 ? IW_OK : IW_ERR_INPUT);
        iw_field *twin = iw_field_twin(field);
        ck_assert((twin != NULL) == (count > 0 && count < CUBE));
        double *values = read_in_bricks(field, 2), *marked = twin ? read_in_bricks(twin, 2) : NULL;
        for (int i = 0; i < CUBE; i++) {
            if (written[i]) ck_assert_double_eq(values[i], t * CUBE + i + 1);
            if (marked)
                ck_assert_msg(written[i] ? marked[i] == values[i] : isnan(marked[i]), "%d of step %d is %g",
                              i, t, marked[i]);
        }
        free(values);
        free(marked);
        iw_field_close(&field);
    }
}
END_TEST

/* As Chombo has it: an array with ghosts, somewhere in a list. The list's samples 40 to 59 are absent. */
START_TEST(a_block_within_a_list_lacks_its_own_part) {
    const hid_t file = create_file("a.h5");
    put_dataset(file, "/f", H5T_NATIVE_DOUBLE, SHAPE(80), deflated(SHAPE(20)), NULL);
    const hid_t dataset = H5Dopen2(file, "/f", H5P_DEFAULT),
                space = slab(H5Dget_space(dataset), (hsize_t[]){40}, NULL, SHAPE(20), NULL);
    H5Sselect_hyperslab(space, H5S_SELECT_NOTA, (hsize_t[]){0}, NULL, SHAPE(80), NULL);
    H5Dwrite(dataset, H5T_NATIVE_DOUBLE, space, space, H5P_DEFAULT, (double[80]){0});
    H5Dclose(dataset);
    H5Fclose(file);
    const iw_stored_piece piece = {
        "a.h5", "/f",       {{5, 6, 7}, {7, 8, 9}}, {3, {4, 4, 4}, .dimension = {2, 1, 0}}, {1, 1, 1},
        true,   .start = 14};
    iw_arena arena = {0};
    iw_piece_reader *reader = iw_piece_reader_new(&arena, false);
    iw_piece_reader_mark_holes(reader);
    double values[8];
    const iw_request request = iw_request_packed(&piece.box, true, values);
    ck_assert_int_eq(iw_piece_read(reader, &piece, &request, NULL), IW_OK);
    for (int i = 0; i < 8; i++) ck_assert(isnan(values[i]) ? i >= 3 : i < 3);
    iw_arena_free(&arena);
}
END_TEST

static bool is_among_files(const char *path, iw_field_options *options, const char *wanted) {
    iw_field *field = open_field(path, options);
    const iw_field_info *info = iw_field_describe(field);
    bool found = false;
    for (size_t i = 0; i < info->file_count; i++) found |= strcmp(info->files[i], wanted) == 0;
    iw_field_close(&field);
    return found;
}

START_TEST(external_files_and_sources_by_pattern_count_among_the_files) {
    iw_field_options *second = OPTIONS(.axes = "tzyx", .pick = IW_PICK_INDEX, .number = 1);
    ck_assert_int_eq(mkdir("in", 0777), 0);
    patterns(&(series){0});
    ck_assert(is_among_files("in/a.h5", second, "in/0_1.h5") &&
              !is_among_files("in/a.h5", second, "in/0_0.h5"));
    short_external_files(&(series){0});
    ck_assert(is_among_files("in/a.h5", second, "in/0.bin") && is_among_files("in/a.h5", second, "in/1.bin"));
    ck_assert_int_eq(rename("in/0.bin", "0.bin"), 0);
    expect_refusal("in/a.h5", second, STRINGS("in/0.bin", "missing", "HDF5_EXTFILE_PREFIX"));
}
END_TEST

START_TEST(a_gap_among_sources_by_pattern_does_not_end_the_series) {
    ck_assert_int_eq(mkdir("in", 0777), 0);
    patterns(&(series){0});
    ck_assert_int_eq(rename("in/0_2.h5", "in/0_4.h5"), 0);
    (void)remove("in/1_2.h5");
    expect_refusal("in/a.h5", OPTIONS(.axes = "tzyx", .pick = IW_PICK_INDEX, .number = 1),
                   STRINGS("in/0_2.h5 is missing"));
}
END_TEST

START_TEST(a_fill_value_of_the_writers_is_meant) {
    const hid_t file = create_file("a.h5"),
                creation = _i ? deflated(SHAPE(2, 2, 2)) : H5Pcreate(H5P_DATASET_CREATE);
    put_dataset(file, "/bare", H5T_NATIVE_FLOAT, SHAPE(4, 4, 4), creation, NULL);
    H5Pset_fill_value(creation, H5T_NATIVE_INT, &(int){0});
    put_dataset(file, "/filled", H5T_NATIVE_FLOAT, SHAPE(4, 4, 4), creation, NULL);
    H5Fclose(file);
    for (int filled = 0; filled < 2; filled++) {
        iw_field *field = open_field("a.h5", OPTIONS(.dataset = filled ? "filled" : "bare"));
        ck_assert_int_eq(iw_field_require_written(field, NULL), filled ? IW_OK : IW_ERR_INPUT);
        iw_field_close(&field);
    }
}
END_TEST

START_TEST(coordinates_and_times_that_were_never_written_are_not_zeros) {
    write_cube("a.h5", tilt, 2);
    hid_t file = H5Fopen("a.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    put_doubles(file, "/time", SHAPE(1), NULL);
    H5Fclose(file);
    iw_field *field = open_field("a.h5", NULL);
    ck_assert(!iw_field_describe(field)->step.has_time);
    iw_field_close(&field);
    file = H5Fopen("a.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    put_doubles(file, "/y", SHAPE(2), NUMBERS(0, 1));
    put_doubles(file, "/z", SHAPE(2), NUMBERS(0, 1));
    put_dataset(file, "/x", H5T_NATIVE_DOUBLE, SHAPE(2), deflated(SHAPE(1)), NULL);
    const hid_t x = H5Dopen2(file, "/x", H5P_DEFAULT);
    H5Dwrite(x, H5T_NATIVE_DOUBLE, H5Screate(H5S_SCALAR),
             slab(H5Dget_space(x), (hsize_t[]){0}, NULL, SHAPE(1), NULL), H5P_DEFAULT, NUMBERS(5));
    H5Dclose(x);
    H5Fclose(file);
    expect_refusal("a.h5", NULL, STRINGS("coordinates"));
}
END_TEST

START_TEST(a_file_cut_short_is_refused_though_locks_are_ignored) {
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS), creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_libver_bounds(access, H5F_LIBVER_LATEST, H5F_LIBVER_LATEST);
    H5Pset_chunk(creation, 3, SHAPE(8, 16, 16));
    const hid_t file = H5Fcreate("a.h5", H5F_ACC_TRUNC, H5P_DEFAULT, access);
    double *values = tabulate(tilt, "zyx", (int[]){16, 16, 16}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_dataset(file, "/f", H5T_NATIVE_DOUBLE, SHAPE(16, 16, 16), creation, values);
    H5Fclose(file);
    free(values);
    ck_assert_int_eq(truncate("a.h5", 30000), 0);
    expect_refusal("a.h5", OPTIONS(.ignore_locks = true), STRINGS("truncated"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, the_twin_lacks_just_what_was_never_written, 0, 10 * KINDS);
    tcase_add_test(tests, a_block_within_a_list_lacks_its_own_part);
    tcase_add_test(tests, external_files_and_sources_by_pattern_count_among_the_files);
    tcase_add_test(tests, a_gap_among_sources_by_pattern_does_not_end_the_series);
    tcase_add_loop_test(tests, a_fill_value_of_the_writers_is_meant, 0, 2);
    tcase_add_test(tests, coordinates_and_times_that_were_never_written_are_not_zeros);
    tcase_add_test(tests, a_file_cut_short_is_refused_though_locks_are_ignored);
}
