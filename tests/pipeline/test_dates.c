/* Times that count from a date: their spellings, their calendars, and series whose files differ in them. */
#include "tests/support/program.h"
#include "volume/layouts/cf/units.h"

#include <stdlib.h>
#include <string.h>

static iw_clock clock_of(const char *units, const char *calendar) {
    iw_clock clock;
    ck_assert_msg(iw_clock_parse(units, calendar, &clock), "%s", units);
    return clock;
}

START_TEST(every_spelling_gives_the_same_moment) {
    static const char *const dates[] = {
        "2020-01-02 06:00:00",    "2020-1-2 6:0:0.0",          "2020-01-02T06:00Z",
        "2020-01-02 06 UTC",      "20200102T060000Z",          "2020/01/02 06:00",
        "2020-01-02_06:00:00",    "02-JAN-2020 06:00",         "2020-01-02 00:00:00 -6:00",
        "2020-01-02 00:00-06",    "2020-01-02T11:30:00+05:30", "2020-01-02 11:30 +0530",
        "2020-01-01 23:00:00 -7", "2020-01-02 06:00:00 0:00",  "2020-01-02 -06:00"};
    for (size_t i = 0; i < sizeof dates / sizeof *dates; i++) {
        const iw_clock clock = clock_of(text("Hours since %s", dates[i]), "");
        ck_assert_msg(clock.epoch == 1577944800 && clock.unit == 3600, "%s", dates[i]);
    }
    ck_assert_double_eq(clock_of("s since 1970-01-01 00:00:01.5", "").epoch, 1.5);
    ck_assert_double_eq(clock_of("months since 1971", "360_day").unit, 30 * 86400);
    ck_assert_int_eq(clock_of("seconds since the start", "").calendar, IW_NO_DATE);
    ck_assert_double_eq(clock_of("m", "").unit, 0);
    for (const char *const *bad = STRINGS("days since 2020-13-01", "days since 1/2/2020",
                                          "moons since 2020-01-01", "days since 2020-01-01 00:00 EST");
         *bad; bad++)
        ck_assert_msg(!iw_clock_parse(*bad, "", &(iw_clock){0}), "%s", *bad);
}
END_TEST

static double days_between(const char *from, const char *to, const char *calendar) {
    const iw_clock a = clock_of(text("days since %s", from), calendar),
                   b = clock_of(text("days since %s", to), calendar);
    return iw_time_on(&a, &b, 0);
}

START_TEST(each_calendar_has_its_own_days) {
    static const struct {
        const char *name;
        double in_1900, in_2000, to_1970;
    } calendars[] = {{"standard", 28, 29, 719164},     {"proleptic_gregorian", 28, 29, 719162},
                     {"julian", 29, 29, 719177},       {"noleap", 28, 28, 1969 * 365},
                     {"all_leap", 29, 29, 1969 * 366}, {"360_day", 30, 30, 1969 * 360}};
    for (size_t i = 0; i < sizeof calendars / sizeof *calendars; i++) {
        ck_assert_double_eq(days_between("1900-2-1", "1900-3-1", calendars[i].name), calendars[i].in_1900);
        ck_assert_double_eq(days_between("2000-2-1", "2000-3-1", calendars[i].name), calendars[i].in_2000);
        ck_assert_double_eq(days_between("1-1-1", "1970-1-1", calendars[i].name), calendars[i].to_1970);
    }
    ck_assert_double_eq(days_between("1582-10-4", "1582-10-15", "gregorian"), 1);
    const iw_clock real = clock_of("days since 2020-03-01", ""),
                   model = clock_of("days since 1850-01-01", "360_day");
    ck_assert_double_eq(iw_time_on(&real, &model, 170 * 360 + 61), 1);
}
END_TEST

START_TEST(dates_and_days_are_inverses) {
    uint32_t random = 1;
    for (int i = 0; i < 6000; i++) {
        random = random * 1664525u + 1013904223u;
        const iw_clock clock = {.unit = 21600, .calendar = (iw_calendar)(1 + i % 6)};
        const double time = (double)(random >> 9) - 5e6;
        iw_date date;
        ck_assert(iw_date_of(&clock, time, &date) && date.day >= 1 && date.day <= 31);
        ck_assert_double_eq(iw_epoch_of(clock.calendar, date), time * clock.unit);
    }
}
END_TEST

