/* Geometry, values, steps and derived fields of plain arrays. */
#include "core/alloc.h"
#include "core/elementary.h"
#include "core/random.h"
#include "io/container/geometry.h"
#include "tests/support/inputs.h"

#include <stdlib.h>
#include <string.h>

#define ZERO NUMBERS(0, 0, 0)
#define UNIT NUMBERS(1, 1, 1)

START_TEST(axes_origin_and_spacing_place_the_surface) {
    const char *axes = _i ? "xyz" : "zyx";
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", along_x, axes, (int[]){8, 6, 4}, ZERO, UNIT);
    H5Fclose(file);
    const placed_surface surface = contour_of(
        open_field("a.h5", OPTIONS(.axes = _i ? axes : NULL, .has_origin = true, .origin = {10, 20, 30},
                                   .has_spacing = true, .spacing = {1, 2, 3})),
        2.5);
    expect_bounds(&surface, NUMBERS(12.5, 20, 30), NUMBERS(12.5, 30, 39), 1e-9);
    ck_assert(surface.vertices == 24 && surface.triangles == 30);
    ck_assert_double_eq_tol(surface.area, 90, 1e-4);
}
END_TEST

START_TEST(cell_data_lie_half_a_step_from_the_origin) {
    write_cube("a.h5", along_x, 4);
    const placed_surface surface =
        contour_of(open_field("a.h5", OPTIONS(.has_spacing = true, .spacing = {2, 2, 2},
                                              .centering = _i ? IW_CENTERING_CELL : IW_CENTERING_NODE)),
                   1.5);
    expect_bounds(&surface, NUMBERS(3 + _i, _i, _i), NUMBERS(3 + _i, 6 + _i, 6 + _i), 1e-9);
}
END_TEST

