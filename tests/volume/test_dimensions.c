/* NetCDF-4 and Dedalus: which dimensions are places, and which coordinates place them. */
#include "tests/support/inputs.h"

#include <stdlib.h>
#include <string.h>

#define NO_VARIABLE "This is a netCDF dimension but not a netCDF variable"

static const int SIZE[3] = {5, 4, 3};
static const double EVEN[] = {1, 3, 5, 7, 9};

/* /f is `tilt` at EVEN on each axis, with these scales for z, y and x. */
static hid_t start_file(const char *path, const char *z, const char *y, const char *x) {
    const hid_t file = create_file(path);
    put_formula(file, "/f", tilt, "zyx", SIZE, NUMBERS(1, 1, 1), NUMBERS(2, 2, 2));
    const char *const names[3] = {x, y, z};
    for (int k = 0; k < 3; k++) put_doubles(file, names[k], SHAPE(SIZE[k]), EVEN);
    put_scales(file, "/f", STRINGS(z, y, x));
    return file;
}

static void expect_tilt(const char *path, const iw_field_options *options) {
    iw_field *field = open_field(path, options);
    ck_assert_str_eq(iw_field_describe(field)->notice, "");
    expect_formula(field, SIZE, tilt, false, 1e-6);
}

static const char *const NO_PLACES[][3] = {{"member"},
                                           {"number"},
                                           {"species"},
                                           {"band"},
                                           {"kz"},
                                           {"wavenumber_z"},
                                           {"zone"},
                                           {"alpha"},
                                           {"energy_level"},
                                           {"wavelength", "units", "nm"},
                                           {"k", "units", "m-1"},
                                           {"k", "long_name", "vertical wavenumber"},
                                           {"v_z", "units", "m/s"},
                                           {"level", "standard_name", "realization"},
                                           {"lead", "units", "hours"},
                                           {"z", "units", "s"}};

START_TEST(a_dimension_that_is_no_place_is_refused) {
    const char *const *row = NO_PLACES[_i];
    const hid_t file = start_file("a.nc", row[0], "y", "x");
    if (row[1]) put_string(file, row[0], row[1], row[2]);
    H5Fclose(file);
    expect_refusal("a.nc", OPTIONS(.dataset = "/f"), STRINGS(row[0], "--axes"));
    expect_tilt("a.nc", OPTIONS(.axes = "zyx"));
}
END_TEST

static const char *const HEIGHTS[][3] = {{"sigma"},
                                         {"st_ocean", "positive", "down"},
                                         {"agl", "units", "m"},
                                         {"model_level_number"},
                                         {"isobaricInhPa", "units", "hPa"},
                                         {"z", "units", "h"}};

START_TEST(a_vertical_dimension_is_known) {
    const char *const *row = HEIGHTS[_i];
    const hid_t file = start_file("a.nc", row[0], "lat", "lon");
    if (row[1]) put_string(file, row[0], row[1], row[2]);
    H5Fclose(file);
    expect_tilt("a.nc", NULL);
}
END_TEST

static double indexed_tilt(double i, double j, double k) {
    return tilt(1 + 2 * i, 1 + 2 * j, 1 + 2 * k);
}

START_TEST(dimensions_that_say_nothing_make_a_plain_array) {
    const char *const *names = _i ? STRINGS("z", "y", "x") : STRINGS("phony_dim_0", "phony_dim_1", "dim_2");
    const hid_t file = create_file("a.nc");
    put_formula(file, "/f", tilt, "zyx", SIZE, NUMBERS(1, 1, 1), NUMBERS(2, 2, 2));
    for (int k = 0; k < 3; k++) put_doubles(file, names[k], SHAPE(SIZE[2 - k]), NULL);
    put_scales(file, "/f", names);
    for (int k = 0; k < 3; k++) put_string(file, names[k], "NAME", NO_VARIABLE);
    H5Fclose(file);
    expect_formula(open_field("a.nc", NULL), SIZE, indexed_tilt, false, 1e-6);
    const hid_t again = H5Fopen("a.nc", H5F_ACC_RDWR, H5P_DEFAULT);
    put_number(again, "/", "spacing", 2);
    put_number(again, "/", "origin", 1);
    H5Fclose(again);
    expect_tilt("a.nc", NULL);
}
END_TEST

