/* The parts of a picture: sampling, the camera and the numbers on scales. */
#include "core/random.h"
#include "tests/support/suite.h"
#include "view/picture/raster.h"
#include "view/picture/ticks.h"

#include <stdlib.h>

static const double CUBE[6] = {-1, -1, -1, 1, 1, 1};

static iw_viewpoint any_viewpoint(uint64_t *state) {
    const double azimuth = 720 * iw_random_unit(state) - 360, elevation = 180 * iw_random_unit(state) - 90;
    return (iw_viewpoint){azimuth, elevation, (int)(*state % 3), *state % 5 == 0, 1, {1, 1, 1}};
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
static void draw_plane(const iw_raster *raster, uint64_t state) {
    static iw_raster_corner lattice[SIDE + 1][SIDE + 1];
    for (int j = 0; j <= SIDE; j++)
        for (int i = 0; i <= SIDE; i++) {
            const float x = (float)(1.6 * (i + 0.4 * iw_random_unit(&state)) / SIDE - 0.8),
                        y = (float)(1.6 * (j + 0.4 * iw_random_unit(&state)) / SIDE - 0.8);
            lattice[j][i] =
                (iw_raster_corner){iw_vec_of(x, y, 0.75f * x), iw_vec_of(-0.6f, 0, 0.8f), x + 0.5f};
        }
    for (int j = 0; j < SIDE; j++)
        for (int i = 0; i < SIDE; i++) {
            iw_raster_corner turned[3] = {lattice[j][i], lattice[j + 1][i], lattice[j + 1][i + 1]};
            for (int c = 0; c < 3; c++) turned[c].normal = -turned[c].normal;
            iw_raster_draw(raster, turned, IW_PAINT_BY_POSITION);
            iw_raster_draw(raster,
                           (iw_raster_corner[3]){lattice[j][i], lattice[j][i + 1], lattice[j + 1][i + 1]},
                           IW_PAINT_BY_POSITION);
        }
}

START_TEST(every_sample_of_a_plane_has_its_place_normal_and_value) {
    const iw_viewpoint viewpoint = {0, 0, 2, _i % 2, 2, {1, 1, 1}};
    const iw_camera camera = iw_camera_of(CUBE, &viewpoint, (iw_rectangle){0, 0, PIXELS, PIXELS});
    iw_raster raster;
    ck_assert(iw_raster_make(&raster, &camera, PIXELS, PIXELS));
    draw_plane(&raster, 10000 * (uint64_t)_i);
    float worst = 0;
    for (int y = 0; y < PIXELS * raster.fineness; y++)
        for (int x = 0; x < PIXELS * raster.fineness; x++) {
            const uint64_t sample = iw_raster_sample(&raster, x, y);
            const iw_vec pixel = iw_vec_of((float)x + 0.5f, (float)y + 0.5f, 0) / (float)raster.fineness;
            const iw_vec point =
                iw_camera_unproject(&camera, pixel + iw_vec_of(0, 0, iw_sample_nearness(sample)));
            worst = fmaxf(worst, fabsf(point[2] - 0.75f * point[0]));
            worst = fmaxf(worst, fabsf((float)iw_sample_paint(sample) / (IW_SHADES - 1) - 0.5f - point[0]));
            worst = fmaxf(worst, iw_length(iw_sample_normal(sample) - iw_vec_of(-0.6f, 0, 0.8f)));
        }
    ck_assert_float_lt(worst, 1e-3f);
    iw_raster_free(&raster);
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
            ck_assert_msg(fabs(strtod(ticks.labels[t], NULL) - ticks.values[t]) < 1e-5 * span &&
                              fabs(ticks.values[t] - low - span / 2) < 0.5001 * span,
                          "%s from %.17g over %g", ticks.labels[t], low, span);
    }
    ck_assert_str_eq(iw_ticks_of(-0.31, 0.3, 7).labels[3], "0");
    ck_assert_str_eq(iw_ticks_of(0, 0.3, 3).labels[3], "0.3");
    ck_assert_str_eq(iw_ticks_of(4e6, 4e6 + 0.15, 3).labels[1], "4000000.05");
    ck_assert_str_eq(iw_ticks_of(0, 2e-5, 4).labels[3], "1.5e-5");
    ck_assert_str_eq(iw_ticks_of(2.5, 2.5, 4).labels[0], "2.5");
    ck_assert_int_eq(iw_ticks_of(-1e308, 1e308, 4).count, 5);
    ck_assert_int_eq(iw_ticks_of(NAN, NAN, 4).count, 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_box_just_fits_its_frame, 0, 5);
    tcase_add_loop_test(tests, every_sample_of_a_plane_has_its_place_normal_and_value, 0, 6);
    tcase_add_test(tests, ticks_are_round_and_say_their_values);
}
