/* Keys for sorting and for heaps. */
#ifndef IW_METHODS_SCATTER_PLANE_ORDER_H
#define IW_METHODS_SCATTER_PLANE_ORDER_H

#include "core/sort.h"

#include <string.h>

/* A key that rises with the value, and is the same for both zeros. */
static inline uint64_t iw_sort_key(double value) {
    uint64_t bits = 0;
    value += 0.0;
    memcpy(&bits, &value, sizeof bits);
    return bits >> 63 ? ~bits : bits | UINT64_C(1) << 63;
}

/* For an iw_heap that gives the largest priority first, and among equals the least index. */
static inline uint64_t iw_largest_first(double priority, uint32_t index) {
    return (~iw_sort_key(priority) << 1 & ~(uint64_t)UINT32_MAX) | index;
}

#endif
