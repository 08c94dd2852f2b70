/* From fields to tables: attributes of several kinds, and specks beside large bodies. */
#include "tests/support/program.h"

#include <string.h>

enum { SIDE = 32, SAMPLES = SIDE * SIDE * SIDE };

static double sphere(double x, double y, double z, double centre, double radius) {
    return radius - sqrt(pow(x - centre, 2) + pow(y - centre, 2) + pow(z - centre, 2));
}

static double drop(double x, double y, double z) {
    return sphere(x, y, z, 14.25, 12);
}

static double drop_and_speck(double x, double y, double z) {
    return fmax(drop(x, y, z), sphere(x, y, z, 25, 1.4));
}

static double ring(double x, double y, double z) {
    return 3 - hypot(hypot(x - 15.5, y - 15.5) - 11, z - 15.5);
}

static double ring_and_speck(double x, double y, double z) {
    return fmax(ring(x, y, z), sphere(x, y, z, 15.5, 1.8));
}

static double ring_after_shedding(double x, double y, double z) {
    return fmax(ring(x, y, z) - 0.018, sphere(x, y, z, 15.5, 1.8));
}

static double pool(double x, double y, double z) {
    return 10.3 - z + 0.01 * (x + y);
}

static double pool_and_speck(double x, double y, double z) {
    return fmax(pool(x, y, z), sphere(x, y, z, 17, 1.8));
}

START_TEST(a_speck_in_a_large_box_is_born_unless_that_body_has_shed_it) {
    const formula steps[][2] = {
        {drop, drop_and_speck}, {ring, ring_and_speck}, {pool, pool_and_speck}, {ring, ring_after_shedding}};
    for (int s = 0; s < 2; s++) {
        write_cube(text("s_%d.h5", s), steps[_i][s], SIDE);
        isowave("compress s_%d.h5 --iso 0 --basis cells --effort fast --components -o %d.isw", s, s);
    }
    const char *csv = isowave("stats 0.isw 1.isw --track").out;
    ck_assert_int_eq(strstr(csv, "birth") != NULL, _i < 3);
    ck_assert_int_eq(strstr(csv, "break-up") != NULL, _i == 3);
}
END_TEST

static double high_drop(double x, double y, double z) {
    return fmax(pool(x, y, z), sphere(x, y, z - 10, 16, 1.8));
}

static double low_drop(double x, double y, double z) {
    return fmax(pool(x, y, z), sphere(x, y, z, 16, 1.8));
}

START_TEST(a_drop_that_falls_through_a_surface_merges_with_it) {
    const formula steps[] = {high_drop, low_drop, pool};
    for (int s = 0; s < 3; s++) {
        write_cube(text("s_%d.h5", s), steps[s], SIDE);
        isowave("compress s_%d.h5 --iso 0 --basis cells --effort fast --components -o %d.isw", s, s);
    }
    const char *csv = isowave("stats 0.isw 1.isw 2.isw --track").out;
    ck_assert(strstr(csv, "merging") && !strstr(csv, "death"));
}
END_TEST

static void compress_at(const char *name, double time, double x) {
    const hid_t file = create_file(text("%s.h5", name));
    put_formula(file, "/f", drop, "zyx", (int[]){SIDE, SIDE, SIDE}, NUMBERS(-x, 0, 0), NUMBERS(1, 1, 1));
    put_number(file, "/", "time", time);
    H5Fclose(file);
    isowave("compress %s.h5 --iso 0 --basis cells --effort fast --components -o %s.isw", name, name);
}

START_TEST(a_repeated_step_leaves_velocities_alone_and_a_rival_is_refused) {
    const double places[] = {0, 1, 1, 2};
    for (int s = 0; s < 4; s++) compress_at(text("s_%d", s), places[s] / 4, places[s]);
    const char *csv = isowave("stats s_*.isw --track").out;
    for (int row = 0; row < 4; row++) {
        ck_assert_double_eq(csv_number(csv, row, "track"), 0);
        ck_assert_double_eq_tol(csv_number(csv, row, "velocity_x"), 4, 1e-3);
    }
    compress_at("t_1", 0.25, 3);
    expect_failure("stats *.isw --track", 1, STRINGS("s_1.isw", "t_1.isw", "time 0.25"));
}
END_TEST

static void write_flow(void) {
    static double velocity[SAMPLES][3];
    for (int i = 0; i < SAMPLES; i++) memcpy(velocity[i], NUMBERS(i % SIDE, 2, -3), sizeof *velocity);
    const hid_t file = create_file("f.h5");
    for (const char *const *name = STRINGS("/f", "/a, b"); *name; name++)
        put_formula(file, *name, drop, "zyx", (int[]){SIDE, SIDE, SIDE}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_doubles(file, "vel", SHAPE(SIDE, SIDE, SIDE, 3), velocity[0]);
    H5Fclose(file);
}

START_TEST(an_array_of_vectors_is_carried_on_a_scalar) {
    write_flow();
    expect_failure("compress f.h5:f --iso 0 --attribute 'vel[1]' -o x.isw", 1, STRINGS("zyxc"));
    expect_failure("compress 'f.h5:q(vel)' --iso 0 -o x.isw", 2, STRINGS("zyxc"));
    isowave("compress f.h5:f --iso 0 --basis cells --axes zyxc --attribute vel -o x.isw");
    const char *csv = isowave("stats x.isw").out;
    ck_assert_double_eq_tol(csv_number(csv, 0, "mean_vel[x]"), 14.25, 0.01);
    ck_assert_double_eq_tol(csv_number(csv, 0, "mean_vel[z]"), -3, 1e-9);
    isowave("verify x.isw --against f.h5");
}
END_TEST

START_TEST(an_attribute_may_name_no_field_or_one_with_a_comma) {
    write_flow();
    isowave("compress f.h5:=f+f --iso 0 --basis cells --spacing 1,1,2 --attribute 'h=z, k=\"a, "
            "b\"+7, one=1' -o x.isw");
    const char *csv = isowave("stats x.isw").out;
    ck_assert_double_eq_tol(csv_number(csv, 0, "mean_h"), 28.5, 0.02);
    ck_assert_double_eq_tol(csv_number(csv, 0, "mean_k"), 7, 1e-4);
    ck_assert_double_eq_tol(csv_number(csv, 0, "mean_one"), 1, 1e-9);
    isowave("verify x.isw --against f.h5");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, a_speck_in_a_large_box_is_born_unless_that_body_has_shed_it, 0, 4);
    tcase_add_test(tests, a_drop_that_falls_through_a_surface_merges_with_it);
    tcase_add_test(tests, a_repeated_step_leaves_velocities_alone_and_a_rival_is_refused);
    tcase_add_test(tests, an_array_of_vectors_is_carried_on_a_scalar);
    tcase_add_test(tests, an_attribute_may_name_no_field_or_one_with_a_comma);
}
