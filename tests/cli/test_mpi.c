/* Jobs on three ranks. */
#include "tests/support/program.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *on_ranks(const char *command) {
    static const char *const OPEN_MPI[][2] = {
        {"OMPI_ALLOW_RUN_AS_ROOT", "1"},
        {"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"},
        {"OMPI_MCA_rmaps_base_oversubscribe", "1"},
        {"PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"},
        {"OMPI_MCA_pml", "ob1"},
        {"OMPI_MCA_btl", "^tcp,openib,ofi,uct"}, /* shared memory only */
        {"OMPI_MCA_oob_tcp_if_include", "lo"},
        {"OMP_NUM_THREADS", "2"}};
    for (size_t i = 0; i < sizeof OPEN_MPI / sizeof *OPEN_MPI; i++) setenv(OPEN_MPI[i][0], OPEN_MPI[i][1], 1);
    return text("exec " MPIEXEC " 3 %s </dev/null", command);
}

static ending expect_status(const char *command, int status) {
    const ending end = shell(on_ranks(command));
    ck_assert_msg(end.status == status, "%s: status %d: %.1500s", command, end.status, end.err);
    return end;
}

/* Six steps go to one rank each, and all share the bricks of the last two. */
START_TEST(ranks_write_the_bytes_of_one_process) {
    write_series(8, 24);
    isowave("run job.ini --brick 8 --components --min-volume 2 -o plain/{step:02}_{iso}.isw");
    const char *command = "$ISOWAVE run job.ini --brick 8 --components --min-volume 2 --report report.jsonl";
    expect_in(expect_status(command, 0).out, "24 made");
    expect_same("plain", "out");
    ck_assert(unlink("out/02_0.isw") == 0 && unlink("out/08_0.1.isw") == 0);
    expect_in(expect_status(command, 0).out, "2 made, 22 up to date");
    expect_same("plain", "out");
    ck_assert_int_eq(count_lines(shell("cat report.jsonl").out), 48);
}
END_TEST

START_TEST(ranks_share_one_step) {
    write_seeded("f.h5", IW_FIELD_BLOBS, 48, 12, 1);
    isowave("compress f.h5 --iso 0 --brick 16 -o plain.isw");
    expect_status("$ISOWAVE compress f.h5 --iso 0 --brick 16 -o shared.isw", 0);
    expect_same("plain.isw", "shared.isw");
    isowave("compress f.h5 --iso 0 --brick 16 --basis cells --attribute 'mag(f,f,f)' -o plain.isw");
    expect_status(
        "$ISOWAVE compress f.h5 --iso 0 --brick 16 --basis cells --attribute 'mag(f,f,f)' -o shared.isw", 0);
    expect_same("plain.isw", "shared.isw");
    expect_in(expect_status("$ISOWAVE compress f.h5 --iso 0 --brick 16 -o none/x.isw", 1).err, "none/x.isw");
}
END_TEST

/* Only the first rank to take the lock runs in another folder. */
#define ONE_ASTRAY(folder, words) "sh -c 'mkdir lock 2>/dev/null && cd " folder "; exec $ISOWAVE " words "'"

START_TEST(a_rank_that_fails_ends_the_job) {
    write_series(4, 24);
    expect_in(expect_status(ONE_ASTRAY("in", "run job.ini"), 1).err, "job.ini");
    rmdir("lock");
    expect_in(expect_status(ONE_ASTRAY("in", "compress in/step_1.h5 --iso 0 --brick 8 -o x.isw"), 1).err,
              "in/step_1.h5");
    write_text_file("in/step_2.h5", "ruined");
    expect_in(expect_status("$ISOWAVE run job.ini", 1).out, "9 made, 0 up to date, 0 waiting, 3 failed");
}
END_TEST

START_TEST(a_rank_that_is_stopped_or_killed_ends_the_job) {
    write_series(1, 40);
    for (int step = 2; step <= 600; step++)
        ck_assert_int_eq(link("in/step_1.h5", text("in/step_%d.h5", step)), 0);
    const pid_t job = start(on_ranks("sh -c 'echo $$ >>pids; exec $ISOWAVE run job.ini'"));
    await_output(job);
    const pid_t rank = (pid_t)strtol(shell("tail -n 1 pids").out, NULL, 10);
    ck_assert_int_gt(rank, 1);
    ck_assert_int_eq(kill(rank, _i ? SIGKILL : SIGUSR1), 0);
    const ending end = finish(job);
    ck_assert_int_ne(end.status, 0);
    if (_i == 0) expect_in(end.err, "outputs remain");
    ck_assert_int_lt(count_entries("out"), 1800);
    isowave("verify out/*.isw");
}
END_TEST

void add_tests(TCase *tests) {
    if (strlen(MPIEXEC) == 0) return;
    use_scratch_folders(tests);
    tcase_add_test(tests, ranks_write_the_bytes_of_one_process);
    tcase_add_test(tests, ranks_share_one_step);
    tcase_add_test(tests, a_rank_that_fails_ends_the_job);
    tcase_add_loop_test(tests, a_rank_that_is_stopped_or_killed_ends_the_job, 0, 2);
}
