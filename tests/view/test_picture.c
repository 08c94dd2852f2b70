/* The parts of a picture: sampling, the camera and the numbers on scales. */
#include "core/random.h"
#include "tests/support/suite.h"
#include "view/picture/raster.h"
#include "view/picture/ticks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double CUBE[6] = {-1, -1, -1, 1, 1, 1};

static iw_viewpoint any_viewpoint(uint64_t *state) {
    const double azimuth = 720 * iw_random_unit(state) - 360, elevation = 180 * iw_random_unit(state) - 90;
    return (iw_viewpoint){azimuth, elevation, (int)(*state % 3), *state % 5 == 0, 1, .stretch = {1, 1, 1}};
}

START_TEST(a_box_just_fits_its_frame) {
    uint64_t state = 1000 * (uint64_t)_i;
    for (int trial = 0; trial < 100; trial++) {
        const double unit = pow(10, 100 * _i - 200);
        double box[6];
        for (int axis = 0; axis < 3; axis++) {
            box[axis] = unit * 1000 * iw_random_unit(&state);
            box[3 + axis] = box[axis] + unit * (trial % 4 == axis ? 0 : 0.01 + iw_random_unit(&state));
        }
        const iw_viewpoint viewpoint = any_viewpoint(&state);
        const iw_camera camera = iw_camera_of(box, &viewpoint, (iw_rectangle){10, 20, 410, 320});
        float farthest = 0;
        for (int corner = 0; corner < 8; corner++) {
            double world[3];
            iw_box_corner(box, corner, world);
            const iw_vec spot = iw_camera_locate(&camera, world);
            ck_assert(isfinite(spot[0] + spot[1]));
            farthest = fmaxf(farthest, fmaxf(fabsf(spot[0] - 210) / 200, fabsf(spot[1] - 170) / 150));
        }
        ck_assert_float_eq_tol(farthest, 1, 1e-3f);
    }
}
END_TEST

enum { SIDE = 24, PIXELS = 40 };

/* A tilted plane that fills the picture, in irregular triangles. Its position on the colour map follows x. */
static void draw_plane(const iw_raster *raster, uint64_t state, double jitter, int opacity) {
    static iw_raster_corner lattice[SIDE + 1][SIDE + 1], turned[3];
    const iw_brush brush = {IW_PAINT_BY_POSITION, .opacity = opacity};
    for (int j = 0; j <= SIDE; j++)
        for (int i = 0; i <= SIDE; i++) {
            const float x = (float)(1.6 * (i + jitter * iw_random_unit(&state)) / SIDE - 0.8),
                        y = (float)(1.6 * (j + jitter * iw_random_unit(&state)) / SIDE - 0.8);
            const iw_vec point = iw_vec_of(x, y, 0.75f * x);
            lattice[j][i] = (iw_raster_corner){point, iw_vec_of(-0.6f, 0, 0.8f),
                                               iw_camera_project(&raster->camera, point), x + 0.5f};
        }
    for (int j = 0; j < SIDE; j++)
        for (int i = 0; i < SIDE; i++) {
            for (int c = 0; c < 3; c++) {
                turned[c] = lattice[j + (c > 0)][i + (c > 1)];
                turned[c].normal = -turned[c].normal;
            }
            iw_raster_draw(raster, (const iw_raster_corner *[3]){turned, turned + 1, turned + 2}, &brush);
            iw_raster_draw(
                raster,
                (const iw_raster_corner *[3]){&lattice[j][i], &lattice[j][i + 1], &lattice[j + 1][i + 1]},
                &brush);
        }
}

static iw_raster raster_at(double zoom, bool parallel, bool translucent) {
    const iw_viewpoint viewpoint = {0, 0, 2, parallel, zoom, .stretch = {1, 1, 1}};
    const iw_camera camera = iw_camera_of(CUBE, &viewpoint, (iw_rectangle){0, 0, PIXELS, PIXELS});
    iw_raster raster;
    ck_assert(iw_raster_make(&raster, &camera, PIXELS, PIXELS, translucent));
    return raster;
}

START_TEST(every_sample_of_a_plane_has_its_place_normal_and_value) {
    const double zoom = _i < 4 ? 2 : 1e6;
    iw_raster raster = raster_at(zoom, _i % 2, false);
    draw_plane(&raster, 10000 * (uint64_t)_i, 0.4, IW_OPAQUE);
    float depth = 0, value = 0, normal = 0;
    for (int s = 0; s < PIXELS * PIXELS * raster.samples; s++) {
        const int pixel = s / raster.samples, row = pixel / PIXELS;
        const uint64_t sample = raster.opaque[s];
        const iw_vec point = iw_camera_unproject(
            &raster.camera, iw_vec_of((float)(pixel % PIXELS), (float)row, iw_sample_nearness(sample)) +
                                iw_sample_place(&raster, s % raster.samples));
        depth = fmaxf(depth, fabsf(point[2] - 0.75f * point[0]) * raster.camera.scale);
        value = fmaxf(value, fabsf((float)iw_sample_paint(sample) / (IW_SHADES - 1) - 0.5f - point[0]));
        normal = fmaxf(normal, iw_length(iw_sample_normal(sample) - iw_vec_of(-0.6f, 0, 0.8f)));
    }
    ck_assert_float_lt(depth, zoom > 2 ? 0.5f : 0.01f); /* in pixels */
    ck_assert_float_lt(value, 1 / raster.camera.scale + 1e-3f);
    ck_assert_float_lt(normal, 4e-3f);
    iw_raster_free(&raster);
}
END_TEST

