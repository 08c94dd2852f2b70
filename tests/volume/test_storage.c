/* However samples are stored, the same ones come back; and what cannot be read is refused. */
#include "core/order.h"
#include "core/random.h"
#include "tests/support/inputs.h"
#include "volume/handle.h"
#include "volume/statistics.h"

#include <errno.h>
#include <fcntl.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int pick(uint64_t *seed, int count) {
    return (int)(iw_random(seed) % (uint64_t)count);
}

static hid_t random_type(uint64_t *seed, double *least) {
    const hid_t types[] = {H5T_STD_U8LE,   H5T_STD_U16BE,  H5T_STD_U32LE,  H5T_STD_U64BE,     H5T_STD_I8LE,
                           H5T_STD_I16LE,  H5T_STD_I16BE,  H5T_STD_I32BE,  H5T_STD_I64LE,     H5T_IEEE_F32LE,
                           H5T_IEEE_F32BE, H5T_IEEE_F64LE, H5T_IEEE_F64BE, H5T_NATIVE_LDOUBLE};
    const int chosen = pick(seed, sizeof types / sizeof *types);
    *least = chosen < 4 ? 0 : -120;
    return types[chosen];
}

static hid_t random_storage(uint64_t *seed, int rank, const hsize_t *shape) {
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    if (pick(seed, 3) == 0) return creation;
    hsize_t chunk[5];
    for (int d = 0; d < rank; d++) chunk[d] = 1 + (hsize_t)pick(seed, (int)shape[d]);
    H5Pset_chunk(creation, rank, chunk);
    const int checksum = pick(seed, 4);
    if (checksum == 0) H5Pset_fletcher32(creation); /* first, as NetCDF has it */
    if (pick(seed, 2)) H5Pset_shuffle(creation);
    if (pick(seed, 3)) H5Pset_deflate(creation, 1);
    if (checksum == 1) H5Pset_fletcher32(creation);
    return creation;
}

START_TEST(any_type_order_and_storage_reads_back) {
    uint64_t seed = (uint64_t)_i;
    char axes[6] = "";
    const int rank = 3 + pick(&seed, 3);
    for (int d = 0; d < rank; d++) {
        const int place = pick(&seed, d + 1);
        axes[d] = axes[place];
        axes[place] = "xyztc"[d];
    }
    hsize_t shape[6] = {0};
    size_t strides[128] = {0}, count = 1;
    for (int d = rank - 1; d >= 0; d--) {
        shape[d] = 2 + (hsize_t)pick(&seed, axes[d] >= 'x' ? 20 : 2);
        strides[(int)axes[d]] = count;
        count *= shape[d];
    }
    double least = 0, *values = malloc(count * sizeof *values);
    const hid_t type = random_type(&seed, &least), file = create_file("a.h5");
    for (size_t i = 0; i < count; i++) values[i] = least + pick(&seed, 240);
    put_dataset(file, "/f", type, shape, random_storage(&seed, rank, shape), values);
    H5Fclose(file);
    iw_field *field =
        open_field("a.h5", OPTIONS(.dataset = rank == 5 ? "f[1]" : "f", .axes = axes, .pick = IW_PICK_INDEX,
                                   .number = rank > 3, .cache_bytes = (size_t)pick(&seed, 2) * 3000));
    const int64_t *size = iw_field_describe(field)->geometry.samples;
    double *read = read_in_bricks(field, 3 + pick(&seed, 20));
    size_t wrong = 0, at = 0;
    for (size_t z = 0; z < (size_t)size[2]; z++)
        for (size_t y = 0; y < (size_t)size[1]; y++)
            for (size_t x = 0; x < (size_t)size[0]; x++)
                wrong += read[at++] != values[x * strides['x'] + y * strides['y'] + z * strides['z'] +
                                              strides['t'] + strides['c']];
    ck_assert_uint_eq(wrong, 0);
    iw_field_close(&field);
    free(read);
    free(values);
}
END_TEST

