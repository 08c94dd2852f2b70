/* What the hash tables of mending and triangulating share. */
#ifndef IW_IO_IMPORT_HASHING_H
#define IW_IO_IMPORT_HASHING_H

#include "core/random.h"

#include <stddef.h>

/* One less than a power of two that exceeds `slots`. */
static inline size_t iw_hash_mask(size_t slots) {
    size_t mask = 1;
    while (mask < slots) mask = 2 * mask + 1;
    return mask;
}

/* The same in both directions, and 0 only from vertex 0 to itself. */
static inline uint64_t iw_vertex_pair(uint64_t a, uint64_t b) {
    return a < b ? a << 32 | b : b << 32 | a;
}

#endif
