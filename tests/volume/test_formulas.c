/* Formulas, and derived fields of every order. */
#include "core/elementary.h"
#include "core/random.h"
#include "tests/support/inputs.h"

#include <stdlib.h>
#include <string.h>

#define ZERO NUMBERS(0, 0, 0)
#define UNIT NUMBERS(1, 1, 1)

static double at_sample(const char *expression, iw_field_options options, int x, int y, int z) {
    options.dataset = expression;
    iw_field *field = open_field("a.h5", &options);
    iw_block block;
    ck_assert_int_eq(iw_field_read(field, (int64_t[]){x, y, z}, (int32_t[]){1, 1, 1}, &block, NULL), IW_OK);
    const double value = block.wide ? *(double *)block.values : *(float *)block.values;
    iw_field_release(field, &block);
    iw_field_close(&field);
    return value;
}

static void write_names(void) {
    const hid_t file = create_file("a.h5");
    for (const char *const *name = STRINGS("/t", "/a-b", "/g/rho", "/Y(H2)", "/\xcf\x81", "/s=1/p"); *name;
         name++)
        put_formula(file, *name, tilt, "zyx", (int[]){5, 5, 5}, ZERO, UNIT);
    put_formula(file, "/holed", holed_ramp, "zyx", (int[]){5, 5, 5}, ZERO, UNIT);
    H5Fclose(file);
}

START_TEST(formulas_follow_the_rules_of_arithmetic) {
    write_names();
    const double t = 321;
    const struct {
        const char *text;
        double value;
    } cases[] = {{"=t", t},
                 {"= 1 + 2*t - t/3", 1 + 2 * t - t / 3},
                 {"=t-1-2", t - 3},
                 {"=t/2/4", t / 8},
                 {"=-t^2", -t * t},
                 {"=t*2^3^2", t * 512},
                 {"=t**-2", 1 / (t * t)},
                 {"=t^1.4", pow(t, 1.4)},
                 {"=(-t)^3", -t * t * t},
                 {"=(-2)^(t-318)", -8},
                 {"=(t-321)^1.4", 0},
                 {"=t^2.5", pow(t, 2.5)},
                 {"=SQRT(t)+abs(-t)", sqrt(t) + t},
                 {"=exp(-t)", exp(-t)},
                 {"=exp(-3*t)", 0},
                 {"=log(t)", log(t)},
                 {"=min(t, 400, 7) + max(t,1e3)", 1007},
                 {"=sin(t)*cos(pi*t)", -sin(t)},
                 {"=t - x - 10*y + z()", 303},
                 {"='a-b'*\"/g/rho\"-rho", t * t - t},
                 {"=2*Y(H2)+\xcf\x81", 3 * t},
                 {"twice = 2*t", 2 * t},
                 {"s=1/p", t},
                 {"sqrt('a-b')", sqrt(t)},
                 {"sqrt(g/rho)", sqrt(t)},
                 {"mag(=t-318,=0*t+4)", 5},
                 {"gradient(t)", sqrt(10101)},
                 {"=grad(t^2)[y]", 20 * t},
                 {"grad(t)[2]", 100},
                 {"=div(t,t,t)", 111},
                 {"=dot(curl(t,0,0), vector(1,2,3))", 170},
                 {"=div(grad(t^2))", 20202}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const double value = at_sample(cases[i].text, (iw_field_options){0}, 1, 2, 3);
        ck_assert_msg(fabs(value - cases[i].value) <= 1e-12 * fabs(cases[i].value), "%s gives %.17g",
                      cases[i].text, value);
    }
    for (const char *const *text = STRINGS("=min(holed,1)", "=max(1,holed)", "=holed^0", "=0*holed",
                                           "=exp(holed)", "=sqrt(-t)", "=(-t)^0.3", "curvature(holed)");
         *text; text++)
        ck_assert_msg(isnan(at_sample(*text, (iw_field_options){0}, 3, 3, 3)), "%s is not missing", *text);
    iw_field *field = open_field("a.h5", OPTIONS(.dataset = "twice = 2*t"));
    ck_assert_str_eq(iw_field_describe(field)->name, "twice");
    iw_field_close(&field);
}
END_TEST

