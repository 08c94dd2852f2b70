/* Metadata round a plain array is used, or refused. */
#include "tests/support/inputs.h"

static const int SIZE[3] = {6, 5, 4};
static const double ORIGIN[3] = {-2, -3, -4}, STEP[3] = {0.25, 0.5, 2}, COUNTS[3] = {6, 5, 4};

static void put_triple(hid_t file, const char *path, const char *name, const double *values) {
    put_attribute(file, path, name, H5T_NATIVE_DOUBLE, 3, values);
}

static void put_each(hid_t file, const char *path, const char *form, const double *values) {
    for (int axis = 0; axis < 3; axis++) put_number(file, path, text(form, 'x' + axis), values[axis]);
}

START_TEST(cholla_runs_x_y_z) {
    const hid_t file = create_file("5.h5");
    put_formula(file, "/density", tilt, "xyz", SIZE, NUMBERS(-1.875 + 1.5 * _i, -2.75, -3), STEP);
    put_formula(file, "/magnetic_x", tilt, "xyz", (int[]){7, 5, 4}, NUMBERS(-2 + 1.5 * _i, -2.75, -3), STEP);
    put_triple(file, "/", "dims", NUMBERS(6 + 6 * _i, 5, 4));
    put_triple(file, "/", "bounds", ORIGIN);
    put_triple(file, "/", "domain", NUMBERS(1.5 + 1.5 * _i, 2.5, 8));
    if (_i) put_triple(file, "/", "dims_local", COUNTS);
    if (_i) put_triple(file, "/", "offset", NUMBERS(6, 0, 0));
    put_number(file, "/", "n_step", 120);
    H5Fclose(file);
    expect_formula(open_field("5.h5", OPTIONS(.dataset = "density", .pick = IW_PICK_STEP, .number = 120)),
                   SIZE, tilt, false, 1e-12);
    expect_formula(open_field("5.h5", OPTIONS(.dataset = "/magnetic_x")), (int[]){7, 5, 4}, tilt, false,
                   1e-12);
}
END_TEST

START_TEST(nyx_fills_its_domain) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/native_fields/rho", tilt, "xyz", SIZE, NUMBERS(0.125, 0.25, 1), STEP);
    put_group(file, "/domain");
    put_triple(file, "/domain", "shape", COUNTS);
    put_triple(file, "/domain", "size", NUMBERS(1.5, 2.5, 8));
    H5Fclose(file);
    expect_formula(open_field("a.h5", NULL), SIZE, tilt, false, 1e-12);
}
END_TEST

START_TEST(silo_arrays_are_no_steps) {
    const hid_t file = create_file("a.silo");
    for (int i = 1; i < 4; i++)
        put_doubles(file, text("/.silo/#00000%d", i), SHAPE(2, 2, 2), NUMBERS(1, 2, 3, 4, 5, 6, 7, 8));
    H5Fclose(file);
    expect_refusal("a.silo", NULL, STRINGS("Silo"));
    expect_refusal("a.silo", OPTIONS(.dataset = "/.silo/#000002"), STRINGS("Silo", "--spacing"));
    iw_field *field =
        open_field("a.silo", OPTIONS(.dataset = "/.silo/#000002", .has_spacing = true, .spacing = {1, 1, 1}));
    ck_assert(!iw_field_describe(field)->step.has_number);
    iw_field_close(&field);
}
END_TEST

START_TEST(what_settles_the_place_is_used) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", tilt, _i == 1 || _i == 4 ? "zyx" : _i == 3 ? "yxz" : "xyz", SIZE, ORIGIN, STEP);
    put_group(file, "/Params");
    if (_i < 3) put_triple(file, "/", "spacing", STEP);
    if (_i < 3) put_triple(file, "/", "origin", ORIGIN);
    if (_i < 2) put_triple(file, "/", "dims", COUNTS);
    if (_i == 2) put_string(file, "/f", "axes", "x, y, z");
    if (_i >= 3) put_each(file, "/Params", "N%c", COUNTS);
    for (int axis = 0; axis < 3 && _i >= 3; axis++)
        put_doubles(file, text("/d%c", 'x' + axis), SHAPE(1), STEP + axis);
    if (_i >= 3) put_each(file, "/Params", "%c_min", ORIGIN);
    if (_i >= 3) put_each(file, "/Params", "%c_max", NUMBERS(-0.75, -1, 2));
    H5Fclose(file);
    expect_formula(open_field("a.h5", NULL), SIZE, tilt, false, 1e-12);
}
END_TEST

