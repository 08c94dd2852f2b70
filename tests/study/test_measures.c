/* Boxes, genus, rims and the statistics of attributes; histograms, and the tables' text. */
#include "contour/component.h"
#include "core/alloc.h"
#include "core/random.h"
#include "tests/support/labels.h"
#include "tests/support/patches.h"
#include "tests/support/program.h"

#include <string.h>

#define expect_near(csv, row, column, value, tolerance) \
    ck_assert_double_eq_tol(csv_number(csv, row, column), value, tolerance)

enum { SIDE = 12, SAMPLES = SIDE * SIDE * SIDE };

/* Seeded noise, with a share of missing samples, moved round by `shift` along every axis. */
static void write_noise(int seed, double missing, int shift) {
    double values[SAMPLES];
    uint64_t state = (uint64_t)seed;
    for (int i = 0; i < SAMPLES; i++) {
        const int x = (i + shift) % SIDE, y = (i / SIDE + shift) % SIDE, z = (i / SIDE / SIDE + shift) % SIDE;
        const double value = iw_random_unit(&state) - 0.5 - 0.1 * (seed % 4);
        values[(z * SIDE + y) * SIDE + x] = iw_random_unit(&state) < missing ? NAN : value;
    }
    const hid_t file = create_file("f.h5");
    put_doubles(file, "f", SHAPE(SIDE, SIDE, SIDE), values);
    H5Fclose(file);
}

static double sum_of(const char *csv, const char *column) {
    double sum = 0, *values = csv_column(csv, column);
    for (int row = 0, rows = count_lines(csv) - 1; row < rows; row++) sum += values[row];
    iw_free(values);
    return sum;
}

typedef struct {
    double genus, rims;
} handles;

/* Checks that the components add up to the whole. */
static handles handles_of(const char *flags) {
    isowave("compress f.h5 --iso 0 --basis cells --components --force -o x.isw %s", flags);
    const char *csv = isowave("stats x.isw").out;
    const handles whole = {csv_number(csv, 0, "genus"), csv_number(csv, 0, "rims")};
    csv = isowave("stats x.isw --components").out;
    ck_assert(sum_of(csv, "genus") == whole.genus && sum_of(csv, "rims") == whole.rims);
    return whole;
}

