/* What makes a picture a figure: opacity, cuts, colours, labels, copies and the camera's moves. */
#include "tests/view/pictures.h"

#include "core/elementary.h"
#include "io/image/colormap.h"
#include "view/picture/lettering.h"

#include <stdlib.h>
#include <string.h>

/* From above, the domain's 16 cells fill 96 of these pixels. */
#define ABOVE " --plain --size 100x100 --camera z "
enum { CELL = 6, MIDDLE = 50, SHELLS = 6 };

static double inwards(double x, double y, double z) {
    return 8 - sqrt((x - 8) * (x - 8) + (y - 8) * (y - 8) + (z - 8) * (z - 8));
}

static double speck(double x, double y, double z) {
    return 2.5 - sqrt((x - 4) * (x - 4) + (y - 12) * (y - 12) + (z - 8) * (z - 8));
}

static double signed_along_x(double x, double y, double z) {
    return x - 5.5;
}

static double decades(double x, double y, double z) {
    return pow(10, x / 8);
}

static void write_fields(void) {
    static const struct {
        const char *name;
        formula f;
    } FIELDS[] = {{"f", inwards}, {"speck", speck}, {"g", signed_along_x}, {"h", decades}};
    const hid_t file = create_file("a.h5");
    for (size_t f = 0; f < sizeof FIELDS / sizeof *FIELDS; f++)
        put_formula(file, FIELDS[f].name, FIELDS[f].f, "zyx", (const int[]){17, 17, 17}, NUMBERS(0, 0, 0),
                    NUMBERS(1, 1, 1));
    H5Fclose(file);
}

/* N.isw is the sphere of radius 7.5 - N. */
static void write_shells(int count, const char *options) {
    write_fields();
    for (int s = 0; s < count; s++)
        isowave("compress a.h5:f --iso %d.5 --basis cells --rms 0.01 %s -o %d.isw", s, options, s);
}

/* `x` and `y` are in cells from the picture's middle. */
static iw_vec color_at(const char *arguments, double x, double y) {
    const iw_canvas picture = drawn(arguments);
    const uint8_t *rgb = pixel_at(&picture, (int)(MIDDLE + x * CELL), (int)(MIDDLE - y * CELL));
    const iw_vec color = iw_vec_of(rgb[0], rgb[1], rgb[2]);
    iw_free(picture.pixels);
    return color;
}

/* Of what is not white: its area in cells, and its centre. */
static iw_vec silhouette(const iw_canvas picture) {
    iw_vec sum = {0};
    for (int y = 0; y < picture.height; y++)
        for (int x = 0; x < picture.width; x++)
            if (pixel_at(&picture, x, y)[0] < 185)
                sum += iw_vec_of((float)x + 0.5f - MIDDLE, MIDDLE - (float)y - 0.5f, 1);
    iw_free(picture.pixels);
    return iw_vec_of(sum[0] / sum[2] / CELL, sum[1] / sum[2] / CELL, sum[2] / (CELL * CELL));
}

static void expect_silhouette(iw_canvas picture, double x, double y, double area) {
    const iw_vec seen = silhouette(picture);
    ck_assert_msg(fabs(seen[0] - x) < 0.12 && fabs(seen[1] - y) < 0.12 && fabs(seen[2] - area) < 0.08 * area,
                  "%g cells at %g, %g, not %g at %g, %g", seen[2], seen[0], seen[1], area, x, y);
}

/* Twelve layers take three rounds of peeling. In the middle all face the eye. */
START_TEST(nested_shells_blend_in_the_order_of_depth) {
    static const char *const COLORS[SHELLS] = {"ff0000", "00ff00", "0000ff", "ffff00", "000000", "00ffff"};
    static const float OPACITIES[SHELLS] = {0.1f, 0.3f, 0.2f, 0.15f, 0.25f, 0.1f};
    write_shells(SHELLS, "--brick 8");
    iw_vec colors[SHELLS], expected = iw_vec_of(255, 255, 255);
    for (int s = 0; s < SHELLS; s++)
        colors[s] = color_at(text("0.isw --surface-color %s" ABOVE, COLORS[s]), 0, 0);
    for (int layer = 0; layer < 2 * SHELLS; layer++) {
        const int s = layer < SHELLS ? layer : 2 * SHELLS - 1 - layer;
        expected += OPACITIES[s] * (colors[s] - expected);
    }
    const char *mixed = "3.isw 0.isw 5.isw 1.isw 4.isw 2.isw --overlay --opacity 0.15,0.1,0.1,0.3,0.25,0.2 "
                        "--surface-color ffff00,ff0000,00ffff,00ff00,000000,0000ff";
    ck_assert_float_lt(iw_length(color_at(text("%s" ABOVE, mixed), 0, 0) - expected), 5);
    ck_assert_int_eq(pixels_apart(text("%s --size 100x100 --clip 1,1,1,27 --threads 1", mixed),
                                  text("%s --size 100x100 --clip 1,1,1,27 --threads 5", mixed), 0),
                     0);
    const iw_vec core = color_at("5.isw --surface-color 00ffff" ABOVE, 0, 0);
    ck_assert_float_lt(
        iw_length(
            color_at("0.isw 5.isw --overlay --opacity 0.5,1 --surface-color ff0000,00ffff" ABOVE, 0, 0) -
            (colors[0] + core) / 2),
        2);
    ck_assert_int_eq(pixels_apart("5.isw 0.isw --overlay --opacity 1,0" ABOVE, "5.isw" ABOVE, 0), 0);
}
END_TEST