START_TEST(what_is_left_unused_is_refused) {
    static const char *const named[] = {"Lx",     "xmin",    "BoxSize", "bounds", "/x", "/Grid/r",
                                        "affine", "gone.h5", "/time",   "tyx",    "/X"};
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", tilt, "zyx", SIZE, ORIGIN, STEP);
    if (_i == 0) put_each(file, "/", "L%c", STEP);
    if (_i == 1) put_each(file, "/f", "%cmin", ORIGIN);
    if (_i == 2) put_group(file, "/Header"), put_number(file, "/Header", "BoxSize", 25);
    if (_i == 3) put_attribute(file, "/", "bounds", H5T_NATIVE_DOUBLE, 6, NUMBERS(0, 1, 0, 1, 0, 1));
    for (int axis = 0; axis < 3 && _i == 4; axis++)
        put_doubles(file, text("/%c", 'x' + axis), SHAPE(SIZE[axis] + 4),
                    NUMBERS(0, 1, 2, 3, 4, 5, 6, 7, 8, 9));
    if (_i == 5 || _i == 8) put_doubles(file, named[_i], SHAPE(4), NUMBERS(1, 2, 4, 8));
    if (_i == 6)
        put_attribute(file, "/f", "affine", H5T_NATIVE_DOUBLE, 9, NUMBERS(0, 1, 0, 1, 0, 0, 0, 0, 1));
    if (_i == 7) H5Lcreate_external("gone.h5", "/x", file, "x", H5P_DEFAULT, H5P_DEFAULT);
    for (int axis = 0; axis < 3 && _i == 10; axis++)
        put_formula(file, text("/%c", 'X' + axis), tilt, "zyx", (int[]){7, 6, 5}, ORIGIN, STEP);
    if (_i == 9) put_string(file, "/f", "axes", "time,y,x");
    H5Fclose(file);
    expect_refusal("a.h5", OPTIONS(.dataset = "f"),
                   STRINGS(named[_i], _i == 8 || _i == 9 ? "--axes"
                                      : _i == 1          ? "--origin"
                                                         : "--spacing"));
    expect_formula(
        open_field("a.h5", OPTIONS(.dataset = "f", .axes = "zyx", .has_origin = true, .origin = {-2, -3, -4},
                                   .has_spacing = true, .spacing = {0.25, 0.5, 2})),
        SIZE, tilt, false, 1e-12);
}
END_TEST

START_TEST(what_is_no_geometry_is_passed_over) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", tilt, "zyx", SIZE, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_triple(file, "/", "size", COUNTS);
    put_triple(file, "/", "dims", NUMBERS(4, 5, 6));
    put_string(file, "/", "origin", "a laboratory");
    put_number(file, "/", "delta", 0.1);
    put_number(file, "/", "x0", 3);
    put_doubles(file, "/x", SHAPE(3), NUMBERS(0.3, 0.9, 0.1)); /* of particles */
    H5Fclose(file);
    expect_formula(open_field("a.h5", NULL), SIZE, tilt, false, 1e-12);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, cholla_runs_x_y_z, 0, 2);
    tcase_add_test(tests, nyx_fills_its_domain);
    tcase_add_test(tests, silo_arrays_are_no_steps);
    tcase_add_loop_test(tests, what_settles_the_place_is_used, 0, 5);
    tcase_add_loop_test(tests, what_is_left_unused_is_refused, 0, 11);
    tcase_add_test(tests, what_is_no_geometry_is_passed_over);
}
