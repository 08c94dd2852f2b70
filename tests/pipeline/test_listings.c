/* The steps inside one file: listed once, and none passed over. */
#include "core/alloc.h"
#include "tests/support/program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double CELL[8] = {0, 1, 2, 3, 4, 5, 6, 7};

static const struct {
    const char *path, *link, *dataset; /* the first two with the step's number */
} FORMS[] = {{"/step_%d/rho", "/step_%d", "rho"},
             {"/step_%d/rho", "/step_%d/rho", ""},
             {"/rho/%d", "/rho/%d", "rho"},
             {"/t=%d.5/a/rho [kg]", "/t=%d.5/a", "log10(rho)"},
             {"/rho_%d", "/rho_%d", "rho_*"},
             {"/data/%d/meshes/rho", "/data/%d", "rho"},
             {"/data/%d/meshes/rho", "/data/%d/meshes/rho", "rho"}};

static hid_t write_steps(const char *name, size_t form, int count) {
    const hid_t file = create_file(name);
    if (form >= 5) put_string(file, "/", "openPMD", "1.1.0");
    for (int step = 0; step < count; step++) {
        const char *path = text(FORMS[form].path, step);
        put_doubles(file, path, SHAPE(2, 2, 2), CELL);
        if (form < 5) continue;
        put_strings(file, path, "axisLabels", STRINGS("x", "y", "z"));
        put_attribute(file, path, "gridSpacing", H5T_NATIVE_DOUBLE, 3, NUMBERS(1, 1, 1));
    }
    return file;
}

START_TEST(a_step_behind_a_broken_link_fails_alone) {
    const size_t form = (size_t)_i / 2;
    const hid_t file = write_steps("a.h5", form, 3);
    char *link = strdup(text(FORMS[form].link, 1));
    H5Ldelete(file, link, H5P_DEFAULT);
    if (_i % 2) H5Lcreate_soft("/gone", file, link, H5P_DEFAULT, H5P_DEFAULT);
    if (_i % 2 == 0) H5Lcreate_external("gone.h5", "/g", file, link, H5P_DEFAULT, H5P_DEFAULT);
    H5Lcreate_soft("/gone", file, "latest", H5P_DEFAULT, H5P_DEFAULT);
    H5Fclose(file);
    iw_field_options options = {.dataset = FORMS[form].dataset, .pick = IW_PICK_INDEX, .number = 1};
    expect_refusal("a.h5", &options, STRINGS(link, "gone"));
    free(link);
    options.number = 2;
    iw_field *field = open_field("a.h5", &options);
    ck_assert_int_eq(iw_field_describe(field)->step_count, 3);
    iw_field_close(&field);
}
END_TEST

static long long reads_so_far(void) {
    FILE *file = fopen("/proc/self/io", "r");
    char lines[256] = "";
    ck_assert(file && fread(lines, 1, sizeof lines - 1, file) > 0 && fclose(file) == 0);
    return strtoll(strstr(lines, "syscr:") + 6, NULL, 10);
}

START_TEST(steps_in_one_file_cost_linear_time) {
    long long reads[2];
    for (int more = 0; more < 2; more++) {
        const int count = more ? 100 : 10;
        H5Fclose(write_steps("a.h5", (size_t)_i, count));
        iw_field_options options = {
            .dataset = FORMS[_i].dataset, .pick = IW_PICK_INDEX, .listings = iw_listings_new()};
        reads[more] = -reads_so_far();
        for (; options.number < count; options.number++) {
            iw_field *field = open_field("a.h5", &options);
            iw_field_close(&field);
        }
        reads[more] += reads_so_far();
        iw_listings_free(&options.listings);
    }
    ck_assert_int_lt(reads[1], 15 * reads[0]);
}
END_TEST

START_TEST(a_listing_holds_no_file_and_notices_changes) {
    H5Fclose(write_steps("a.h5", 0, 2));
    iw_field_options options = {.pick = IW_PICK_INDEX, .number = 1, .listings = iw_listings_new()};
    iw_field *field = open_field("a.h5", &options);
    iw_field_close(&field);
    ck_assert_int_eq(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE), 0);
    H5Fclose(write_steps("a.h5", 0, 5));
    field = open_field("a.h5", &options);
    iw_listings_free(&options.listings);
    ck_assert_int_eq(iw_field_describe(field)->step_count, 5);
    ck_assert_str_eq(iw_field_describe(field)->name, "rho");
    iw_field_close(&field);
}
END_TEST

START_TEST(a_change_behind_a_link_is_noticed) {
    const hid_t file = write_steps("a.h5", 0, 1);
    H5Lcreate_external("b.h5", "/step_0", file, "step_1", H5P_DEFAULT, H5P_DEFAULT);
    H5Fclose(file);
    iw_field_options options = {.pick = IW_PICK_INDEX, .number = 1, .listings = iw_listings_new()};
    for (int time = 1; time <= 2; time++) {
        pause_for(0.02); /* the dates of files are coarse */
        const hid_t linked = write_steps("b.h5", 0, 1);
        put_number(linked, "/step_0", "time", time);
        H5Fclose(linked);
        iw_field *field = open_field("a.h5", &options);
        ck_assert(iw_field_describe(field)->step.time == time);
        iw_field_close(&field);
    }
    iw_listings_free(&options.listings);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    const int forms = sizeof FORMS / sizeof *FORMS;
    tcase_add_loop_test(tests, a_step_behind_a_broken_link_fails_alone, 0, 2 * forms);
    tcase_add_loop_test(tests, steps_in_one_file_cost_linear_time, 0, forms);
    tcase_add_test(tests, a_listing_holds_no_file_and_notices_changes);
    tcase_add_test(tests, a_change_behind_a_link_is_noticed);
}
