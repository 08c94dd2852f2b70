/* `render` reads what its picture needs. Many copies make a small surface count as a large one. */
#include "tests/view/pictures.h"

#include <string.h>

#define MANY "--repeat 9,9,1 --plain --threads 1 "

static double waves(double x, double y, double z) {
    return 16 + 7 * sin(x / 5) * cos(y / 4 + x / 9) + 3 * sin(x * y / 90) - z;
}

/* And bad.isw, of which the finest level of the bricks at the greatest y is damaged. */
static void make_surfaces(void) {
    write_cube("f.h5", waves, 65);
    isowave("compress f.h5 --iso 0 --basis cells --effort fast --brick 16 --rms 0.001 --threads 1 -o f.isw");
    iw_bytes file = read_file("f.isw");
    file.data[file.size - 9] ^= 1;
    write_file("bad.isw", iw_bytes_span(&file));
    iw_bytes_free(&file);
}

START_TEST(a_small_picture_takes_coarse_levels_and_looks_the_same) {
    make_surfaces();
    ck_assert_int_lt(pixels_apart("bad.isw " MANY "--size 160x120 --color z --range 0,32",
                                  "f.isw " MANY "--size 160x120 --color z --range 0,32 --pixel-error 0", 48),
                     160 * 120 / 40);
    expect_failure("render bad.isw " MANY "--size 160x120 --pixel-error 0 -o a.png", 1, STRINGS("damaged"));
}
END_TEST

/* Each picture is that of the surface alone, which is small enough to be drawn whole. */
START_TEST(what_is_out_of_sight_is_not_read_and_nothing_else_is_missed) {
    static const char *const VIEWS[] = {
        "--camera z,9 --focus 15,14,16", "--camera 10,70,12 --focus 17,9,16 --stretch 1,2,1 --reverse x",
        "--mirror y --camera 40,60,12 --focus 32,-2,16", "--camera z --clip 0,1,0,20 --clip 1,0,0,60",
        "--camera z,5 --focus 32,20,16 --clip 0,1,0,20 --clip 0,0,1,-99 --cutaway --clip 0,1,0.1,21"};
    make_surfaces();
    const char *view = text("--box 0,0,0,64,64,64 --size 160x160 %s", VIEWS[_i]);
    ck_assert_int_eq(pixels_apart(text("bad.isw " MANY "%s", view), text("f.isw --plain %s", view), 48), 0);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, a_small_picture_takes_coarse_levels_and_looks_the_same);
    tcase_add_loop_test(tests, what_is_out_of_sight_is_not_read_and_nothing_else_is_missed, 0, 5);
}
