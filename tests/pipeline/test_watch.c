/* Jobs beside a running simulation, and the list of inputs that may go. */
#include "pipeline/batch/verified.h"
#include "tests/support/program.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define RUN "exec $ISOWAVE run job.ini --basis cells --verified-list ok.txt "

static void write_job(const char *isovalues) {
    write_text_file("job.ini", text("[input]\nfiles = s_*.h5\ndataset = f\n[contour]\nisovalues = %s\n"
                                    "[output]\npath = out/{stem}_{step}_{iso}.isw\n",
                                    isovalues));
}

static const char *listed(void) {
    return shell("cat ok.txt").out;
}

static size_t read_size(const char *path) {
    iw_bytes whole = read_file(path);
    const size_t size = whole.size;
    iw_bytes_free(&whole);
    return size;
}

static void link_step(const char *path, const char *to) {
    const hid_t file = create_file("part");
    H5Lcreate_external(to, "/f", file, "/f", H5P_DEFAULT, H5P_DEFAULT);
    H5Fclose(file);
    ck_assert_int_eq(rename("part", path), 0);
}

static void await_list(const char *lines) {
    for (int tries = 0; tries < 3000; tries++, pause_for(0.02)) {
        if (!exists("ok.txt")) continue;
        iw_bytes list = read_file("ok.txt");
        const bool there =
            list.size == strlen(lines) && (!list.size || memcmp(list.data, lines, list.size) == 0);
        iw_bytes_free(&list);
        if (there) return;
    }
    ck_abort_msg("the list never came to be %s", lines);
}

static void await_file(const char *path) {
    for (int tries = 0; !exists(path); tries++, pause_for(0.02))
        ck_assert_msg(tries < 3000, "%s never came", path);
}

static void write_steps(const char *path, int first, int count) {
    const hid_t file = create_file("part");
    for (int step = first; step < first + count; step++)
        put_formula(file, text("/step_%d/f", step), ball, "zyx", (int[]){16, 16, 16},
                    NUMBERS(0.1 * step, 0, 0), NUMBERS(1, 1, 1));
    H5Fclose(file);
    ck_assert_int_eq(rename("part", path), 0);
}

START_TEST(the_list_names_only_inputs_that_passed_whole) {
    write_job("0, 1");
    write_cube("s_1.h5", ball, 16);
    write_steps("s_2.h5", 2, 3);
    write_text_file("s_3.h5", "cut short");
    ck_assert_int_eq(shell(RUN).status, 1);
    ck_assert_str_eq(listed(), "s_1.h5\ns_2.h5\n");
    ck_assert_int_eq(unlink("s_3.h5"), 0);
    ck_assert_int_eq(shell(RUN "--step 3").status, 0);
    ck_assert_str_eq(listed(), "");
    for (int shard = 0; shard < 2; shard++) {
        ck_assert_int_eq(shell(text(RUN "--shard %d/2", shard)).status, 0);
        ck_assert_ptr_null(strstr(listed(), "s_2.h5"));
    }
    ck_assert_int_eq(shell(RUN "--iso 0").status, 2);
    ck_assert_int_eq(shell(RUN).status, 0);
    ck_assert_str_eq(listed(), "s_1.h5\ns_2.h5\n");
    ck_assert_int_eq(shell(RUN "--files 'gone*'").status, 1);
    ck_assert_str_eq(listed(), "");
    ck_assert(exists("s_1.h5") && exists("s_2.h5"));
    expect_failure("run job.ini --verified-list s_1.h5", 2, STRINGS("s_1.h5"));
    expect_failure("run job.ini --verified-list job.ini", 2, STRINGS("job.ini"));
    expect_failure("run job.ini --verified-list out/s_1_1_0.isw", 2, STRINGS("not a list"));
}
END_TEST