START_TEST(planes_cut_and_the_inner_side_is_darker) {
    const double disc = 7.5 * 7.5 * IW_PI, off = 4 * 7.5 / (3 * IW_PI);
    write_shells(1, "");
    expect_silhouette(drawn("0.isw --clip 2,0,0,16" ABOVE), -off, 0, disc / 2);
    expect_silhouette(drawn("0.isw --clip 1,0,0,8 --clip 0,-1,0,-8" ABOVE), -off, off, disc / 4);
    expect_silhouette(drawn("0.isw --clip 1,0,0,8 --clip 0,-1,0,-8 --cutaway" ABOVE), -off / 3, off / 3,
                      3 * disc / 4);
    expect_silhouette(drawn("0.isw --clip 1,0,0,8 --reverse x --stretch 0.5,1,1" ABOVE), off / 2, 0,
                      disc / 4);
    /* In perspective too, a plane cuts where a region does. */
    const iw_vec bowl =
        silhouette(drawn("0.isw --plain --size 100x100 --box 0,0,0,16,16,16 --region 0,0,0,16,16,5"));
    expect_silhouette(drawn("0.isw --plain --size 100x100 --font-size 6 --clip 0,0,1,4.9"), bowl[0], bowl[1],
                      bowl[2]);
    static const char *const TURNS[] = {"", "--reverse y",
                                        "--mirror z --clip 0,0,-1,15.9 --box 0,0,-16,16,16,0"};
    for (int t = 0; t < 3; t++) {
        const float outer = color_at(text("0.isw %s --clip 0,0,1,%g" ABOVE, TURNS[t], t < 2 ? 99 : -0.1), 0,
                                     0)[2],
                    inner =
                        color_at(text("0.isw %s --clip 0,0,1,%d" ABOVE, TURNS[t], t < 2 ? 8 : -8), 0, 0)[2];
        ck_assert_float_lt(inner, 0.9f * outer);
    }
    ck_assert_float_lt(color_at("0.isw --clip 1,0,0,8.1 --font-size 30 --opacity 0.1" ABOVE, 0, 3)[2],
                       130); /* the rim */
}
END_TEST

START_TEST(a_cap_in_a_cutting_plane_stays_whole) {
    write_cube("a.h5", ramp, 9);
    isowave("compress a.h5 --iso 3.3 --caps --basis cells -o a.isw");
    ck_assert_int_eq(pixels_apart("a.isw --plain --size 100x100 --clip 0,0,1,8",
                                  "a.isw --plain --size 100x100 --clip 0,0,1,99", 0),
                     0);
}
END_TEST

/* Whether the top of the sphere, at `x`, is lit as if it were all in that colour of the map. */
static void expect_position(const char *options, double x, const char *map, float position) {
    uint8_t rgb[3];
    iw_colormap(iw_colormap_named(map), position, rgb);
    const iw_vec seen = color_at(text("0.isw --colormap %s %s" ABOVE, map, options), x - 8, 0),
                 plain = color_at(text("0.isw --surface-color %02x%02x%02x" ABOVE, rgb[0], rgb[1], rgb[2]),
                                  x - 8, 0);
    ck_assert_msg(iw_length(seen - plain) < 7, "%s at %g is %g off", options, x, iw_length(seen - plain));
}

