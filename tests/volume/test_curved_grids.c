/* The places that files give to the samples of a general curved grid. */
#include "tests/support/inputs.h"
#include "volume/curved.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NO_VARIABLE "This is a netCDF dimension but not a netCDF variable"
#define NATIVE SHARED_DATA "/native/"

enum { NX = 7, NY = 6, NZ = 5 };
static const int SIZE[3] = {NX, NY, NZ};
#define ZERO NUMBERS(0, 0, 0)
#define ONE NUMBERS(1, 1, 1)

/* Each is linear along every axis, so that means of corners are exact. */
static double east(double i, double j, double k) {
    return 2 * i + 0.1 * i * j + 0 * k;
}
static double north(double i, double j, double k) {
    return 3 * j - 0.5 * i + 0 * k;
}
static double height(double i, double j, double k) {
    return k * (1 + 0.05 * i * j) + 0.2 * i;
}
static double along_y(double i, double j, double k) {
    return 0 * (i + k) + j;
}
static double along_z(double i, double j, double k) {
    return 0 * (i + j) + k;
}

/* Compares sample (i, j, k) with the formulas at that index plus `shift`. Closes the field. */
static void expect_places(iw_field *field, formula x, formula y, formula z, const double shift[3],
                          double tolerance) {
    const iw_geometry *geometry = &iw_field_describe(field)->geometry;
    ck_assert_int_eq(geometry->coordinates, IW_CURVILINEAR);
    const int32_t size[3] = {(int32_t)geometry->samples[0], (int32_t)geometry->samples[1],
                             (int32_t)geometry->samples[2]};
    iw_grid_points points;
    iw_error err = {""};
    ck_assert(iw_grid_points_create(&points, (const int64_t[3]){0}, size));
    ck_assert_msg(iw_field_read_points(field, &points, &err) == IW_OK, "%s", err.message);
    for (int n = 0; n < 3 * size[0] * size[1] * size[2]; n++) {
        const int s = n / 3, i = s % size[0], j = s / size[0] % size[1], k = s / size[0] / size[1];
        const formula wanted = n % 3 == 0 ? x : n % 3 == 1 ? y : z;
        ck_assert_double_eq_tol(points.at[n % 3][s], wanted(i + shift[0], j + shift[1], k + shift[2]),
                                tolerance);
    }
    iw_grid_points_free(&points);
    iw_field_close(&field);
}

/* `axes` name the dimensions, slowest first, and may be fewer than three. */
static void put_coordinate(hid_t file, const char *path, formula f, const char *axes, int spare) {
    int size[3] = {1, 1, 1};
    hsize_t shape[4] = {0};
    for (size_t d = 0; axes[d]; d++) shape[d] = (hsize_t)(size[axes[d] - 'x'] = SIZE[axes[d] - 'x'] + spare);
    double *values = tabulate(f, axes[0] == 'x' ? "xyz" : "zyx", size, ZERO, ONE);
    put_doubles(file, path, shape, values);
    free(values);
}

START_TEST(arrays_of_any_rank_place_samples_or_corners) {
    static const char *const ranks[][4] = {{"zyx", "zyx", "zyx", "zyx"},
                                           {"zyx", "yx", "yx", "zyx"},
                                           {"zyx", "x", "y", "zyx"},
                                           {"zyx", "yx", "yx", "z"},
                                           {"xyz", "xy", "xy", "z"}};
    const char *const *axes = ranks[_i / 2];
    const formula x = axes[1][1] ? east : along_x, y = axes[2][1] ? north : along_y,
                  z = axes[3][1] ? height : along_z;
    const int spare = _i % 2;
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", tilt, axes[0], SIZE, ZERO, ONE);
    put_coordinate(file, "/grid/x", x, axes[1], spare);
    put_coordinate(file, "/grid/y", y, axes[2], spare);
    put_coordinate(file, "/grid/z", z, axes[3], spare);
    H5Fclose(file);
    expect_places(open_field("a.h5", OPTIONS(.dataset = "f")), x, y, z,
                  NUMBERS(spare / 2.0, spare / 2.0, spare / 2.0), 1e-12);
}
END_TEST

static double hill(double i, double j, double k) {
    return k + (i == 1 && j == 2 && k == 1 ? 0.3 : 0);
}

