#include "methods/scatter/plane/order.h"

enum { FEW = 24, BUCKETS = 256 };

static void sort_few(iw_keyed *items, size_t count) {
    for (size_t i = 1; i < count; i++) {
        const iw_keyed item = items[i];
        size_t at = i;
        for (; at > 0 && items[at - 1].key > item.key; at--) items[at] = items[at - 1];
        items[at] = item;
    }
}

/* Each level deals by the top eight bits of the keys' range, so there are at most eight levels. */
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
    size_t ends[BUCKETS + 1] = {0};
    for (size_t i = 0; i < count; i++) ends[((items[i].key - least) >> shift) + 1]++;
    for (int b = 0; b < BUCKETS; b++) ends[b + 1] += ends[b];
    for (size_t i = 0; i < count; i++) scratch[ends[(items[i].key - least) >> shift]++] = items[i];
    memcpy(items, scratch, count * sizeof *items);
    for (size_t b = 0, first = 0; b < BUCKETS; first = ends[b++])
        if (ends[b] - first > 1) iw_sort_keyed(items + first, scratch, ends[b] - first);
}

uint64_t iw_hilbert_place(uint32_t x, uint32_t y) {
    uint64_t place = 0;
    for (int bit = IW_HILBERT_BITS - 1; bit >= 0; bit--) {
        const uint32_t right = x >> bit & 1, up = y >> bit & 1;
        place = place << 2 | (3 * right ^ up);
        /* The lower quarters hold the curve mirrored in one diagonal or the other. */
        const uint32_t swap = (x ^ y) & (up - 1), invert = -right & (up - 1);
        x ^= swap ^ invert;
        y ^= swap ^ invert;
    }
    return place;
}
