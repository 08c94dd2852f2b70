/* Threads within a brick. The surfaces are large enough for each loop to be shared. */
#include "tests/support/program.h"
#include "tests/support/roughness.h"

static const struct {
    iw_field_kind kind;
    int side;
    double scale;
    const char *flags;
} CASES[] = {{IW_FIELD_BLOBS, 80, 6, "--basis bicubic --components"},
             {IW_FIELD_VORTICES, 48, 6, "--basis bicubic --effort fast"},
             {IW_FIELD_SPRAY, 48, 3, "--basis bicubic --islands 100 --attribute f"},
             {IW_FIELD_TURBULENCE, 48, 3, "--basis cells --components"}};

START_TEST(one_brick_has_the_same_bytes_on_any_threads) {
    write_seeded("f.h5", CASES[_i].kind, CASES[_i].side, CASES[_i].scale, 5);
    for (int threads = 1; threads <= 3; threads += 2)
        isowave("compress f.h5 --iso 0 %s --threads %d -o %d.isw", CASES[_i].flags, threads, threads);
    expect_same("1.isw", "3.isw");
    isowave("verify 3.isw --against f.h5");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, one_brick_has_the_same_bytes_on_any_threads, 0, sizeof CASES / sizeof *CASES);
}