/* The dent is far below the size of the grid, but not of its cell. */
static double dented_layer(double i, double j, double k) {
    return (pow(30, k) - 1) * 1e-6 + (i == 3 && j == 3 && k == 0 ? 1e-5 : 0);
}

static hid_t start_plain(formula x, formula y, formula z) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", tilt, "zyx", SIZE, ZERO, ONE);
    put_coordinate(file, "/x", x, "zyx", 0);
    put_coordinate(file, "/y", y, "zyx", 0);
    if (z) put_coordinate(file, "/z", z, "zyx", 0);
    return file;
}

START_TEST(one_point_off_a_simple_grid_makes_it_curved) {
    H5Fclose(start_plain(along_x, along_y, _i ? hill : dented_layer));
    expect_places(open_field("a.h5", OPTIONS(.dataset = "f")), along_x, along_y, _i ? hill : dented_layer,
                  ZERO, 1e-15);
    H5Fclose(start_plain(along_x, along_y, along_z));
    expect_formula(open_field("a.h5", OPTIONS(.dataset = "f")), SIZE, tilt, false, 1e-12);
}
END_TEST

START_TEST(coordinates_that_were_never_written_are_refused) {
    const hid_t file = start_plain(east, north, NULL);
    put_doubles(file, "/z", SHAPE(NZ, NY, NX), NULL);
    H5Fclose(file);
    expect_refusal("a.h5", OPTIONS(.dataset = "f"), STRINGS("/z", "never written"));
}
END_TEST

static double swirl(double i, double j, double k) {
    return 3 * height(i, j, k) - 4 * north(i, j, k);
}

START_TEST(derivatives_are_the_worlds) {
    const hid_t file = start_plain(east, north, height);
    put_formula(file, "/u", swirl, "zyx", SIZE, ZERO, ONE);
    H5Fclose(file);
    iw_field *field = open_field(
        "a.h5", OPTIONS(.dataset = STRINGS("gradient(u)", "=vorticity(u,z,y)", "=5+u-3*z()+4*y()")[_i]));
    double *values = read_in_bricks(field, 4);
    for (int n = 0; n < NX * NY * NZ; n++) ck_assert_double_eq_tol(values[n], 5, 1e-9);
    free(values);
    iw_field_close(&field);
}
END_TEST

START_TEST(a_periodic_channel_goes_on_by_its_length) {
    double x[NZ][NY][NX], z[NZ][NY][NX];
    for (int n = 0; n < NX * NY * NZ; n++) {
        const int i = n % NX, k = n / NX / NY;
        x[k][n / NX % NY][i] = 2 * i;
        z[k][n / NX % NY][i] = k + 0.3 * cos(2 * M_PI * (i + 0.5) / NX);
    }
    const hid_t file = create_file("a.h5");
    put_doubles(file, "/x", SHAPE(NZ, NY, NX), **x);
    put_coordinate(file, "/y", along_y, "y", 0);
    put_doubles(file, "/z", SHAPE(NZ, NY, NX), **z);
    put_doubles(file, "/f", SHAPE(NZ, NY, NX), **z);
    H5Fclose(file);
    iw_field *field = open_field("a.h5", OPTIONS(.dataset = "gradient(f)", .periodic = 1));
    double place[3], *values = read_in_bricks(field, 4);
    ck_assert_int_eq(
        iw_field_read_points(field, &(iw_grid_points){{NX, 1, 2}, {1, 1, 1}, {place, place + 1, place + 2}},
                             NULL),
        IW_OK);
    ck_assert(place[0] == 2 * NX && place[1] == 1 && place[2] == z[2][1][0]);
    for (int n = 0; n < (NX + 1) * NY * NZ; n++) ck_assert_double_eq_tol(values[n], 1, 1e-9);
    free(values);
    iw_field_close(&field);
}
END_TEST

static void put_dimension(hid_t file, const char *name, int count) {
    put_doubles(file, name, SHAPE((hsize_t)count), NULL);
    put_string(file, name, "NAME", NO_VARIABLE);
}

