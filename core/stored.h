/* How a file stores an array: the type of its samples, and which of its dimensions are x, y and z. */
#ifndef IW_CORE_STORED_H
#define IW_CORE_STORED_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    char kind;    /* 'u', 'i' or 'f' */
    uint8_t size; /* 1, 2, 4 or 8 bytes; floats have 4 or 8 */
    bool swapped; /* in the other byte order than this machine's */
} iw_sample_type;

static inline bool iw_machine_is_big_endian(void) {
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
}

enum { IW_MOST_RANK = 8 };

/* Three dimensions of a stored array, slowest first, as x, y and z; the others are held at one index. */
typedef struct {
    int rank;
    int64_t shape[IW_MOST_RANK];
    int dimension[3]; /* of x, y, z */
    int64_t fixed[IW_MOST_RANK];
} iw_view;

/* The axis that a dimension stands for, or -1. */
static inline int iw_view_axis(const iw_view *view, int dimension) {
    for (int axis = 0; axis < 3; axis++)
        if (view->dimension[axis] == dimension) return axis;
    return -1;
}

/* The samples along an axis. */
static inline int64_t iw_view_length(const iw_view *view, int axis) {
    return view->shape[view->dimension[axis]];
}

/* An axis's place among the three, slowest first. */
static inline int iw_view_order(const iw_view *view, int axis) {
    const int *dimension = view->dimension;
    return (dimension[axis] > dimension[(axis + 1) % 3]) + (dimension[axis] > dimension[(axis + 2) % 3]);
}

#endif
