/* Components across periodic walls. */
#include "tests/support/program.h"

#include "core/alloc.h"
#include "core/random.h"

#include <string.h>

enum { N = 24, MOST_ROWS = 400 };

typedef struct {
    double area, volume, closed, centroid[3];
} row;

typedef struct {
    double area, volume;
    int count;
    row rows[MOST_ROWS];
} table;

static table table_of(const char *arguments) {
    isowave("compress %s --iso 0 --basis cells --components -o x.isw", arguments);
    const char *csv = isowave("stats x.isw").out;
    table found = {csv_number(csv, 0, "area"), csv_number(csv, 0, "volume"),
                   (int)csv_number(csv, 0, "components")};
    ck_assert_int_le(found.count, MOST_ROWS);
    csv = isowave("stats x.isw --components").out;
    for (int r = 0; r < found.count; r++)
        found.rows[r] = (row){csv_number(csv, r, "area"),
                              csv_number(csv, r, "volume"),
                              csv_number(csv, r, "closed"),
                              {csv_number(csv, r, "centroid_x"), csv_number(csv, r, "centroid_y"),
                               csv_number(csv, r, "centroid_z")}};
    return found;
}

static bool is_near(double a, double b, double share) {
    return isnan(a) ? isnan(b) : fabs(a - b) <= share * fabs(b) + 1e-9;
}

static void expect_body(const char *arguments, bool closed, double volume, const double centroid[3]) {
    const table found = table_of(arguments);
    const row *one = found.rows;
    ck_assert_msg(found.count == 1 && one->closed == closed && is_near(one->volume, volume, 0.04),
                  "%s: %d components, closed %g, volume %g", arguments, found.count, one->closed,
                  one->volume);
    for (int c = 0; c < 3; c++) ck_assert_double_eq_tol(one->centroid[c], centroid[c], 0.02);
}

static double ball_volume(double radius) {
    return 4 * M_PI / 3 * pow(radius, 3);
}

static double distance(double x, double y, double z) {
    return sqrt(pow(remainder(x, N), 2) + pow(remainder(y, N), 2) + pow(remainder(z, N), 2));
}

static double corner_drop(double x, double y, double z) {
    return 6 - distance(x + 1.3, y - 0.6, z + 0.2);
}

static double corner_bubble(double x, double y, double z) {
    return -corner_drop(x, y, z);
}

/* It takes more than half of the domain. */
static double corner_box(double x, double y, double z) {
    return 10.5 - fmax(fmax(fabs(remainder(x, N)), fabs(remainder(y, N))), fabs(remainder(z, N)));
}

START_TEST(a_drop_on_the_corner_is_one) {
    const char *options = _i ? "--periodic xyz --brick 5" : "--periodic xyz";
    write_cube("drop.h5", corner_drop, N);
    write_cube("bubble.h5", corner_bubble, N);
    write_cube("box.h5", corner_box, N);
    const double centre[3] = {N - 1.3, 0.6, N - 0.2};
    expect_body(text("drop.h5 %s --min-volume 800", options), true, ball_volume(6), centre);
    isowave("verify x.isw --against drop.h5");
    expect_body(text("bubble.h5 %s --min-volume 800", options), true, -ball_volume(6), centre);
    expect_body(text("box.h5 %s --min-volume 8000", options), true, pow(21, 3), NUMBERS(0, 0, 0));
    expect_body(text("drop.h5 %s --spacing 2,-3,0.5 --origin 10,20,30", options), true, 3 * ball_volume(6),
                NUMBERS(10 + 2 * centre[0], 20 - 3 * centre[1], 30 + centre[2] / 2));
    table none = table_of(text("drop.h5 %s --min-volume 950", options));
    ck_assert(none.count == 0 && none.volume == 0);
    none = table_of(text("bubble.h5 %s --min-volume 950", options));
    ck_assert(none.count == 0 && none.volume == N * N * N);
}
END_TEST

static double drop_on_floor(double x, double y, double z) {
    return z > 12 ? -1 : 6 - distance(x + 1.3, y - 0.6, z);
}

START_TEST(other_walls_still_end_or_cap_it) {
    write_cube("a.h5", drop_on_floor, N);
    expect_body("a.h5 --periodic xy --brick 7", false, ball_volume(6) / 2, NUMBERS(N - 1.3, 0.6, 2.99));
    expect_body("a.h5 --periodic xy --brick 7 --caps", true, ball_volume(6) / 2, NUMBERS(N - 1.3, 0.6, 2.24));
    ck_assert_int_eq(table_of("a.h5 --periodic x").count, 2);
    ck_assert_int_eq(table_of("a.h5").count, 4);
}
END_TEST

