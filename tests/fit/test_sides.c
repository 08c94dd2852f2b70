#include "fit/pairing.h"
#include "tests/support/suite.h"

#include <stdatomic.h>

enum { MOST = 60 };

typedef struct {
    uint32_t count, grain;
    atomic_int visits[MOST], wrong_ranges;
} tally;

static void visit(void *context, uint32_t begin, uint32_t end) {
    tally *self = context;
    self->wrong_ranges += begin % self->grain != 0 || begin == end ||
                          end != (begin + self->grain < self->count ? begin + self->grain : self->count);
    for (uint32_t k = begin; k < end; k++) self->visits[k]++;
}

START_TEST(both_sides_get_the_ranges_of_their_own_loops) {
    uint64_t seed = (uint64_t)_i;
    const uint32_t grain = 1 + (uint32_t)(iw_random(&seed) % MOST);
    uint32_t counts[2];
    for (int side = 0; side < 2; side++)
        counts[side] = (_i >> side & 3) ? (uint32_t)(iw_random(&seed) % MOST) : 0;
    tally sides[2] = {{.count = counts[0], .grain = grain}, {.count = counts[1], .grain = grain}};
#pragma omp parallel num_threads(1 + _i % 3)
#pragma omp single
    iw_for_both_sides(counts, grain, visit, (void *[]){sides, sides + 1});
    for (int side = 0; side < 2; side++) {
        ck_assert_int_eq(sides[side].wrong_ranges, 0);
        for (uint32_t k = 0; k < MOST; k++) ck_assert_int_eq(sides[side].visits[k], k < counts[side]);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, both_sides_get_the_ranges_of_their_own_loops, 0, 32);
}
