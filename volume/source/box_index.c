#include "volume/source/box_index.h"

enum { RUN_BITS = 3, RUN = 1 << RUN_BITS };

static const iw_box *box_at(const iw_box_index *index, size_t i) {
    return (const iw_box *)(const void *)(index->first + i * index->stride);
}

bool iw_box_index_make(iw_arena *arena, const iw_box *first, size_t count, size_t stride,
                       iw_box_index *index) {
    *index = (iw_box_index){(const char *)first, count, stride, {NULL}};
    for (int tier = 0; tier < IW_BOX_INDEX_TIERS && count > RUN; tier++) {
        const size_t runs = (count + RUN - 1) / RUN;
        if (!IW_ARENA_NEW(arena, index->hulls[tier], runs)) return false;
        for (size_t i = 0; i < count; i++) {
            const iw_box *box = tier ? &index->hulls[tier - 1][i] : box_at(index, i);
            iw_box *hull = &index->hulls[tier][i / RUN];
            *hull = i % RUN ? iw_box_hull(hull, box) : *box;
        }
        count = runs;
    }
    return true;
}

static inline bool meet(const iw_box *a, const iw_box *b) {
    for (int axis = 0; axis < 3; axis++)
        if (iw_max(a->low[axis], b->low[axis]) >= iw_min(a->high[axis], b->high[axis])) return false;
    return true;
}

/* How many boxes from the i-th on are known not to meet it. Only runs that start there are tried. */
static size_t missed(const iw_box_index *index, const iw_box *box, size_t i) {
    for (int tier = (int)iw_min(i ? __builtin_ctzll(i) / RUN_BITS : IW_BOX_INDEX_TIERS, IW_BOX_INDEX_TIERS);
         tier > 0; tier--)
        if (index->hulls[tier - 1] && !meet(&index->hulls[tier - 1][i >> RUN_BITS * tier], box))
            return (size_t)1 << RUN_BITS * tier;
    return !meet(box_at(index, i), box);
}

size_t iw_box_index_next(const iw_box_index *index, const iw_box *box, size_t from) {
    for (size_t skipped = 1; from < index->count && skipped > 0; from += skipped)
        skipped = missed(index, box, from);
    return from < index->count ? from : index->count;
}
