/* --basis auto. */
#include "coding/estimate.h"
#include "tests/support/program.h"
#include "tests/support/roughness.h"

#include <string.h>

static double size_of(const char *basis, const char *flags) {
    isowave("compress f.h5 --iso 0 %s --basis %s -o %s.isw", flags, basis, basis);
    iw_bytes bytes = read_file(text("%s.isw", basis));
    const double size = (double)bytes.size;
    iw_bytes_free(&bytes);
    return size;
}

static bool has_wavelets(const char *path) {
    return strstr(isowave("info %s --json", path).out, "\"basis\":\t\"bicubic\"") != NULL;
}

/* None of these seeds is among those that the estimates were fitted on. */
static const struct {
    iw_field_kind kind;
    int side;
    double scale;
    const char *flags;
    bool wavelets;
} CASES[] = {{IW_FIELD_BLOBS, 64, 14, "--rms 0.1", true},
             {IW_FIELD_BLOBS, 64, 14, "--rms 0.5 --effort fast --brick 28", true},
             {IW_FIELD_BLOBS, 28, 4, "--rms 0.01", false},
             {IW_FIELD_BLOBS, 28, 4, "--rms none --max-error 0.05", false},
             {IW_FIELD_TURBULENCE, 17, 2, "--brick 4 --min-volume 1", false},
             {IW_FIELD_SHELLS, 28, 6, "", false},
             {IW_FIELD_MASK, 28, 8, "", false},
             {IW_FIELD_SPRAY, 32, 3, "", false},
             {IW_FIELD_NOISE, 12, 1, "--effort fast --max-error 1", false}};

START_TEST(auto_takes_the_smaller_coding) {
    write_seeded("f.h5", CASES[_i].kind, CASES[_i].side, CASES[_i].scale, 1);
    const char *flags = CASES[_i].flags;
    ck_assert_double_le(size_of("auto", flags),
                        1.03 * fmin(size_of("cells", flags), size_of("bicubic", flags)));
    ck_assert_int_eq(has_wavelets("auto.isw"), CASES[_i].wavelets);
    expect_in(isowave("verify auto.isw --against f.h5").out, "the bounds hold");
}
END_TEST

/* A ball that drifts through the grid by a fraction of a cell a step, and grows ripples. */
static iw_coding choice_at(int step, int steps) {
    enum { SIDE = 56 };
    static float values[SIDE * SIDE * SIDE];
    const double height = 0.8 * step / steps, shift = 0.037 * step;
    for (int i = 0; i < SIDE * SIDE * SIDE; i++) {
        const int row = i / SIDE, plane = row / SIDE;
        const double x = i % SIDE - 26 - shift, y = row % SIDE - 27.3, z = plane - 28 + shift / 2;
        values[i] =
            (float)(22 - sqrt(x * x + y * y + z * z) + height * sin(0.9 * x) * sin(0.8 * y + 0.7 * z));
    }
    iw_roughness roughness;
    ck_assert(roughness_of(&(iw_block){.size = {SIDE, SIDE, SIDE}, .values = values}, 32, &roughness));
    iw_goal goals[IW_FIELD_CODINGS];
    for (int c = 0; c < IW_FIELD_CODINGS; c++)
        goals[c] = (iw_goal){.rms = 0.05, .max_error = 0.5, .effort = IW_EFFORT_NORMAL};
    return iw_smaller_coding(&roughness, goals);
}

START_TEST(a_slowly_roughening_series_changes_its_coding_once) {
    enum { STEPS = 80 };
    iw_coding last = choice_at(0, STEPS);
    ck_assert_int_eq(last, IW_CODING_BICUBIC);
    int changes = 0;
    for (int step = 1; step <= STEPS; step++) {
        const iw_coding next = choice_at(step, STEPS);
        changes += next != last;
        last = next;
    }
    ck_assert_int_eq(changes, 1);
}
END_TEST

/* Smooth above 0, and rough below -4. */
static double two_faced(double x, double y, double z) {
    const double radius = sqrt((x - 31) * (x - 31) + (y - 32) * (y - 32) + (z - 31.5) * (z - 31.5));
    return 22 - radius + (radius > 25 ? sin(1.3 * x) * sin(1.1 * y + 1.7 * z) : 0);
}

START_TEST(each_isovalue_has_its_own_choice) {
    write_cube("f.h5", two_faced, 64);
    isowave("compress f.h5 --iso 0,-7 --rms 0.1 --effort fast -o both_{iso}.isw");
    isowave("compress f.h5 --iso 0 --rms 0.1 --effort fast -o one.isw");
    ck_assert(has_wavelets("both_0.isw") && !has_wavelets("both_-7.isw"));
    expect_same("both_0.isw", "one.isw");
}
END_TEST

/* More bricks than the sample takes, of which a limit on memory lets only some be kept. */
START_TEST(kept_and_remade_bricks_are_alike) {
    write_seeded("f.h5", IW_FIELD_TURBULENCE, 64, 2, 3);
    isowave("compress f.h5 --iso 0 --brick 11 --effort fast --components -o a.isw");
    isowave("compress f.h5 --iso 0 --brick 11 --effort fast --components --memory 80M --threads 3 -o b.isw");
    expect_same("a.isw", "b.isw");
    isowave("compress f.h5 --iso 0 --brick 11 --effort fast --components --basis cells -o c.isw");
    isowave("decode a.isw -o a.ply");
    isowave("decode c.isw -o c.ply");
    expect_same("a.ply", "c.ply");
}
END_TEST