/* It has two steps, of which the first is zero. `scales` start with the time. */
static void put_series(hid_t file, const char *name, formula f, const int size[3], const double origin[3],
                       const char *const *scales) {
    const size_t count = (size_t)(size[0] * size[1] * size[2]);
    double *values = calloc(2 * count, sizeof *values), *second = tabulate(f, "zyx", size, origin, ONE);
    memcpy(values + count, second, count * sizeof *values);
    const hsize_t nz = (hsize_t)size[2], ny = (hsize_t)size[1], nx = (hsize_t)size[0];
    put_doubles(file, name, scales[3] ? SHAPE(2, nz, ny, nx) : SHAPE(2, ny, nx), values);
    put_scales(file, name, scales);
    free(values);
    free(second);
}

static void put_map(hid_t file, const char *name, formula f, const char *unit, const char *const *scales) {
    put_coordinate(file, name, f, "yx", 0);
    put_scales(file, name, scales);
    put_string(file, name, "units", unit);
}

static void put_scalar(hid_t file, const char *name, double value) {
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t dataset =
        H5Dcreate2(file, name, H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, &value);
    H5Dclose(dataset);
    H5Sclose(space);
}

static double depth(double i, double j, double k) {
    return 50 + 3 * i + j + 0 * k;
}
static double surface(double i, double j, double k) {
    return 2 + 0.1 * i - 0.2 * j + 0 * k;
}
#define S(k) (-0.9 + 0.2 * (k))
#define C(k) (-S(k) * S(k))
#define AT (i, j, k)

static double sigma(double i, double j, double k) {
    return 7 + S(k) * (surface AT - 7);
}
static double hybrid(double i, double j, double k) {
    return S(k) * 7 + C(k) * surface AT;
}
static double hybrid_in_pressure(double i, double j, double k) {
    return S(k) + C(k) * surface AT;
}
static double ocean_sigma(double i, double j, double k) {
    return surface AT + S(k) * (depth AT + surface AT);
}
static double ocean_s(double i, double j, double k) {
    const double stretched =
        0.6 * sinh(7 * S(k)) / sinh(7) + 0.4 * (tanh(7 * (S(k) + 0.5)) / (2 * tanh(3.5)) - 0.5);
    return surface AT * (1 + S(k)) + 7 * S(k) + (depth AT - 7) * stretched;
}
static double ocean_g1(double i, double j, double k) {
    const double at_rest = 7 * S(k) + (depth AT - 7) * C(k);
    return at_rest + surface AT * (1 + at_rest / depth AT);
}
static double ocean_g2(double i, double j, double k) {
    return surface AT + (surface AT + depth AT) * (7 * S(k) + depth AT * C(k)) / (7 + depth AT);
}
static double sleve(double i, double j, double k) {
    return S(k) * 7 + C(k) * surface AT + S(k) * depth AT;
}

static const struct {
    const char *name, *terms;
    formula heights;
} LEVELS[] = {
    {"atmosphere_sigma_coordinate", "sigma: s_rho ps: zeta ptop: hc", sigma},
    {"atmosphere_hybrid_sigma_pressure_coordinate", "p0: hc a: s_rho b: Cs ps: zeta", hybrid},
    {"atmosphere_hybrid_sigma_pressure_coordinate", "ap: s_rho b: Cs ps: zeta", hybrid_in_pressure},
    {"atmosphere_hybrid_height_coordinate", "a: s_rho b: Cs orog: zeta", hybrid_in_pressure},
    {"atmosphere_sleve_coordinate", "a: s_rho b1: Cs b2: s_rho ztop: hc zsurf1: zeta zsurf2: h", sleve},
    {"ocean_sigma_coordinate", "sigma: s_rho eta: zeta depth: h", ocean_sigma},
    {"ocean_s_coordinate", "s: s_rho eta: zeta depth: h a: hc b: theta_b depth_c: hc", ocean_s},
    {"ocean_s_coordinate_g1", "s: s_rho C: Cs eta: zeta depth: h depth_c: hc", ocean_g1},
    {"ocean_s_coordinate_g2", "s: s_rho C: Cs eta: zeta depth: h depth_c: hc", ocean_g2}};

static double longitude(double i, double j, double k) {
    return 175 + east AT;
}
static double longitude_as_stored(double i, double j, double k) {
    return remainder(longitude AT, 360);
}

