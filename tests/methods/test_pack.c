/* The commands pack, unpack and tessellate, and a packed grid as a field. */
#include "core/alloc.h"
#include "core/random.h"
#include "io/container/packed.h"
#include "io/image/png.h"
#include "tests/support/arrays.h"
#include "tests/support/program.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const iw_number_type FLOAT = {'f', 4};

static void *save_wave(const char *path, const iw_array_info *info) {
    void *numbers = random_wave(&(uint64_t){1}, info, 100);
    save_array(path, info, numbers);
    return numbers;
}

START_TEST(every_type_and_rank_comes_back_to_the_bit) {
    uint64_t seed = 3;
    for (int round = 0; round < 2 * TYPE_COUNT; round++) {
        const iw_array_info info = random_shape(&seed, TYPES[round % TYPE_COUNT], 3000);
        void *numbers = round % 3 ? random_wave(&seed, &info, 100) : random_bits(&seed, &info);
        save_array("a.h5", &info, numbers);
        isowave("pack a.h5 --wavelet %s -o a.isg", IW_GRID_WAVELET_NAMES[round % IW_GRID_WAVELETS]);
        isowave("unpack a.isg -o b.h5");
        expect_array(open_array("b.h5", OPTIONS(.dataset = "/field")), &info, numbers);
        expect_array(open_array("a.isg", NULL), &info, numbers);
        iw_free(numbers);
    }
}
END_TEST

START_TEST(blocks_join_at_every_level) {
    static const int64_t SHAPES[][IW_ARRAY_AXES] = {{300001}, {601, 503}, {73, 70, 69}, {20, 21, 21, 37}};
    const iw_array_info info = iw_array_info_plain(_i + 1, SHAPES[_i], (iw_number_type){'i', 2});
    int16_t *numbers = save_wave("a.h5", &info);
    isowave("pack a.h5 --threads 2 -o a.isg");
    ck_assert_int_gt(strtol(strstr(isowave("info a.isg").out, "blocks") + 6, NULL, 10), 1);
    for (int halvings = 0; halvings < 9; halvings += 1 + halvings) {
        iw_array_info level = info;
        for (int axis = 0; axis < IW_ARRAY_AXES; axis++)
            level.samples[axis] = iw_halved(info.samples[axis], halvings);
        const iw_subgrid picked = iw_subgrid_level(iw_subgrid_dense(info.samples), halvings);
        int16_t *expected = iw_alloc(iw_subgrid_count(&picked), sizeof *expected), *next = expected;
        IW_EACH_ROW(row, &picked) {
            for (size_t x = 0; x < picked.size[0]; x++)
                *next++ = numbers[iw_row_start(&row, &picked) + x * picked.stride[0]];
        }
        isowave("unpack a.isg --level %d -o b.h5", halvings);
        expect_array(open_array("b.h5", NULL), &level, expected);
        iw_free(expected);
    }
    iw_free(numbers);
}
END_TEST

START_TEST(threads_and_memory_change_no_byte) {
    const iw_array_info info = iw_array_info_plain(3, (int64_t[]){130, 100, 90}, FLOAT);
    iw_free(save_wave("a.h5", &info));
    isowave("pack a.h5 --max-error 0.5 --threads 3 -o a.isg");
    const ending refused = shell("$ISOWAVE pack a.h5 --memory 30M -o b.isg");
    ck_assert_int_eq(refused.status, 2);
    const long least = strtol(strstr(refused.err, "--memory ") + 9, NULL, 10);
    ck_assert_int_lt(least, 80);
    expect_peak(isowave("pack a.h5 --max-error 0.5 --memory %ldM -o b.isg", least), least);
    expect_peak(isowave("unpack a.isg --memory %ldM -o b.h5", least), least);
    expect_same("a.isg", "b.isg");
    expect_in(isowave("verify a.isg --against a.h5").out, "within 0.5");
    isowave("pack a.h5 --max-error 0.1 -o b.isg");
    expect_failure("verify b.isg --against b.h5", 1, STRINGS("b.isg", "differ beyond the bound"));
}
END_TEST

