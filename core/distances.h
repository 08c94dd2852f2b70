/* How far two surfaces lie from each other, as sums that add up over their parts. */
#ifndef IW_CORE_DISTANCES_H
#define IW_CORE_DISTANCES_H

#include <math.h>

/* Entry 0 of a pair is measured over the approximation, and entry 1 over the original. */
typedef struct {
    double area[2];
    double squared_distance[2]; /* to the other surface, integrated over the area */
    double largest;             /* the largest distance met */
} iw_distances;

static inline void iw_distances_add(iw_distances *sum, const iw_distances *part) {
    for (int side = 0; side < 2; side++) {
        sum->area[side] += part->area[side];
        sum->squared_distance[side] += part->squared_distance[side];
    }
    if (part->largest > sum->largest) sum->largest = part->largest;
}

/* To a unit that is `scale` times shorter. */
static inline void iw_distances_scale(iw_distances *distances, double scale) {
    for (int side = 0; side < 2; side++) {
        distances->area[side] *= scale * scale;
        distances->squared_distance[side] *= scale * scale * scale * scale;
    }
    distances->largest *= scale;
}

/* The two-sided mean of the squared distance; a side without area counts as 0. */
static inline double iw_distances_mean_square(const iw_distances *distances) {
    double sum = 0;
    for (int side = 0; side < 2; side++)
        if (distances->area[side] > 0) sum += distances->squared_distance[side] / distances->area[side];
    return sum / 2;
}

static inline double iw_distances_rms(const iw_distances *distances) {
    return sqrt(iw_distances_mean_square(distances));
}

#endif