static hid_t start_roms(const char *name, const char *terms) {
    const hid_t file = create_file("a.nc");
    put_doubles(file, "ocean_time", SHAPE(2), NUMBERS(0, 1));
    put_doubles(file, "s_rho", SHAPE(NZ), NUMBERS(S(0), S(1), S(2), S(3), S(4)));
    put_string(file, "s_rho", "standard_name", name);
    put_string(file, "s_rho", "formula_terms", terms);
    put_doubles(file, "Cs", SHAPE(NZ), NUMBERS(C(0), C(1), C(2), C(3), C(4)));
    put_scales(file, "Cs", STRINGS("s_rho"));
    put_dimension(file, "eta_rho", NY);
    put_dimension(file, "xi_rho", NX);
    put_dimension(file, "xi_u", NX - 1);
    put_scalar(file, "hc", 7);
    put_scalar(file, "theta_b", 0.4);
    put_map(file, "lon_rho", longitude_as_stored, "degree_east", STRINGS("eta_rho", "xi_rho"));
    put_map(file, "lat_rho", north, "degree_north", STRINGS("eta_rho", "xi_rho"));
    put_map(file, "h", depth, "meter", STRINGS("eta_rho", "xi_rho"));
    put_series(file, "zeta", surface, (int[]){NX, NY, 1}, ZERO, STRINGS("ocean_time", "eta_rho", "xi_rho"));
    put_series(file, "temp", tilt, SIZE, ZERO, STRINGS("ocean_time", "s_rho", "eta_rho", "xi_rho"));
    put_series(file, "u", tilt, (int[]){NX - 1, NY, NZ}, ZERO,
               STRINGS("ocean_time", "s_rho", "eta_rho", "xi_u"));
    return file;
}

#define SECOND(name) OPTIONS(.dataset = (name), .pick = IW_PICK_INDEX, .number = 1)

START_TEST(formula_terms_give_the_heights) {
    H5Fclose(start_roms(LEVELS[_i].name, LEVELS[_i].terms));
    expect_places(open_field("a.nc", SECOND("temp")), longitude, north, LEVELS[_i].heights, ZERO, 1e-10);
}
END_TEST

START_TEST(roms_has_staggered_currents_and_land) {
    const hid_t file = start_roms(LEVELS[5].name, LEVELS[5].terms);
    put_map(file, "mask_rho", along_x, "", STRINGS("eta_rho", "xi_rho"));
    H5Fclose(file);
    expect_places(open_field("a.nc", SECOND("u")), longitude, north, ocean_sigma, NUMBERS(0.5, 0, 0), 1e-10);
    iw_field *field = open_field("a.nc", SECOND("temp"));
    double *values = read_in_bricks(field, 8);
    for (int n = 0; n < NX * NY * NZ; n++) ck_assert(!isnan(values[n]) == (n % NX > 0));
    free(values);
    iw_field_close(&field);
    expect_refusal("a.nc", SECOND("gradient(temp)"), STRINGS("degrees", "--spacing"));
    expect_refusal("a.nc", SECOND("vorticity(u,u,u)"), STRINGS("follow the grid's lines"));
}
END_TEST

START_TEST(a_formula_that_cannot_be_followed_is_refused) {
    H5Fclose(
        start_roms(_i ? LEVELS[0].name : "ocean_double_sigma_coordinate", "sigma: s_rho ps: PS ptop: hc"));
    expect_refusal("a.nc", SECOND("temp"),
                   STRINGS(_i ? "PS, which the file lacks" : "ocean_double_sigma_coordinate",
                           "--coordinates cartesian"));
}
END_TEST

static double half_geopotential(double i, double j, double k) {
    return 9.81 / 2 * height AT;
}
static double wrf_x(double i, double j, double k) {
    return 100 * (0.5 + along_x AT);
}
static double wrf_y(double i, double j, double k) {
    return 200 * (0.5 + along_y AT);
}