START_TEST(genus_rims_and_box_are_those_of_the_whole_contour) {
    write_noise(_i, _i % 3 * 0.03, 0);
    isowave("contour f.h5 --iso 0 -o whole.ply");
    iw_mesh mesh = read_ply("whole.ply");
    const iw_topology topology = manifold_topology(&mesh);
    const handles found = handles_of(text("--brick %d", 4 + _i));
    ck_assert_double_eq(found.rims, topology.boundary_loops);
    ck_assert_double_eq(2 * topology.components - 2 * found.genus - found.rims, (double)topology.euler);
    isowave("compress f.h5 --iso 0 --basis cells --brick 5 --spacing 2,-1,1 -o bare.isw");
    const char *csv = isowave("stats bare.isw").out;
    ck_assert(csv_number(csv, 0, "genus") == found.genus && csv_number(csv, 0, "rims") == found.rims);
    ck_assert(csv_number(csv, 0, "high_x") == 22 && csv_number(csv, 0, "low_y") == -11);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(a_shift_along_periodic_axes_keeps_the_topology) {
    write_noise(_i, _i % 3 * 0.03, 0);
    const handles first = handles_of("--periodic xyz");
    write_noise(_i, _i % 3 * 0.03, 1 + _i);
    const handles shifted = handles_of("--periodic xyz --brick 4");
    ck_assert(first.genus == shifted.genus && first.rims == shifted.rims);
    ck_assert_int_eq(first.rims > 0, _i % 3 > 0);
}
END_TEST

static double gyroid_cell(double x, double y, double z) {
    const double k = 2 * M_PI / 24;
    return sin(k * x) * cos(k * y) + sin(k * y) * cos(k * z) + sin(k * z) * cos(k * x) - 0.01;
}

static double tube(double x, double y, double z) {
    return 4.2 - hypot(x - 11, y - 12) + 0 * z;
}

static double ring(double x, double y, double z) {
    return 2.6 - hypot(hypot(x - 11.5, y - 11.5) - 7, z - 12);
}

START_TEST(known_surfaces_have_their_genus) {
    static const struct {
        formula f;
        const char *flags;
        handles expected;
    } CASES[] = {{ring, "", {1, 0}},
                 {tube, "", {0, 2}},
                 {tube, "--caps", {0, 0}},
                 {tube, "--periodic z", {1, 0}},
                 {gyroid_cell, "--periodic xyz", {5, 0}}};
    write_cube("f.h5", CASES[_i].f, 24);
    const handles found = handles_of(text("--brick 8 %s", CASES[_i].flags));
    ck_assert(found.genus == CASES[_i].expected.genus && found.rims == CASES[_i].expected.rims);
}
END_TEST

/* One of radius 9 in the middle of a period of 32, and one of radius 4 across the wall of x. */
static double two_balls(double x, double y, double z) {
    return fmax(9 - hypot(hypot(x - 16, y - 16), z - 20),
                4 - hypot(hypot(remainder(x - 31, 32), y - 6), z - 6));
}

static double pressure(double x, double y, double z) {
    return 101325 + y / 1000 + 0 * (x + z);
}

static double upper_half(double x, double y, double z) {
    return z < 20 ? NAN : z + 0 * (x + y);
}

static void write_balls(void) {
    const hid_t file = create_file("f.h5");
    const int size[3] = {32, 32, 32};
    put_formula(file, "f", two_balls, "zyx", size, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_formula(file, "p", pressure, "zyx", size, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_formula(file, "h", upper_half, "zyx", size, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    H5Fclose(file);
}

/* A height on a sphere is spread evenly, so its deviation is the radius over the root of 3. */
START_TEST(statistics_are_of_the_contour_whatever_the_bounds) {
    write_balls();
    isowave(
        "compress f.h5:f --iso 0 --periodic x --attribute p --attribute h --attribute-error 30%% --rms 0.3 "
        "--components -o x.isw %s",
        _i ? "--brick 8 --basis cells" : "--basis bicubic");
    const char *csv = isowave("stats x.isw --components").out;
    const double radii[] = {4, 9}, middles[] = {6, 16};
    for (int row = 0; row < 2; row++) {
        expect_near(csv, row, "mean_p", 101325 + middles[row] / 1000, 1e-6);
        expect_near(csv, row, "std_p", radii[row] / sqrt(3) / 1000, 4e-5);
        expect_near(csv, row, "min_p", 101325 + (middles[row] - radii[row]) / 1000, 1e-6);
        expect_near(csv, row, "max_p", 101325 + (middles[row] + radii[row]) / 1000, 1e-6);
        expect_near(csv, row, "diameter", 2 * radii[row], 0.12);
    }
    expect_near(csv, 0, "low_x", 27, 0.01);
    expect_near(csv, 0, "high_x", 35, 0.01);
    ck_assert(isnan(csv_number(csv, 0, "mean_h")) && isnan(csv_number(csv, 0, "min_h")));
    expect_near(csv, 1, "mean_h", 24.5, 0.2);
    csv = isowave("stats x.isw").out;
    const double share = 16.0 / (16 + 81),
                 variance = (share * 16 + (1 - share) * 81) / 3 + share * (1 - share) * 100;
    expect_near(csv, 0, "mean_p", 101325.016 - share / 100, 4e-5);
    expect_near(csv, 0, "std_p", sqrt(variance) / 1000, 4e-5);
    expect_near(csv, 0, "sauter_diameter", 2 * (64 + 729) / 97.0, 0.1);
    expect_near(csv, 0, "low_z", 2, 0.01);
    ck_assert(csv_number(csv, 0, "low_x") == 0 && csv_number(csv, 0, "high_x") == 32);
}
END_TEST

START_TEST(histograms_share_out_the_area) {
    write_balls();
    isowave(
        "compress f.h5:f --iso 0 --periodic x --attribute h --attribute-error 0.001 --brick 16 --components "
        "--spacing 2,2,2 -o x.isw");
    const char *csv = isowave("stats x.isw --histogram h --bins 7 --range 21,28").out;
    for (int row = 0; row < 7; row++) {
        ck_assert_double_eq(csv_number(csv, row, "low"), 21 + row);
        expect_near(csv, row, "area", 2 * M_PI * 18 * 2, 4);
        expect_near(csv, row, "pdf", 1.0 / 7, 0.003);
    }
    csv = isowave("stats x.isw --histogram diameter --bins 3 --range 5,135 --log --plot sizes.png").out;
    ck_assert(csv_number(csv, 0, "count") == 0 && csv_number(csv, 1, "count") == 2 && exists("sizes.png"));
    expect_near(csv, 1, "high", 45, 1e-4);
    expect_near(csv, 1, "area", 16 * M_PI * 97, 50);
    ck_assert_double_eq(sum_of(isowave("stats x.isw --histogram volume").out, "count"), 2);
    expect_failure("stats x.isw --histogram rho", 2, STRINGS("rho", "h, ", "diameter"));
    expect_failure("stats x.isw --histogram source", 2, STRINGS("source"));
    expect_failure("stats x.isw --histogram h --log --range 0,1", 2, STRINGS("logarithmic"));
    expect_failure("stats x.isw --bins 4", 2, STRINGS("--bins", "--histogram"));
    expect_failure("stats x.isw --plot x.isw", 2, STRINGS("x.isw"));
}
END_TEST

START_TEST(files_of_the_release_give_what_they_have) {
    const char *csv = isowave("stats " RELEASED "/cells-attribute.*.isw").out;
    ck_assert(csv_number(csv, 0, "min_speed") == 0 && isnan(csv_number(csv, 0, "mean_speed")));
    ck_assert(isnan(csv_number(csv, 0, "genus")) &&
              csv_number(csv, 0, "high_x") > csv_number(csv, 0, "low_x"));
    ck_assert_double_eq_tol(
        sum_of(isowave("stats " RELEASED "/cells-attribute.*.isw --histogram speed").out, "area"), 1223, 1);
    csv = isowave("stats " RELEASED "/cells-ball.*.isw " RELEASED "/bicubic-ball.*.isw --track").out;
    ck_assert(csv_number(csv, 2, "track") == 0 && csv_number(csv, 3, "track") == 1);
    expect_near(csv, 0, "diameter", 22.6, 0.02);
    expect_failure("decode " RELEASED "/cells-ball.*.isw --label -o x.ply", 1,
                   STRINGS("0.1.0", "--components"));
}
END_TEST

START_TEST(names_stay_text) {
    write_balls();
    isowave("compress 'f.h5:=f+0' --iso 0 --attribute '=max(p,h)' --basis cells -o x.isw");
    const char *csv = isowave("stats x.isw").out;
    expect_in(csv, ",\"mean_=max(p,h)\",");
    expect_in(csv, ",'=f+0,");
    const char *json = isowave("stats x.isw --json").out;
    expect_in(json, "[\n{\"step\":0,\"time\":null,");
    expect_in(json, "\"dataset\":\"=f+0\"");
    expect_in(json, "\"mean_=max(p,h)\":");
}
END_TEST

START_TEST(an_empty_surface_has_columns_and_plots) {
    write_balls();
    isowave("compress f.h5:f --iso 99 --attribute p --components -o x.isw");
    const char *csv = isowave("stats x.isw --plot totals.png").out;
    ck_assert(csv_number(csv, 0, "genus") == 0 && isnan(csv_number(csv, 0, "mean_p")));
    csv = isowave("stats x.isw --track --plot sizes.png").out;
    ck_assert_int_eq(count_lines(csv), 1);
    expect_in(csv, "max_p,track,parents");
    ck_assert_str_eq(isowave("stats x.isw --components --json").out, "[\n]\n");
    ck_assert_double_eq(sum_of(isowave("stats x.isw --histogram p").out, "area"), 0);
    isowave("decode x.isw --label -o x.vtp");
}
END_TEST

START_TEST(a_ball_of_any_scale_has_its_diameter_for_a_size) {
    for (int step = -300; step <= 300; step++) {
        const double diameter = pow(1.7, step), volume = -acos(-1) / 6 * pow(diameter, 3);
        ck_assert_double_eq_tol(
            iw_component_size(&(iw_component){.volume = volume, .closed = true}) / diameter, 1, 1e-15);
    }
    ck_assert_double_eq(iw_component_size(&(iw_component){.closed = true}), 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_ball_of_any_scale_has_its_diameter_for_a_size);
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, genus_rims_and_box_are_those_of_the_whole_contour, 0, 9);
    tcase_add_loop_test(tests, a_shift_along_periodic_axes_keeps_the_topology, 0, 9);
    tcase_add_loop_test(tests, known_surfaces_have_their_genus, 0, 5);
    tcase_add_loop_test(tests, statistics_are_of_the_contour_whatever_the_bounds, 0, 2);
    tcase_add_test(tests, histograms_share_out_the_area);
    tcase_add_test(tests, files_of_the_release_give_what_they_have);
    tcase_add_test(tests, names_stay_text);
    tcase_add_test(tests, an_empty_surface_has_columns_and_plots);
}