static double tube(double x, double y, double z) {
    return 5 - distance(x + 1.3, y - 0.6, 0);
}

static double slab(double x, double y, double z) {
    return 1.5 - distance(0, 0, z - 5 + sin(x * 2 * M_PI / N));
}

START_TEST(a_tube_has_the_volume_of_a_period_and_a_sheet_none) {
    write_cube("tube.h5", tube, N);
    expect_body("tube.h5 --periodic xyz --brick 9 --min-volume 1800", false, M_PI * 25 * N,
                NUMBERS(N - 1.3, 0.6, N / 2.0));
    ck_assert_int_eq(table_of("tube.h5 --periodic xyz --min-volume 1900").count, 0);
    write_cube("slab.h5", slab, N);
    const table found = table_of("slab.h5 --periodic xyz --min-volume 1e6");
    ck_assert(found.count == 2 && is_near(found.volume, 3 * N * N, 0.001));
    for (int r = 0; r < 2; r++) ck_assert(isnan(found.rows[r].volume) && !found.rows[r].closed);
}
END_TEST

static double ring(double r, double phi, double z) {
    return 5 - hypot(r - 12, z - 11);
}

/* In cylindrical coordinates with r from 20, where phi has 8 N steps in `span`. */
static void write_ball_on_seam(double span, int layers) {
    static double values[N][N * 8 + 1][N];
    double *next = **values;
    for (int z = 0; z < N; z++)
        for (int j = 0; j < layers; j++)
            for (int r = 20; r < 20 + N; r++) {
                const double phi = remainder(j * span / (N * 8) + 0.05, span);
                *next++ = 7 - sqrt(pow(r * cos(phi) - 32, 2) + pow(r * sin(phi), 2) + pow(z - 11, 2));
            }
    const hid_t file = create_file("a.h5");
    put_doubles(file, "f", SHAPE(N, (hsize_t)layers, N), **values);
    H5Fclose(file);
}

START_TEST(a_ball_joins_across_the_seam_of_phi) {
    const double span = _i == 2 ? M_PI / 3 : 2 * M_PI;
    write_ball_on_seam(span, N * 8 + (_i == 1));
    expect_body(text("a.h5 --coordinates cylindrical --origin 20,0,0 --spacing 1,%.17g,1 --brick 20 --units "
                     "world --rms 0.5 --min-volume 1300 %s",
                     span / (N * 8), _i == 2 ? "--periodic y" : ""),
                true, ball_volume(7), NUMBERS(32 * cos(span - 0.05), 32 * sin(span - 0.05), 11));
}
END_TEST

START_TEST(a_ring_round_the_axis_is_closed) {
    write_cube("a.h5", ring, N);
    expect_body(text("a.h5 --coordinates cylindrical --spacing 1,%.17g,1", 2 * M_PI / N), true,
                2 * M_PI * 12 * M_PI * 25, NUMBERS(0, 0, 11));
}
END_TEST

START_TEST(a_drop_joins_on_a_stretched_grid) {
    double x[N];
    static double values[N][N][N];
    for (int i = 0; i < N; i++) x[i] = i + sin(i * 2 * M_PI / N);
    for (int k = 0; k < N * N * N; k++)
        values[k / N / N][k / N % N][k % N] = corner_drop(x[k % N], k / N % N, floor(1.0 * k / N / N));
    const hid_t file = create_file("a.h5");
    put_doubles(file, "f", SHAPE(N, N, N), **values);
    put_doubles(file, "x", SHAPE(N), x);
    put_scales(file, "f", STRINGS("", "", "x"));
    H5Fclose(file);
    expect_body("a.h5:f --periodic xyz --brick 10", true, ball_volume(6), NUMBERS(N - 1.3, 0.6, N - 0.2));
}
END_TEST

/* The source of two released files. Each eighth of it holds about 17 cells. */
static double small_drop(double x, double y, double z) {
    return 10.5 - pow(remainder(x, 12), 2) - pow(remainder(y, 12), 2) - pow(remainder(z, 12), 2);
}

START_TEST(a_released_file_is_made_again_only_if_it_lost_pieces) {
    write_cube("a.h5", small_drop, 12);
    write_text_file(
        "job.ini",
        "[input]\nfiles = a.h5\nperiodic = xyz\n[contour]\nisovalues = 0\n[quality]\nbasis = cells\n");
    shell("cp '" RELEASED "'/sieved-lost.*.isw lost.isw; cp '" RELEASED
          "'/sieved-whole.*.isw whole.isw; cp whole.isw before.isw");
    isowave("verify whole.isw --against a.h5");
    isowave("run job.ini --min-volume 5 -o whole.isw");
    expect_same("whole.isw", "before.isw");
    expect_failure("verify lost.isw --against a.h5", 1,
                   STRINGS("lost.isw", "periodic wall", "make it again"));
    isowave("run job.ini --min-volume 50 -o lost.isw --verify");
    ck_assert_double_eq(csv_number(isowave("stats lost.isw").out, 0, "components"), 1);
}
END_TEST