/* With _i the field does not name its coordinates. */
START_TEST(maps_of_coordinates_are_used) {
    for (int turned = 0; turned < 2; turned++) {
        const hid_t file = start_file("a.nc", "depth", "eta_rho", "xi_rho");
        double maps[2][4][5];
        for (int n = 0; n < 20; n++) {
            maps[0][n / 5][n % 5] = EVEN[n % 5] + (turned && n > 9);
            maps[1][n / 5][n % 5] = EVEN[n / 5];
        }
        for (int k = 0; k < 2; k++) {
            put_string(file, k ? "eta_rho" : "xi_rho", "NAME", NO_VARIABLE);
            put_doubles(file, k ? "lat_rho" : "lon_rho", SHAPE(4, 5), maps[k][0]);
            put_scales(file, k ? "lat_rho" : "lon_rho", STRINGS("eta_rho", "xi_rho"));
        }
        if (!_i) put_string(file, "/f", "coordinates", "lon_rho lat_rho");
        H5Fclose(file);
        if (!turned) expect_tilt("a.nc", NULL);
    }
    iw_field *field = open_field("a.nc", NULL);
    ck_assert_int_eq(iw_field_describe(field)->geometry.coordinates, IW_CURVILINEAR);
    iw_field_close(&field);
    expect_tilt("a.nc",
                OPTIONS(.has_spacing = true, .spacing = {2, 2, 2}, .has_origin = true, .origin = {1, 1, 1}));
}
END_TEST

START_TEST(a_map_outweighs_indices_but_not_a_projection) {
    const hid_t file = start_file("a.nc", "depth", "y", "x");
    double map[20];
    for (int n = 0; n < 20; n++) map[n] = n;
    put_doubles(file, "lon", SHAPE(4, 5), map);
    put_scales(file, "lon", STRINGS("y", "x"));
    put_string(file, "lon", "units", "degrees_east");
    put_string(file, "/f", "coordinates", "lon");
    if (_i) put_string(file, "x", "units", "m");
    if (_i) put_string(file, "y", "units", "m");
    H5Fclose(file);
    if (_i)
        expect_tilt("a.nc", NULL);
    else
        expect_refusal("a.nc", NULL, STRINGS("/lon", "--spacing"));
}
END_TEST

START_TEST(heights_replace_the_numbers_of_levels) {
    const hid_t file = start_file("a.nc", "level", "y", "x");
    put_number(file, "level", "scale_factor", 7);
    put_doubles(file, "zz", SHAPE(3), EVEN);
    put_scales(file, "zz", STRINGS("level"));
    put_string(file, "zz", "units", "m");
    put_string(file, "/f", "coordinates", "zz");
    H5Fclose(file);
    expect_tilt("a.nc", NULL);
}
END_TEST

START_TEST(formula_terms_and_a_lacking_axis_need_an_option) {
    const hid_t file = start_file("a.nc", "lev", "y", "x");
    put_string(file, "lev", _i ? "NAME" : "formula_terms", _i ? NO_VARIABLE : "sigma: lev ps: PS ptop: PTOP");
    if (_i == 1) put_string(file, "x", "units", "m");
    if (_i == 2) put_number(file, "/", "spacing", 2);
    H5Fclose(file);
    expect_refusal("a.nc", NULL, STRINGS(_i ? "none for lev" : "formula_terms", "--coordinates cartesian"));
    iw_field *field = open_field("a.nc", OPTIONS(.has_coordinates = true));
    const double *origin = iw_field_describe(field)->geometry.origin;
    ck_assert(origin[0] == 1 && origin[1] == 1 && origin[2] == !_i);
    iw_field_close(&field);
}
END_TEST

