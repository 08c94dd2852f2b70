/* Each place that allocates or writes fails in turn, on whichever of three ranks comes to it first or last.
 */
#include "tests/faults/faults.h"
#include "tests/ranks/crowd.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

/* How many more of the library's threads start, which alone have attributes. */
static atomic_int threads_left = -1;

int real_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                void *context) __asm__("__real_pthread_create");
int wrap_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                void *context) __asm__("__wrap_pthread_create");
int wrap_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *context) {
    return attributes && threads_left-- == 0 ? EAGAIN : real_create(thread, attributes, run, context);
}

static double two_drops(double x, double y, double z) {
    return fmax(2.6 - hypot(hypot(x - 4, y - 3), z - 3), 0.7 - hypot(hypot(x - 10, y - 3), z - 3));
}

static crowd *lend(int ranks, const char *settings) {
    crowd *all = crowd_of(ranks, settings);
    for (int64_t rank = 0; rank < 3; rank++) {
        const iw_box slab = {{rank * 5, 0, 0}, {rank * 5 + 5, 7, 7}};
        lend_box(all, (int)rank % ranks, "f", two_drops, 0, slab);
        lend_box(all, (int)rank % ranks, "t", tilt, 0, slab);
    }
    return all;
}

static void fail_once(crowd *all, fault_plan *plan, uint32_t path, long call) {
    plan->path = path;
    plan->failing = call;
    plan->calls = plan->held = 0;
    armed = plan;
    const iw_status status = write_together(all, "out/a.isw");
    armed = NULL;
    const iw_status cause = plan->kind == WRITE ? IW_ERR_OUTPUT : IW_ERR_MEMORY;
    ck_assert_msg(status == IW_OK || status == cause ||
                      (status == IW_ERR_OUTPUT && strstr(all->err.message, "memory")),
                  "status %d: %s", status, all->err.message);
    ck_assert_msg(plan->held == 0, "%ld allocations are not freed: %s", (long)plan->held, all->err.message);
    if (status == IW_OK) {
        iw_bytes made = read_file("out/a.isw"), right = read_file("right.isw");
        ck_assert(made.size == right.size && memcmp(made.data, right.data, made.size) == 0);
        iw_bytes_free(&made);
        iw_bytes_free(&right);
        ck_assert_int_eq(unlink("out/a.isw"), 0);
    }
    ck_assert_int_eq(count_entries("out"), 0);
}

static int by_hash(const void *a, const void *b) {
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

static const char SETTINGS[] =
    "dataset==f*2 isovalues=0,p95 brick=5 basis=cells effort=fast min_volume=3 components=yes";

/* With the places of all its calls, in order. */
static fault_plan *rehearse(crowd *all, fault_kind kind) {
    fault_plan *plan = calloc(1, sizeof *plan);
    plan->kind = kind;
    plan->failing = -1;
    (void)unlink("right.isw");
    armed = plan;
    const iw_status status = write_together(all, "right.isw");
    armed = NULL;
    ck_assert_int_eq(status, IW_OK);
    ck_assert_int_lt(plan->calls, MOST_CALLS);
    qsort(plan->paths, (size_t)plan->calls, sizeof *plan->paths, by_hash);
    return plan;
}

/* tests/faults tries each of the places that one process has too, so some of those are enough. */
START_TEST(a_failure_anywhere_ends_all_alike) {
    crowd *all = lend(3, SETTINGS), *alone = lend(1, SETTINGS);
    shell("mkdir out");
    fault_plan *serial = rehearse(alone, ALLOCATION), *plan = rehearse(all, _i ? WRITE : ALLOCATION);
    const long calls = plan->calls;
    long places = 0;
    for (long first = 0, end = 0; first < calls; first = end, places++) {
        const uint32_t path = plan->paths[first];
        while (end < calls && plan->paths[end] == path) end++;
        const bool common = bsearch(&path, serial->paths, (size_t)serial->calls, sizeof path, by_hash);
        if (!common || places % 16 == 0) fail_once(all, plan, path, 0);
        if (end - first > 1 && (!common || places % 16 == 8)) fail_once(all, plan, path, end - first - 1);
    }
    ck_assert_int_gt(places, _i ? 3 : 100);
    free(plan);
    free(serial);
    crowd_free(all);
    crowd_free(alone);
}
END_TEST

START_TEST(a_rank_without_a_thread_ends_all_alike) {
    crowd *all = lend(3, "dataset=f isovalues=0");
    threads_left = _i;
    ck_assert_int_eq(write_together(all, "a.isw"), IW_ERR_MEMORY);
    expect_in(all->err.message, "cannot start a thread");
    crowd_free(all);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, a_failure_anywhere_ends_all_alike, 0, 2);
    tcase_add_loop_test(tests, a_rank_without_a_thread_ends_all_alike, 0, 3);
}
