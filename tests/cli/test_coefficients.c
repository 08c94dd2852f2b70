/* `--coefficients`, through the program. */
#include "tests/support/program.h"

#include <string.h>

START_TEST(lifted_means_wavelets_and_is_recorded) {
    write_seeded("f.h5", IW_FIELD_TURBULENCE, 20, 4, 1);
    static const char *const FLAGS[] = {"--coefficients lifted", "--basis auto --coefficients lifted",
                                        "--coefficients lifted --basis auto"};
    isowave("compress f.h5 --iso 0 %s -o a.isw", FLAGS[_i]);
    const char *out = isowave("info a.isw").out;
    expect_in(out, "coefficients=lifted");
    expect_in(out, "bicubic for");
    write_text_file("job.ini", isowave("info a.isw --config").out);
    isowave("run job.ini --verify -o b.isw");
    expect_same("a.isw", "b.isw");
}
END_TEST

START_TEST(lifted_bytes_do_not_depend_on_threads) {
    write_seeded("f.h5", IW_FIELD_TURBULENCE, 64, 14, 1);
    for (int threads = 1; threads <= 3; threads += 2)
        isowave("compress f.h5 --iso 0 --coefficients lifted --effort fast --threads %d -o %d.isw", threads,
                threads);
    expect_same("1.isw", "3.isw");
}
END_TEST

START_TEST(a_mesh_can_be_lifted) {
    write_seeded("f.h5", IW_FIELD_TURBULENCE, 24, 12, 1);
    isowave("contour f.h5 --iso 0 -o m.ply");
    isowave("compress m.ply --coefficients lifted -o a.isw");
    expect_in(isowave("info a.isw").out, "coefficients=lifted");
    isowave("verify a.isw --against m.ply");
}
END_TEST

START_TEST(cells_have_no_coefficients) {
    write_seeded("f.h5", IW_FIELD_TURBULENCE, 10, 4, 1);
    expect_failure("compress f.h5 --iso 0 --basis cells --coefficients lifted -o a.isw", 2,
                   STRINGS("lifted", "bicubic"));
    expect_failure("compress f.h5 --iso 0 --coefficients wrapped -o a.isw", 2, STRINGS("solved", "lifted"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, lifted_means_wavelets_and_is_recorded, 0, 3);
    tcase_add_test(tests, lifted_bytes_do_not_depend_on_threads);
    tcase_add_test(tests, a_mesh_can_be_lifted);
    tcase_add_test(tests, cells_have_no_coefficients);
}
