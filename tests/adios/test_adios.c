/* openPMD in BP folders. */
#include "tests/support/other_formats.h"

#include <unistd.h>

static const int SIZE[3] = {70, 260, 4};

static void write_series_of(const char *path, const char *style) {
    ck_assert_int_eq(shell(text(BP_WRITER " '%s' %s", path, style)).status, 0);
}

/* Only the program has the module. */
static iw_field *open_packed(const char *arguments) {
    (void)unlink("a.isg");
    isowave("pack %s -o a.isg", arguments);
    return open_field("a.isg", NULL);
}

static double last_tilt(double x, double y, double z) {
    return tilt(x, y, z) + 2000;
}

#define LAST(name) OPTIONS(.dataset = (name), .pick = IW_PICK_STEP, .number = 2)

START_TEST(iterations_are_groups_or_steps) {
    write_series_of("a b.bp", text("BP%d %s 2", 4 + _i % 2, _i / 2 ? "variableBased" : "groupBased"));
    expect_formula(open_packed("'a b.bp:rho' --index 0"), SIZE, tilt, false, 0);
    expect_formula(open_packed("'a b.bp/:late' --step 2"), SIZE, last_tilt, false, 0);
}
END_TEST

START_TEST(what_no_writer_gave_is_missing) {
    write_series_of("a.bp", text("BP%d groupBased 1", 4 + _i));
    expect_in(isowave("info a.bp:rho --step 1 --histogram").out, "36400 valid, 36400 missing");
}
END_TEST

START_TEST(levels_of_leaves_are_one_field) {
    write_series_of("a.bp", text("BP%d groupBased 0", 4 + _i));
    expect_formula(open_packed("a.bp --amr-level 0"), (int[]){8, 4, 4}, tilt, false, 1e-4);
    isowave("compress a.bp:rho --iso 222 -o a.isw");
    isowave("verify a.isw --against a.bp");
    expect_in(isowave("info a.bp:rho").out, "levels 0 to 1");
}
END_TEST

/* The library would wait for ever. */
START_TEST(cut_and_unfinished_folders_are_refused) {
    write_series_of("a.bp", text("BP%d groupBased 2", 4 + _i));
    expect_cuts_refused("a.bp", LAST("rho"), "a.bp/data.0", 50021, 0);
    expect_cuts_refused("a.bp", LAST("rho"), "a.bp/md.0", 101, 0);
    expect_cuts_refused("a.bp", LAST("rho"), "a.bp/md.idx", 1, 0);
    if (_i) expect_cuts_refused("a.bp", LAST("rho"), "a.bp/mmd.0", 101, 0);
    iw_bytes index = read_file("a.bp/md.idx");
    index.data[38 + _i] = 1;
    save_bytes("a.bp/md.idx", &index);
    ck_assert(expect_refusal("a.bp", LAST("rho"), STRINGS("still being written", "--ignore-locks")));
    isowave("info a.bp:rho --step 2 --histogram --ignore-locks");
    ck_assert_int_eq(unlink("a.bp/data.0"), 0);
    expect_failure("info a.bp --ignore-locks", 1, STRINGS("a.bp/data.0", "No such file"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, iterations_are_groups_or_steps, 0, 4);
    tcase_add_loop_test(tests, what_no_writer_gave_is_missing, 0, 2);
    tcase_add_loop_test(tests, levels_of_leaves_are_one_field, 0, 2);
    tcase_add_loop_test(tests, cut_and_unfinished_folders_are_refused, 0, 2);
}