START_TEST(auto_is_recorded_and_does_not_depend_on_threads) {
    write_seeded("f.h5", IW_FIELD_BLOBS, 24, 6, 2);
    isowave("compress f.h5 --iso 0 --brick 12 --basis auto --threads 1 -o f.isw");
    const char *config = isowave("info f.isw --config").out;
    expect_in(config, "basis = auto");
    write_text_file("again.ini", config);
    isowave("run again.ini --threads 3 --set output.path=again.isw");
    expect_same("f.isw", "again.isw");
}
END_TEST

START_TEST(auto_takes_an_empty_surface) {
    write_seeded("f.h5", IW_FIELD_BLOBS, 12, 6, 2);
    isowave("compress f.h5 --iso 100 --basis auto -o f.isw");
    iw_mesh mesh = decoded("f.isw");
    ck_assert_uint_eq(mesh.triangle_count, 0);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(auto_is_the_default) {
    write_seeded("f.h5", IW_FIELD_TURBULENCE, 14, 2, 1);
    isowave("compress f.h5 --iso 0 -o default.isw");
    isowave("compress f.h5 --iso 0 --basis auto -o auto.isw");
    expect_same("default.isw", "auto.isw");
    expect_in(isowave("info default.isw --json").out, "\"basis\":\t\"cells\"");
}
END_TEST

static const char *const WAVELET_INPUTS[] = {
    "f.h5 --iso 0 --keep 20%", "f.h5 --iso 0 --collapse published", "f.h5 --iso 0 --islands 0",
    "f.h5 --iso 0 --islands 0 --coordinates cylindrical --origin 1,0,0 --spacing 1,0.4,1", "f.ply"};

START_TEST(what_only_wavelets_take_needs_no_basis) {
    write_seeded("f.h5", IW_FIELD_TURBULENCE, 10, 2, 1);
    isowave("contour f.h5 --iso 0 -o f.ply");
    isowave("compress %s -o default.isw", WAVELET_INPUTS[_i]);
    isowave("compress %s --basis bicubic -o bicubic.isw", WAVELET_INPUTS[_i]);
    expect_same("default.isw", "bicubic.isw");
}
END_TEST

START_TEST(a_job_that_drops_its_basis_is_made_again) {
    write_seeded("f.h5", IW_FIELD_TURBULENCE, 10, 2, 1);
    write_text_file("job.ini", "[input]\nfiles = f.h5\n[contour]\nisovalues = 0\n[output]\npath = f.isw\n");
    isowave("run job.ini --basis bicubic");
    expect_in(isowave("run job.ini").out, "1 made");
    expect_in(isowave("run job.ini").out, "0 made, 1 up to date");
}
END_TEST

/* The second grid was too uneven for wavelets, so its file holds cells. */
static const char *const RELEASED_JOBS[][2] = {
    {"default-ball", ""}, {"default-curved", "--coordinates cylindrical --origin 1,0,0 --spacing 1,0.4,1"}};

START_TEST(a_finished_job_of_the_release_is_up_to_date) {
    uint8_t values[12 * 12 * 12];
    for (int i = 0; i < 12 * 12 * 12; i++) {
        const int x = i % 12 - 5, y = i / 12 % 12 - 6, z = i / 144 - 5;
        values[i] = (uint8_t)(x * x + y * y + z * z);
    }
    write_file("f.raw", (iw_span){values, sizeof values});
    write_text_file("job.ini", "files = f.raw\nraw = u8\nshape = 12,12,12\niso = 15.5\npath = f.isw\n");
    shell(text("cat '" RELEASED "'/%s.*.isw > f.isw; cp f.isw before.isw", RELEASED_JOBS[_i][0]));
    const char *flags = RELEASED_JOBS[_i][1];
    expect_in(isowave("run job.ini %s --verify", flags).out, "0 made, 1 up to date");
    expect_same("f.isw", "before.isw");
    expect_in(isowave("run job.ini %s --basis auto", flags).out, "1 made");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, auto_takes_the_smaller_coding, 0, sizeof CASES / sizeof *CASES);
    tcase_add_test(tests, auto_is_recorded_and_does_not_depend_on_threads);
    tcase_add_test(tests, a_slowly_roughening_series_changes_its_coding_once);
    tcase_add_test(tests, each_isovalue_has_its_own_choice);
    tcase_add_test(tests, kept_and_remade_bricks_are_alike);
    tcase_add_test(tests, auto_takes_an_empty_surface);
    tcase_add_test(tests, auto_is_the_default);
    tcase_add_loop_test(tests, what_only_wavelets_take_needs_no_basis, 0,
                        sizeof WAVELET_INPUTS / sizeof *WAVELET_INPUTS);
    tcase_add_test(tests, a_job_that_drops_its_basis_is_made_again);
    tcase_add_loop_test(tests, a_finished_job_of_the_release_is_up_to_date, 0, 2);
}