START_TEST(long_rows_and_wide_integers_stay_exact) {
    const int size[3] = {70000, 3, 2};
    double *values = tabulate(tilt, "zyx", size, NUMBERS(1 << 30, 0, 0), NUMBERS(1, 1, 1));
    const hid_t creation = H5Pcreate(H5P_FILE_CREATE);
    H5Pset_userblock(creation, 512); /* as MATLAB writes */
    const hid_t file = H5Fcreate("a.h5", H5F_ACC_TRUNC, creation, H5P_DEFAULT);
    put_dataset(file, "/f", H5T_STD_I32BE, SHAPE(2, 3, 70000), H5P_DEFAULT, values);
    H5Fclose(file);
    iw_field *field = open_field("a.h5", NULL);
    double *read = read_in_bricks(field, 128);
    ck_assert(memcmp(read, values, 420000 * sizeof *read) == 0);
    iw_block block;
    ck_assert_int_eq(iw_field_read(field, (int64_t[]){0, 0, 0}, (int32_t[]){70000, 3, 2}, &block, NULL),
                     IW_OK);
    ck_assert(block.wide && memcmp(block.values, values, 420000 * sizeof *read) == 0);
    iw_field_release(field, &block);
    ck_assert_int_eq(iw_field_read(field, (int64_t[]){0, 1, 0}, (int32_t[]){1, 3, 1}, &block, NULL),
                     IW_ERR_USAGE);
    iw_field_close(&field);
    free(read);
    free(values);
}
END_TEST

