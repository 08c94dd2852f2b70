#include "core/sort.h"

#include <string.h>

/* So few items are sorted by insertion sooner than the buckets are cleared. */
enum { FEW = 24, BUCKETS = 256 };

static void sort_few(iw_keyed *items, size_t count) {
    for (size_t i = 1; i < count; i++) {
        const iw_keyed item = items[i];
        size_t at = i;
        for (; at > 0 && items[at - 1].key > item.key; at--) items[at] = items[at - 1];
        items[at] = item;
    }
}

/* Most significant digit first: the top eight bits of the keys' range, so it recurses at most eight deep. */
void iw_sort_keyed(iw_keyed *items, iw_keyed *scratch, size_t count) {
    if (count <= FEW) {
        sort_few(items, count);
        return;
    }
    uint64_t least = UINT64_MAX, most = 0;
    for (size_t i = 0; i < count; i++) {
        least = items[i].key < least ? items[i].key : least;
        most = items[i].key > most ? items[i].key : most;
    }
    if (least == most) return;
    int shift = 0;
    while ((most - least) >> shift >= BUCKETS) shift++;
    uint32_t ends[BUCKETS + 1] = {0};
    IW_RADIX_PASS(i, count, items[i], (items[i].key - least) >> shift, BUCKETS, ends, scratch);
    memcpy(items, scratch, count * sizeof *items);
    for (size_t b = 0, first = 0; b < BUCKETS; first = ends[b++])
        if (ends[b] - first > 1) iw_sort_keyed(items + first, scratch, ends[b] - first);
}
