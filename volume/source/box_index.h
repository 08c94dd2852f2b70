/* Finds the boxes of a list that meet another, in the list's order. It is quick where neighbours in the list
 * lie near each other, as a code's blocks do. */
#ifndef IW_VOLUME_SOURCE_BOX_INDEX_H
#define IW_VOLUME_SOURCE_BOX_INDEX_H

#include "volume/source/source.h"

enum { IW_BOX_INDEX_TIERS = 6 };

/* Zeroed, it is that of no boxes. */
typedef struct {
    const char *first; /* borrowed */
    size_t count, stride;
    iw_box *hulls[IW_BOX_INDEX_TIERS]; /* tier t has those of runs of 8^(t + 1) boxes, or is null */
} iw_box_index;

/* Of boxes that lie `stride` bytes apart. False when out of memory. */
bool iw_box_index_make(iw_arena *arena, const iw_box *first, size_t count, size_t stride,
                       iw_box_index *index);

/* The first from `from` on that shares a cell with `box`, or the count if none does. */
size_t iw_box_index_next(const iw_box_index *index, const iw_box *box, size_t from);

/* Runs the statement after it for the number `i` of each that does. */
#define IW_FOR_BOXES(i, index, box)                                             \
    for (size_t i = iw_box_index_next((index), (box), 0); (i) < (index)->count; \
         (i) = iw_box_index_next((index), (box), (i) + 1))

/* The least box that holds both. */
static inline iw_box iw_box_hull(const iw_box *a, const iw_box *b) {
    iw_box hull;
    for (int axis = 0; axis < 3; axis++) {
        hull.low[axis] = iw_min(a->low[axis], b->low[axis]);
        hull.high[axis] = iw_max(a->high[axis], b->high[axis]);
    }
    return hull;
}

#endif
