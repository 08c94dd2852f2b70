/* Orders for sorting: of plain numbers, none of which may be NaN, and of names. */
#ifndef IW_CORE_ORDER_H
#define IW_CORE_ORDER_H

#include <stdint.h>

#define IW_COMPARE(a, b) (((a) > (b)) - ((a) < (b)))
#define IW_ORDER(type, a, b) IW_COMPARE(*(const type *)(a), *(const type *)(b))

static inline int iw_rising_keys(const void *a, const void *b) {
    return IW_ORDER(uint64_t, a, b);
}
static inline int iw_rising_doubles(const void *a, const void *b) {
    return IW_ORDER(double, a, b);
}
static inline int iw_rising_floats(const void *a, const void *b) {
    return IW_ORDER(float, a, b);
}
static inline int iw_falling_floats(const void *a, const void *b) {
    return IW_ORDER(float, b, a);
}

/* natural_order.c: as strcmp, but runs of digits go by their value: step_2 before step_10. */
int iw_compare_naturally(const char *a, const char *b);

#endif
