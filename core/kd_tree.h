/* The nearest of many points in up to four dimensions, by a k-d tree (Friedman, Bentley and Finkel 1977). */
#ifndef IW_CORE_KD_TREE_H
#define IW_CORE_KD_TREE_H

#include "core/mesh.h"

typedef struct {
    iw_vec at; /* finite, in all four lanes */
    uint32_t item;
    uint8_t axis; /* set by iw_kd_tree_of */
} iw_kd_point;

typedef struct {
    iw_kd_point *points; /* borrowed */
    uint32_t count;
    iw_vec low, high;
} iw_kd_tree;

/* Reorders the points. */
iw_kd_tree iw_kd_tree_of(iw_kd_point *points, uint32_t count);

enum { IW_MOST_NEIGHBOURS = 48 };

/* Several searches may add to it. */
typedef struct {
    int wanted, count;
    float reach; /* the squared distance that a further point must be within */
    struct iw_neighbour {
        float distance; /* squared */
        uint32_t item;
    } found[IW_MOST_NEIGHBOURS]; /* nearest first, and each item once */
} iw_neighbours;

/* `reach` may be infinite. */
static inline void iw_neighbours_start(iw_neighbours *nearest, int wanted, float reach) {
    nearest->wanted = wanted;
    nearest->count = 0;
    nearest->reach = reach;
}

/* The difference along each axis is multiplied by its weight. */
void iw_kd_search(const iw_kd_tree *tree, iw_vec at, iw_vec weights, iw_neighbours *nearest);

#endif
