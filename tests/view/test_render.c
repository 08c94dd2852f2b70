/* What the command render draws. */
#include "tests/view/pictures.h"

#include "core/elementary.h"
#include "io/image/colormap.h"
#include "io/image/srgb.h"
#include "view/picture/lettering.h"

#include <stdlib.h>
#include <string.h>

/* Seen from a side, the domain's 15 cells fill 240 of these pixels. */
#define SQUARE "--plain --size 250x250"
static const double CELL = 16, MIDDLE = 125;

/* Of all that is not white, in cells from the picture's middle, with y upwards. */
typedef struct {
    double area, x, y;
    int faint_pixels;
} silhouette;

static silhouette silhouette_of(const char *arguments) {
    const iw_canvas picture = drawn(text(SQUARE " %s", arguments));
    silhouette shape = {0};
    for (int y = 0; y < picture.height; y++)
        for (int x = 0; x < picture.width; x++) {
            const int red = picture.pixels[y * picture.width + x].rgb[0], covered = red < 180;
            shape.area += covered;
            shape.x += covered * (x + 0.5 - MIDDLE) / CELL;
            shape.y += covered * (MIDDLE - y - 0.5) / CELL;
            shape.faint_pixels += !covered && red < 255;
        }
    iw_free(picture.pixels);
    return (silhouette){shape.area / CELL / CELL, shape.x / shape.area, shape.y / shape.area,
                        shape.faint_pixels};
}

/* Where on the colour map a lit pixel's hue is. */
static double position_at(const iw_canvas *picture, double x, double y) {
    const uint8_t *seen =
        picture->pixels[(int)(MIDDLE - y * CELL) * picture->width + (int)(MIDDLE + x * CELL)].rgb;
    double best = 0, position = NAN;
    for (int shade = 0; shade <= 200; shade++) {
        uint8_t rgb[3];
        iw_vec a = {0}, b = {0};
        iw_colormap(IW_VIRIDIS, (float)shade / 200, rgb);
        for (int c = 0; c < 3; c++) {
            a[c] = iw_light_of((float)rgb[c] / 255);
            b[c] = iw_light_of((float)seen[c] / 255);
        }
        const double likeness = iw_dot(iw_unit(a), iw_unit(b));
        if (likeness > best) position = shade / 200.0;
        best = fmax(best, likeness);
    }
    return position;
}

static double off_centre(double x, double y, double z) {
    return 4 - sqrt((x - 8.5) * (x - 8.5) + (y - 9.5) * (y - 9.5) + (z - 4.5) * (z - 4.5));
}

