/* Radix sorting. */
#ifndef IW_CORE_SORT_H
#define IW_CORE_SORT_H

#include <stddef.h>
#include <stdint.h>

/* One pass, a stable counting sort: for each `i` below `count`, puts `item` into `sorted` by its `digit`.
 * Both are expressions of `i`, and digits are below `buckets`. `ends` is buckets + 1 zeros of uint32_t;
 * afterwards it holds where each bucket ends. */
#define IW_RADIX_PASS(i, count, item, digit, buckets, ends, sorted)                \
    do {                                                                           \
        for (uint32_t i = 0; i < (count); i++) (ends)[(digit) + 1]++;              \
        for (uint32_t i = 0; i < (buckets); i++) (ends)[i + 1] += (ends)[i];       \
        for (uint32_t i = 0; i < (count); i++) (sorted)[(ends)[digit]++] = (item); \
    } while (0)

typedef struct {
    uint64_t key;
    uint32_t index;
} iw_keyed;

/* By rising key, and stable. `scratch` has room for as many, which are fewer than 2^32. */
void iw_sort_keyed(iw_keyed *items, iw_keyed *scratch, size_t count);

#endif