START_TEST(levels_without_coordinates_may_go_by_index) {
    const hid_t file = start_file("a.nc", "lev", "lat", "lon");
    put_string(file, "lev", "NAME", NO_VARIABLE);
    H5Fclose(file);
    iw_field *field = open_field("a.nc", NULL);
    ck_assert_str_eq(iw_field_describe(field)->reason, "the coordinates lon, lat, and the indices of lev");
    ck_assert_double_eq(iw_field_describe(field)->geometry.basis[2][2], 1);
    iw_field_close(&field);
}
END_TEST

START_TEST(staggered_dimensions_keep_their_half_cell) {
    const hid_t file = start_file("a.nc", "bottom_top", "eta_v", "west_east_stag");
    for (const char *const *name = STRINGS("bottom_top", "eta_v", "west_east_stag"); *name; name++)
        put_string(file, *name, "NAME", NO_VARIABLE);
    H5Fclose(file);
    expect_tilt("a.nc",
                OPTIONS(.has_spacing = true, .spacing = {2, 2, 2}, .has_origin = true, .origin = {2, 0, 1}));
}
END_TEST

START_TEST(lengths_in_several_units_become_metres) {
    const hid_t file = start_file("a.nc", "z", "y", "x");
    put_string(file, "x", "units", "km");
    put_number(file, "x", "scale_factor", 1e-3);
    put_string(file, "y", "units", "meters");
    put_string(file, "z", "units", "cm");
    put_number(file, "z", "scale_factor", 100);
    H5Fclose(file);
    expect_tilt("a.nc", NULL);
    iw_field *field = open_field("a.nc", OPTIONS(.dataset = "q(f,f,f)"));
    ck_assert_str_eq(iw_field_describe(field)->length_unit, "m");
    iw_field_close(&field);
}
END_TEST

START_TEST(coordinates_may_be_unsigned_or_unwritten) {
    const hid_t file = create_file("a.nc");
    put_formula(file, "/f", tilt, "zyx", SIZE, NUMBERS(1, 1, 130), NUMBERS(2, 2, 2));
    put_doubles(file, "x", SHAPE(5), _i ? NUMBERS(1, 3, 5, 7, 9.9692099683868690e+36) : EVEN);
    put_doubles(file, "y", SHAPE(4), EVEN);
    put_dataset(file, "z", H5T_NATIVE_INT8, SHAPE(3), H5P_DEFAULT, NUMBERS(-126, -124, -122));
    put_string(file, "z", "_Unsigned", "true");
    put_scales(file, "/f", STRINGS("z", "y", "x"));
    H5Fclose(file);
    if (_i)
        expect_refusal("a.nc", NULL, STRINGS("x coordinates", "index 4"));
    else
        expect_tilt("a.nc", NULL);
}
END_TEST

START_TEST(scales_behind_a_link_are_those_of_its_file) {
    for (int outer = 0; outer < 2; outer++) {
        const hid_t file = start_file(outer ? "main.h5" : "part.h5", "z", "y", "x");
        put_number(file, "x", "add_offset", 100 * outer);
        put_doubles(file, "time", SHAPE(1), NUMBERS(7 + outer));
        put_string(file, "/f", "coordinates", "time");
        if (outer)
            ck_assert_int_ge(
                H5Lcreate_external("part.h5", _i ? "/" : "/f", file, "other", H5P_DEFAULT, H5P_DEFAULT), 0);
        H5Fclose(file);
    }
    iw_field *field = open_field("main.h5", OPTIONS(.dataset = _i ? "/other/f" : "/other"));
    ck_assert_double_eq(iw_field_describe(field)->step.time, 7);
    expect_formula(field, SIZE, tilt, false, 1e-6);
}
END_TEST

static double product(double x, double y, double z) {
    return x * y + 0 * z;
}

static double along_y(double x, double y, double z) {
    return along_x(y, z, x);
}

