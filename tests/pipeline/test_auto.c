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

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, auto_takes_the_smaller_coding, 0, sizeof CASES / sizeof *CASES);
    tcase_add_test(tests, auto_is_recorded_and_does_not_depend_on_threads);
    tcase_add_test(tests, auto_takes_an_empty_surface);
}
