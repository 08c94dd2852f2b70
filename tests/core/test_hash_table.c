#include "core/alloc.h"
#include "core/hash_table.h"
#include "tests/support/suite.h"

enum { DRAWS = 3000 };

START_TEST(a_growing_set_numbers_keys_as_a_list_does) {
    uint64_t seed = (uint64_t)_i, list[DRAWS];
    uint32_t count = 0;
    iw_key_set set = {0};
    for (int draw = 0; draw < DRAWS; draw++) {
        /* These repeat, include 0 and all ones, and may differ only in their high bits. */
        const uint64_t key = (iw_random(&seed) % (8u << _i) - 1) << (_i % 2 * 50);
        uint32_t place = 0;
        while (place < count && list[place] != key) place++;
        ck_assert_uint_eq(iw_key_set_find(&set, key), place < count ? place : IW_NONE);
        ck_assert(iw_key_set_reserve(&set, set.count + 1));
        ck_assert_uint_eq(iw_key_set_add(&set, key), place);
        if (place == count) list[count++] = key;
    }
    ck_assert_uint_eq(set.count, count);
    ck_assert_mem_eq(set.keys, list, count * sizeof *list);
    iw_key_set_free(&set);
}
END_TEST

START_TEST(items_of_one_hash_stay_apart_in_a_full_table) {
    uint64_t seed = (uint64_t)_i, keys[63];
    const uint64_t hash = iw_random(&seed);
    iw_hash_table table;
    ck_assert(iw_hash_table_create(&table, 63));
    for (uint32_t k = 0; k < 63; k++) {
        keys[k] = iw_random(&seed);
        uint32_t *slot = iw_hash_table_slot(&table, hash, iw_is_key, keys, keys[k]);
        ck_assert_uint_eq(*slot, IW_NONE);
        *slot = k;
    }
    for (uint32_t k = 0; k < 63; k++)
        ck_assert_uint_eq(*iw_hash_table_slot(&table, hash, iw_is_key, keys, keys[k]), k);
    ck_assert_uint_eq(*iw_hash_table_slot(&table, hash, iw_is_key, keys, 0), IW_NONE);
    iw_free(table.slots);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_growing_set_numbers_keys_as_a_list_does, 0, 10);
    tcase_add_loop_test(tests, items_of_one_hash_stay_apart_in_a_full_table, 0, 4);
}