/* Without jitter and perspective, many edges run through samples. */
START_TEST(a_translucent_plane_covers_each_sample_once) {
    iw_raster raster = raster_at(2, _i < 8, true);
    raster.camera.scale = 37.5f;
    raster.camera.origin = iw_vec_of(20 + (float)_i / 16, 20 + 1.0f / 16, 0);
    draw_plane(&raster, (uint64_t)_i, _i < 8 ? 0 : 0.4, 50);
    const size_t size = iw_raster_layer_size(&raster);
    size_t once = 0;
    for (size_t s = 0; s < size; s++)
        once += raster.translucent[s] && !raster.translucent[size + s] && !raster.opaque[s];
    ck_assert_uint_eq(once, size);
    iw_raster_free(&raster);
}
END_TEST

static double value_of(const char *label) {
    static const char *const SIGNS[][2] = {{"−", "-"}, {"⁻", "-"}, {"×10", "e"}, {"⁰", "0"}, {"¹", "1"},
                                           {"²", "2"}, {"³", "3"}, {"⁴", "4"},   {"⁵", "5"}, {"⁶", "6"},
                                           {"⁷", "7"}, {"⁸", "8"}, {"⁹", "9"}};
    char plain[IW_LABEL_SIZE] = "", *end = plain;
    while (*label) {
        size_t s = 0;
        while (s < sizeof SIGNS / sizeof *SIGNS && strncmp(label, SIGNS[s][0], strlen(SIGNS[s][0])) != 0) s++;
        const bool known = s < sizeof SIGNS / sizeof *SIGNS;
        *end++ = *(known ? SIGNS[s][1] : label);
        label += known ? strlen(SIGNS[s][0]) : 1;
    }
    return strtod(plain, NULL);
}

static void expect_labels(iw_ticks ticks, const char *expected) {
    char all[IW_MOST_TICKS * IW_LABEL_SIZE] = "";
    for (int t = 0; t < ticks.count; t++)
        (void)snprintf(all + strlen(all), sizeof all - strlen(all), t ? " %s" : "%s", ticks.labels[t]);
    ck_assert_str_eq(all, expected);
}

START_TEST(the_labels_of_a_scale_have_one_style) {
    expect_labels(iw_ticks_of(-0.5, 1, 3), "−0.5 0.0 0.5 1.0");
    expect_labels(iw_ticks_of(0, 1.6e-5, 4), "0 0.5×10⁻⁵ 1.0×10⁻⁵ 1.5×10⁻⁵");
    expect_labels(iw_ticks_of(0, 101325, 3), "0 50000 100000");
    expect_labels(iw_ticks_of(-2e12, 2e12, 2), "−2×10¹² 0 2×10¹²");
    expect_labels(iw_ticks_of(2.5, 2.5, 4), "2.5");
    expect_labels(iw_log_ticks_of(0.009, 100, 8), "0.01 0.1 1 10 100");
    expect_labels(iw_log_ticks_of(1.5, 60, 8), "2 5 10 20 50");
    expect_labels(iw_log_ticks_of(1e-12, 1e3, 3), "10⁻¹⁰ 10⁻⁵ 10⁰");
    expect_labels(iw_log_ticks_of(3, 5, 2), "3 4 5");
    ck_assert_str_eq(iw_number_label(-9.9999999e-7, 6).text, "−1×10⁻⁶");
    ck_assert_str_eq(iw_number_label(1234.5678, 6).text, "1234.57");
}
END_TEST

START_TEST(ticks_are_round_and_say_their_values) {
    uint64_t state = 0;
    for (int trial = 0; trial < 2000; trial++) {
        const double span =
            pow(10, trial % 2 ? 12 * iw_random_unit(&state) - 6 : 560 * iw_random_unit(&state) - 280);
        const double low = (iw_random_unit(&state) - 0.6) * span * pow(10, trial % 9);
        const iw_ticks ticks = iw_ticks_of(low, low + span, trial % 14);
        ck_assert_int_ge(ticks.count, 2);
        for (int t = 0; t < ticks.count; t++)
            ck_assert_msg(fabs(value_of(ticks.labels[t]) - ticks.values[t]) < 1e-5 * span &&
                              fabs(ticks.values[t] - low - span / 2) < 0.5001 * span,
                          "%s from %.17g over %g", ticks.labels[t], low, span);
    }
    ck_assert_str_eq(iw_ticks_of(-0.31, 0.3, 7).labels[3], "0.0");
    ck_assert_str_eq(iw_ticks_of(0, 0.3, 3).labels[3], "0.3");
    ck_assert_str_eq(iw_ticks_of(4e6, 4e6 + 0.15, 3).labels[1], "4000000.05");
    ck_assert_int_eq(iw_ticks_of(-1e308, 1e308, 4).count, 5);
    ck_assert_int_eq(iw_ticks_of(NAN, NAN, 4).count, 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_box_just_fits_its_frame, 0, 5);
    tcase_add_loop_test(tests, every_sample_of_a_plane_has_its_place_normal_and_value, 0, 6);
    tcase_add_loop_test(tests, a_translucent_plane_covers_each_sample_once, 0, 10);
    tcase_add_test(tests, the_labels_of_a_scale_have_one_style);
    tcase_add_test(tests, ticks_are_round_and_say_their_values);
}