START_TEST(a_wrong_formula_is_refused_with_its_cause) {
    write_names();
    const char *const cases[][2] = {{"=t+", "a value at its end"},
                                    {"=(t", "closing bracket"},
                                    {"=t)", "opening bracket"},
                                    {"=2t", "a sign"},
                                    {"=t*0,5", "point"},
                                    {"=t\xe2\x88\x92"
                                     "1",
                                     "ASCII"},
                                    {"=ln(t)", "log for ln"},
                                    {"=x+1", "no field"},
                                    {"=nope*t", "nope"},
                                    {"=sqrt(t,t)", "one field"},
                                    {"='t", "quote"},
                                    {"=/t", "in quotes"},
                                    {"grad(t)", "gives a vector"},
                                    {"=t*1e999", "finite"},
                                    {"curvature(-t)", "starts with ="},
                                    {"t+1", "starts with ="},
                                    {"=t[", "component"},
                                    {"=curvature(curvature(gradient(t)))", "derivatives"},
                                    {"=", "a value"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        expect_refusal("a.h5", OPTIONS(.dataset = cases[i][0]), STRINGS(cases[i][1]));
    char long_one[2002] = "=";
    memset(long_one + 1, '(', 2000);
    expect_refusal("a.h5", OPTIONS(.dataset = long_one), STRINGS("nested too deeply"));
    for (int i = 1; i < 2000; i++) long_one[i] = "+t"[i % 2];
    expect_refusal("a.h5", OPTIONS(.dataset = long_one), STRINGS("400 terms"));
}
END_TEST

START_TEST(any_text_is_opened_or_refused) {
    write_names();
    const char *const parts[] = {"t",    "t",  "(",       ")",    ")",     "+",      "-", "*",     "^",
                                 ",",    "2",  "'",       "[x]",  "[0]",   "x",      "=", "grad(", "mag(",
                                 "min(", "q(", "vector(", "dot(", "curl(", "t,t,t)", " "};
    uint64_t random = 7;
    int opened = 0;
    for (int trial = 0; trial < 1500; trial++) {
        char words[128] = "=";
        for (uint64_t n = 1 + iw_random(&random) % 7; n > 0; n--)
            strncat(words, parts[iw_random(&random) % (sizeof parts / sizeof *parts)], 8);
        iw_field *field = NULL;
        iw_error err;
        const iw_status status =
            iw_field_open("a.h5", OPTIONS(.dataset = words + trial % 3 / 2), &field, NULL, &err);
        ck_assert_msg(status == IW_OK || status == IW_ERR_USAGE || status == IW_ERR_INPUT, "%s: %s", words,
                      err.message);
        if (status == IW_OK) free(read_in_bricks(field, 4));
        opened += status == IW_OK;
        iw_field_close(&field);
    }
    ck_assert_int_gt(opened, 20);
}
END_TEST

START_TEST(a_constant_field_serves_at_every_step_and_a_field_outranks_a_coordinate) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/z", along_x, "zyx", (int[]){4, 4, 4}, ZERO, UNIT);
    for (int step = 1; step < 4; step++)
        put_formula(file, text("/step_%d/f", step), ramp, "zyx", (int[]){4, 4, 4}, NUMBERS(0, 0, 10 * step),
                    UNIT);
    H5Fclose(file);
    ck_assert_double_eq(
        at_sample("=100*z + f - z()", (iw_field_options){.pick = IW_PICK_STEP, .number = 2}, 1, 2, 3), 120);
    expect_refusal("a.h5", OPTIONS(.dataset = "=z+f", .pick = IW_PICK_STEP, .number = 7), STRINGS("7"));
}
END_TEST

/* Differences of order n are exact for polynomials of that degree, on any spacing and at walls. */
START_TEST(derivatives_have_their_order) {
    const int order = 2 + 2 * (_i % 3), size[3] = {17, 9, 8};
    uint64_t random = (uint64_t)_i;
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", tilt, "zyx", size, ZERO, UNIT);
    double ticks[3][17];
    for (int k = 0; k < 3; k++) {
        for (int i = 0; i < size[k]; i++)
            ticks[k][i] = (k == 1 ? -0.1 : 0.1) * (i + (_i < 3 ? 0 : 0.6 * iw_random_unit(&random)));
        put_doubles(file, text("/%c", 'x' + k), SHAPE(size[k]), ticks[k]);
    }
    put_scales(file, "/f", STRINGS("z", "y", "x"));
    H5Fclose(file);
    for (int degree = order; degree <= order + 1; degree++) {
        char miss[128];
        (void)snprintf(miss, sizeof miss, "=abs(gradient(0*f + (x-2*y+2*z+1)^%d) - 3*%d*(x-2*y+2*z+1)^%d)",
                       degree, degree, degree - 1);
        iw_field *field =
            open_field("a.h5", OPTIONS(.dataset = miss, .derivatives = (iw_derivatives)(_i % 3)));
        double *values = read_in_bricks(field, 5), worst = 0;
        for (int i = 0; i < size[0] * size[1] * size[2]; i++) worst = values[i] <= worst ? worst : values[i];
        ck_assert_msg(degree == order ? worst < 1e-7 : worst > 1e-3, "degree %d is off by %g", degree, worst);
        free(values);
        iw_field_close(&field);
    }
}
END_TEST

static double wave(double x, double y, double z) {
    return sin(IW_PI * x / 4) + sin(IW_PI * y) + 0 * z;
}

/* The y axis is shorter than the stencils' reach. */
START_TEST(derivatives_of_derivatives_reach_round_periodic_axes) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", wave, "zyx", (int[]){8, 2, 3}, ZERO, UNIT);
    H5Fclose(file);
    const double k = IW_PI / 4, seen[3] = {sin(k), (8 * sin(k) - sin(2 * k)) / 6,
                                           (45 * sin(k) - 9 * sin(2 * k) + sin(3 * k)) / 30};
    for (int x = 0; x <= 8; x++)
        ck_assert_double_eq_tol(
            at_sample("div(grad(f))", (iw_field_options){.periodic = 3, .derivatives = (iw_derivatives)_i}, x,
                      0, 1),
            -seen[_i] * seen[_i] * sin(k * x), 1e-12);
}
END_TEST