START_TEST(geometry_survives_and_follows_the_level) {
    iw_array_info info = iw_array_info_plain(4, (int64_t[]){12, 9, 8, 3}, FLOAT);
    double ticks[9], values[3 * 8 * 9 * 12];
    for (int y = 0; y < 9; y++) ticks[y] = exp(y / 3.0);
    info.geometry.ticks[1] = ticks;
    info.geometry.origin[0] = -7;
    info.geometry.basis[0][0] = 0.25;
    info.steps = (int64_t[]){10, 20, 40};
    info.times = (double[]){0.1, 0.2, 0.5};
    info.value_unit = "K";
    for (int i = 0; i < 3 * 8 * 9 * 12; i++) values[i] = -7 + 0.25 * (i % 12);
    float numbers[3 * 8 * 9 * 12];
    iw_numbers_from_doubles(FLOAT, values, 3 * 8 * 9 * 12, numbers);
    save_array("a.h5", &info, numbers);
    for (int halvings = 0; halvings < 2; halvings++) {
        isowave("pack a.h5 --wavelet haar --max-error 0.2 -o a.isg");
        isowave("unpack a.isg --level %d -o b.h5", halvings);
        iw_array *array = open_array("b.h5", NULL);
        const iw_array_info *found = iw_array_describe(array);
        double place[3];
        iw_geometry_place(&found->geometry, (double[]){2, 1, 1}, place);
        ck_assert_double_eq(place[0], halvings ? -7 + 0.25 * 4.5 : -6.5);
        ck_assert_double_eq_tol(place[1], halvings ? (ticks[2] + ticks[3]) / 2 : ticks[1],
                                halvings ? 1e-12 : 1e-300);
        ck_assert_double_eq(place[2], halvings ? 2.5 : 1);
        ck_assert(found->steps[1] == (halvings ? 40 : 20) &&
                  fabs(found->times[0] - (halvings ? 0.15 : 0.1)) < 1e-12);
        ck_assert_str_eq(found->value_unit, "K");
        float *read = read_array(array);
        ck_assert_double_eq_tol(read[2], place[0], 0.2);
        iw_free(read);
        iw_array_close(&array);
    }
}
END_TEST

START_TEST(a_packed_grid_is_a_field) {
    iw_array_info info = iw_array_info_plain(4, (int64_t[]){140, 70, 30, 2}, (iw_number_type){'i', 2});
    info.rules = (iw_value_rules){1, {50}, {-INFINITY, INFINITY}, 0.5, 3, {0}};
    info.geometry.basis[2][2] = 3;
    info.steps = (int64_t[]){5, 6};
    iw_free(save_wave("a.h5", &info));
    isowave("pack a.h5 -o a.isg");
    isowave("contour a.h5 --iso 40.2 --step 6 -o a.ply");
    isowave("contour a.isg --iso 40.2 --step 6 -o b.ply");
    expect_same("a.ply", "b.ply");
    isowave("compress a.isg --iso 40.2 --step 6 --basis cells -o a.isw");
    isowave("verify a.isw --against a.isg");
    expect_failure("compress a.isg --iso 1 -o b.isw", 2, STRINGS("a.isg", "--step"));
    expect_failure("decode a.isg -o c.ply", 1, STRINGS("a.isg", "packed grid"));
    expect_failure("unpack a.isw -o c.h5", 1, STRINGS("a.isw", "surfaces"));
}
END_TEST

START_TEST(every_damage_is_reported) {
    const iw_array_info info = iw_array_info_plain(2, (int64_t[]){9, 7}, FLOAT);
    iw_free(save_wave("a.h5", &info));
    isowave("pack a.h5 --max-error 1 -o a.isg");
    iw_bytes file = read_file("a.isg");
    for (size_t k = 0; k < 9 * file.size; k++) {
        const bool cut = k >= 8 * file.size;
        if (!cut) file.data[k / 8] ^= (uint8_t)(1 << k % 8);
        iw_packed packed;
        iw_status status =
            iw_packed_open(iw_memory_reader((iw_span){file.data, cut ? k - 8 * file.size : file.size}), false,
                           &packed, NULL);
        if (status == IW_OK) status = iw_packed_decode(&packed, 0, 0, (float[63]){0}, NULL);
        ck_assert_int_eq(status, cut ? IW_ERR_TRUNCATED : IW_ERR_CORRUPT);
        iw_packed_close(&packed);
        if (!cut) file.data[k / 8] ^= (uint8_t)(1 << k % 8);
    }
    file.data[file.size - 9] ^= 1;
    write_file("b.isg", iw_bytes_span(&file));
    expect_failure("unpack b.isg -o b.h5", 1, STRINGS("b.isg", "damaged"));
    expect_failure("verify b.isg", 1, STRINGS("b.isg", "damaged"));
    ck_assert(!exists("b.h5"));
    expect_failure("unpack a.isg -o a.isg", 2, STRINGS("replace the input"));
    expect_failure("pack a.h5 -o a.h5", 2, STRINGS("replace the input"));
    expect_failure("compress a.isg --iso 1 -o a.isw", 1, STRINGS("a.isg", "2 dimensions"));
    iw_bytes_free(&file);
}
END_TEST

