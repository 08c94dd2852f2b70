/* The order of surfaces and their steps, through the program and through the decoder's library. */
#include "include/isowave_decode.h"
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>

#define AWKWARD_NAMES STRINGS("r0_10", "r0_9", "r1_10", "r1_9", "x", "y", "z")

static void write_awkward_series(void) {
    const ending end = shell("'" AWKWARD_SERIES "' $ISOWAVE");
    ck_assert_msg(end.status == 0, "%s", end.err);
}

static iw_timeline *timeline_of(const char *const *names, bool named) {
    iw_decoder *decoders[8];
    int count = 0;
    for (; names[count]; count++)
        ck_assert_int_eq(iw_decoder_open_path(text("series/%s.isw", names[count]), 0, &decoders[count], NULL),
                         IW_OK);
    iw_timeline *timeline = NULL;
    ck_assert_int_eq(iw_timeline_open(decoders, named ? names : NULL, count, &timeline, NULL), IW_OK);
    while (count-- > 0) iw_decoder_close(decoders[count]);
    return timeline;
}

static void expect_entries(iw_timeline *timeline, const char *expected) {
    const char *found = "";
    const iw_timeline_entry *e;
    for (int place = 0; (e = iw_timeline_at(timeline, place)); place++)
        found = text("%s%d/%d@%g ", found, (int)e->file, (int)e->surface, e->step_time);
    ck_assert_str_eq(found, expected);
    iw_timeline_close(timeline);
}

START_TEST(the_library_orders_the_awkward_series) {
    write_awkward_series();
    expect_entries(timeline_of(AWKWARD_NAMES, true), "4/0@0 4/1@0 1/0@1 3/0@1 0/0@2 2/0@2 6/0@3 5/0@4 ");
    expect_entries(timeline_of(AWKWARD_NAMES, false), "4/0@0 4/1@0 0/0@1 2/0@1 1/0@2 3/0@2 5/0@3 6/0@4 ");
    expect_entries(timeline_of(STRINGS("z", "r1_9", "r0_9"), true), "2/0@2 1/0@2 0/0@3 ");
}
END_TEST

START_TEST(the_program_orders_the_awkward_series) {
    write_awkward_series();
    isowave("decode series/*.isw -o all.pvd");
    ck_assert_str_eq(shell("grep -o 'timestep=.[0-9]*' all.pvd | tr -dc 0-9").out, "00112234");
    ck_assert_str_eq(shell("$ISOWAVE stats series/*.isw | tail -n +2 | cut -d, -f2,11 | xargs").out,
                     "1,a.h5 1,a.h5 2,a.h5 2,a.h5 2,a.h5 2,a.h5 3,a.h5 3,b.h5\n");
}
END_TEST

static void write_dated(const char *name, double time, const char *units) {
    write_cube("f.nc", along_x, 4);
    const hid_t file = H5Fopen("f.nc", H5F_ACC_RDWR, H5P_DEFAULT);
    put_doubles(file, "time", SHAPE(1), &time);
    put_string(file, "time", "units", units);
    H5Fclose(file);
    isowave("compress f.nc:f --iso 0 -o series/%s.isw", name);
}

START_TEST(times_go_on_the_earliest_clock) {
    shell("mkdir series");
    write_dated("a", 0.25, "days since 2020-01-02");
    write_dated("b", 18, "hours since 2020-01-01");
    iw_timeline *timeline = timeline_of(STRINGS("a", "b"), true);
    ck_assert_double_eq(iw_timeline_at(timeline, 1)->time, 30);
    expect_entries(timeline, "1/0@18 0/0@30 ");
}
END_TEST

START_TEST(misuse_is_refused) {
    iw_decoder *none[] = {NULL};
    iw_timeline *timeline = NULL;
    ck_assert_int_eq(iw_timeline_open(none, NULL, 1, &timeline, NULL), IW_ERR_USAGE);
    ck_assert_int_eq(iw_timeline_open(none, NULL, 0, &timeline, NULL), IW_ERR_USAGE);
    ck_assert_int_eq(iw_timeline_open(NULL, NULL, 1, &timeline, NULL), IW_ERR_USAGE);
    ck_assert_int_eq(iw_timeline_open(none, NULL, 1, NULL, NULL), IW_ERR_USAGE);
    ck_assert(!timeline && iw_timeline_count(NULL) == 0 && !iw_timeline_at(NULL, 0));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, the_library_orders_the_awkward_series);
    tcase_add_test(tests, the_program_orders_the_awkward_series);
    tcase_add_test(tests, times_go_on_the_earliest_clock);
    tcase_add_test(tests, misuse_is_refused);
}