START_TEST(an_input_that_another_needs_is_not_listed) {
    write_job("0");
    write_cube("s_1.h5", ball, 16);
    link_step("s_2.h5", "s_1.h5");
    ck_assert_int_eq(shell("mkdir -p out/s_2_2_0.isw; " RUN).status, 1);
    ck_assert_str_eq(listed(), "");
    ck_assert_int_eq(shell("rmdir out/s_2_2_0.isw; " RUN).status, 0);
    ck_assert_str_eq(listed(), "s_1.h5\ns_2.h5\n");
    write_text_file("s_3.h5", "cut short");
    ck_assert_int_eq(shell(RUN).status, 1);
    ck_assert_str_eq(listed(), "s_2.h5\n");
}
END_TEST

START_TEST(a_step_that_the_job_chooses_does_not_list_its_siblings) {
    write_steps("s_1.h5", 1, 3);
    write_text_file("job.ini", "[input]\nfiles = s_1.h5\nstep = 2\n[contour]\nisovalues = 0\n");
    ck_assert_int_eq(shell(RUN "-o a.isw").status, 0);
    ck_assert_str_eq(listed(), "");
}
END_TEST

START_TEST(no_output_may_lie_in_a_folder_that_is_listed) {
    ck_assert_int_eq(shell("mkdir plt1 plt10; ln -s plt1 other").status, 0);
    ck_assert_int_eq(iw_verified_list_allows("plt1", "plt10/a.isw", NULL), IW_OK);
    ck_assert_int_eq(iw_verified_list_allows("plt1", "plt1.isw", NULL), IW_OK);
    ck_assert_int_eq(iw_verified_list_allows("plt1", "other/new/a.isw", NULL), IW_ERR_USAGE);
}
END_TEST

START_TEST(a_first_step_that_later_ones_read_is_never_listed) {
    write_job("0");
    write_cube("s_1.h5", ball, 16);
    const pid_t job = start(RUN "--watch --settle 0.1");
    await_file("out/s_1_1_0.isw");
    pause_for(0.3);
    ck_assert_uint_eq(read_size("ok.txt"), 0);
    link_step("s_2.h5", "s_1.h5");
    link_step("s_3.h5", "s_1.h5");
    await_list("s_2.h5\n");
    kill(job, SIGTERM);
    (void)finish(job);
}
END_TEST

/* A restart writes the data of step 1 again, while step 2 is still that of the run before. */
START_TEST(a_step_whose_data_are_rewritten_leaves_the_list_and_is_made_again) {
    write_job("0");
    write_cube("data.h5", ball, 16);
    link_step("s_1.h5", "data.h5");
    write_cube("s_2.h5", ball, 16);
    const pid_t job = start(RUN "--watch --settle 0.1");
    await_list("s_1.h5\n");
    write_text_file("data.h5", "cut short");
    await_list("");
    write_cube("part", ramp, 16);
    ck_assert_int_eq(rename("part", "data.h5"), 0);
    await_file("out/s_1_1_0.isw.old1");
    pause_for(0.3);
    ck_assert_uint_eq(read_size("ok.txt"), 0);
    write_cube("part", ramp, 16);
    ck_assert_int_eq(rename("part", "s_2.h5"), 0);
    await_list("s_1.h5\n");
    kill(job, SIGTERM);
    (void)finish(job);
}
END_TEST

START_TEST(a_watch_takes_steps_once_they_are_whole) {
    write_job("p90");
    const pid_t job = start(RUN "--watch --settle 0.1");
    write_cube("whole", ball, 16);
    iw_bytes whole = read_file("whole");
    write_file("s_1.h5", iw_bytes_span(&whole));
    write_file("s_2.h5", (iw_span){whole.data, whole.size / 2});
    await_file("out/s_1_1_p90.isw");
    ck_assert_int_eq(count_entries("out"), 1);
    write_cube("part", ramp, 16);
    ck_assert_int_eq(rename("part", "s_2.h5"), 0);
    await_list("s_1.h5\n");
    ck_assert_int_eq(unlink("s_1.h5"), 0);
    await_list("");
    await_file("out/s_2_2_p90.isw");
    pause_for(0.3);
    kill(job, SIGTERM);
    const ending end = finish(job);
    ck_assert_int_eq(end.status, 0);
    ck_assert_uint_eq(read_size("ok.txt"), 0);
    expect_in(end.out, "2 made, 0 up to date, 0 waiting, 0 failed");
    const char *table = isowave("stats out/*").out;
    ck_assert_double_eq(csv_number(table, 0, "isovalue"), csv_number(table, 1, "isovalue"));
    iw_bytes_free(&whole);
}
END_TEST