/* A formula of the indices, with coordinates on z as a dimension scale. */
static void write_stretched(const char *path, formula f, const int size[3], const double *z) {
    const double indices[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const hid_t file = create_file(path);
    put_formula(file, "/f", f, "zyx", size, ZERO, UNIT);
    put_doubles(file, "/x", SHAPE(size[0]), indices);
    put_doubles(file, "/y", SHAPE(size[1]), indices);
    put_doubles(file, "/z", SHAPE(size[2]), z);
    put_scales(file, "/f", STRINGS("/z", "/y", "/x"));
    H5Fclose(file);
}

START_TEST(stretched_axes_are_interpolated_and_must_not_fold) {
    write_stretched("a.h5", ramp, (int[]){3, 3, 5}, NUMBERS(1, 2, 5, 10, 20));
    placed_surface surface = contour_of(open_field("a.h5", NULL), 2.5);
    expect_bounds(&surface, NUMBERS(0, 0, 7.5), NUMBERS(2, 2, 7.5), 1e-9);
    surface = contour_of(open_field("a.h5", OPTIONS(.has_origin = true, .origin = {1, 1, 101})), 2.5);
    expect_bounds(&surface, NUMBERS(1, 1, 107.5), NUMBERS(3, 3, 107.5), 1e-9);
    write_stretched("b.h5", ramp, (int[]){3, 3, 5}, NUMBERS(1, 2, 2, 10, 20));
    expect_refusal("b.h5", NULL, STRINGS("monotonic", "--spacing"));
    surface = contour_of(open_field("b.h5", OPTIONS(.has_spacing = true, .spacing = {1, 1, 2})), 2.5);
    expect_bounds(&surface, NUMBERS(0, 0, 6), NUMBERS(2, 2, 6), 1e-9);
}
END_TEST

START_TEST(a_descending_axis_keeps_the_surface_right_way_out) {
    write_stretched("a.h5", ball, (int[]){16, 16, 16},
                    NUMBERS(15 + _i, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
    write_cube("b.h5", ball, 16);
    const double volume = contour_of(open_field("b.h5", NULL), 0).volume;
    ck_assert_double_eq_tol(volume, 576, 5.76);
    ck_assert_double_eq_tol(contour_of(open_field("a.h5", NULL), 0).volume, volume, 1e-3);
}
END_TEST

START_TEST(gaps_are_left_out_and_packed_values_unpacked) {
    static const char *const masks[] = {"_FillValue", "missing_value", "valid_min"};
    double *values = tabulate(ramp, "zyx", (int[]){8, 8, 8}, ZERO, UNIT);
    const bool packed = _i < 3;
    values[3 * 64 + 3 * 8 + 3] = packed ? -32767 : _i == 3 ? NAN : _i == 4 ? INFINITY : 1e20;
    const hid_t file = create_file("a.h5");
    put_dataset(file, "/f", packed ? H5T_STD_I16LE : H5T_IEEE_F32LE, SHAPE(8, 8, 8), H5P_DEFAULT, values);
    if (packed) {
        put_number(file, "/f", "scale_factor", 0.5);
        put_number(file, "/f", "add_offset", 10);
        put_attribute(file, "/f", masks[_i], H5T_STD_I16LE, 1, NUMBERS(_i == 2 ? 0 : -32767));
    }
    if (_i == 5) put_number(file, "/f", "missing_value", 1e20); /* a double, which no float equals */
    H5Fclose(file);
    free(values);
    const placed_surface surface = contour_of(open_field("a.h5", NULL), packed ? 11.75 : 3.5);
    ck_assert(surface.vertices == 63 && surface.triangles == 90 && surface.topology.boundary_loops == 2);
    ck_assert_double_eq_tol(surface.area, 45, 1e-4);
    expect_bounds(&surface, NUMBERS(0, 0, 3.5), NUMBERS(7, 7, 3.5), 1e-9);
}
END_TEST

START_TEST(caps_close_the_surface_on_the_walls) {
    write_cube("a.h5", ramp, 8);
    const placed_surface surface = contour_of(open_field("a.h5", OPTIONS(.caps = true)), 3.5);
    ck_assert(surface.topology.boundary_edges == 0 && surface.topology.euler == 2);
    ck_assert_double_eq_tol(surface.volume, 171.5, 1e-3);
    expect_bounds(&surface, NUMBERS(0, 0, 3.5), NUMBERS(7, 7, 7), 1e-12);
}
END_TEST

static double wrapped_ball(double x, double y, double z) {
    return ball(fmod(x + 8, 16), fmod(y + 8, 16), fmod(z + 8, 16));
}

START_TEST(periodic_axes_complete_the_surface) {
    write_cube("a.h5", wrapped_ball, 16);
    write_cube("b.h5", ball, 16);
    const placed_surface whole = contour_of(open_field("b.h5", NULL), 0),
                         open = contour_of(open_field("a.h5", NULL), 0);
    const placed_surface wrapped = contour_of(open_field("a.h5", OPTIONS(.periodic = 7, .caps = true)), 0);
    ck_assert(open.topology.components == 8 && open.triangles < 1052);
    ck_assert_uint_eq(wrapped.triangles, 1052);
    ck_assert_double_eq_tol(wrapped.area, whole.area, 1e-2);
    expect_bounds(&wrapped, ZERO, NUMBERS(16, 16, 16), 1e-9);
}
END_TEST

START_TEST(a_far_origin_loses_nothing) {
    write_cube("a.h5", ball, 16);
    const placed_surface near = contour_of(open_field("a.h5", NULL), 0);
    const placed_surface far =
        contour_of(open_field("a.h5", OPTIONS(.has_origin = true, .origin = {5e5, 4e6, 0},
                                              .has_spacing = true, .spacing = {0.01, 0.01, 0.01})),
                   0);
    ck_assert_double_eq_tol(far.low[0] - 5e5, 0.01 * near.low[0], 1e-9);
    ck_assert_double_eq_tol(far.high[1] - 4e6, 0.01 * near.high[1], 1e-9);
}
END_TEST

START_TEST(a_spherical_grid_gives_a_sphere) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", along_x, "zyx", (int[]){10, 33, 65 - _i}, UNIT, NUMBERS(1. / 9, 1, 1));
    H5Fclose(file);
    iw_field_options options = {.has_coordinates = true,
                                .coordinates = IW_SPHERICAL,
                                .has_origin = true,
                                .origin = {1, 0, 0},
                                .has_spacing = true,
                                .spacing = {1. / 9, IW_PI / 32, IW_PI / 32}};
    const placed_surface surface = contour_of(open_field("a.h5", &options), 1.5);
    ck_assert_uint_eq(surface.vertices, 33 * 65); /* the circle is closed if the file leaves its end out */
    ck_assert_double_eq_tol(surface.area, 9 * IW_PI, 0.09 * IW_PI);
    ck_assert_double_eq_tol(surface.volume, -4.5 * IW_PI, 0.045 * IW_PI);
    options.spacing[1] = 180. / 32;
    expect_refusal("a.h5", &options, STRINGS("theta", "radians"));
}
END_TEST

static double minus_y(double x, double y, double z) {
    return -ramp(z, x, y);
}
static double zero(double x, double y, double z) {
    return 0 * ramp(x, y, z);
}
static double one(double x, double y, double z) {
    return 1 + zero(x, y, z);
}
static double two(double x, double y, double z) {
    return 2 + zero(x, y, z);
}
static double from_axis(double x, double y, double z) {
    return hypot(x, y) + zero(x, y, z);
}
static double log_from_axis(double x, double y, double z) {
    return log10(from_axis(x, y, z));
}

START_TEST(a_rigid_rotation_has_its_vorticity_q_and_speed) {
    const int size[3] = {16, 16, 16};
    const formula parts[3] = {minus_y, along_x, zero};
    iw_field_options options = {
        .has_origin = true, .origin = {-3.75, -3.75, 0}, .has_spacing = true, .spacing = {0.5, 0.5, 0.5}};
    const hid_t file = create_file("a.h5");
    for (int k = 0; k < 3; k++)
        put_formula(file, text("/vel_%c", 'x' + k), parts[k], "zyx", size, options.origin, options.spacing);
    put_doubles(file, "/other", SHAPE(9, 16, 16), NULL);
    H5Fclose(file);
    const struct {
        const char *expression;
        formula f;
    } cases[] = {{"vorticity(vel_x, vel_y, /vel_z)", two},
                 {"q(vel)", one},
                 {"mag(vel)", from_axis},
                 {"log10(mag(vel_x,vel_y))", log_from_axis}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        options.dataset = cases[i].expression;
        expect_formula(open_field("a.h5", &options), size, cases[i].f, false, 1e-12);
    }
    options.dataset = "mag(vel)";
    ck_assert_double_eq_tol(contour_of(open_field("a.h5", &options), 3).area, 2 * IW_PI * 3 * 7.5, 0.5);
    expect_refusal("a.h5", OPTIONS(.dataset = "q(vel_x,vel_y)"), STRINGS("three components"));
    expect_refusal("a.h5", OPTIONS(.dataset = "mag(vel_x,other)"), STRINGS("one grid"));
    expect_refusal("a.h5", OPTIONS(.dataset = "mag(vel_x,)"), STRINGS("lacks"));
}
END_TEST

/* A flow whose derivatives a parabola gets exactly: its curl is (-2z, 0, 2x). */
static void flow(const double p[3], double v[3]) {
    v[0] = p[0];
    v[1] = p[0] * p[0] + p[2] * p[2];
    v[2] = -p[2];
}
static double flow_vorticity(double x, double y, double z) {
    return 2 * from_axis(x, z, y);
}
static double flow_q(double x, double y, double z) {
    return -one(x, y, z);
}

/* The flow's components along the grid's own coordinates, found by moving along each. */
static void own_flow(iw_coordinates coordinates, const double own[3], double parts[3]) {
    double p[3], v[3];
    iw_coordinates_to_world(coordinates, own, p);
    flow(p, v);
    for (int k = 0; k < 3; k++) {
        double moved[3] = {own[0], own[1], own[2]}, along = 0, length = 0;
        moved[k] += 1e-7;
        iw_coordinates_to_world(coordinates, moved, moved);
        for (int j = 0; j < 3; j++) {
            along += v[j] * (moved[j] - p[j]);
            length += (moved[j] - p[j]) * (moved[j] - p[j]);
        }
        parts[k] = along / sqrt(length);
    }
}

START_TEST(derivatives_follow_stretched_and_curved_grids) {
    enum { N = 12, ROUND = 240 };
    const iw_coordinates coordinates = (iw_coordinates)_i;
    static const char *const names[3][3] = {{"x", "y", "z"}, {"r", "phi", "z"}, {"r", "theta", "phi"}};
    int size[3], wrapped[3];
    double ticks[3][ROUND];
    const hid_t file = create_file("a.h5");
    for (int k = 0; k < 3; k++) {
        const bool circle = strcmp(names[_i][k], "phi") == 0;
        size[k] = circle ? ROUND : N;
        wrapped[k] = size[k] + circle;
        for (int i = 0; i < size[k]; i++)
            ticks[k][i] = circle ? 2 * IW_PI * i / ROUND : 0.8 + (k == 2 ? -0.001 : 0.001) * i * (i + 9);
        put_doubles(file, names[_i][k], SHAPE(size[k]), ticks[k]);
    }
    double *values = malloc(3 * N * N * ROUND * sizeof *values), *next = values;
    for (int i = 0; i < size[0] * size[1] * size[2]; i++, next += 3)
        own_flow(
            coordinates,
            NUMBERS(ticks[0][i / size[2] / size[1]], ticks[1][i / size[2] % size[1]], ticks[2][i % size[2]]),
            next);
    put_doubles(file, "/u", SHAPE(size[0], size[1], size[2], 3), values);
    put_scales(file, "/u", STRINGS(names[_i][0], names[_i][1], names[_i][2], ""));
    H5Fclose(file);
    free(values);
    const double tolerance = coordinates == IW_CARTESIAN ? 1e-6 : 0.01;
    expect_formula(open_field("a.h5", OPTIONS(.dataset = "vorticity(u[0],u[1],u[2])")), wrapped,
                   flow_vorticity, false, tolerance);
    expect_formula(open_field("a.h5", OPTIONS(.dataset = "q(u[0],u[1],u[2])")), wrapped, flow_q, false,
                   tolerance);
    expect_refusal("a.h5", NULL, STRINGS("3 components", "/u[0]"));
}
END_TEST

START_TEST(groups_with_a_number_are_steps) {
    const int numbers[3] = {1, 2, 10};
    const double times[3] = {0.1, 0.25, 1.5};
    const hid_t file = create_file("a.h5");
    for (int i = 0; i < 3; i++) {
        put_formula(file, text("/step_%d/f", numbers[i]), ramp, "zyx", (int[]){8, 8, 8}, NUMBERS(0, 0, i),
                    UNIT);
        put_number(file, text("/step_%d", numbers[i]), "time", times[i]);
        put_doubles(file, text("/rho_%03d", numbers[i]), SHAPE(2, 2, 2), NULL);
        put_doubles(file, text("/block%d/g", i), SHAPE(2, 2, 2), NULL);
    }
    H5Fclose(file);
    for (const char *const *name = STRINGS("f", "/step_*/f", "rho_*"); *name; name++) {
        iw_step *steps = NULL;
        size_t count = 0;
        ck_assert(iw_field_steps("a.h5", OPTIONS(.dataset = *name), &steps, &count, NULL) == IW_OK &&
                  count == 3);
        for (int i = 0; i < 3; i++)
            ck_assert(steps[i].index == i && steps[i].number == numbers[i] &&
                      (**name == 'r' || steps[i].time == times[i]));
        iw_free(steps);
    }
    ck_assert_double_eq(
        contour_of(open_field("a.h5", OPTIONS(.dataset = "f", .pick = IW_PICK_STEP, .number = 10)), 3.5)
            .low[2],
        1.5);
    ck_assert_double_eq(
        contour_of(open_field("a.h5", OPTIONS(.dataset = "f", .pick = IW_PICK_TIME, .time = 0.6)), 3.5)
            .low[2],
        2.5);
    ck_assert_double_eq(contour_of(open_field("a.h5", OPTIONS(.dataset = "/step_1/f")), 3.5).low[2], 3.5);
    expect_refusal("a.h5", OPTIONS(.dataset = "f"), STRINGS("3 steps", "--step", "--index", "--time"));
    expect_refusal("a.h5", OPTIONS(.dataset = "f", .pick = IW_PICK_STEP, .number = 3),
                   STRINGS("no step 3", "1 to 10"));
    expect_refusal("a.h5", OPTIONS(.dataset = "rho_*", .pick = IW_PICK_TIME), STRINGS("no times"));
    expect_refusal("a.h5", OPTIONS(.dataset = "g"), STRINGS("/block0/g, /block1/g", "--dataset"));
}
END_TEST

START_TEST(common_metadata_is_used_unless_it_could_mean_two_things) {
    hid_t file = create_file("lists.h5");
    put_formula(file, "/fields/f", tilt, "xyz", (int[]){4, 3, 2}, NUMBERS(1.5, 3, 0), NUMBERS(1, 2, -4));
    put_doubles(file, "/grid/x", SHAPE(5), NUMBERS(1, 2, 3, 4, 5));
    put_doubles(file, "/grid/y", SHAPE(4), NUMBERS(2, 4, 6, 8));
    put_doubles(file, "/grid/z", SHAPE(3), NUMBERS(2, -2, -6));
    H5Fclose(file);
    expect_formula(open_field("lists.h5", NULL), (int[]){4, 3, 2}, tilt, false, 1e-12);
    file = create_file("points.h5");
    const formula arrays[4] = {along_x, minus_y, ramp, tilt};
    for (int k = 0; k < 4; k++)
        put_formula(file, text("/%c", "XYZf"[k]), arrays[k], "yxz", (int[]){4, 3, 2},
                    NUMBERS(5, k == 1 ? -6 : 6, 7), NUMBERS(1, k == 1 ? -2 : 2, 3));
    H5Fclose(file);
    expect_formula(open_field("points.h5", OPTIONS(.dataset = "f")), (int[]){4, 3, 2}, tilt, false, 1e-12);
    file = create_file("a.h5");
    put_formula(file, "/f", tilt, "zyx", (int[]){4, 3, 2}, NUMBERS(5, 5, 5), NUMBERS(1, 2, 3));
    put_attribute(file, "/f", "spacing", H5T_NATIVE_DOUBLE, 3, NUMBERS(3, 2, 1));
    put_attribute(file, "/", "origin", H5T_NATIVE_DOUBLE, 3, NUMBERS(5, 5, 5));
    H5Fclose(file);
    expect_refusal("a.h5", NULL, STRINGS("--spacing 3,2,1", "--spacing 1,2,3"));
    expect_formula(open_field("a.h5", OPTIONS(.has_spacing = true, .spacing = {1, 2, 3})), (int[]){4, 3, 2},
                   tilt, false, 0);
}
END_TEST

static iw_geometry random_geometry(uint64_t *seed, double ticks[3][20]) {
    iw_geometry geometry = iw_geometry_identity((int64_t[]){20, 20, 20});
    geometry.coordinates = (iw_coordinates)(iw_random(seed) % 3);
    geometry.capped = (unsigned)iw_random(seed) % 8;
    geometry.periodic = (unsigned)iw_random(seed) % 8 & ~geometry.capped;
    for (int axis = 0; axis < 3; axis++) {
        geometry.origin[axis] = iw_random(seed) % 2 ? iw_random_unit(seed) : 0;
        geometry.basis[axis][iw_random(seed) % 3] += iw_random(seed) % 2 ? iw_random_unit(seed) : 0;
        if (iw_random(seed) % 2) geometry.ticks[axis] = ticks[axis];
        const double sign = iw_random(seed) % 2 ? 1 : -1;
        for (int i = 0; i < 20; i++)
            ticks[axis][i] = (i ? ticks[axis][i - 1] : 0) + sign * (0.001 + iw_random_unit(seed));
    }
    return geometry;
}

START_TEST(geometry_survives_as_bytes_and_bounds_its_points) {
    uint64_t seed = (uint64_t)_i;
    double ticks[3][20], low[3], high[3];
    const iw_geometry geometry =
        _i ? random_geometry(&seed, ticks) : iw_geometry_identity((int64_t[]){20, 20, 20});
    iw_bytes bytes = {0};
    iw_geometry_write(&geometry, &bytes);
    ck_assert(_i || bytes.size == 1);
    iw_geometry read;
    for (size_t size = 0; size < bytes.size; size++) {
        ck_assert_int_eq(iw_geometry_read(&(iw_span){bytes.data, size}, geometry.samples, &read, NULL),
                         IW_ERR_CORRUPT);
        iw_geometry_free(&read);
    }
    iw_span span = iw_bytes_span(&bytes);
    ck_assert(iw_geometry_read(&span, geometry.samples, &read, NULL) == IW_OK && span.size == 0);
    ck_assert(read.periodic == geometry.periodic &&
              iw_geometry_mirrors(&read) == iw_geometry_mirrors(&geometry));
    iw_geometry_bounds(&geometry, ZERO, NUMBERS(19, 19, 19), low, high);
    for (int i = 0; i < 50; i++) {
        double index[3], before[3], after[3];
        for (int k = 0; k < 3; k++) index[k] = 19 * iw_random_unit(&seed);
        iw_geometry_place(&geometry, index, before);
        iw_geometry_place(&read, index, after);
        for (int k = 0; k < 3; k++)
            ck_assert(fabs(before[k] - after[k]) < 2e-4 && before[k] >= low[k] - 1e-9 &&
                      before[k] <= high[k] + 1e-9);
    }
    iw_geometry_free(&read);
    iw_bytes_free(&bytes);
}
END_TEST

START_TEST(elementary_functions_agree_with_the_c_library) {
    uint64_t seed = 1;
    double worst = 0;
    for (int i = 0; i < 10000; i++) {
        const double angle = 200 * iw_random_unit(&seed) - 100,
                     x = ldexp(1 + iw_random_unit(&seed), i % 2000 - 1000);
        double sine = 0, cosine = 0;
        iw_sine_cosine(angle, &sine, &cosine);
        worst = fmax(worst, fabs(sine - sin(angle)) + fabs(cosine - cos(angle)));
        worst = fmax(worst, fabs(iw_angle(cosine, sine) - atan2(sine, cosine)));
        worst = fmax(worst, fabs(iw_log10(x) - log10(x)) / fmax(1, fabs(log10(x))));
    }
    ck_assert_double_lt(worst, 2e-15);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, axes_origin_and_spacing_place_the_surface, 0, 2);
    tcase_add_loop_test(tests, cell_data_lie_half_a_step_from_the_origin, 0, 2);
    tcase_add_test(tests, stretched_axes_are_interpolated_and_must_not_fold);
    tcase_add_loop_test(tests, a_descending_axis_keeps_the_surface_right_way_out, 0, 2);
    tcase_add_loop_test(tests, gaps_are_left_out_and_packed_values_unpacked, 0, 6);
    tcase_add_test(tests, caps_close_the_surface_on_the_walls);
    tcase_add_test(tests, periodic_axes_complete_the_surface);
    tcase_add_test(tests, a_far_origin_loses_nothing);
    tcase_add_loop_test(tests, a_spherical_grid_gives_a_sphere, 0, 2);
    tcase_add_test(tests, a_rigid_rotation_has_its_vorticity_q_and_speed);
    tcase_add_loop_test(tests, derivatives_follow_stretched_and_curved_grids, 0, 3);
    tcase_add_test(tests, groups_with_a_number_are_steps);
    tcase_add_test(tests, common_metadata_is_used_unless_it_could_mean_two_things);
    tcase_add_loop_test(tests, geometry_survives_as_bytes_and_bounds_its_points, 0, 40);
    tcase_add_test(tests, elementary_functions_agree_with_the_c_library);
}