START_TEST(maps_and_scales_put_values_in_their_colours) {
    write_shells(1, "--attribute g,h --attribute-error 0.01%");
    expect_position("--color g", 5.5, "coolwarm", 0.5f);
    expect_position("--color g", 10.5, "coolwarm_r", 0.75f);
    expect_position("--color g --range -2,8", 3.5, "coolwarm", 0.375f);
    expect_position("--color g --range 2,8", 10.5, "coolwarm", 0.5f);
    expect_position("--color h --log --range 1,100", 4, "inferno", 0.25f);
    expect_position("--color h --log", 8, "cividis", 0.5f);
    expect_position("--color g --log", 3, "grey", 0);
    isowave("decode 0.isw --color g --colormap coolwarm -o a.ply");
    isowave("decode 0.isw --color g --colormap coolwarm --log -o b.ply");
    ck_assert_int_eq(shell("cmp a.ply b.ply").status, 1);
}
END_TEST

static double two_specks(double x, double y, double z) {
    return fmax(speck(x, y, z), speck(x - 8, y, z) - 0.5);
}

START_TEST(each_component_has_its_swatch) {
    write_cube("a.h5", two_specks, 17);
    isowave("compress a.h5 --iso 0 --basis cells --components -o a.isw");
    int matches[2] = {0};
    for (int number = 0; number < 2; number++) {
        uint8_t rgb[3];
        iw_swatch((uint64_t)number, rgb);
        for (int side = 0; side < 2; side++) {
            const iw_vec plain = color_at(
                text("a.isw --surface-color %02x%02x%02x" ABOVE, rgb[0], rgb[1], rgb[2]), 8 * side - 4, 4);
            if (iw_length(color_at("a.isw --color component" ABOVE, 8 * side - 4, 4) - plain) == 0)
                matches[number] += 1 + side;
        }
    }
    ck_assert_int_eq(matches[0] * matches[1], 2);
}
END_TEST

START_TEST(maps_rise_in_lightness_and_swatches_differ) {
    for (int map = 0; map < IW_COLORMAPS; map += 2) {
        float last = -1;
        for (int step = 0; step <= (iw_colormap_diverges(map) ? 5 : 10); step++) {
            uint8_t rgb[3];
            iw_colormap(map, (float)step / 10, rgb);
            const float luma = iw_dot(iw_vec_of(rgb[0], rgb[1], rgb[2]), iw_vec_of(0.3f, 0.59f, 0.11f));
            ck_assert_float_gt(luma, last);
            last = luma;
        }
    }
    for (uint64_t a = 0; a < 1000; a++)
        for (uint64_t b = a + 1; b < (a < 24 ? 24 : a + 8); b++) {
            uint8_t one[3], other[3];
            iw_swatch(a, one);
            iw_swatch(b, other);
            ck_assert_msg(abs(one[0] - other[0]) + abs(one[1] - other[1]) + abs(one[2] - other[2]) > 24,
                          "%d, %d", (int)a, (int)b);
        }
}
END_TEST

START_TEST(copies_reversals_and_the_focus_put_a_speck_in_its_place) {
    const double area = 2.5 * 2.5 * IW_PI, near = 0.9 / sqrt(3); /* a focus fits the box's sphere */
    write_fields();
    isowave("compress a.h5:speck --iso 0 --basis cells --rms 0.01 -o a.isw");
    expect_silhouette(drawn("a.isw --reverse y" ABOVE), -4, -4, area);
    expect_silhouette(drawn("a.isw --focus 5,10,8" ABOVE), -near, 2 * near, area * near * near);
    expect_silhouette(drawn("a.isw --mirror y=8" ABOVE), -4, 0, 2 * area);
    expect_silhouette(drawn("a.isw --mirror x --box -16,0,0,0,16,16" ABOVE), 4, 4, area);
    expect_silhouette(drawn("a.isw --repeat 2,2,1" ABOVE), -2, 2, area);
    expect_silhouette(drawn("a.isw --mirror x --repeat 2,1,1 --box 16,0,0,32,16,16" ABOVE), 4, 4, area);
    /* A mirror image is lit as the same surface would be. */
    isowave("compress a.h5:speck --iso 0 --basis cells --rms 0.01 --spacing -1,1,1 -o b.isw");
    ck_assert_int_lt(
        pixels_apart("a.isw --mirror x --box -16,0,0,0,16,16 --clip 1,0,0,-3 --plain --size 100x100",
                     "b.isw --clip 1,0,0,-3 --plain --size 100x100", 3),
        5);
    /* However far one zooms, the surface fills the picture; and an eye inside a sphere sees its far side. */
    expect_silhouette(drawn("a.isw --plain --size 100x100 --focus 4,12,8 --camera 20,30,1e6"), 0, 0,
                      1e4 / 36);
    expect_silhouette(
        drawn("a.isw --plain --size 100x100 --box 3.9,11.9,7.9,4.1,12.1,8.1 --camera 20,30,0.02"), 0, 0,
        1e4 / 36);
}
END_TEST