static void write_chunked(const char *path, const char *dataset, const hsize_t *chunk) {
    double *values = tabulate(tilt, "zyx", (int[]){48, 48, 48}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    const hid_t file = create_file(path);
    put_dataset(file, dataset, H5T_NATIVE_FLOAT, SHAPE(48, 48, 48), deflated(chunk), values);
    H5Fclose(file);
    free(values);
}

START_TEST(no_chunk_is_inflated_twice) {
    write_chunked("a.h5", "/f", SHAPE(8, 6, 12));
    /* Room for about four of the six layers of chunks, so it holds only if chunks leave after their last use.
     * One thread reads, since one that lagged behind another would keep more of them. */
    omp_set_max_active_levels(0);
    iw_field *field = open_field("a.h5", OPTIONS(.caps = _i, .cache_bytes = 3 * 48 * 48 * 8 * 7));
    for (size_t pass = 1; pass <= 2; pass++) {
        free(read_in_bricks(field, 10));
        ck_assert_uint_eq(field->in.budget.loads, pass * 6 * 8 * 4);
    }
    iw_field_close(&field);
    field = open_field("a.h5", OPTIONS(.cache_bytes = 1));
    free(read_in_bricks(field, 10));
    ck_assert_uint_gt(field->in.budget.loads, 2 * 6 * 8 * 4);
    iw_field_close(&field);
}
END_TEST

static double mostly_empty(double x, double y, double z) {
    return x >= 64 ? -3 : x == 33 && y == 38 && z == 39 ? 5 : y > 36 && z < 9 ? tilt(x, y, z) : 7;
}

START_TEST(slivers_and_uniform_chunks_serve_the_bricks_that_share_them) {
    const int size[3] = {96, 64, 64};
    double *values = tabulate(mostly_empty, "zyx", size, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    const hid_t file = create_file("a.h5"), creation = deflated(SHAPE(32, 32, 32));
    if (_i % 2) H5Premove_filter(creation, H5Z_FILTER_SHUFFLE);
    put_dataset(file, "/f", _i / 2 ? H5T_STD_I32BE : H5T_NATIVE_FLOAT, SHAPE(64, 64, 96), creation, values);
    H5Fclose(file);
    iw_field *field = open_field("a.h5", NULL);
    double *read = read_in_bricks(field, 32);
    ck_assert(memcmp(read, values, 96 * 64 * 64 * sizeof *read) == 0);
    ck_assert_uint_eq(field->in.budget.loads, 12);
    iw_field_close(&field);
    free(read);
    free(values);
}
END_TEST

static void write_one_sample(hid_t file, const hsize_t *at, double value) {
    const hid_t dataset = H5Dopen2(file, "/f", H5P_DEFAULT), space = H5Dget_space(dataset);
    H5Sselect_elements(space, H5S_SELECT_SET, 1, at);
    ck_assert_int_ge(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5Screate(H5S_SCALAR), space, H5P_DEFAULT, &value),
                     0);
    H5Dclose(dataset);
}

START_TEST(unwritten_chunks_of_a_huge_grid_are_not_read) {
    const hid_t file = create_file("a.h5"), creation = deflated(SHAPE(50, 50, 50));
    H5Pset_fill_value(creation, H5T_NATIVE_INT, &(int){3});
    put_dataset(file, "/f", H5T_STD_U8LE, SHAPE(1300, 1300, 1300), creation, NULL);
    write_one_sample(file, SHAPE(1290, 1290, 1290), 200);
    H5Fclose(file);
    iw_field *field = open_field("a.h5", NULL);
    const iw_grid grid = {{1300, 1300, 1300}, .brick_cells = IW_BRICK_CELLS};
    for (int64_t index = 0; index < iw_grid_brick_count(&grid); index++) {
        const iw_brick brick = iw_grid_brick(&grid, index);
        double range[2];
        ck_assert((iw_field_brick_range(field, &brick, range) && range[0] == 3 && range[1] == 3) ==
                  (index != 1330));
    }
    iw_block block;
    ck_assert_int_eq(iw_field_read(field, (int64_t[]){1240, 1290, 1290}, (int32_t[]){60, 1, 1}, &block, NULL),
                     IW_OK);
    for (int i = 0; i < 60; i++) ck_assert_float_eq(((float *)block.values)[i], i == 50 ? 200 : 3);
    iw_field_release(field, &block);
    iw_range range;
    ck_assert_int_eq(iw_field_range(field, 2, NULL, &range, NULL), IW_OK);
    ck_assert(range.low == 3 && range.high == 200 && range.valid == 1300ull * 1300 * 1300);
    iw_field_close(&field);
}
END_TEST

static void write_raw_chunk(const char *path, H5Z_filter_t filter, uint32_t skipped) {
    const hid_t file = create_file(path), creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_chunk(creation, 3, SHAPE(8, 8, 8));
    H5Pset_filter(creation, filter, H5Z_FLAG_OPTIONAL, filter == H5Z_FILTER_DEFLATE, (unsigned[]){1});
    put_dataset(file, "/f", H5T_NATIVE_DOUBLE, SHAPE(8, 8, 8), creation, NULL);
    double *values = tabulate(tilt, "zyx", (int[]){8, 8, 8}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    const hid_t dataset = H5Dopen2(file, "/f", H5P_DEFAULT);
    ck_assert_int_ge(
        H5Dwrite_chunk(dataset, H5P_DEFAULT, skipped, (hsize_t[]){0, 0, 0}, 512 * sizeof *values, values), 0);
    H5Dclose(dataset);
    H5Fclose(file);
    free(values);
}

START_TEST(a_missing_filter_is_named) {
    setenv("HDF5_PLUGIN_PATH", ".", 1);
    write_raw_chunk("a.h5", 32001, 0);
    expect_refusal("a.h5", NULL, STRINGS("/f", "32001", "HDF5_PLUGIN_PATH"));
}
END_TEST

START_TEST(a_skipped_filter_is_not_undone_and_damage_is_told) {
    write_raw_chunk("a.h5", H5Z_FILTER_DEFLATE, 1);
    expect_formula(open_field("a.h5", NULL), (int[]){8, 8, 8}, tilt, false, 0);
    write_raw_chunk("b.h5", _i ? H5Z_FILTER_DEFLATE : H5Z_FILTER_FLETCHER32, 0);
    iw_field *field = open_field("b.h5", NULL);
    iw_range range;
    iw_error err;
    ck_assert_int_eq(iw_field_range(field, 2, NULL, &range, &err), IW_ERR_INPUT);
    ck_assert_msg(strstr(err.message, "b.h5: /f: its samples are damaged"), "%s", err.message);
    iw_field_close(&field);
}
END_TEST

/* Takes the C library's place, to act as a file system without locks. */
static bool without_locks;
int flock(int descriptor, int operation) {
    errno = ENOLCK;
    return without_locks ? -1 : (int)syscall(SYS_flock, descriptor, operation);
}

/* parts/all.h5 has Ball as /f over two files, and as /linked. */
static void write_virtual_ball(void) {
    ck_assert_int_eq(mkdir("parts", 0777), 0);
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE),
                whole = H5Screate_simple(3, SHAPE(16, 16, 16), NULL);
    for (hsize_t half = 0; half < 2; half++) {
        const char *name = half ? "upper.h5" : "lower.h5";
        const hid_t part = create_file(text("parts/%s", name));
        put_formula(part, "/f", ball, "zyx", (int[]){16, 16, 8}, NUMBERS(0, 0, half ? 8 : 0),
                    NUMBERS(1, 1, 1));
        H5Fclose(part);
        H5Sselect_hyperslab(whole, H5S_SELECT_SET, (hsize_t[]){8 * half, 0, 0}, NULL, SHAPE(8, 16, 16), NULL);
        H5Pset_virtual(creation, whole, name, "/f", H5Screate_simple(3, SHAPE(8, 16, 16), NULL));
    }
    write_cube("parts/whole.h5", ball, 16);
    const hid_t file = create_file("parts/all.h5");
    put_dataset(file, "/f", H5T_NATIVE_DOUBLE, SHAPE(16, 16, 16), creation, NULL);
    H5Lcreate_external("whole.h5", "/f", file, "/linked", H5P_DEFAULT, H5P_DEFAULT);
    H5Fclose(file);
}

START_TEST(virtual_datasets_and_links_need_all_their_files) {
    write_virtual_ball();
    without_locks = _i;
    iw_field *field = open_field("parts/all.h5", OPTIONS(.dataset = "f"));
    ck_assert_uint_eq(iw_field_describe(field)->file_count, 3);
    expect_formula(field, (int[]){16, 16, 16}, ball, false, 0);
    expect_formula(open_field("parts/all.h5", OPTIONS(.dataset = "linked")), (int[]){16, 16, 16}, ball, false,
                   0);
    ck_assert(remove("parts/upper.h5") == 0 && remove("parts/whole.h5") == 0);
    expect_refusal("parts/all.h5", OPTIONS(.dataset = "f"), STRINGS("virtual", "parts/upper.h5", "missing"));
    expect_refusal("parts/all.h5", OPTIONS(.dataset = "linked"), STRINGS("external link", "whole.h5"));
    without_locks = false;
}
END_TEST

START_TEST(a_virtual_dataset_may_interleave_its_parts_or_stack_them_as_steps) {
    const hid_t planes = H5Pcreate(H5P_DATASET_CREATE), steps = H5Pcreate(H5P_DATASET_CREATE);
    const hid_t cube = H5Screate_simple(3, SHAPE(6, 5, 4), NULL),
                movie = H5Screate_simple(4, SHAPE(3, 3, 5, 4), NULL);
    for (hsize_t odd = 0; odd < 2; odd++) {
        const char *name = odd ? "odd.h5" : "even.h5";
        const hid_t part = create_file(name), all = H5Screate_simple(3, SHAPE(3, 5, 4), NULL);
        put_formula(part, "/f", tilt, "zyx", (int[]){4, 5, 3}, NUMBERS(0, 0, odd ? 1 : 0), NUMBERS(1, 1, 2));
        H5Fclose(part);
        H5Sselect_hyperslab(cube, H5S_SELECT_SET, (hsize_t[]){odd, 0, 0}, SHAPE(2, 1, 1), SHAPE(3, 5, 4),
                            NULL);
        H5Pset_virtual(planes, cube, name, "/f", all);
        H5Sselect_hyperslab(movie, H5S_SELECT_SET, (hsize_t[]){odd, 0, 0, 0}, NULL, SHAPE(1, 3, 5, 4), NULL);
        H5Pset_virtual(steps, movie, name, "/f", all);
    }
    const hid_t file = create_file("a.h5");
    put_dataset(file, "/planes", H5T_NATIVE_DOUBLE, SHAPE(6, 5, 4), planes, NULL);
    put_dataset(file, "/steps", H5T_NATIVE_DOUBLE, SHAPE(3, 3, 5, 4), steps, NULL);
    H5Fclose(file);
    expect_formula(open_field("a.h5", OPTIONS(.dataset = "planes")), (int[]){4, 5, 6}, tilt, false, 0);
    ck_assert_int_eq(remove("even.h5"), 0);
    expect_refusal("a.h5", OPTIONS(.dataset = "planes"), STRINGS("even.h5"));
    iw_field *field = open_field("a.h5", OPTIONS(.dataset = "steps", .axes = "tzyx", .pick = IW_PICK_INDEX,
                                                 .number = 1, .has_origin = true, .origin = {0, 0, 1},
                                                 .has_spacing = true, .spacing = {1, 1, 2}));
    expect_formula(field, (int[]){4, 5, 3}, tilt, false, 0);
}
END_TEST

START_TEST(a_writers_lock_is_heeded_and_none_is_kept) {
    write_virtual_ball();
    static const char *const cases[][2] = {
        {"f", "parts/all.h5"}, {"f", "parts/upper.h5"}, {"linked", "parts/whole.h5"}};
    iw_field *field = open_field("parts/all.h5", OPTIONS(.dataset = cases[_i][0]));
    free(read_in_bricks(field, 8));
    const int writer = open(cases[_i][1], O_RDWR);
    ck_assert_int_eq(flock(writer, LOCK_EX | LOCK_NB), 0);
    iw_field_close(&field);
    ck_assert(expect_refusal("parts/all.h5", OPTIONS(.dataset = cases[_i][0]),
                             STRINGS(cases[_i][1], "being written", "--ignore-locks")));
    field = open_field("parts/all.h5", OPTIONS(.dataset = cases[_i][0], .ignore_locks = true));
    expect_formula(field, (int[]){16, 16, 16}, ball, false, 0);
    close(writer);
}
END_TEST

START_TEST(bad_files_get_their_cause) {
    ck_assert(!expect_refusal("none.h5", NULL, STRINGS("No such file")));
    expect_refusal(".", NULL, STRINGS("folder"));
    write_text_file("notes.h5", "not what it seems");
    expect_refusal("notes.h5", NULL, STRINGS("not an HDF5 file"));
    write_cube("cut.h5", ball, 16);
    ck_assert_int_eq(truncate("cut.h5", 9000), 0);
    expect_refusal("cut.h5", NULL, STRINGS("truncated"));
    const hid_t file = create_file("a.h5");
    put_doubles(file, "/fields/rho", SHAPE(4, 4, 4), NULL);
    put_doubles(file, "/fields/slice", SHAPE(1, 4, 4), NULL);
    put_doubles(file, "/image", SHAPE(4, 5), NULL);
    put_doubles(file, "/movie", SHAPE(3, 4, 4, 4), NULL);
    put_string(file, "/title", NULL, "a run");
    H5Lcreate_soft("/", file, "/fields/top", H5P_DEFAULT, H5P_DEFAULT);
    H5Fclose(file);
    expect_refusal("a.h5", NULL, STRINGS("2 fields", "/fields/rho, /fields/slice"));
    expect_refusal("a.h5", OPTIONS(.dataset = "/density"), STRINGS("/density", "/fields/rho"));
    expect_refusal("a.h5", OPTIONS(.dataset = "image"), STRINGS("/image", "rank 2"));
    expect_refusal("a.h5", OPTIONS(.dataset = "movie"), STRINGS("rank 4", "--axes"));
    expect_refusal("a.h5", OPTIONS(.dataset = "title"), STRINGS("integers or floats"));
    expect_refusal("a.h5", OPTIONS(.dataset = "slice"), STRINGS("2-D"));
    expect_refusal("a.h5", OPTIONS(.dataset = "rho", .axes = "xxz"), STRINGS("--axes"));
}
END_TEST

START_TEST(a_field_is_split_after_the_longest_file_name) {
    write_text_file("a:b.h5", "");
    const char *dataset = NULL;
    ck_assert_uint_eq(iw_field_split("a:b.h5:/Time: 1/HYDRO::rho", &dataset), 6);
    ck_assert_str_eq(dataset, "/Time: 1/HYDRO::rho");
    ck_assert(iw_field_split("a:b.h5", &dataset) == 6 && !dataset);
    ck_assert(iw_field_split("none.h5:/f", &dataset) == 7 && strcmp(dataset, "/f") == 0);
}
END_TEST

START_TEST(a_bare_array_is_read_past_its_offset) {
    uint8_t bytes[4 + 2 * 9 * 3 * 2] = {0};
    for (int i = 0; i < 54; i++) bytes[5 + 2 * i] = (uint8_t)(i % 9 + 10 * (i / 9 % 3) + 100 * (i / 27));
    FILE *file = fopen("a.raw", "wb");
    ck_assert(fwrite(bytes, sizeof bytes, 1, file) == 1 && fclose(file) == 0);
    iw_field_options options = {.raw = "U16BE", .raw_shape = {2, 3, 9}, .raw_offset = 4};
    expect_formula(open_field("a.raw", &options), (int[]){9, 3, 2}, tilt, false, 0);
    options.raw = "f32le";
    expect_refusal("a.raw", &options, STRINGS("112 bytes", "220"));
    options.raw = "f16";
    expect_refusal("a.raw", &options, STRINGS("--raw"));
}
END_TEST

START_TEST(percentiles_and_histograms_are_exact) {
    enum { COUNT = 140 * 5 * 4, MISSING = 100, VALID = COUNT - MISSING };
    uint64_t seed = 7;
    double values[COUNT], found[11], percents[11];
    for (int i = 0; i < COUNT; i++)
        values[i] = i < VALID ? ldexp(pick(&seed, 2001) - 1000, pick(&seed, 9)) : i % 2 ? NAN : INFINITY;
    const hid_t file = create_file("a.h5");
    put_dataset(file, "/f", _i ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT, SHAPE(4, 5, 140), H5P_DEFAULT, values);
    H5Fclose(file);
    qsort(values, VALID, sizeof *values, iw_rising_doubles);
    iw_field *field = open_field("a.h5", OPTIONS(.caps = true, .periodic = 1));
    for (int i = 0; i <= 10; i++) percents[i] = i * i;
    ck_assert_int_eq(iw_field_percentiles(field, 2, NULL, 11, percents, found, NULL), IW_OK);
    for (int i = 0; i <= 10; i++) {
        const double place = percents[i] / 100 * (VALID - 1), below = values[(int)place];
        ck_assert_double_eq_tol(found[i], below + (place - floor(place)) * (values[(int)ceil(place)] - below),
                                1e-9);
    }
    iw_range range;
    uint64_t bins[2], negative = 0;
    ck_assert_int_eq(iw_field_range(field, 2, NULL, &range, NULL), IW_OK);
    ck_assert(range.low == values[0] && range.high == values[VALID - 1] && range.valid == VALID &&
              range.missing == MISSING);
    ck_assert_int_eq(iw_field_histogram(field, 2, NULL, -1e6, 1e6, 2, bins, NULL), IW_OK);
    while (values[negative] < 0) negative++;
    ck_assert(bins[0] == negative && bins[1] == VALID - negative);
    iw_field_close(&field);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, any_type_order_and_storage_reads_back, 0, 150);
    tcase_add_test(tests, long_rows_and_wide_integers_stay_exact);
    tcase_add_loop_test(tests, no_chunk_is_inflated_twice, 0, 2);
    tcase_add_loop_test(tests, slivers_and_uniform_chunks_serve_the_bricks_that_share_them, 0, 4);
    tcase_add_test(tests, unwritten_chunks_of_a_huge_grid_are_not_read);
    tcase_add_test(tests, a_missing_filter_is_named);
    tcase_add_loop_test(tests, a_skipped_filter_is_not_undone_and_damage_is_told, 0, 2);
    tcase_add_loop_test(tests, virtual_datasets_and_links_need_all_their_files, 0, 2);
    tcase_add_loop_test(tests, a_writers_lock_is_heeded_and_none_is_kept, 0, 3);
    tcase_add_test(tests, a_virtual_dataset_may_interleave_its_parts_or_stack_them_as_steps);
    tcase_add_test(tests, bad_files_get_their_cause);
    tcase_add_test(tests, a_field_is_split_after_the_longest_file_name);
    tcase_add_test(tests, a_bare_array_is_read_past_its_offset);
    tcase_add_loop_test(tests, percentiles_and_histograms_are_exact, 0, 2);
}
