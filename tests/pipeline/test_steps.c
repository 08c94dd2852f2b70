/* How a job numbers, orders and names its steps, and what it says of their grid. */
#include "tests/support/program.h"

#include <string.h>
#include <unistd.h>

#define JOB "run job.ini --basis cells "

static void write_job(const char *files, const char *path) {
    write_text_file(
        "job.ini",
        text("[input]\nfiles = %s\n[contour]\nisovalues = 1.5\n[output]\npath = out/%s.isw\n", files, path));
}

START_TEST(times_in_names) {
    static const char *const times[] = {"-1.5", "1e-05", "0.125", "0.25", "0.5", "1", "1.5"};
    for (int i = 0; i < 7; i++) write_cube(text("t_%s.h5", times[i]), along_x, 3 + i);
    write_job("t_*.h5", "{step}");
    expect_failure(JOB, 2, STRINGS("t_-1.5.h5", "{time}"));
    write_job("t_*.h5", "{index}_{time:.3f}");
    isowave(JOB);
    ck_assert(exists("out/0_-1.500.isw") && exists("out/2_0.125.isw") && exists("out/5_1.000.isw"));
    isowave("compress t_0.25.h5 --iso 1.5 --basis cells -o {time}.isw");
    expect_same("0.25.isw", "out/3_0.250.isw");
    isowave("merge out/*.isw -o series.isw");
    const char *table = isowave("stats series.isw").out;
    for (int i = 0; i < 7; i++)
        ck_assert_double_eq_tol(csv_number(table, i, "area"), (2 + i) * (2 + i), 1e-3);
}
END_TEST

START_TEST(a_second_number_in_names) {
    write_cube("plt_0100_n256.h5", along_x, 4);
    write_cube("plt_0200_n256.h5", along_x, 5);
    write_job("plt_*.h5", "{step}");
    isowave(JOB);
    ck_assert(exists("out/100.isw") && exists("out/200.isw") && unlink("plt_0100_n256.h5") == 0);
    expect_in(isowave(JOB).out, "0 made, 1 up to date");
}
END_TEST

START_TEST(doubtful_names_are_not_guessed_in_silence) {
    write_cube("a_100_256.h5", along_x, 4);
    write_job("a_*.h5", "{step}");
    expect_failure(JOB, 2, STRINGS("a_100_256.h5", "{stem}"));
    write_job("a_*.h5", "{time}");
    expect_failure(JOB, 2, STRINGS("a_100_256.h5", "no time"));
    write_job("a_*.h5", "{stem}");
    expect_in(isowave(JOB).err, "several numbers");
    write_cube("b_0.5.h5", along_x, 4);
    write_cube("b_1.h5", along_x, 4);
    write_job("b_*.h5", "{stem}");
    expect_failure(JOB, 1, STRINGS("b_1.h5", "b_0.5.h5", "t_"));
}
END_TEST

START_TEST(a_step_is_a_broken_link) {
    const hid_t file = create_file("all.h5");
    for (int step = 0; step < 3; step += 2)
        put_formula(file, text("/step_%d/rho", step), along_x, "zyx", (int[]){4, 4, 4}, NUMBERS(0, 0, 0),
                    NUMBERS(1, 1, 1));
    H5Lcreate_external("gone.h5", "/g", file, "step_1", H5P_DEFAULT, H5P_DEFAULT);
    H5Fclose(file);
    write_job("all.h5", "{step}");
    const ending end = shell("$ISOWAVE " JOB "--verify --dataset rho");
    ck_assert_int_eq(end.status, 1);
    expect_in(end.err, "all.h5: /step_1 is an external link to /g in gone.h5");
    ck_assert(exists("out/0.isw") && exists("out/2.isw") && count_entries("out") == 2);
}
END_TEST

static int count_grids(const char *lines) {
    int count = 0;
    for (const char *at = strstr(lines, "grid: "); at; at = strstr(at + 1, "grid: ")) count++;
    return count;
}

START_TEST(each_run_says_how_the_grid_was_placed) {
    const hid_t file = create_file("all.h5");
    for (int step = 0; step < 4; step++) {
        const char *path = text("/step_%d/rho", step);
        put_formula(file, path, along_x, "zyx", (int[]){4, 4, 4}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
        put_number(file, path, "dx", step < 3 ? 0.5 : 0.25);
    }
    H5Fclose(file);
    write_job("all.h5", "{step}");
    ck_assert_int_eq(count_grids(isowave(JOB).err), 2);
    static const char *const commands[] = {"compress --iso 1.5 -o a.isw", "contour --iso 1.5 -o a.ply",
                                           "pack -o a.isg"};
    for (int i = 0; i < 3; i++) {
        ck_assert_str_eq(
            isowave("%s all.h5:rho --step 1 --axes xzy --origin 1,2,3", commands[i]).err,
            "grid: HDF5 arrays, stored as x,z,y, first sample at 1,2,3, spacing 0.5,0.5,0.5; the "
            "attributes dx; overridden by --axes, --origin\n");
        (void)shell("rm a.*");
        ck_assert_str_eq(isowave("%s all.h5:rho --step 1 --quiet", commands[i]).err, "");
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, times_in_names);
    tcase_add_test(tests, a_second_number_in_names);
    tcase_add_test(tests, doubtful_names_are_not_guessed_in_silence);
    tcase_add_test(tests, a_step_is_a_broken_link);
    tcase_add_test(tests, each_run_says_how_the_grid_was_placed);
}
