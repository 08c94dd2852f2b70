/* What files without a standard say about their steps, places and vectors. */
#include "core/alloc.h"
#include "tests/support/inputs.h"

#include <stdlib.h>
#include <string.h>

static const int SIZE[3] = {4, 3, 2};

START_TEST(whole_and_negative_times_in_names_are_times) {
    static const char *const groups[][3] = {
        {"t=-1", "t=2", "t=10"}, {"time_-1", "time_2.5", "time_10"}, {"0.5", "2.5", "10"}};
    static const double times[][3] = {{-1, 2, 10}, {-1, 2.5, 10}, {0.5, 2.5, 10}};
    const hid_t file = create_file("a.h5");
    for (int i = 0; i < 3; i++) put_doubles(file, text("/%s/f", groups[_i][i]), SHAPE(2, 2, 2), NULL);
    H5Fclose(file);
    for (const char *const *name = STRINGS("f", ""); *name; name++) {
        iw_step *steps = NULL;
        size_t count = 0;
        ck_assert(iw_field_steps("a.h5", OPTIONS(.dataset = *name), &steps, &count, NULL) == IW_OK &&
                  count == 3);
        for (int i = 0; i < 3; i++) ck_assert(steps[i].has_time && steps[i].time == times[_i][i]);
        iw_free(steps);
    }
}
END_TEST

START_TEST(dimensions_of_one_hide_no_coordinates) {
    const hid_t file = create_file("a.h5");
    double *values = tabulate(tilt, "xyz", SIZE, NUMBERS(1, 1, 1), NUMBERS(2, 2, 2));
    put_doubles(file, "/f", SHAPE(1, 4, 3, 2), values);
    free(values);
    put_doubles(file, "/x", SHAPE(4, 1, 1), NUMBERS(1, 3, 5, 7));
    put_doubles(file, "/y", SHAPE(1, 3), NUMBERS(1, 3, 5));
    put_doubles(file, "/z", SHAPE(2, 1), NUMBERS(1, 3));
    H5Fclose(file);
    expect_formula(open_field("a.h5", OPTIONS(.dataset = "f")), SIZE, tilt, false, 1e-12);
}
END_TEST

START_TEST(attributes_that_are_not_used_are_not_passed_over_in_silence) {
    const hid_t file = create_file("a.h5");
    put_doubles(file, "/f", SHAPE(2, 2, 2), NULL);
    put_number(file, "/", "dx", 1);
    put_number(file, "/", "dz", 2);
    for (int k = 0; k < 3; k++) put_number(file, "/", text("%cmin", 'x' + k), k);
    H5Fclose(file);
    expect_refusal("a.h5", NULL, STRINGS("dy", "--spacing"));
    expect_refusal("a.h5", OPTIONS(.has_spacing = true, .spacing = {1, 1, 2}), STRINGS("--origin 0,1,2"));
}
END_TEST

START_TEST(one_name_stands_for_a_vector_where_its_order_is_sure) {
    const hid_t file = create_file("a.h5");
    for (int k = 0; k < 3; k++)
        put_formula(file, text("/vel[%d]", k), tilt, "zyx", SIZE, NUMBERS(0, 0, 0),
                    NUMBERS(k == 1, k == 1, k == 1));
    put_doubles(file, "/u", SHAPE(3, 3, 3, 3), NULL);
    H5Fclose(file);
    expect_formula(open_field("a.h5", OPTIONS(.dataset = "mag(vel)")), SIZE, tilt, false, 1e-12);
    iw_field_options options = {
        .dataset = "q(u)", .axes = "czyx", .has_coordinates = true, .coordinates = IW_SPHERICAL};
    expect_refusal("a.h5", &options, STRINGS("r, theta and phi", "q(u[0],u[1],u[2])"));
    options.dataset = "q(u[2],u[1],u[0])";
    iw_field *field = open_field("a.h5", &options);
    iw_field_close(&field);
}
END_TEST

START_TEST(a_time_above_a_series_is_none_of_its_steps) {
    const hid_t file = create_file("a.h5");
    for (int step = 1; step <= 1 + _i; step++)
        put_doubles(file, text("/rho/%d", 10 * step), SHAPE(2, 2, 2), NULL);
    put_string(file, "/", "time", "9.5");
    H5Fclose(file);
    iw_field *field = open_field("a.h5", OPTIONS(.dataset = "rho", .pick = IW_PICK_STEP, .number = 10));
    const iw_step *step = &iw_field_describe(field)->step;
    ck_assert(_i ? !step->has_time : step->time == 9.5);
    iw_field_close(&field);
}
END_TEST

START_TEST(numbers_may_be_spelt_and_scales_may_hold_edges) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", tilt, "zyx", SIZE, NUMBERS(-2, -2, -2), NUMBERS(-4, -4, -4));
    put_string(file, "/f", "scale_factor", "-0.5");
    put_string(file, "/f", "add_offset", "1 or so");
    for (int k = 0; k < 3; k++)
        put_doubles(file, text("/%c", 'x' + k), SHAPE(SIZE[k] + 1), NUMBERS(0, 2, 4, 6, 8));
    put_scales(file, "/f", STRINGS("/z", "/y", "/x"));
    H5Fclose(file);
    expect_refusal("a.h5", NULL, STRINGS("add_offset", "no number"));
    const hid_t again = H5Fopen("a.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    ck_assert(H5Adelete_by_name(again, "/f", "add_offset", H5P_DEFAULT) >= 0 && H5Fclose(again) >= 0);
    expect_formula(open_field("a.h5", NULL), SIZE, tilt, false, 1e-12);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, whole_and_negative_times_in_names_are_times, 0, 3);
    tcase_add_loop_test(tests, a_time_above_a_series_is_none_of_its_steps, 0, 2);
    tcase_add_test(tests, numbers_may_be_spelt_and_scales_may_hold_edges);
    tcase_add_test(tests, dimensions_of_one_hide_no_coordinates);
    tcase_add_test(tests, attributes_that_are_not_used_are_not_passed_over_in_silence);
    tcase_add_test(tests, one_name_stands_for_a_vector_where_its_order_is_sure);
}