START_TEST(an_orbit_turns_evenly_and_keeps_its_scale) {
    write_fields();
    isowave("compress a.h5:speck --iso 0 --basis cells --rms 0.01 -o a.isw");
    const char *side = "a.isw --plain --size 100x100 --camera x --opacity 0.9 --clip 0,0,1,99";
    expect_in(isowave("render %s --orbit 360 --frames 4 -o f.png", side).out, "4 frames");
    const double shrunk = sqrt(0.5); /* for the box's diagonal to fit */
    for (int frame = 0; frame < 4; frame++)
        expect_silhouette(read_png(text("f_%04d.png", frame)), (frame < 2 ? 4 : -4) * shrunk, 0,
                          2.5 * 2.5 * IW_PI / 2);
    expect_in(isowave("render %s --orbit 180 --frames 3 -o g.png", side).out, "3 frames");
    expect_same("g_0002.png", "f_0002.png");
    expect_in(isowave("render a.isw --size 9x9 --orbit -9 -o h.png").out, "4 frames");
}
END_TEST

START_TEST(each_text_of_ones_own_replaces_the_default) {
    static const char *const SAME[] = {"--xlabel x", "--color-label g", "--surface-name 'f = 0.5'",
                                       "--font-size 10"},
                             *const OTHER[] = {"--xlabel distance",   "--ylabel none",
                                               "--zlabel ζ",          "--color-label heat",
                                               "--surface-name ball", "--surface-name none",
                                               "--title Run",         "--font-size 14"};
    if (!iw_font_is_built_in()) return;
    write_shells(1, "--attribute g");
    const char *base = "0.isw --color g --size 300x220";
    for (size_t s = 0; s < sizeof SAME / sizeof *SAME; s++)
        ck_assert_int_eq(pixels_apart(base, text("%s %s", base, SAME[s]), 0), 0);
    for (size_t o = 0; o < sizeof OTHER / sizeof *OTHER; o++)
        ck_assert_int_gt(pixels_apart(base, text("%s %s", base, OTHER[o]), 0), 5);
}
END_TEST

START_TEST(wrong_figures_are_explained) {
    static const char *const CASES[][3] = {
        {"--opacity 1.5", "--opacity", "0 to 1"},
        {"--opacity 0.2,0.3", "--opacity", "2 values for 1 surface"},
        {"--surface-color teal", "--surface-color", "RRGGBB"},
        {"--surface-color red,", "--surface-color", "RRGGBB"},
        {"--surface-color red --color g", "--surface-color", "--color"},
        {"--surface-name a,b", "--surface-name", "2 values"},
        {"--clip 0,0,0,1", "--clip", "not zero"},
        {"--clip 1,0,0", "--clip", "NX,NY,NZ,D"},
        {"--cutaway", "--cutaway", "--clip"},
        {"--color g --colormap jet", "jet", "coolwarm"},
        {"--log", "--log", "--color"},
        {"--color g --log --range 0,1", "--log", "above zero"},
        {"--color z --log --repeat 1,1,1 --region 0,0,-2,1,1,-1", "--log", "positive"},
        {"--mirror xx", "--mirror", "once"},
        {"--repeat 0,1,1", "--repeat", "from 1"},
        {"--repeat 9,9,9", "--repeat", "512"},
        {"--frames 9", "--frames", "--orbit"},
        {"--box 0,0,0,1,1,1 --fit surface", "--box", "--fit"}};
    write_shells(1, "--attribute g");
    for (size_t c = 0; c < sizeof CASES / sizeof *CASES; c++)
        expect_failure(text("render 0.isw %s -o a.png", CASES[c][0]), 2, STRINGS(CASES[c][1], CASES[c][2]));
    ck_assert(!exists("a.png"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, nested_shells_blend_in_the_order_of_depth);
    tcase_add_test(tests, planes_cut_and_the_inner_side_is_darker);
    tcase_add_test(tests, a_cap_in_a_cutting_plane_stays_whole);
    tcase_add_test(tests, maps_and_scales_put_values_in_their_colours);
    tcase_add_test(tests, each_component_has_its_swatch);
    tcase_add_test(tests, maps_rise_in_lightness_and_swatches_differ);
    tcase_add_test(tests, copies_reversals_and_the_focus_put_a_speck_in_its_place);
    tcase_add_test(tests, an_orbit_turns_evenly_and_keeps_its_scale);
    tcase_add_test(tests, each_text_of_ones_own_replaces_the_default);
    tcase_add_test(tests, wrong_figures_are_explained);
}
