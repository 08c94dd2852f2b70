#include "core/random.h"
#include "core/sort.h"
#include "tests/support/suite.h"

enum { MOST = 2000, BUCKETS = 37 };

START_TEST(keys_of_any_range_rise_and_equals_keep_their_order) {
    static iw_keyed items[MOST], scratch[MOST];
    uint64_t seed = (uint64_t)_i, keys[MOST];
    const uint32_t count = (uint32_t)(iw_random(&seed) % (_i % 4 ? MOST : 30));
    for (uint32_t k = 0; k < count; k++) {
        const uint64_t bits = iw_random(&seed);
        keys[k] = bits >> _i >> (_i % 3 ? 0 : bits % 64);
        items[k] = (iw_keyed){keys[k], k};
    }
    iw_sort_keyed(items, scratch, count);
    for (uint32_t k = 0; k < count; k++) {
        ck_assert_uint_eq(items[k].key, keys[items[k].index]);
        if (k > 0)
            ck_assert(items[k - 1].key < items[k].key ||
                      (items[k - 1].key == items[k].key && items[k - 1].index < items[k].index));
    }
}
END_TEST

START_TEST(a_pass_is_stable_and_tells_where_buckets_end) {
    uint64_t seed = (uint64_t)_i;
    uint32_t digits[MOST], sorted[MOST], ends[BUCKETS + 1] = {0}, at = 0;
    const uint32_t count = (uint32_t)(_i * _i * 20);
    for (uint32_t k = 0; k < count; k++) digits[k] = (uint32_t)(iw_random(&seed) % BUCKETS);
    IW_RADIX_PASS(k, count, k, digits[k], BUCKETS, ends, sorted);
    for (uint32_t bucket = 0; bucket < BUCKETS; bucket++) {
        for (uint32_t k = 0; k < count; k++)
            if (digits[k] == bucket) ck_assert_uint_eq(sorted[at++], k);
        ck_assert_uint_eq(ends[bucket], at);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, keys_of_any_range_rise_and_equals_keep_their_order, 0, 64);
    tcase_add_loop_test(tests, a_pass_is_stable_and_tells_where_buckets_end, 0, 10);
}