START_TEST(a_file_that_grows_is_listed_once_the_next_has_begun) {
    write_job("0");
    write_steps("s_1.h5", 1, 1);
    const pid_t job = start(RUN "--watch --settle 0.1");
    await_file("out/s_1_1_0.isw");
    for (int count = 3; count <= 4; count++) {
        write_steps("s_1.h5", 1, count);
        await_file(text("out/s_1_%d_0.isw", count));
    }
    pause_for(0.3);
    ck_assert_uint_eq(read_size("ok.txt"), 0);
    write_steps("s_2.h5", 5, 2);
    await_list("s_1.h5\n");
    for (int step = 5; step <= 6; step++) await_file(text("out/s_2_%d_0.isw", step)); /* in either order */
    kill(job, SIGUSR1);
    (void)finish(job);
    ck_assert_int_eq(count_entries("out"), 6);
    ck_assert_str_eq(listed(), "s_1.h5\n");
}
END_TEST

START_TEST(a_watch_ends_when_nothing_changes) {
    write_job("0");
    ending end = shell(RUN "--watch --settle 0.05 --idle 0.1");
    ck_assert_int_eq(end.status, 1);
    expect_in(end.err, "no file came");
    write_cube("s_1.h5", ball, 16);
    ck_assert_int_eq(shell(RUN "--watch --settle 0.05 --idle 0.1 --verify").status, 0);
    write_text_file("s_2.h5", "cut short");
    end = shell(RUN "--watch --settle 0.05 --idle 0.1");
    ck_assert_int_eq(end.status, 1);
    expect_in(end.out, "0 made, 1 up to date, 0 waiting, 1 failed");
    ck_assert_str_eq(listed(), "s_1.h5\n");
    expect_failure("run job.ini --watch -o '{index}.isw'", 2, STRINGS("{index}"));
}
END_TEST

START_TEST(the_script_deletes_a_step_that_passes) {
    write_job("0");
    write_cube("s_1.h5", ball, 16);
    write_cube("s_2.h5", ball, 16);
    write_text_file("s_3.h5", "cut short");
    ck_assert_int_eq(shell(CONFIGS "/per-step.sh job.ini s_1.h5").status, 0);
    ck_assert_int_eq(shell(CONFIGS "/per-step.sh job.ini s_3.h5").status, 1);
    ck_assert(!exists("s_1.h5") && exists("out/s_1_1_0.isw") && exists("s_2.h5") && exists("s_3.h5"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, the_list_names_only_inputs_that_passed_whole);
    tcase_add_test(tests, an_input_that_another_needs_is_not_listed);
    tcase_add_test(tests, a_step_that_the_job_chooses_does_not_list_its_siblings);
    tcase_add_test(tests, no_output_may_lie_in_a_folder_that_is_listed);
    tcase_add_test(tests, a_first_step_that_later_ones_read_is_never_listed);
    tcase_add_test(tests, a_step_whose_data_are_rewritten_leaves_the_list_and_is_made_again);
    tcase_add_test(tests, a_watch_takes_steps_once_they_are_whole);
    tcase_add_test(tests, a_file_that_grows_is_listed_once_the_next_has_begun);
    tcase_add_test(tests, a_watch_ends_when_nothing_changes);
    tcase_add_test(tests, the_script_deletes_a_step_that_passes);
}
