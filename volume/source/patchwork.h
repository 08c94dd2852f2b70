/* One grid from blocks in memory, some of which other ranks may hold. Where blocks overlap, the one that
 * starts later counts: along z, then y, then x. So no sample depends on who reads it. */
#ifndef IW_VOLUME_SOURCE_PATCHWORK_H
#define IW_VOLUME_SOURCE_PATCHWORK_H

#include "volume/source/tile.h"

static inline void iw_box_take_in(iw_box *box, const iw_box *other) {
    for (int axis = 0; axis < 3; axis++) {
        box->low[axis] = iw_min(box->low[axis], other->low[axis]);
        box->high[axis] = iw_max(box->high[axis], other->high[axis]);
    }
}

typedef struct {
    iw_box box;
    int32_t holder;  /* its rank */
    uint32_t number; /* among all that the holder has */
} iw_held_block;

/* Fetches parts of other ranks' blocks, for any number of threads. */
typedef struct {
    void *context;
    size_t most_bytes; /* in one order */
    /* `part` counts from the block's first sample, and comes x fastest. `note` is the courier's until
     * `await`. Returns a ticket. A caller that has tickets already must not be `patient`, and may then get
     * -1. */
    int (*order)(void *context, const iw_held_block *block, const iw_box *part, bool wide, void *values,
                 int64_t note[16], bool patient);
    void (*await)(void *context, int ticket);
} iw_courier;

/* Set all but `bounds`, and then index it. */
typedef struct iw_patchwork {
    size_t count;
    iw_held_block *blocks;
    int rank;
    const iw_strided *own; /* this rank's blocks by number, with boxes from 0 */
    const iw_courier *courier;
    bool has_holes; /* which then read as missing */
    iw_box *bounds; /* of the nodes of a binary tree over the blocks, from 1 */
} iw_patchwork;

/* Reorders the blocks. False when out of memory. */
bool iw_patchwork_index(iw_patchwork *patchwork, iw_arena *arena);

/* Sets `*found` to whether a sample of the box is in no block, and then `sample` to one. False when out of
 * memory. */
bool iw_patchwork_find_hole(const iw_patchwork *patchwork, const iw_box *box, bool *found, int64_t sample[3]);

/* The rank with a block that holds most of the box. Without one, each of those that hold a part has its share
 * of such boxes. -1 if none does. */
int iw_patchwork_holder(const iw_patchwork *patchwork, const iw_box *box);

/* Borrows the patchwork. */
iw_box_source *iw_box_source_patchwork(iw_arena *arena, const iw_patchwork *patchwork,
                                       const int64_t samples[3], bool wide);

#endif