static const int32_t SIZE[3] = {13, 10, 9};

static void write_rolled(const iw_block *block, const int roll[3]) {
    double values[9][10][13];
    const float *next = block->values;
    for (int z = 0; z < SIZE[2]; z++)
        for (int y = 0; y < SIZE[1]; y++)
            for (int x = 0; x < SIZE[0]; x++)
                values[(z + roll[2]) % SIZE[2]][(y + roll[1]) % SIZE[1]][(x + roll[0]) % SIZE[0]] = *next++;
    const hid_t file = create_file("a.h5");
    put_doubles(file, "f", SHAPE(9, 10, 13), **values);
    H5Fclose(file);
}

static bool is_rolled(const row *a, const row *b, const int roll[3]) {
    bool same =
        a->closed == b->closed && is_near(a->area, b->area, 1e-4) && is_near(a->volume, b->volume, 1e-4);
    for (int c = 0; c < 3 && a->closed && fabs(a->volume) > 1e-3; c++)
        same &= fabs(remainder(a->centroid[c] + roll[c] - b->centroid[c], SIZE[c])) < 1e-3 &&
                b->centroid[c] > -1e-3 && b->centroid[c] <= SIZE[c];
    return same;
}

START_TEST(rolling_a_field_changes_no_count_area_or_volume) {
    static const iw_field_kind KINDS[] = {IW_FIELD_NOISE, IW_FIELD_TURBULENCE, IW_FIELD_SPRAY, IW_FIELD_MASK,
                                          IW_FIELD_NOISE};
    static const char *const AXES[] = {"xyz", "x", "y", "xy", "z", "xz", "yz", "xyz"};
    const uint64_t seed = (uint64_t)_i, dice = iw_hash(seed + 1);
    const char *axes = AXES[_i % 8];
    iw_block block;
    ck_assert(iw_field_make(KINDS[_i % 5], SIZE, 3, seed, &block));
    float *values = block.values;
    for (uint64_t k = 0; k < (uint64_t)13 * 10 * 9; k++) {
        if (_i % 5 == 4) values[k] = ((float)(iw_hash(seed << 32 | k) % 1000) - 799.5f) / 1000;
        if (_i % 3 == 2 && iw_hash(k << 32 | seed) % 60 == 0) values[k] = NAN;
    }
    int roll[3] = {0};
    table found[2];
    for (int k = 0; k < 2; k++) {
        for (int c = 0; c < 3 && k; c++)
            if (strchr(axes, 'x' + c)) roll[c] = 1 + (int)(dice >> 8 * c & 255) % (SIZE[c] - 1);
        write_rolled(&block, roll);
        found[k] = table_of(text("a.h5 --periodic %s --brick %d %s %s", axes,
                                 4 + (int)(dice >> (24 + 8 * k) & 3) * (1 + 3 * (_i % 7 == 0)),
                                 dice >> 40 & 1 ? "--caps" : "", dice >> 41 & 1 ? "--min-volume 0.77" : ""));
    }
    ck_assert_int_eq(found[0].count, found[1].count);
    ck_assert(is_near(found[0].area, found[1].area, 1e-4) && is_near(found[0].volume, found[1].volume, 1e-4));
    for (const row *one = found[0].rows; one < found[0].rows + found[0].count; one++) {
        int r = 0;
        while (r < found[1].count && !is_rolled(one, &found[1].rows[r], roll)) r++;
        ck_assert_msg(r < found[1].count, "none has the area %g and the volume %g", one->area, one->volume);
        found[1].rows[r].closed = -1;
    }
    iw_free(block.values);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, a_drop_on_the_corner_is_one, 0, 2);
    tcase_add_test(tests, other_walls_still_end_or_cap_it);
    tcase_add_test(tests, a_tube_has_the_volume_of_a_period_and_a_sheet_none);
    tcase_add_loop_test(tests, a_ball_joins_across_the_seam_of_phi, 0, 3);
    tcase_add_test(tests, a_ring_round_the_axis_is_closed);
    tcase_add_test(tests, a_drop_joins_on_a_stretched_grid);
    tcase_add_test(tests, a_released_file_is_made_again_only_if_it_lost_pieces);
    tcase_add_loop_test(tests, rolling_a_field_changes_no_count_area_or_volume, 0, 40);
}