/* Only the component along y is not zero. It is x y, so the curl's length is y. */
START_TEST(components_follow_dedalus_axes_or_their_labels) {
    static const char *const orders[] = {"xyz", "xzy", "yxz", "yzx", "zxy", "zyx"};
    const bool labelled = _i >= 6;
    const char *components = orders[_i % 6], *axes = labelled ? "zyx" : components;
    const hid_t file = create_file("a.h5");
    double vector[3][60] = {0}, *values = tabulate(product, axes, SIZE, NUMBERS(1, 1, 1), NUMBERS(2, 2, 2));
    memcpy(vector[strchr(components, 'y') - components], values, sizeof *vector);
    free(values);
    put_doubles(file, "u", SHAPE(3, SIZE[axes[0] - 'x'], SIZE[axes[1] - 'x'], SIZE[axes[2] - 'x']),
                vector[0]);
    for (int k = 0; k < 3; k++) put_doubles(file, text("%c", 'x' + k), SHAPE(SIZE[k]), EVEN);
    if (labelled)
        put_strings(file, "direction", NULL,
                    STRINGS(text("%c", components[0]), text("%c", components[1]), text("%c", components[2])));
    else
        put_string(file, "/", "handler_name", "snapshots");
    put_scales(
        file, "u",
        STRINGS(labelled ? "direction" : "", text("%c", axes[0]), text("%c", axes[1]), text("%c", axes[2])));
    H5Fclose(file);
    expect_formula(open_field("a.h5", OPTIONS(.dataset = "vorticity(u)")), SIZE, along_y, false, 1e-9);
}
END_TEST

static double two(double x, double y, double z) {
    return 2 + 0 * (x + y + z);
}

/* A rigid rotation has only the first of the components along phi, theta and r. */
START_TEST(dedalus_spherical_components_are_known) {
    const hid_t file = create_file("a.h5");
    double vector[3][3][4][5] = {0}, theta[4];
    for (int j = 0; j < 4; j++) theta[j] = 1 + 0.01 * j;
    for (int n = 0; n < 60; n++) vector[0][n / 20][n / 5 % 4][n % 5] = EVEN[n % 5] * sin(theta[n / 5 % 4]);
    put_doubles(file, "u", SHAPE(3, 3, 4, 5), vector[0][0][0]);
    put_doubles(file, "phi", SHAPE(3), NUMBERS(0, 0.1, 0.2));
    put_doubles(file, "theta", SHAPE(4), theta);
    put_doubles(file, "r", SHAPE(5), EVEN);
    put_scales(file, "u", STRINGS("", "phi", "theta", "r"));
    put_string(file, "/", "handler_name", "snapshots");
    H5Fclose(file);
    expect_formula(open_field("a.h5", OPTIONS(.dataset = "vorticity(u)")), SIZE, two, false, 1e-3);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, a_dimension_that_is_no_place_is_refused, 0,
                        sizeof NO_PLACES / sizeof *NO_PLACES);
    tcase_add_loop_test(tests, a_vertical_dimension_is_known, 0, sizeof HEIGHTS / sizeof *HEIGHTS);
    tcase_add_loop_test(tests, dimensions_that_say_nothing_make_a_plain_array, 0, 2);
    tcase_add_loop_test(tests, maps_of_coordinates_are_used, 0, 2);
    tcase_add_loop_test(tests, a_map_outweighs_indices_but_not_a_projection, 0, 2);
    tcase_add_test(tests, heights_replace_the_numbers_of_levels);
    tcase_add_loop_test(tests, formula_terms_and_a_lacking_axis_need_an_option, 0, 3);
    tcase_add_test(tests, levels_without_coordinates_may_go_by_index);
    tcase_add_test(tests, staggered_dimensions_keep_their_half_cell);
    tcase_add_test(tests, lengths_in_several_units_become_metres);
    tcase_add_loop_test(tests, coordinates_may_be_unsigned_or_unwritten, 0, 2);
    tcase_add_loop_test(tests, scales_behind_a_link_are_those_of_its_file, 0, 2);
    tcase_add_loop_test(tests, components_follow_dedalus_axes_or_their_labels, 0, 12);
    tcase_add_test(tests, dedalus_spherical_components_are_known);
}