/* With `auxiliary` the times are no scale, as WRF has them. */
static void write_step(const char *path, double time, const char *units, bool auxiliary) {
    const hid_t file = create_file(path);
    double *values = tabulate(along_x, "zyx", (int[]){4, 4, 4}, NUMBERS(-1.5, 0, 0), NUMBERS(1, 1, 1));
    put_doubles(file, "f", SHAPE(1, 4, 4, 4), values);
    free(values);
    const char *name = auxiliary ? "XTIME" : "time";
    put_doubles(file, name, SHAPE(1), &time);
    put_string(file, name, "units", units);
    if (auxiliary) {
        put_doubles(file, "time", SHAPE(1), NUMBERS(0));
        put_string(file, "time", "NAME", "This is a netCDF dimension but not a netCDF variable");
        put_scales(file, name, STRINGS("time"));
        put_string(file, "f", "coordinates", name);
    }
    put_scales(file, "f", STRINGS("time", "", "", ""));
    H5Fclose(file);
}

/* At 18, 30 and 36 hours of the earliest date. */
static void write_days(void) {
    write_step("c1.nc", 18, "hours since 2020-01-01", false);
    write_step("b2.nc", 0.25, "days since 2020-01-02 00:00:00", false);
    write_step("a3.nc", 60, "minutes since 2020-01-02T13:00+02:00", true);
}

static void expect_times(const char *files) {
    const char *table = isowave("stats %s", files).out;
    for (int row = 0; row < 3; row++)
        ck_assert_double_eq(csv_number(table, row, "time"), NUMBERS(18, 30, 36)[row]);
}

START_TEST(a_series_goes_by_its_earliest_date) {
    write_days();
    for (const char *const *name = STRINGS("a3", "b2", "c1"); *name; name++)
        isowave("compress %s.nc:f --iso 0 -o %s.isw", *name, *name);
    expect_times("a3.isw b2.isw c1.isw");
    isowave("merge a3.isw b2.isw c1.isw -o all.isw");
    expect_times("all.isw");
    ck_assert_double_eq(csv_number(isowave("stats b2.isw").out, 0, "time"), 0.25);
    expect_in(isowave("info all.isw --time 29").out, "2020-01-02 06:00:00");
    expect_in(isowave("info b2.nc").out, "2020-01-02 06:00:00");
    isowave("verify all.isw --index 1 --against b2.nc:f");
    write_step("b2.nc", 0.25, "days since 2020-01-09", false);
    expect_failure("verify b2.isw --against b2.nc:f", 1, STRINGS("2020-01-09 06:00:00"));
}
END_TEST

START_TEST(packing_and_unpacking_keep_the_date) {
    write_days();
    isowave("pack b2.nc:f --max-error 0.01 -o b.isg");
    isowave("unpack b.isg -o b.h5");
    isowave("compress b.isg --iso 0 -o packed.isw");
    isowave("compress b.h5 --iso 0 -o unpacked.isw");
    expect_in(isowave("info packed.isw").out, "0.25 (2020-01-02 06:00:00)");
    expect_in(isowave("info unpacked.isw").out, "0.25 (2020-01-02 06:00:00)");
    write_step("b2.nc", 0.25, "days since 2020-01-09", false);
    expect_failure("verify b.isg --against b2.nc:f", 1, STRINGS("another step or time"));
}
END_TEST

START_TEST(a_job_picks_its_time_on_the_earliest_clock) {
    write_days();
    write_text_file(
        "job.ini",
        "[input]\nfiles = *.nc\ndataset = f\n[contour]\nisovalues = 0\n[output]\npath = out/{step}.isw\n");
    isowave("run job.ini --time 31");
    ck_assert(count_entries("out") == 1 && exists("out/2.isw"));
}
END_TEST

START_TEST(a_time_beside_the_field_keeps_its_date) {
    write_cube("a.nc", along_x, 4);
    const hid_t file = H5Fopen("a.nc", H5F_ACC_RDWR, H5P_DEFAULT);
    put_doubles(file, "time", SHAPE(1), NUMBERS(59.5));
    put_string(file, "time", "units", "days since 0001-01-01");
    put_string(file, "time", "calendar", "360_day");
    H5Fclose(file);
    expect_in(isowave("info a.nc --json").out, "0001-02-30 12:00:00");
}
END_TEST

START_TEST(a_date_that_cannot_be_read_is_refused) {
    write_step("a.nc", 1, "days since 1/2/2020", false);
    expect_refusal("a.nc", OPTIONS(.dataset = "f"), STRINGS("1/2/2020", "/time"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, every_spelling_gives_the_same_moment);
    tcase_add_test(tests, each_calendar_has_its_own_days);
    tcase_add_test(tests, dates_and_days_are_inverses);
    tcase_add_test(tests, a_series_goes_by_its_earliest_date);
    tcase_add_test(tests, packing_and_unpacking_keep_the_date);
    tcase_add_test(tests, a_job_picks_its_time_on_the_earliest_clock);
    tcase_add_test(tests, a_time_beside_the_field_keeps_its_date);
    tcase_add_test(tests, a_date_that_cannot_be_read_is_refused);
}