/* The gradient is S = R diag(a, b, c) R^T, whose square has the eigenvalues a^2, b^2, c^2; or a rotation. */
START_TEST(lambda2_is_the_middle_eigenvalue) {
    write_names();
    uint64_t random = (uint64_t)_i;
    double d[3], n[3], square = 0;
    for (int k = 0; k < 3; k++) {
        d[k] = k > 0 && _i % 4 == k ? d[0] : iw_random_unit(&random) * 4 - 2;
        n[k] = iw_random_unit(&random) - 0.5;
        square += n[k] * n[k];
    }
    char call[512] = "=lambda2(0*t";
    for (int e = 0; e < 9; e++) {
        double s = 0;
        for (int k = 0; k < 3; k++)
            s += d[k] * ((e / 3 == k) - 2 * n[e / 3] * n[k] / square) *
                 ((e % 3 == k) - 2 * n[e % 3] * n[k] / square);
        strncat(call, text("%+.17g*%c%s", s, 'x' + e % 3, e == 8 ? ")" : e % 3 == 2 ? "," : ""), 40);
    }
    const double a = d[0] * d[0], b = d[1] * d[1], c = d[2] * d[2];
    ck_assert_double_eq_tol(at_sample(call, (iw_field_options){0}, 1, 2, 3),
                            fmax(fmin(a, b), fmin(fmax(a, b), c)), 1e-6);
    ck_assert_double_eq_tol(at_sample("=lambda2(-3*y, 3*x, 0*t)", (iw_field_options){0}, 0, 2, 4), -9, 1e-6);
    ck_assert_double_eq(at_sample("=lambda2(0*t, 1, 2)", (iw_field_options){0}, 0, 2, 4), 0);
}
END_TEST

static double of_sphere(double x, double y, double z) {
    return 1 / sqrt((x - 3) * (x - 3) + y * y + z * z);
}
static double along_y(double x, double y, double z) {
    return along_x(y, x, z);
}

START_TEST(curvature_and_vectors_hold_in_every_system) {
    const int size[3] = {9, 9, 9};
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", tilt, "zyx", size, ZERO, UNIT);
    H5Fclose(file);
    iw_field_options options = {.has_coordinates = true,
                                .coordinates = (iw_coordinates)_i,
                                .has_origin = true,
                                .origin = {1, 0.7, 0.4},
                                .has_spacing = true,
                                .spacing = {0.02, 0.02, 0.02},
                                .derivatives = IW_FOURTH_ORDER};
    options.dataset = "=curvature(0*f - (x-3)^2 - y^2 - z^2)";
    expect_formula(open_field("a.h5", &options), size, of_sphere, false, 0.02);
    options.dataset = "=grad(0*f + x*y + z)[x]";
    expect_formula(open_field("a.h5", &options), size, along_y, false, 1e-5);
}
END_TEST

START_TEST(both_copies_of_a_repeated_layer_get_one_derivative) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", tilt, "zyx", (int[]){4, 13, 3}, ZERO, UNIT);
    H5Fclose(file);
    const iw_field_options options = {.has_coordinates = true,
                                      .coordinates = IW_CYLINDRICAL,
                                      .has_origin = true,
                                      .origin = {1, 0, 0},
                                      .has_spacing = true,
                                      .spacing = {1, IW_PI / 6, 1}};
    for (int copy = 0; copy <= 12; copy += 12)
        ck_assert_double_eq_tol(at_sample("=gradient(0*f + y)", options, 1, copy, 1), 3 / IW_PI, 1e-12);
}
END_TEST

