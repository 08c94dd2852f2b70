/* Prints the tracker's figures for docs/figures.md. */
#include "tests/study/series.h"
#include "tests/support/suite.h"

#include <stdio.h>
#include <time.h>

START_TEST(tracks_that_break) {
    enum { SEEDS = 10 };
    static const struct {
        const char *name;
        spray_plan plan;
    } CASES[] = {
        {"150 of radius 2 to 4, at 8 cells a step", {0, 150, 96, {2, 4}, 8, 0.5, 0, true, true, 8, 0}},
        {"The same at 16", {0, 150, 96, {2, 4}, 16, 0.5, 0, true, true, 8, 0}},
        {"150 of radius 3, at 8", {0, 150, 96, {3, 3}, 8, 0.5, 0, true, true, 8, 0}},
        {"600 of radius 2, at 7", {0, 600, 96, {2, 2}, 7, 0.5, 0, true, true, 6, 0}},
        {"150 of radius 2 to 4, in only two steps", {0, 150, 96, {2, 4}, 8, 0.5, 0, true, false, 2, 0}},
        {"150 of radius 3, in only two steps", {0, 150, 96, {3, 3}, 8, 0.5, 0, true, false, 2, 0}}};
    for (size_t k = 0; k < sizeof CASES / sizeof *CASES; k++) {
        printf("| %s |", CASES[k].name);
        for (spray_plan plan = CASES[k].plan; plan.flow < SPRAY_FLOWS; plan.flow++) {
            double lost = 0;
            for (plan.seed = 100; plan.seed < 100 + SEEDS; plan.seed++) lost += share_lost(&plan, &(bool){0});
            printf(" %.2f %% |", 100 * lost / SEEDS);
        }
        printf("\n");
    }
    (void)fflush(stdout);
}
END_TEST

START_TEST(time_for_each_drop) {
    for (int count = 1000; count <= 100000; count *= 10) {
        const spray_plan plan = {BALLISTIC, count, (int)(12 * cbrt(count)), {1.5, 3}, 6, 0.3, .steps = 5};
        const clock_t start = clock();
        const double lost = share_lost(&plan, NULL), seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
        printf("| %d | %.1f | %.3f %% |\n", count, 1e6 * seconds / count / plan.steps, 100 * lost);
    }
    (void)fflush(stdout);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, time_for_each_drop);
    tcase_add_test(tests, tracks_that_break);
}
