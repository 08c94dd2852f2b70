#include "core/random.h"
#include "pipeline/memory.h"
#include "pipeline/schedule.h"
#include "tests/support/suite.h"

#include <omp.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { COUNT = 300, BUDGET = 100 };

typedef struct {
    int64_t fail_at, first_worked;
    atomic_int under_way, finished, faults;
    atomic_size_t held;
    int64_t ordered;
    int window;
} ledger;

static size_t bytes_of(int64_t index) {
    return index % 50 == 7 ? 2 * BUDGET : iw_hash(index) % 60;
}

static iw_status prepare(void *context, iw_item *item, iw_error *err) {
    ledger *book = context;
    book->faults += ++book->under_way > book->window || *(int *)item->state != 0;
    item->bytes = bytes_of(item->index);
    return IW_OK;
}

static iw_status work(void *context, iw_item *item, iw_error *err) {
    ledger *book = context;
    *(int *)item->state = 1;
    const size_t held = atomic_fetch_add(&book->held, item->bytes) + item->bytes;
    book->faults += held > BUDGET && held > item->bytes;
    if (item->bytes > 0 && book->first_worked < 0) book->first_worked = item->index;
    nanosleep(&(struct timespec){.tv_nsec = (long)(iw_hash(~item->index) % 100000)}, NULL);
    return item->index == book->fail_at ? iw_fail(err, IW_ERR_INPUT, "planted") : IW_OK;
}

static iw_status in_order(void *context, iw_item *item, iw_error *err) {
    ledger *book = context;
    book->faults += item->index != book->ordered++;
    return IW_OK;
}

static iw_status count_finished(void *context, iw_item *item, iw_error *err) {
    ((ledger *)context)->finished++;
    return IW_OK;
}

static void release(void *context, iw_item *item) {
    ledger *book = context;
    book->under_way--;
    if (*(int *)item->state) book->held -= item->bytes;
}

static iw_status run(ledger *book, int threads, bool ordered, iw_error *err) {
    const iw_schedule schedule = {.count = COUNT,
                                  .context = book,
                                  .state_size = sizeof(int),
                                  .phases = {prepare, work, ordered ? in_order : NULL, count_finished},
                                  .release = release,
                                  .threads = threads,
                                  .window = book->window,
                                  .budget = BUDGET,
                                  .largest_first = !ordered};
    const iw_status status = iw_schedule_run(&schedule, err);
    ck_assert(book->faults == 0 && book->under_way == 0 && book->held == 0);
    return status;
}

START_TEST(items_keep_to_order_window_and_budget) {
    const int threads = 1 + _i % 5, windows[] = {1, 3, 16};
    for (int w = 0; w < 3; w++) {
        ledger book = {.fail_at = -1, .window = windows[w]};
        ck_assert_int_eq(run(&book, threads, _i >= 5, NULL), IW_OK);
        ck_assert_int_eq(book.finished, COUNT);
    }
}
END_TEST

START_TEST(the_largest_item_starts_first) {
    ledger book = {.fail_at = -1, .first_worked = -1, .window = 16};
    ck_assert_int_eq(run(&book, 1, false, NULL), IW_OK);
    ck_assert_int_eq(book.first_worked, 7);
}
END_TEST

START_TEST(a_failure_ends_the_rest_and_releases_all) {
    ledger book = {.fail_at = 20, .window = 8};
    iw_error err;
    ck_assert_int_eq(run(&book, 3, true, &err), IW_ERR_INPUT);
    ck_assert_str_eq(err.message, "planted");
    ck_assert_int_le(book.finished, 20);
}
END_TEST

/* Ends only once the other of two has begun, or after so long that it never will. */
static iw_status meet(void *context, iw_item *item, iw_error *err) {
    atomic_int *begun = context;
    ++*begun;
    for (int naps = 0; *begun < 2 && naps < 20000; naps++)
        nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
    return *begun >= 2 && omp_get_level() == 1 ? IW_OK
                                               : iw_fail(err, IW_ERR_INTERNAL, "alone, or in another team");
}

typedef struct {
    int bricks;
    atomic_int begun;
} nesting;

static iw_status run_bricks(void *context, iw_item *item, iw_error *err) {
    nesting *all = context;
    return iw_schedule_run(&(iw_schedule){.count = all->bricks,
                                          .context = &all->begun,
                                          .phases[IW_PHASE_WORK] = meet,
                                          .threads = 2,
                                          .window = 2},
                           err);
}

/* Two steps of one brick, or one of two. */
START_TEST(the_bricks_of_all_steps_share_one_team) {
    nesting all = {.bricks = 1 + _i};
    const iw_schedule steps = {
        .count = 2 - _i, .context = &all, .phases[IW_PHASE_WORK] = run_bricks, .threads = 2, .window = 2};
    ck_assert_int_eq(iw_schedule_run(&steps, NULL), IW_OK);
    ck_assert_int_eq(all.begun, 2);
}
END_TEST

START_TEST(the_least_limit_named_is_the_least_that_works) {
    uint64_t seed = 3;
    for (int trial = 0; trial < 200; trial++) {
        const iw_needs needs = {iw_random(&seed) % 9000000, iw_random(&seed) % 30000000,
                                iw_random(&seed) % 5000000, 16};
        const size_t largest = iw_random(&seed) % 4000000000;
        iw_error err;
        ck_assert_int_eq(iw_refuse_memory(&needs, 1, largest, &err), IW_ERR_USAGE);
        const size_t least = strtoull(strstr(err.message, "--memory ") + 9, NULL, 10) << 20;
        const int threads = 1 + trial % 64;
        const iw_shares shares = iw_share_memory(&needs, &(iw_resources){threads, least});
        ck_assert_uint_gt(shares.budget, largest);
        ck_assert_uint_lt(needs.fixed + shares.window * needs.item + shares.threads * needs.thread +
                              shares.cache + shares.budget,
                          least);
        ck_assert_uint_le(iw_share_memory(&needs, &(iw_resources){threads, least - (1 << 20)}).budget,
                          largest);
    }
}
END_TEST

START_TEST(default_threads_respect_the_allocation) {
    unsetenv("OMP_NUM_THREADS");
    unsetenv("SLURM_CPUS_PER_TASK");
    setenv("SLURM_CPUS_ON_NODE", "1", 1);
    ck_assert_int_eq(iw_default_threads(), 1);
    setenv("SLURM_CPUS_ON_NODE", "64", 1);
    setenv("SLURM_STEP_TASKS_PER_NODE", "64(x2)", 1);
    ck_assert_int_eq(iw_default_threads(), 1);
    unsetenv("SLURM_STEP_TASKS_PER_NODE");
    setenv("SLURM_CPUS_PER_TASK", "1", 1);
    ck_assert_int_eq(iw_default_threads(), 1);
    setenv("OMP_NUM_THREADS", "7", 1);
    ck_assert_int_eq(iw_default_threads(), 7);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, items_keep_to_order_window_and_budget, 0, 10);
    tcase_add_test(tests, the_largest_item_starts_first);
    tcase_add_test(tests, a_failure_ends_the_rest_and_releases_all);
    tcase_add_loop_test(tests, the_bricks_of_all_steps_share_one_team, 0, 2);
    tcase_add_test(tests, the_least_limit_named_is_the_least_that_works);
    tcase_add_test(tests, default_threads_respect_the_allocation);
}
