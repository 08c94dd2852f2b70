/* What launchers and control groups allow, from mock folders and variables. */
#include "io/file/output.h"
#include "io/machine/cgroup.h"
#include "pipeline/resources.h"
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>

static const struct {
    const char *groups, *files[4][2];
    double bytes, processors;
} MACHINES[] = {{"0::/\n", {{"memory.max", "5000\n"}, {"cpu.max", "150000 100000\n"}}, 5000, 1.5},
                {"0::/job/step/task\n",
                 {{"job/memory.max", "7000\n"},
                  {"job/step/task/memory.max", "max\n"},
                  {"job/step/cpu.max", "100000 50000\n"},
                  {"job/step/task/cpu.max", "max 100000\n"}},
                 7000,
                 2},
                {"0::/a:b\n",
                 {{"a:b/memory.high", "300\n"}, {"a:b/memory.max", "400\n"}, {"c/memory.max", "1\n"}},
                 300,
                 INFINITY},
                {"5:cpuset:/other\n4:memory:/slurm/job\n2:cpuacct,cpu:/slurm\n0::/\n",
                 {{"memory/slurm/job/memory.limit_in_bytes", "9223372036854771712\n"},
                  {"memory/slurm/memory.limit_in_bytes", "8000\n"},
                  {"cpu/slurm/cpu.cfs_quota_us", "300000\n"},
                  {"cpu/slurm/cpu.cfs_period_us", "100000\n"}},
                 8000,
                 3},
                {"4:memory:/docker/unseen\n1:cpu:/docker/unseen\n",
                 {{"memory/memory.limit_in_bytes", "900\n"},
                  {"cpu/cpu.cfs_quota_us", "-1\n"},
                  {"cpu/cpu.cfs_period_us", "100000\n"}},
                 900,
                 INFINITY},
                {"nonsense", {{"memory.max", ""}}, INFINITY, INFINITY}};

static void put_text(const char *path, const char *content) {
    ck_assert_int_eq(iw_output_make_folders(path, NULL), IW_OK);
    write_text_file(path, content);
}

START_TEST(the_tightest_control_group_counts) {
    put_text("proc/self/cgroup", MACHINES[_i].groups);
    for (int f = 0; f < 4 && MACHINES[_i].files[f][0]; f++)
        put_text(text("sys/fs/cgroup/%s", MACHINES[_i].files[f][0]), MACHINES[_i].files[f][1]);
    ck_assert(iw_cgroup_bytes(".") == MACHINES[_i].bytes);
    ck_assert(iw_cgroup_processors(".") == MACHINES[_i].processors);
}
END_TEST

START_TEST(each_node_has_its_own_count_of_tasks) {
    static const struct {
        const char *list, *node;
        int tasks;
    } STEPS[] = {{"2,6", "0", 2},       {"2,6", "1", 6},  {"2(x3),1", "2", 2}, {"2(x3),1", "3", 1},
                 {"1,4(x2),3", "3", 3}, {"2,6", NULL, 6}, {"2,6", "9", 6},     {"0(x", "0", 1}};
    setenv("SLURM_MEM_PER_NODE", "12", 1);
    for (size_t i = 0; i < sizeof STEPS / sizeof *STEPS; i++) {
        setenv("SLURM_STEP_TASKS_PER_NODE", STEPS[i].list, 1);
        unsetenv("SLURM_NODEID");
        if (STEPS[i].node) setenv("SLURM_NODEID", STEPS[i].node, 1);
        ck_assert_uint_eq(iw_machine_memory(), (12 << 20) / STEPS[i].tasks);
    }
    unsetenv("SLURM_STEP_TASKS_PER_NODE");
    unsetenv("SLURM_MEM_PER_NODE");
}
END_TEST

START_TEST(copies_that_cannot_meet_do_not_each_take_the_job) {
    const char *launcher =
        _i ? "PMI_SIZE=2 OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self"
           : "SLURM_STEP_NUM_TASKS=2";
    write_series(2, 8);
    const ending refused = shell(text("%s $ISOWAVE run job.ini", launcher));
    ck_assert_int_eq(refused.status, 2);
    expect_in(refused.err, "--shard");
    ck_assert(!exists("out"));
    expect_in(shell(text("%s $ISOWAVE run job.ini --shard 1/2", launcher)).out, "3 made");
    expect_in(shell(text("%s ISOWAVE_MPI=0 $ISOWAVE run job.ini", launcher)).out, "3 made, 3 up to date");
    ck_assert_int_eq(shell(text("%s $ISOWAVE compress in/step_1.h5 --iso 0 -o a.isw", launcher)).status, 0);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, the_tightest_control_group_counts, 0, sizeof MACHINES / sizeof *MACHINES);
    tcase_add_test(tests, each_node_has_its_own_count_of_tasks);
    tcase_add_loop_test(tests, copies_that_cannot_meet_do_not_each_take_the_job, 0, 2);
}
