/* NetCDF's classic formats, as its library writes them. */
#include "tests/support/inputs.h"
#include "volume/array/array.h"

#include <math.h>
#include <netcdf.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define OK(call) ck_assert_int_eq(call, NC_NOERR)

enum { NX = 5, NY = 3, NZ = 3, STEPS = 3 };
static const int SIZE[3] = {NX, NY, NZ};
static const int FORMATS[] = {0, NC_64BIT_OFFSET, NC_64BIT_DATA};

typedef struct {
    int format;
    int unlimited;  /* 0 for the time, 1 for z, or else none */
    bool alone;     /* no other variable has records */
    size_t padding; /* after the header */
    size_t steps;   /* that are written */
} recipe;

/* `f` is tilt + 1000 t, packed into shorts whose slabs need padding. */
static void write_file(recipe how) {
    static const char *const names[4] = {"time", "z", "y", "x"};
    const size_t shape[4] = {STEPS, NZ, NY, NX};
    const int first = how.unlimited == 1;
    int file = 0, dimensions[4], scales[4], field = 0;
    OK(nc_create("a.nc", how.format, &file));
    for (int d = first; d < 4; d++) {
        OK(nc_def_dim(file, names[d], d == how.unlimited && d < 2 ? NC_UNLIMITED : shape[d], &dimensions[d]));
        if (d > 0 || !how.alone) OK(nc_def_var(file, names[d], NC_DOUBLE, 1, &dimensions[d], &scales[d]));
    }
    if (!first && !how.alone) OK(nc_put_att_text(file, scales[0], "units", 22, "hours since 2020-01-02"));
    OK(nc_def_var(file, "f", NC_SHORT, 4 - first, dimensions + first, &field));
    OK(nc_put_att_double(file, field, "scale_factor", NC_FLOAT, 1, NUMBERS(0.5)));
    OK(nc_put_att_text(file, field, "units", 1, "K"));
    OK(nc_put_att_text(file, NC_GLOBAL, "history", 0, ""));
    OK(nc__enddef(file, how.padding, 4, 0, 4));
    for (int d = first || how.alone; d < 4; d++)
        OK(nc_put_vara_double(file, scales[d], &(size_t){0}, &shape[d], NUMBERS(2, 4, 6, 8, 10)));
    double *values = tabulate(tilt, "zyx", SIZE, NUMBERS(2, 2, 2), NUMBERS(2, 2, 2));
    for (size_t t = 0; t < (first ? 1 : how.steps); t++) {
        short packed[NX * NY * NZ];
        for (int i = 0; i < NX * NY * NZ; i++) packed[i] = (short)(2 * (values[i] + 1000 * (double)t));
        OK(nc_put_vara_short(file, field, (size_t[]){t, 0, 0, 0} + first, (size_t[]){1, NZ, NY, NX} + first,
                             packed));
    }
    free(values);
    OK(nc_close(file));
}

static double last_step(double x, double y, double z) {
    return tilt(x, y, z) + 1000 * (STEPS - 1);
}

START_TEST(a_step_has_its_samples_coordinates_and_date) {
    write_file((recipe){FORMATS[_i % 3], .unlimited = _i / 3 * 2, .steps = STEPS});
    iw_field *field = open_field("a.nc", OPTIONS(.pick = IW_PICK_TIME, .time = 6));
    const iw_field_info *info = iw_field_describe(field);
    ck_assert_str_eq(info->layout, "NetCDF classic (CF)");
    ck_assert_str_eq(info->value_unit, "K");
    ck_assert(info->step_count == STEPS && info->step.clock.unit == 3600);
    ck_assert_uint_eq(info->file_count, 1);
    expect_formula(field, SIZE, last_step, false, 0);
}
END_TEST

START_TEST(the_only_variable_with_records_has_no_padding) {
    write_file((recipe){.alone = true, .steps = STEPS});
    expect_formula(open_field("a.nc", OPTIONS(.pick = IW_PICK_INDEX, .number = 2)), SIZE, last_step, false,
                   0);
}
END_TEST

START_TEST(an_axis_may_be_the_unlimited_dimension) {
    write_file((recipe){.unlimited = 1});
    expect_formula(open_field("a.nc", NULL), SIZE, tilt, false, 0);
}
END_TEST

START_TEST(a_record_that_was_never_written_is_missing) {
    write_file((recipe){.steps = 2});
    iw_field *field = open_field("a.nc", OPTIONS(.pick = IW_PICK_INDEX, .number = 2));
    double *values = read_in_bricks(field, 8);
    for (int i = 0; i < NX * NY * NZ; i++) ck_assert(isnan(values[i]));
    free(values);
    iw_field_close(&field);
}
END_TEST

START_TEST(all_steps_make_one_array) {
    write_file((recipe){.steps = STEPS});
    iw_array *array = NULL;
    iw_error err = {""};
    ck_assert_msg(iw_array_open("a.nc", OPTIONS(.dataset = "f"), NULL, &array, &err) == IW_OK, "%s",
                  err.message);
    int16_t numbers[STEPS];
    ck_assert_int_eq(iw_array_read(array, &(iw_array_box){{1, 0, 0, 0}, {1, 1, 1, STEPS}}, numbers, &err),
                     IW_OK);
    for (int t = 0; t < STEPS; t++) ck_assert_double_eq(numbers[t], 2 * (tilt(4, 2, 2) + 1000 * t));
    iw_array_close(&array);
}
END_TEST

/* The library would read zeros. Only the padding of the last slab may lack. */
START_TEST(every_truncation_is_refused) {
    write_file((recipe){FORMATS[_i % 3], .unlimited = _i / 3 * 2, .padding = 200, .steps = STEPS});
    struct stat whole;
    ck_assert_int_eq(stat("a.nc", &whole), 0);
    for (off_t size = whole.st_size - 3; size >= 4; size -= 7) {
        ck_assert_int_eq(truncate("a.nc", size), 0);
        expect_refusal("a.nc", OPTIONS(.pick = IW_PICK_INDEX), STRINGS("truncated"));
    }
}
END_TEST

START_TEST(a_header_that_counts_too_much_is_refused) {
    write_text_file("a.nc", "CDF\x02 and so on, for many bytes");
    expect_refusal("a.nc", NULL, STRINGS("NetCDF", "damaged"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, a_step_has_its_samples_coordinates_and_date, 0, 6);
    tcase_add_test(tests, the_only_variable_with_records_has_no_padding);
    tcase_add_test(tests, an_axis_may_be_the_unlimited_dimension);
    tcase_add_test(tests, a_record_that_was_never_written_is_missing);
    tcase_add_test(tests, all_steps_make_one_array);
    tcase_add_loop_test(tests, every_truncation_is_refused, 0, 6);
    tcase_add_test(tests, a_header_that_counts_too_much_is_refused);
}
