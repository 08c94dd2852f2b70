/* Disjoint sets, as trees in an array of parents. A root is its own parent. */
#ifndef IW_CORE_FOREST_H
#define IW_CORE_FOREST_H

#include <stdint.h>

/* Halves the path as it goes. */
static inline uint32_t iw_root_of(uint32_t *parents, uint32_t node) {
    while (parents[node] != node) node = parents[node] = parents[parents[node]];
    return node;
}

#endif