static void write_wrf(void) {
    static const char *const names[3] = {"west_east", "south_north", "bottom_top"};
    const hid_t file = create_file("a.nc");
    put_dimension(file, "Time", 2);
    put_dimension(file, "DateStrLen", 19);
    for (int axis = 0; axis < 3; axis++) {
        put_dimension(file, names[axis], SIZE[axis]);
        put_dimension(file, text("%s_stag", names[axis]), SIZE[axis] + 1);
    }
    for (int n = 0; n < 5; n++) {
        const int axis = n < 2 ? n : 2;
        const char *scales[5] = {"Time", names[2], names[1], names[0], NULL};
        int size[3] = {NX, NY, NZ};
        double origin[3] = {0};
        scales[3 - axis] = text("%s_stag", names[axis]);
        size[axis]++;
        origin[axis] = -0.5;
        put_series(file, STRINGS("U", "V", "W", "PH", "PHB")[n], n < 3 ? tilt : half_geopotential, size,
                   origin, scales);
    }
    const hid_t space = H5Screate_simple(2, (hsize_t[]){2, 19}, NULL);
    const hid_t dates = H5Dcreate2(file, "Times", H5T_C_S1, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5Dwrite(dates, H5T_C_S1, H5S_ALL, H5S_ALL, H5P_DEFAULT, "2020-02-28_23:00:002020-03-01_01:30:00");
    H5Dclose(dates);
    H5Sclose(space);
    put_scales(file, "Times", STRINGS("Time", "DateStrLen"));
    put_string(file, "/", "SIMULATION_START_DATE", "2020-02-28_00:00:00");
    put_number(file, "/", "DX", 100);
    put_number(file, "/", "DY", 200);
    H5Fclose(file);
}

START_TEST(wrf_has_its_winds_at_their_heights_and_dates) {
    write_wrf();
    for (int axis = 0; axis < 3; axis++)
        expect_places(open_field("a.nc", SECOND(STRINGS("U", "V", "W")[axis])), wrf_x, wrf_y, height,
                      NUMBERS(-0.5 * (axis == 0), -0.5 * (axis == 1), -0.5 * (axis == 2)), 1e-10);
    iw_field *field = open_field("a.nc", SECOND("mag(U,V,W)"));
    ck_assert_double_eq(iw_field_describe(field)->step.time, (2 * 24 + 1.5) * 60);
    ck_assert_str_eq(iw_field_describe(field)->length_unit, "m");
    double *values = read_in_bricks(field, 8);
    ck_assert_double_eq_tol(values[NX * NY + NX + 1], sqrt(3) * tilt(1, 1, 1), 1e-9);
    free(values);
    expect_places(field, wrf_x, wrf_y, height, ZERO, 1e-10);
}
END_TEST

static double in_kilometres(double i, double j, double k) {
    return east AT / 1000;
}

START_TEST(named_coordinates_in_several_units_become_metres) {
    const hid_t file = create_file("a.nc");
    for (int axis = 0; axis < 3; axis++) put_dimension(file, STRINGS("i", "j", "k")[axis], SIZE[axis]);
    put_formula(file, "/f", tilt, "zyx", SIZE, ZERO, ONE);
    put_scales(file, "/f", STRINGS("k", "j", "i"));
    put_string(file, "/f", "coordinates", "easting northing altitude");
    put_map(file, "easting", in_kilometres, "km", STRINGS("j", "i"));
    put_map(file, "northing", north, "m", STRINGS("j", "i"));
    put_coordinate(file, "altitude", height, "xyz", 0);
    put_scales(file, "altitude", STRINGS("i", "j", "k"));
    put_string(file, "altitude", "units", "m");
    H5Fclose(file);
    expect_places(open_field("a.nc", OPTIONS(.dataset = "f")), east, north, height, ZERO, 1e-10);
}
END_TEST

/* The data's own notes give WRF's lowest and highest level, and ROMS's depths are within its bathymetry. */
START_TEST(real_files_have_their_heights) {
    iw_field *field = open_field(_i ? NATIVE "netcdf4_roms.nc" : NATIVE "wrf.nc",
                                 OPTIONS(.dataset = _i ? "temp" : "QVAPOR", .pick = IW_PICK_INDEX));
    const int64_t *samples = iw_field_describe(field)->geometry.samples;
    const iw_brick brick =
        iw_grid_brick(&(iw_grid){{samples[0], samples[1], samples[2]}, .brick_cells = IW_BRICK_CELLS}, 0);
    iw_brick_survey survey;
    ck_assert_int_eq(iw_survey_brick(field, &brick, &survey, NULL), IW_OK);
    ck_assert_double_eq_tol(survey.low[2], _i ? -297 : 29.9, 0.1);
    ck_assert_double_eq_tol(survey.high[2], _i ? 0 : 5640, 0.5);
    ck_assert_double_eq(survey.volumes[1], 0);
    ck_assert_double_eq(iw_field_describe(field)->step.time, _i ? 1454414400 : 720);
    iw_field_close(&field);
}
END_TEST

START_TEST(cdo_has_hybrid_coefficients_on_their_own_dimension) {
    const hid_t file = start_roms("hybrid_sigma_pressure", "ap: s_rho b: hybm ps: zeta");
    put_dimension(file, "nhym", NZ + _i);
    put_doubles(file, "hybm", SHAPE((hsize_t)(NZ + _i)), NUMBERS(C(0), C(1), C(2), C(3), C(4), C(5)));
    put_scales(file, "hybm", STRINGS("nhym"));
    H5Fclose(file);
    if (_i)
        expect_refusal("a.nc", SECOND("temp"), STRINGS("hybm"));
    else
        expect_places(open_field("a.nc", SECOND("temp")), longitude, north, hybrid_in_pressure, ZERO, 1e-10);
}
END_TEST

START_TEST(cm1_follows_its_terrain) {
    const bool hilly = _i > 0, has_heights = _i < 2;
    const hid_t file = create_file("a.nc");
    put_string(file, "/", "CM1 version", "cm1r21.0");
    for (int axis = 0; axis < 3; axis++) {
        const char *name = STRINGS("xh", "yh", "zh")[axis];
        put_doubles(file, name, SHAPE((hsize_t)SIZE[axis]), NUMBERS(0, 1, 2, 3, 4, 5, 6));
        put_string(file, name, "units", "m");
    }
    put_map(file, "zs", hilly ? height : along_z, "m", STRINGS("yh", "xh"));
    for (int n = 0; n < 1 + has_heights; n++) {
        const char *name = n ? "zhval" : "th";
        put_formula(file, name, !n ? tilt : hilly ? height : along_z, "zyx", SIZE, ZERO, ONE);
        put_scales(file, name, STRINGS("zh", "yh", "xh"));
        put_string(file, name, "units", "m");
    }
    H5Fclose(file);
    if (!hilly)
        expect_formula(open_field("a.nc", OPTIONS(.dataset = "th")), SIZE, tilt, false, 1e-12);
    else if (has_heights)
        expect_places(open_field("a.nc", OPTIONS(.dataset = "th")), along_x, along_y, height, ZERO, 1e-12);
    else
        expect_refusal("a.nc", OPTIONS(.dataset = "th"), STRINGS("terrain", "--coordinates cartesian"));
}
END_TEST

static double easting(double i, double j, double k) {
    return 5e5 + 10 * along_x AT;
}
static double northing(double i, double j, double k) {
    return 5e6 + 10 * along_y AT;
}
static double slope(double i, double j, double k) {
    return 2 * k + i * j / 32;
}
static double knoll(double i, double j, double k) {
    return 2 * k + (i == 1 && j == 2);
}

/* All these numbers are floats, whose rounding at such a northing is more than the terrain's height. */
START_TEST(terrain_counts_far_from_the_origin) {
    H5Fclose(start_plain(easting, northing, _i ? knoll : slope));
    expect_places(open_field("a.h5", OPTIONS(.dataset = "f")), easting, northing, _i ? knoll : slope, ZERO,
                  1e-9);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, arrays_of_any_rank_place_samples_or_corners, 0, 10);
    tcase_add_loop_test(tests, one_point_off_a_simple_grid_makes_it_curved, 0, 2);
    tcase_add_test(tests, coordinates_that_were_never_written_are_refused);
    tcase_add_loop_test(tests, derivatives_are_the_worlds, 0, 3);
    tcase_add_test(tests, a_periodic_channel_goes_on_by_its_length);
    tcase_add_loop_test(tests, formula_terms_give_the_heights, 0, sizeof LEVELS / sizeof *LEVELS);
    tcase_add_test(tests, roms_has_staggered_currents_and_land);
    tcase_add_loop_test(tests, a_formula_that_cannot_be_followed_is_refused, 0, 2);
    tcase_add_test(tests, wrf_has_its_winds_at_their_heights_and_dates);
    tcase_add_test(tests, named_coordinates_in_several_units_become_metres);
    if (access(NATIVE "wrf.nc", R_OK) == 0) tcase_add_loop_test(tests, real_files_have_their_heights, 0, 2);
    tcase_add_loop_test(tests, cdo_has_hybrid_coefficients_on_their_own_dimension, 0, 2);
    tcase_add_loop_test(tests, cm1_follows_its_terrain, 0, 3);
    tcase_add_loop_test(tests, terrain_counts_far_from_the_origin, 0, 2);
}
