/* Plots of lines and histograms. */
#include "tests/view/pictures.h"

#include "view/picture/plot.h"

#include <stdlib.h>

static iw_canvas plotted(const iw_chart *charts, size_t count, int width, int height) {
    iw_error err;
    const iw_plot plot = {width, height, .charts = charts, .chart_count = count};
    ck_assert_msg(iw_plot_write(&plot, "plot.png", &err) == IW_OK, "%s", err.message);
    return read_png("plot.png");
}

/* The first curve is blue, and all else grey. -1 if the column has none of it. */
static int top_of_curve(const iw_canvas *picture, int x) {
    for (int y = 0; y < picture->height; y++)
        if (pixel_at(picture, x, y)[2] > pixel_at(picture, x, y)[0] + 60) return y;
    return -1;
}

/* The curve's height at a share of its width. */
static int height_at(const iw_canvas *picture, double share) {
    int left = 0, right = picture->width - 1;
    while (top_of_curve(picture, left) < 0) left++;
    while (top_of_curve(picture, right) < 0) right--;
    const int top = top_of_curve(picture, left + (int)(share * (right - left)));
    return top < 0 ? -1 : picture->height - top;
}

START_TEST(a_power_law_is_straight_only_on_logarithmic_axes) {
    double x[100], y[100];
    for (int i = 0; i < 100; i++) {
        x[i] = i + 1;
        y[i] = 1e-9 * x[i] * x[i];
    }
    const iw_chart chart = {{"time", "area"}, {_i, _i}, &(iw_curve){NULL, false, 100, x, y}, 1};
    const iw_canvas picture = plotted(&chart, 1, 400, 300);
    const double low = height_at(&picture, 0), high = height_at(&picture, 1);
    ck_assert_double_gt(high - low, 200);
    ck_assert_double_eq_tol((height_at(&picture, 0.5) - low) / (high - low), _i ? 0.5 : 0.25, 0.02);
    iw_free(picture.pixels);
}
END_TEST

START_TEST(bars_rise_from_zero_and_an_empty_bin_is_a_gap) {
    const iw_chart chart = {.curves =
                                &(iw_curve){NULL, true, 5, NUMBERS(0, 1, 2, 3, 4, 5), NUMBERS(1, 2, 0, 4, 3)},
                            .curve_count = 1};
    const iw_canvas picture = plotted(&chart, 1, 400, 300);
    const int unit = height_at(&picture, 0.3) - height_at(&picture, 0.1);
    ck_assert_int_lt(abs(height_at(&picture, 0.7) - height_at(&picture, 0.1) - 3 * unit), 4);
    ck_assert_int_lt(abs(height_at(&picture, 0.1) - unit - 20), 4);
    ck_assert_int_eq(height_at(&picture, 0.5), -1);
    iw_free(picture.pixels);
}
END_TEST

START_TEST(any_data_give_a_plot) {
    const double odd[] = {-1e308, 0, NAN, 1e-320, INFINITY, 1e308, 1e308}, same[] = {3, 3};
    const iw_curve curves[] = {
        {"odd", _i & 1, 6, odd, odd}, {"one", _i & 1, 1, same, same}, {"none", _i & 1, 0, NULL, NULL}};
    iw_chart charts[4];
    for (size_t c = 0; c < 4; c++)
        charts[c] = (iw_chart){{"x", NULL}, {_i & 2, _i & 2}, curves + c % 3, c < 3 ? 3 - c : 0};
    for (int width = 1; width < 500; width += 400) {
        const iw_canvas picture = plotted(charts, 4, width, 200);
        ck_assert_int_eq(picture.width, width);
        iw_free(picture.pixels);
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, a_power_law_is_straight_only_on_logarithmic_axes, 0, 2);
    tcase_add_test(tests, bars_rise_from_zero_and_an_empty_bin_is_a_gap);
    tcase_add_loop_test(tests, any_data_give_a_plot, 0, 4);
}
