/* Outputs of several files, and formats too coarse for what they are given. */
#include "tests/support/program.h"

#include <signal.h>
#include <string.h>

static void make_surfaces(void) {
    write_series(3, 12);
    isowave("run job.ini --basis cells --iso 0 -o 'old/{step}.isw'");
    isowave("run job.ini --basis cells --iso 0.1 -o 'new/{step}.isw'");
    ck_assert_int_eq(shell("mkdir view").status, 0);
}

START_TEST(a_failure_leaves_every_older_file) {
    const char *command = _i % 2 ? "render --size 64x48" : "decode", *name = _i % 2 ? "a.png" : "a.pvd";
    make_surfaces();
    isowave("%s old/*.isw -o view/%s", command, name);
    if (_i < 2) {
        iw_bytes last = read_file("new/3.isw");
        last.data[last.size - 9] ^= 1;
        write_file("new/3.isw", iw_bytes_span(&last));
        iw_bytes_free(&last);
    } else {
        ck_assert_int_eq(shell("chmod a-w view/a_0002.*").status, 0);
    }
    ck_assert_int_eq(shell("cp -r view before").status, 0);
    const ending end = shell(text("$ISOWAVE %s new/*.isw -o view/%s", command, name));
    ck_assert_int_eq(end.status, 1);
    ck_assert_ptr_null(strstr(end.err, ".isowave-"));
    expect_same("before", "view");
}
END_TEST

/* Of the parts that the folder's list names. */
static void gather(const char *folder, const char *into) {
    ck_assert_int_eq(
        shell(text("(cd %s && cat $(sed -n 's/.*file=\"\\(.*\\)\".*/\\1/p' a.pvd)) >%s", folder, into))
            .status,
        0);
}

START_TEST(a_killed_run_leaves_one_whole_series) {
    make_surfaces();
    isowave("decode new/*.isw -o view/a.pvd");
    gather("view", "newer");
    for (int round = 0; round < 24; round++) {
        isowave("decode old/*.isw -o view/a.pvd");
        ck_assert_int_eq(count_entries("view"), 4);
        gather("view", "older");
        const pid_t run = start("exec $ISOWAVE decode new/*.isw -o view/a.pvd");
        pause_for(0.002 * round);
        (void)kill(run, SIGKILL);
        (void)finish(run);
        gather("view", "found");
        ck_assert_int_eq(shell("cmp -s found older || cmp -s found newer").status, 0);
    }
}
END_TEST

START_TEST(a_grid_and_its_sites_are_replaced_together) {
    write_text_file("p.csv", "x,y,z\n0,0,1\n4,0,3\n0,4,2\n4,4,9\n");
    write_text_file("sites.csv", "older");
    ck_assert_int_eq(shell("ulimit -f 16; $ISOWAVE resample p.csv --site-list sites.csv -o a.h5").status, 1);
    ck_assert_str_eq(shell("cat sites.csv").out, "older");
    isowave("resample p.csv --site-list sites.csv -o a.h5");
    ck_assert_int_eq(count_lines(shell("cat sites.csv").out), 5);
    ck_assert_int_eq(shell("ls -a | grep isowave-").status, 1);
}
END_TEST

START_TEST(stl_is_refused_where_floats_would_ruin_the_shape) {
    write_seeded("f.h5", IW_FIELD_BLOBS, 12, 4, 1);
    isowave("compress f.h5 --iso 0 --origin 5e7,0,0 -o far.isw");
    write_text_file("p.csv", "0.1,5000000.1,1\n4,5000000.2,3\n0,5000004.3,2\n");
    expect_failure("decode far.isw -o a.stl", 2, STRINGS("a.stl", "floats", ".ply"));
    expect_failure("contour f.h5 --iso 0 --origin 5e7,0,0 -o a.stl", 2, STRINGS("floats"));
    expect_failure("triangulate p.csv --max-error 0.1 -o a.stl", 2, STRINGS("floats"));
    ck_assert(!exists("a.stl"));
    isowave("contour f.h5 --iso 0 --origin 1000,0,0 -o a.stl");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, a_failure_leaves_every_older_file, 0, 4);
    tcase_add_test(tests, a_killed_run_leaves_one_whole_series);
    tcase_add_test(tests, a_grid_and_its_sites_are_replaced_together);
    tcase_add_test(tests, stl_is_refused_where_floats_would_ruin_the_shape);
}