/* The share of a cell that lies in a ball of radius 6. */
static double fraction(double x, double y, double z) {
    int inside = 0;
    for (int i = 0; i < 512; i++) {
        const int place[3] = {i % 8, i / 8 % 8, i / 64};
        inside +=
            hypot(hypot(x + place[0] / 8.0 - 10.2, y + place[1] / 8.0 - 9.9), z + place[2] / 8.0 - 10) < 6;
    }
    return inside / 512.0;
}

START_TEST(a_sharp_interface_has_its_curvature) {
    write_cube("a.h5", fraction, 20);
    iw_field *fields[2] = {
        open_field("a.h5", NULL),
        open_field("a.h5", OPTIONS(.dataset = "curvature(f)", .derivatives = IW_SIXTH_ORDER))};
    double *share = read_in_bricks(fields[0], 9), *curvature = read_in_bricks(fields[1], 9), sum = 0,
           count = 0;
    for (int i = 0; i < 20 * 20 * 20; i++) {
        if (fabs(share[i] - 0.5) > 0.3) continue;
        ck_assert_double_eq_tol(6 * curvature[i], 1, 0.2);
        sum += 6 * curvature[i];
        count++;
    }
    ck_assert_double_eq_tol(sum / count, 1, 0.02);
    free(share);
    free(curvature);
    for (int k = 0; k < 2; k++) iw_field_close(fields + k);
}
END_TEST

START_TEST(every_processor_gives_the_same_bits) {
    write_cube("a.h5", ball, 16);
    double *values[3];
    for (int k = 0; k < 3; k++) {
        setenv("ISOWAVE_VECTORS", STRINGS("portable", "avx2", "")[k], 1);
        iw_field *field =
            open_field("a.h5", OPTIONS(.dataset = "=lambda2(f,exp(f),abs(f)^1.3) + curvature(f)",
                                       .derivatives = IW_SIXTH_ORDER));
        values[k] = read_in_bricks(field, 5 + 5 * k);
        iw_field_close(&field);
        ck_assert_mem_eq(values[k], values[0], sizeof(double[16][16][16]));
    }
    for (int k = 0; k < 3; k++) free(values[k]);
}
END_TEST

START_TEST(a_computed_nan_has_the_same_bits_everywhere) {
    write_names();
    const double missing = NAN;
    for (const char *const *text = STRINGS("=sqrt(-t)", "=(t-t)/(t-t)", "=-sqrt(-t)"); *text; text++) {
        const double value = at_sample(*text, (iw_field_options){0}, 1, 2, 3);
        ck_assert_mem_eq(&value, &missing, sizeof value);
    }
}
END_TEST

/* Or the surfaces of 0.1.0 would not be known as those of their sources. */
START_TEST(brief_fingerprints_take_missing_samples_as_they_come) {
    const double values[4][4][4] = {{{_i ? -NAN : INFINITY}}};
    const hid_t file = create_file("a.h5");
    put_doubles(file, "/f", SHAPE(4, 4, 4), values[0][0]);
    H5Fclose(file);
    iw_field *field = open_field("a.h5", OPTIONS(.dataset = "mag(f,f)"));
    const iw_brick brick = iw_grid_brick(&(iw_grid){{4, 4, 4}, .brick_cells = 4}, 0);
    iw_block block;
    ck_assert_int_eq(iw_field_read_brick(field, &brick, &block, NULL), IW_OK);
    ck_assert(block.limited);
    iw_field_release(field, &block);
    ck_assert_int_eq(iw_field_read_unlimited(field, &brick, &block, NULL), IW_OK);
    ck_assert_mem_eq(block.values, values, sizeof(double));
    iw_field_release(field, &block);
    iw_field_close(&field);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, a_computed_nan_has_the_same_bits_everywhere);
    tcase_add_loop_test(tests, brief_fingerprints_take_missing_samples_as_they_come, 0, 2);
    tcase_add_test(tests, formulas_follow_the_rules_of_arithmetic);
    tcase_add_test(tests, a_wrong_formula_is_refused_with_its_cause);
    tcase_add_test(tests, any_text_is_opened_or_refused);
    tcase_add_test(tests, a_constant_field_serves_at_every_step_and_a_field_outranks_a_coordinate);
    tcase_add_loop_test(tests, derivatives_have_their_order, 0, 6);
    tcase_add_loop_test(tests, derivatives_of_derivatives_reach_round_periodic_axes, 0, 3);
    tcase_add_loop_test(tests, lambda2_is_the_middle_eigenvalue, 0, 24);
    tcase_add_loop_test(tests, curvature_and_vectors_hold_in_every_system, 0, 3);
    tcase_add_test(tests, both_copies_of_a_repeated_layer_get_one_derivative);
    tcase_add_test(tests, a_sharp_interface_has_its_curvature);
    tcase_add_test(tests, every_processor_gives_the_same_bits);
}
