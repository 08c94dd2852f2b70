/* The limit on memory, by the peak that the kernel reports. */
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>

/* Far from the ball its values are clipped, so that all other chunks can share one filtered copy. */
static void write_large_ball(const char *path) {
    enum { SIDE = 512, CHUNK = 32 };
    static float values[CHUNK * CHUNK * CHUNK];
    static char packed[sizeof values];
    const hid_t file = create_file(path);
    put_dataset(file, "/f", H5T_IEEE_F32LE, SHAPE(SIDE, SIDE, SIDE), deflated(SHAPE(CHUNK, CHUNK, CHUNK)),
                NULL);
    const hid_t dataset = H5Dopen2(file, "/f", H5P_DEFAULT), space = H5Dget_space(dataset);
    const hid_t chunk = H5Screate_simple(3, SHAPE(CHUNK, CHUNK, CHUNK), NULL);
    for (int far = 0; far < 2; far++) {
        for (int i = 0; i < CHUNK * CHUNK * CHUNK; i++)
            values[i] = far ? -20 : ball(i % CHUNK, i / CHUNK % CHUNK, i / CHUNK / CHUNK);
        H5Sselect_hyperslab(space, H5S_SELECT_SET, (const hsize_t[]){0, 0, far * CHUNK}, NULL,
                            SHAPE(CHUNK, CHUNK, CHUNK), NULL);
        ck_assert_int_ge(H5Dwrite(dataset, H5T_NATIVE_FLOAT, chunk, space, H5P_DEFAULT, values), 0);
    }
    hsize_t size = 0;
    uint32_t mask = 0;
    ck_assert_int_ge(H5Dget_chunk_storage_size(dataset, (const hsize_t[]){0, 0, CHUNK}, &size), 0);
#if H5_VERSION_GE(2, 0, 0)
    ck_assert_int_ge(H5Dread_chunk1(dataset, H5P_DEFAULT, (const hsize_t[]){0, 0, CHUNK}, &mask, packed), 0);
#else
    ck_assert_int_ge(H5Dread_chunk(dataset, H5P_DEFAULT, (const hsize_t[]){0, 0, CHUNK}, &mask, packed), 0);
#endif
    for (hsize_t i = 2, n = SIDE / CHUNK; i < n * n * n; i++)
        H5Dwrite_chunk(dataset, H5P_DEFAULT, mask,
                       (const hsize_t[]){i / n / n * CHUNK, i / n % n * CHUNK, i % n * CHUNK}, size, packed);
    H5Sclose(chunk);
    H5Sclose(space);
    H5Dclose(dataset);
    H5Fclose(file);
}

START_TEST(c14_a_large_volume_fits_a_small_limit) {
    write_large_ball("large.h5");
    write_cube("small.h5", ball, 16);
    isowave("contour small.h5 --iso 0 -o small.ply");
    expect_peak(isowave("contour large.h5 --iso 0 --memory 128M --threads 16 -o large.ply"), 128);
    expect_peak(isowave("compress large.h5 --iso 0 --memory 128M --threads 16 -o large.isw"), 128);
    ck_assert_double_eq(csv_number(isowave("stats large.isw").out, 0, "vertices"), 528);
    iw_mesh small = read_ply("small.ply"), large = read_ply("large.ply");
    ck_assert_uint_eq(large.vertex_count, 528);
    for (int v = 0; v < 528; v++) ck_assert_float_lt(iw_length(small.points[v] - large.points[v]), 1e-4);
    iw_mesh_free(&small);
    iw_mesh_free(&large);
}
END_TEST

static void expect_least_limit(const char *command, const char *extension) {
    const ending refusal = shell(text("$ISOWAVE %s --memory 1M -o least.%s", command, extension));
    ck_assert(refusal.status == 2 && count_lines(refusal.err) == 1);
    expect_in(refusal.err, "--memory ");
    const long least = strtol(strstr(refusal.err, "--memory ") + 9, NULL, 10);
    expect_failure(text("%s --memory %ldM -o least.%s", command, least - 1, extension), 2,
                   STRINGS(text("--memory %ldM", least)));
    ck_assert(!exists(text("least.%s", extension)));
    expect_peak(isowave("%s --memory %ldM --threads 4 -o least.%s", command, least, extension), least);
    isowave("%s -o free.%s", command, extension);
    expect_same(text("least.%s", extension), text("free.%s", extension));
}

START_TEST(the_least_limit_works_and_changes_no_byte) {
    write_seeded("f.h5", IW_FIELD_TURBULENCE, 72, 8, 4);
    expect_least_limit(
        _i ? "compress f.h5 --iso 0 --brick 40 --effort fast" : "compress f.h5 --iso 0 --basis cells", "isw");
    expect_least_limit("decode free.isw", "ply");
    if (_i == 0) expect_least_limit("contour f.h5 --iso 0 --min-volume 5", "obj");
}
END_TEST

START_TEST(attributes_stay_within_the_least_limit) {
    write_seeded("f.h5", IW_FIELD_TURBULENCE, 72, 8, 4);
    expect_least_limit("compress f.h5 --iso 0 --basis cells --attribute 'f, mag(f,f,f)'", "isw");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, c14_a_large_volume_fits_a_small_limit);
    tcase_add_test(tests, attributes_stay_within_the_least_limit);
    tcase_add_loop_test(tests, the_least_limit_works_and_changes_no_byte, 0, 2);
}