START_TEST(tessellate_rebuilds_an_image_and_heights) {
    enum { SIDE = 65 };
    static uint8_t pixels[SIDE * SIDE * 3];
    for (int i = 0; i < SIDE * SIDE * 3; i++)
        pixels[i] = (uint8_t)(i % 3 ? i / 3 / SIDE * (i % 3) : i * i % 251);
    ck_assert_int_eq(iw_png_write("a.png", &(iw_image){SIDE, SIDE, 3, pixels}, NULL), IW_OK);
    expect_in(isowave("tessellate a.png --keep 100%% -o b.png").out, "4225 of 4225");
    iw_image image;
    ck_assert_int_eq(iw_png_read("b.png", &image, NULL), IW_OK);
    ck_assert_mem_eq(image.pixels, pixels, sizeof pixels);
    iw_free((uint8_t *)image.pixels);

    const iw_array_info info = iw_array_info_plain(2, (int64_t[]){60, 50}, FLOAT);
    iw_free(save_wave("a.h5", &info));
    const char *said = isowave("tessellate a.h5 --tiling " CONFIGS "/tiling.obj --size 90x20 -o b.png").out;
    ck_assert_double_lt(strtod(strstr(said, "RMS ") + 4, NULL), 2);
    ck_assert(iw_png_read("b.png", &image, NULL) == IW_OK && image.width == 90 && image.height == 20);
    iw_free((uint8_t *)image.pixels);
    expect_failure("tessellate a.png -o a.png", 2, STRINGS("replace the input"));
    write_text_file("none.obj", "v nan 0 0\n");
    expect_failure("tessellate a.png --tiling none.obj -o d.png", 1, STRINGS("none.obj", "needs faces"));
    write_file("c.png", (iw_span){pixels, 99});
    expect_failure("tessellate c.png -o d.png", 1, STRINGS("c.png"));
    write_file("c.jpg", (iw_span){pixels, 99});
    expect_failure("tessellate c.jpg -o d.png", 1, STRINGS("c.jpg", "only PNG"));
}
END_TEST

START_TEST(a_fill_of_64_bits_keeps_every_digit) {
    const iw_number_type type = {_i ? 'u' : 'i', 8};
    const uint64_t netcdf_fill = _i ? UINT64_MAX - 1 : ((uint64_t)1 << 63) + 2,
                   numbers[] = {1, netcdf_fill, 3};
    iw_array_info info = iw_array_info_plain(1, (int64_t[]){3}, type);
    info.rules.fill_bits[info.rules.fill_count++] = netcdf_fill;
    iw_numbers_to_doubles(type, &netcdf_fill, 1, info.rules.fills);
    save_array("a.h5", &info, numbers);
    isowave("pack a.h5 -o a.isg");
    isowave("unpack a.isg -o b.h5");
    const hid_t file = H5Fopen("b.h5", H5F_ACC_RDONLY, H5P_DEFAULT),
                attribute = H5Aopen_by_name(file, "field", "_FillValue", H5P_DEFAULT, H5P_DEFAULT);
    uint64_t fill = 0;
    ck_assert_int_ge(H5Aread(attribute, _i ? H5T_NATIVE_UINT64 : H5T_NATIVE_INT64, &fill), 0);
    ck_assert_uint_eq(fill, netcdf_fill);
    H5Aclose(attribute);
    H5Fclose(file);
}
END_TEST

START_TEST(a_lost_block_holds_the_fill_to_the_last_digit) {
    enum { COUNT = 300001 };
    static const uint64_t zeros[COUNT], netcdf_fill = ((uint64_t)1 << 63) + 2;
    iw_array_info info = iw_array_info_plain(1, (int64_t[]){COUNT}, (iw_number_type){'i', 8});
    info.rules = (iw_value_rules){1, {-0x1p63}, {-INFINITY, INFINITY}, 1, 0, {netcdf_fill}};
    save_array("a.h5", &info, zeros);
    isowave("pack a.h5 -o a.isg");
    iw_bytes file = read_file("a.isg");
    write_file("a.isg", (iw_span){file.data, file.size - 1});
    expect_in(isowave("unpack a.isg --salvage -o b.h5").err, "blocks are lost");
    iw_array *array = open_array("b.h5", NULL);
    uint64_t *numbers = read_array(array);
    ck_assert(numbers[0] == 0 && numbers[COUNT - 1] == netcdf_fill);
    iw_free(numbers);
    iw_array_close(&array);
    iw_bytes_free(&file);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, every_type_and_rank_comes_back_to_the_bit);
    tcase_add_loop_test(tests, blocks_join_at_every_level, 0, IW_ARRAY_AXES);
    tcase_add_test(tests, threads_and_memory_change_no_byte);
    tcase_add_test(tests, geometry_survives_and_follows_the_level);
    tcase_add_test(tests, a_packed_grid_is_a_field);
    tcase_add_loop_test(tests, a_fill_of_64_bits_keeps_every_digit, 0, 2);
    tcase_add_test(tests, a_lost_block_holds_the_fill_to_the_last_digit);
    tcase_add_test(tests, every_damage_is_reported);
    tcase_add_test(tests, tessellate_rebuilds_an_image_and_heights);
}
