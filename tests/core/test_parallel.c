#include "core/parallel.h"
#include "core/random.h"
#include "tests/support/suite.h"

#include <stdatomic.h>
#include <stdlib.h>

enum { MOST = 500, INNER = 5 };

typedef struct {
    uint32_t count, grain, first_bad;
    atomic_int visits[MOST], wrong_ranges;
} tally;

static void count_items(void *context, uint32_t begin, uint32_t end) {
    *(atomic_int *)context += (int)(end - begin);
}

static void visit(void *context, uint32_t begin, uint32_t end) {
    tally *self = context;
    self->wrong_ranges += begin % self->grain != 0 ||
                          end != (begin + self->grain < self->count ? begin + self->grain : self->count);
    for (uint32_t k = begin; k < end; k++) iw_parallel_for(INNER, 2, count_items, &self->visits[k]);
}

static iw_status visit_until_bad(void *context, size_t begin, size_t end, iw_error *err) {
    visit(context, (uint32_t)begin, (uint32_t)end);
    return end > ((tally *)context)->first_bad ? iw_fail(err, IW_ERR_CORRUPT, "%zu", begin) : IW_OK;
}

START_TEST(nested_loops_visit_each_item_once_in_fixed_ranges) {
    uint64_t seed = (uint64_t)_i;
    tally all = {.count = _i ? (uint32_t)(iw_random(&seed) % MOST) : 0};
    all.grain = 1 + (uint32_t)(iw_random(&seed) % 40);
#pragma omp parallel num_threads(1 + _i % 4)
#pragma omp single
    iw_parallel_for(all.count, all.grain, visit, &all);
    ck_assert_int_eq(all.wrong_ranges, 0);
    for (uint32_t k = 0; k < MOST; k++) ck_assert_int_eq(all.visits[k], k < all.count ? INNER : 0);
}
END_TEST

START_TEST(the_lowest_failure_is_reported_whatever_the_threads) {
    uint64_t seed = (uint64_t)_i;
    tally all = {.count = MOST, .grain = 1 + (uint32_t)(iw_random(&seed) % 9)};
    all.first_bad = (uint32_t)(iw_random(&seed) % MOST);
    iw_error err;
    iw_status status = IW_OK;
#pragma omp parallel num_threads(1 + _i % 4)
#pragma omp single
    status = iw_parallel_try(all.count, all.grain, visit_until_bad, &all, &err);
    ck_assert_int_eq(status, IW_ERR_CORRUPT);
    ck_assert_uint_eq(strtoul(err.message, NULL, 10), all.first_bad - all.first_bad % all.grain);
    for (uint32_t k = 0; k <= all.first_bad; k++) ck_assert_int_eq(all.visits[k], INNER);
}
END_TEST

START_TEST(a_sweep_of_few_ranges_is_one) {
    tally all = {.count = (uint32_t)_i, .grain = _i < 12 ? MOST : 3};
#pragma omp parallel num_threads(2)
#pragma omp single
    iw_parallel_sweep(all.count, 3, visit, &all);
    ck_assert_int_eq(all.wrong_ranges, 0);
    for (uint32_t k = 0; k < MOST; k++) ck_assert_int_eq(all.visits[k], k < all.count ? INNER : 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_sweep_of_few_ranges_is_one, 0, 16);
    tcase_add_loop_test(tests, nested_loops_visit_each_item_once_in_fixed_ranges, 0, 16);
    tcase_add_loop_test(tests, the_lowest_failure_is_reported_whatever_the_threads, 0, 16);
}
