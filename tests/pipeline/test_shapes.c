/* The promise of a real surface, as the program keeps and verifies it. */
#include "tests/support/program.h"

#include <string.h>

/* Crinkled sheets and drops, with a gap of missing samples wherever a second pattern peaks. */
static double crinkled(double x, double y, double z) {
    return sin(3 * x + 5 * y * z) > 0.99 ? NAN
                                         : sin(1.3 * x + sin(y)) * sin(0.9 * y + z) * cos(1.1 * z - x) - 0.3;
}

START_TEST(verify_finds_every_basis_real_across_bricks_and_gaps) {
    const char *basis = (const char *[]){"bicubic", "bilinear", "cells"}[_i];
    write_cube("a.h5", crinkled, 17);
    isowave("compress a.h5 --iso 0 --basis %s --brick 8 -o a.isw", basis);
    expect_in(isowave("info a.isw").out, basis);
    expect_in(isowave("verify a.isw --against a.h5").out, "does not cross itself");
}
END_TEST

/* Its samples equal the isovalue, so it is as thin as a contour can be. */
static double hairline_film(double x, double y, double z) {
    return z == 4 && hypot(x - 8, y - 8) < 6 ? 0 : -1;
}

START_TEST(a_film_that_wavelets_cannot_hold_across_bricks_goes_to_cells) {
    write_cube("a.h5", hairline_film, 17);
    expect_in(isowave("compress a.h5 --iso 0 --basis bicubic --brick 8 -o a.isw").err, "coded by cells");
    expect_in(isowave("verify a.isw --against a.h5").out, "keep their volumes");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, verify_finds_every_basis_real_across_bricks_and_gaps, 0, 3);
    tcase_add_test(tests, a_film_that_wavelets_cannot_hold_across_bricks_goes_to_cells);
}