static void write_step(const char *name, formula f, formula g, double time) {
    const hid_t file = create_file(text("%s.h5", name));
    put_formula(file, "f", f, "zyx", (const int[]){16, 16, 16}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_formula(file, "g", g, "zyx", (const int[]){16, 16, 16}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_number(file, "/", "time", time);
    H5Fclose(file);
    isowave("compress %s.h5:f --iso 0 --basis cells --rms 0.01 --attribute g -o %s.isw", name, name);
}

START_TEST(each_side_shows_a_ball_in_its_place) {
    static const struct {
        const char *camera;
        double x, y;
    } SIDES[] = {{"x", 2, -3}, {"-x", -2, -3}, {"y", -1, -3},      {"-y", 1, -3},
                 {"z", 1, 2},  {"-z", 1, -2},  {"z --up y", 1, 2}, {"90,0 --parallel", -1, -3}};
    write_step("a", off_centre, ramp, 0);
    for (size_t s = 0; s < sizeof SIDES / sizeof *SIDES; s++) {
        const silhouette shape = silhouette_of(text("a.isw --camera %s", SIDES[s].camera));
        ck_assert_double_eq_tol(shape.area, 16 * IW_PI, 2);
        ck_assert_double_eq_tol(shape.x, SIDES[s].x, 0.03);
        ck_assert_double_eq_tol(shape.y, SIDES[s].y, 0.03);
        ck_assert_int_gt(shape.faint_pixels, 100);
    }
    ck_assert_double_eq_tol(silhouette_of("a.isw --camera z,0.5").area, 4 * IW_PI, 0.6);
    ck_assert_double_eq_tol(silhouette_of("a.isw --camera z --stretch 1,0.5,1").area, 8 * IW_PI, 1);
    ck_assert_double_eq_tol(silhouette_of("a.isw --camera z --fit surface").area, 7.5 * 7.5 * IW_PI, 5);
    ck_assert_double_eq_tol(silhouette_of("a.isw --camera z --region 8.5,0,0,99,99,99").area, 8 * IW_PI, 1);
}
END_TEST

START_TEST(the_nearer_side_is_seen_in_its_colour) {
    write_step("a", ball, ramp, 0);
    for (int side = -1; side <= 1; side += 2) {
        const iw_canvas picture = drawn(text("a.isw " SQUARE " --color %s --range 0,15 --camera %cz",
                                             _i ? "z" : "g", side < 0 ? '-' : '+'));
        for (int x = 0; x < 5; x++)
            ck_assert_double_eq_tol(15 * position_at(&picture, x, 0), 7.5 + side * sqrt(5.15 * 5.15 - x * x),
                                    0.45);
        iw_free(picture.pixels);
    }
}
END_TEST

START_TEST(seams_threads_and_units_do_not_show) {
    write_cube("a.h5", ball, 16);
    const char *compress = "compress a.h5 --iso 0 --basis cells --rms 0.002";
    isowave("%s -o whole.isw", compress);
    isowave("%s --brick 4 -o bricks.isw", compress);
    /* Their vertices are rounded differently, which moves some samples on the outline. */
    ck_assert_int_lt(pixels_apart(SQUARE " whole.isw", SQUARE " bricks.isw", 2), 250);
    ck_assert_int_eq(pixels_apart(SQUARE " bricks.isw --threads 1", SQUARE " bricks.isw --threads 5", 0), 0);
    isowave("%s --origin 5e5,4e6,0 --spacing 0.01,0.01,0.01 -o far.isw", compress);
    isowave("%s --spacing 1e-40,1e-40,1e-40 -o tiny.isw", compress);
    isowave("%s --spacing -1e40,1e40,1e40 -o huge.isw", compress);
    ck_assert_int_lt(pixels_apart(SQUARE " whole.isw", SQUARE " far.isw", 2), 10);
    ck_assert_int_lt(pixels_apart(SQUARE " whole.isw", SQUARE " tiny.isw", 2), 10);
    ck_assert_int_lt(pixels_apart(SQUARE " whole.isw", SQUARE " huge.isw", 24), 10);
}
END_TEST

START_TEST(a_cap_or_a_face_of_a_mesh_is_flat_up_to_its_rim) {
    write_cube("a.h5", ramp, 16);
    write_text_file("a.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0.5 0.5 -1\n"
                             "f 1 2 3 4\nf 2 1 5\nf 3 2 5\nf 4 3 5\nf 1 4 5\n");
    isowave("compress %s -o a.isw",
            _i ? "a.obj --rms 1e-4" : "a.h5 --iso 7.3 --caps --basis cells --brick 8");
    const iw_canvas picture = drawn("a.isw --camera z " SQUARE);
    int unlike = 0;
    for (int y = 6; y < 244; y++)
        for (int x = 6; x < 244; x++)
            unlike += abs(picture.pixels[y * 250 + x].rgb[2] - picture.pixels[125 * 251].rgb[2]) > 1;
    ck_assert_int_lt(picture.pixels[125 * 251].rgb[0], 180);
    ck_assert_int_eq(unlike, 0);
    iw_free(picture.pixels);
}
END_TEST

static double along_x_and_more(double x, double y, double z) {
    return x + 10;
}

START_TEST(frames_share_a_camera_and_a_range) {
    write_step("c", ball, along_x, 1);
    write_step("b", nothing, tilt, 2);
    write_step("a", ball, along_x_and_more, 3);
    expect_in(isowave("render a.isw b.isw c.isw --color g --camera z " SQUARE " -o f.png").out,
              "f_0000.png to f_0002.png: 3 frames");
    for (int frame = 0; frame < 3; frame++) {
        const iw_canvas picture = read_png(text("f_%04d.png", frame));
        if (frame == 1)
            ck_assert_int_eq(picture.pixels[125 * 251].rgb[0], 255);
        else
            ck_assert_double_eq_tol(position_at(&picture, 2, 0), (7.2 + 5 * frame) / 20.4, 0.03);
        iw_free(picture.pixels);
    }
    ck_assert(!exists("f.png") && !exists("f_0003.png"));
}
END_TEST

START_TEST(surfaces_of_one_step_share_a_frame) {
    write_cube("a.h5", ramp, 16);
    isowave("compress a.h5 --iso '3.5, 9.5' --basis cells -o {iso}.isw");
    isowave("merge 3.5.isw 9.5.isw -o both.isw");
    ck_assert_int_eq(pixels_apart(SQUARE " both.isw", SQUARE " 3.5.isw 9.5.isw --overlay", 0), 0);
    ck_assert_int_eq(pixels_apart(SQUARE " both.isw --camera -z", SQUARE " 3.5.isw --camera -z", 0), 0);
    ck_assert_int_eq(pixels_apart(SQUARE " both.isw --camera z", SQUARE " 9.5.isw --camera z", 0), 240 * 240);
}
END_TEST

START_TEST(the_legend_shows_the_whole_map_and_the_caption_the_time) {
    write_step("a", ball, tilt, 1);
    write_step("b", ball, tilt, 2);
    const iw_canvas picture = drawn("a.isw --color g --size 400x300 --background black");
    int yellow = 0, violet = 0;
    for (int y = 0; y < 300; y++)
        for (int x = 330; x < 400; x++) {
            const uint8_t *rgb = picture.pixels[y * 400 + x].rgb;
            if (rgb[0] > 245 && rgb[1] > 225 && rgb[2] < 45) yellow = y;
            if (rgb[0] == 68 && rgb[1] < 4) violet = y;
        }
    ck_assert(yellow > 0 && violet > yellow + 150 && picture.pixels->rgb[0] == 0);
    iw_free(picture.pixels);
    ck_assert_int_eq(pixels_apart("a.isw --size 400x300", "b.isw --size 400x300", 0) > 0,
                     iw_font_is_built_in());
}
END_TEST

START_TEST(any_size_and_view_gives_a_picture) {
    static const int SIZES[][2] = {{1, 1}, {3, 700}, {240, 180}, {2000, 181}};
    static const char *const VIEWS[] = {
        "--camera 0,90,100 --range 0,1e-300", "--region 3,3,7,12,12,7 --stretch 1,1e12,1e-12",
        "--region 7.5,7.5,12.6,7.5,7.5,12.6", "--region -1e308,50,0,1e308,60,1"};
    write_step("a", ball, tilt, 1);
    for (int s = 0; s < 4; s++) {
        const iw_canvas picture =
            drawn(text("a.isw --color g --size %dx%d %s", SIZES[s][0], SIZES[s][1], VIEWS[_i]));
        ck_assert(picture.width == SIZES[s][0] && picture.height == SIZES[s][1]);
        iw_free(picture.pixels);
    }
}
END_TEST

START_TEST(wrong_requests_leave_no_picture) {
    write_step("a", ball, tilt, 1);
    expect_failure("render a.isw -o a.jpg", 2, STRINGS("a.jpg", ".png"));
    expect_failure("render a.isw --color heat -o a.png", 2, STRINGS("a.isw", "heat", "has g"));
    expect_failure("render a.isw --size 640 -o a.png", 2, STRINGS("--size", "1920x1080"));
    expect_failure("render a.isw --camera 0,91 -o a.png", 2, STRINGS("--camera", "-90 to 90"));
    expect_failure("render a.isw --memory 40M -o a.png", 2, STRINGS("--memory"));
    expect_failure("render a.h5 -o a.png", 1, STRINGS("a.h5"));
    expect_failure("render a.isw -o no/a.png", 1, STRINGS("no/a.png", "folder"));
    ck_assert_int_eq(shell("head -c -9 a.isw >cut.isw && printf 123456789 >>cut.isw").status, 0);
    expect_failure("render cut.isw --size 9x9 -o a.png", 1, STRINGS("cut.isw", "damaged"));
    ck_assert(!exists("a.png"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, each_side_shows_a_ball_in_its_place);
    tcase_add_loop_test(tests, the_nearer_side_is_seen_in_its_colour, 0, 2);
    tcase_add_test(tests, seams_threads_and_units_do_not_show);
    tcase_add_loop_test(tests, a_cap_or_a_face_of_a_mesh_is_flat_up_to_its_rim, 0, 2);
    tcase_add_test(tests, frames_share_a_camera_and_a_range);
    tcase_add_test(tests, surfaces_of_one_step_share_a_frame);
    tcase_add_test(tests, the_legend_shows_the_whole_map_and_the_caption_the_time);
    tcase_add_loop_test(tests, any_size_and_view_gives_a_picture, 0, 4);
    tcase_add_test(tests, wrong_requests_leave_no_picture);
}
