/* Steps that run side by side give what they give in turn, within the same limit on memory. */
#include "tests/support/program.h"

#include <string.h>

/* One file is ruined, and one step has too many bricks to run beside others. */
START_TEST(threads_change_neither_bytes_nor_outcomes) {
    write_series(12, 14);
    write_text_file("in/step_3.h5", "ruined");
    write_seeded("in/step_12.h5", IW_FIELD_TURBULENCE, 50, 12, 5);
    for (int threads = 1; threads <= 4; threads += 3) {
        const ending end =
            shell(text("$ISOWAVE run job.ini --iso 0 --brick 16 --attribute f --verify --threads %d "
                       "-o %d/{stem}.isw --report %d.jsonl",
                       threads, threads, threads));
        ck_assert_int_eq(end.status, 1);
        expect_in(end.out, "11 made, 0 up to date, 0 waiting, 1 failed");
        ck_assert_int_eq(shell(text("cut -d, -f1,2 %d.jsonl > %d/order", threads, threads)).status, 0);
    }
    expect_same("1", "4");
}
END_TEST

/* Noise takes the most memory. The larger step fits the limit only by itself. */
START_TEST(all_steps_together_keep_the_limit) {
    write_series(1, 8);
    for (int step = 1; step <= 12; step++)
        write_seeded(text("in/step_%d.h5", step), IW_FIELD_NOISE, step == 6 ? 36 : 20, 1, (uint64_t)step);
    write_text_file("job.ini", "files = in/*\niso = 0\nbasis = cells\npath = {stem}.isw\n");
    const ending end = isowave("run job.ini --threads 8 --memory 130M --verify");
    expect_in(end.out, "12 made");
    expect_peak(end, 130);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, threads_change_neither_bytes_nor_outcomes);
    tcase_add_test(tests, all_steps_together_keep_the_limit);
}
