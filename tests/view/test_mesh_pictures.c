/* render on the meshes that contour and decode write. */
#include "tests/view/pictures.h"

#include <string.h>

#define SMALL " --plain --size 80x80 --fit surface"

static void write_surface(void) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "f", ball, "zyx", (const int[]){16, 16, 16}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_formula(file, "u", tilt, "zyx", (const int[]){16, 16, 16}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_formula(file, "a<b", ramp, "zyx", (const int[]){16, 16, 16}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_number(file, "/", "time", 3);
    H5Fclose(file);
    isowave("compress a.h5:f --iso 0 --basis cells --rms 0.002 --origin 5e5,4e6,0 --spacing 0.01,0.01,0.01 "
            "--attribute 'u,a<b' -o a.isw");
}

START_TEST(a_mesh_looks_like_its_surface) {
    static const char *const FORMATS[] = {"ply", "vtp", "obj"};
    write_surface();
    for (int f = 0; f < 3; f++) {
        isowave("decode a.isw -o a.%s", FORMATS[f]);
        for (int c = 0; c < (f < 2 ? 3 : 1); c++) {
            const char *color = STRINGS("z", "u", "'a<b'")[c];
            ck_assert_int_lt(pixels_apart(text("a.isw --color %s" SMALL, color),
                                          text("a.%s --color %s" SMALL, FORMATS[f], color), 3),
                             10);
        }
    }
    isowave("contour a.h5:f --iso 0 -o b.stl");
    ck_assert_int_lt(pixels_apart("a.isw" SMALL, "b.stl" SMALL, 6), 60);
}
END_TEST

START_TEST(a_mesh_shares_the_camera_or_the_frame_of_a_surface) {
    write_surface();
    isowave("decode a.isw -o a.ply");
    expect_in(isowave("render a.isw a.ply --color u --plain --size 80x80 -o f.png").out, "2 frames");
    const iw_canvas one = read_png("f_0000.png"), other = read_png("f_0001.png");
    int apart = 0;
    for (int p = 0; p < 80 * 80; p++) apart += abs(one.pixels[p].rgb[1] - other.pixels[p].rgb[1]) > 2;
    ck_assert_int_lt(apart, 10);
    IW_FREE(one.pixels, other.pixels);
    ck_assert_int_lt(pixels_apart("a.ply a.isw --overlay --opacity 1,0 --surface-color red,blue" SMALL,
                                  "a.isw --surface-color red" SMALL, 3),
                     10);
    ck_assert_int_eq(shell("for n in 1 2 3 4 10; do cp a.ply $n.ply; done").status, 0);
    isowave("contour a.h5:f --iso 99 -o 10.ply");
    expect_in(isowave("render 10.ply 1.ply 2.ply 3.ply 4.ply --color u" SMALL " -o g.png").out, "5 frames");
    expect_same("g_0000.png", "g_0003.png");
    ck_assert_int_eq(shell("cmp g_0000.png g_0004.png").status, 1);
}
END_TEST

START_TEST(what_cannot_be_drawn_is_explained) {
    write_surface();
    isowave("decode a.isw -o a.vtp");
    isowave("decode a.isw -o a.glb");
    write_text_file("points.obj", "v 0 0 0\nv 1 1 1\n");
    expect_failure("render a.vtp --color heat -o a.png", 2, STRINGS("a.vtp", "heat", "has u"));
    expect_failure("render a.glb -o a.png", 1, STRINGS("a.glb", ".ply"));
    expect_failure("render points.obj -o a.png", 1, STRINGS("points.obj", "no faces"));
    iw_bytes file = read_file("a.vtp");
    for (size_t size = 1; size < file.size - 40; size += file.size / 12) {
        write_file("cut.vtp", (iw_span){file.data, size});
        expect_failure("render cut.vtp --color u -o a.png", 1, STRINGS("cut.vtp", "truncated"));
    }
    iw_bytes_free(&file);
    ck_assert(!exists("a.png"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, a_mesh_looks_like_its_surface);
    tcase_add_test(tests, a_mesh_shares_the_camera_or_the_frame_of_a_surface);
    tcase_add_test(tests, what_cannot_be_drawn_is_explained);
}
