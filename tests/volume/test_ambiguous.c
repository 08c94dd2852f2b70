/* What could mean two things is refused, and what only looks so is read. */
#include "tests/support/inputs.h"
#include "volume/input/file_name.h"

#include <stdio.h>

static const int SIZE[3] = {6, 5, 4};
static const double ZERO[3] = {0, 0, 0}, ONE[3] = {1, 1, 1}, HALF[3] = {0.5, 0.5, 0.5};

static void put_numbers(hid_t file, const char *name, size_t count, const double *values) {
    put_attribute(file, "/", name, H5T_NATIVE_DOUBLE, count, values);
}

START_TEST(bytes_after_a_bare_array_need_an_option) {
    uint8_t bytes[4 * 5 * 6 * 2] = {0};
    for (int i = 0; i < 120; i++) bytes[i] = (uint8_t)(i % 6);
    const size_t sizes[] = {120 + 3, 120 + 30, sizeof bytes}; /* a footer, a wrong shape, a wrong type */
    FILE *file = fopen("a.raw", "wb");
    ck_assert(fwrite(bytes, sizes[_i], 1, file) == 1 && fclose(file) == 0);
    iw_field_options options = {.raw = "u8", .raw_shape = {4, 5, 6}};
    if (_i) expect_refusal("a.raw", &options, STRINGS("bytes follow", "--ignore-trailing"));
    options.ignore_trailing = _i;
    expect_formula(open_field("a.raw", &options), SIZE, along_x, false, 0);
}
END_TEST

START_TEST(a_dangling_reference_is_refused) {
    static const char *const parts[] = {"<Grid Reference='/Xdmf/No'/>", "<Time Reference='/Xdmf/No'/>",
                                        "<Time><DataItem Reference='XML'>/Xdmf/No</DataItem></Time>",
                                        "<Attribute Reference='/Xdmf/No'/>",
                                        "<Information Reference='/Xdmf/No'/>"};
    write_cube("d.h5", tilt, 4);
    FILE *file = fopen("a.xmf", "w");
    (void)fprintf(
        file,
        "<Xdmf><Domain><Grid>\n%s<Topology TopologyType='3DCoRectMesh' Dimensions='4 4 4'/>"
        "<Geometry GeometryType='ORIGIN_DXDYDZ'><DataItem>0 0 0</DataItem><DataItem>1 1 1</DataItem>"
        "</Geometry><Attribute Name='f'><DataItem Format='HDF'>d.h5:/f</DataItem></Attribute>"
        "</Grid></Domain></Xdmf>",
        parts[_i]);
    ck_assert(fclose(file) == 0);
    if (_i < 4)
        expect_refusal("a.xmf", NULL, STRINGS("line 2", "leads nowhere"));
    else
        expect_formula(open_field("a.xmf", NULL), (int[]){4, 4, 4}, tilt, false, 0);
}
END_TEST

START_TEST(metadata_that_agree_with_the_place_are_no_obstacle) {
    const bool spaced = _i >= 4;
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", tilt, "zyx", SIZE, ZERO, spaced ? HALF : ONE);
    if (_i == 0) put_numbers(file, "extent", 6, NUMBERS(0, 5, 0, 4, 0, 3));
    if (_i == 1) put_numbers(file, "bounds", 6, NUMBERS(0, 0, 0, 5, 4, 3));
    if (_i == 2) put_numbers(file, "upper", 3, NUMBERS(5, 4, 3));
    if (_i == 3) put_numbers(file, "resolution", 3, ONE);
    if (_i == 4 || _i == 5) put_number(file, "/", "spacing", 0.5);
    if (_i == 4) put_numbers(file, "affine", 9, NUMBERS(0.5, 0, 0, 0, 0.5, 0, 0, 0, 0.5));
    put_group(file, "/params");
    for (int axis = 0; axis < 3 && _i >= 5; axis++)
        put_number(file, _i == 5 ? "/params" : "/", text("d%c", 'x' + axis), _i == 5 ? 0.25 : 0.5);
    if (_i >= 6) put_doubles(file, _i == 6 ? "/z" : "/time", SHAPE(4), NUMBERS(0, 0.5, 1, 1.5));
    H5Fclose(file);
    expect_formula(open_field("a.h5", NULL), SIZE, tilt, false, 1e-12);
}
END_TEST

START_TEST(dimensions_with_bland_names_are_places) {
    static const char *const names[][3] = {{"/dim_0", "/dim_1", "/dim_2"},
                                           {"/d0", "/d1", "/d2"},
                                           {"/slice", "/row", "/col"},
                                           {"/zz", "/yy", "/xx"},
                                           {"/z_bin", "/y_bin", "/x_bin"}};
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", tilt, "zyx", SIZE, ZERO, HALF);
    for (int d = 0; d < 3; d++)
        put_doubles(file, names[_i][d], SHAPE(SIZE[2 - d]), NUMBERS(0, 0.5, 1, 1.5, 2, 2.5));
    put_scales(file, "/f", STRINGS(names[_i][0], names[_i][1], names[_i][2]));
    H5Fclose(file);
    expect_formula(open_field("a.h5", NULL), SIZE, tilt, false, 1e-12);
}
END_TEST

START_TEST(constants_in_names_are_no_steps_or_times) {
    write_text_file("field_0512_8.h5", "");
    ck_assert_int_eq(iw_named_step_of("field_0512_7.h5").number, 7);
    write_text_file("field_0600_7.h5", "");
    ck_assert_int_eq(iw_named_step_of("field_0512_7.h5").number, 512);
    write_text_file("plt_0100_1.h5", "");
    ck_assert_int_eq(iw_named_step_of("plt_0100_0.h5").number, 100);
    ck_assert_int_eq(iw_named_step_of("grid128_10.h5").number, 10);
    for (const char *const *path = STRINGS("drop_We_1.5_100.h5", "drop_100_dt_0.01.h5"); *path; path++) {
        const iw_named_step found = iw_named_step_of(*path);
        ck_assert(found.number == 100 && !found.has_time);
    }
    const iw_named_step timed = iw_named_step_of("t0p125.h5");
    ck_assert(timed.has_time && timed.time == 0.125 && !timed.has_number);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, bytes_after_a_bare_array_need_an_option, 0, 3);
    tcase_add_loop_test(tests, a_dangling_reference_is_refused, 0, 5);
    tcase_add_loop_test(tests, metadata_that_agree_with_the_place_are_no_obstacle, 0, 8);
    tcase_add_loop_test(tests, dimensions_with_bland_names_are_places, 0, 5);
    tcase_add_test(tests, constants_in_names_are_no_steps_or_times);
}
