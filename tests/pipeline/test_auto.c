/* --basis auto. */
#include "tests/support/program.h"

#include <string.h>

static double size_of(const char *basis, const char *flags) {
    isowave("compress f.h5 --iso 0 %s --basis %s -o %s.isw", flags, basis, basis);
    iw_bytes bytes = read_file(text("%s.isw", basis));
    const double size = (double)bytes.size;
    iw_bytes_free(&bytes);
    return size;
}

static const struct {
    iw_field_kind kind;
    int side;
    double scale;
    const char *flags, *winner;
} CASES[] = {{IW_FIELD_BLOBS, 48, 16, "--rms 0.1", "bicubic"},
             {IW_FIELD_TURBULENCE, 17, 2, "--brick 4 --min-volume 1", "cells"},
             {IW_FIELD_NOISE, 29, 1, "--effort fast --max-error 1", "cells"}};

START_TEST(auto_takes_the_smaller_coding) {
    write_seeded("f.h5", CASES[_i].kind, CASES[_i].side, CASES[_i].scale, 1);
    const char *flags = CASES[_i].flags;
    /* Noise is the case with enough surface for crops, and too slow to code whole as wavelets here. */
    const double wavelets = CASES[_i].kind == IW_FIELD_NOISE ? INFINITY : size_of("bicubic", flags);
    ck_assert_double_le(size_of("auto", flags), 1.03 * fmin(size_of("cells", flags), wavelets));
    expect_in(isowave("info auto.isw --json").out, text("\"basis\":\t\"%s\"", CASES[_i].winner));
    expect_in(isowave("verify auto.isw --against f.h5").out, "the bounds hold");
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
    tcase_add_test(tests, auto_takes_an_empty_surface);
    tcase_add_test(tests, auto_is_the_default);
    tcase_add_loop_test(tests, what_only_wavelets_take_needs_no_basis, 0,
                        sizeof WAVELET_INPUTS / sizeof *WAVELET_INPUTS);
    tcase_add_test(tests, a_job_that_drops_its_basis_is_made_again);
    tcase_add_loop_test(tests, a_finished_job_of_the_release_is_up_to_date, 0, 2);
}
