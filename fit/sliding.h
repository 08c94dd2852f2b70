/* The true distance between a contour and a copy whose vertices slid along their edges. */
#ifndef IW_FIT_SLIDING_H
#define IW_FIT_SLIDING_H

#include "contour/contour.h"
#include "core/distances.h"

typedef struct {
    iw_distances sums;        /* with the copy as the approximation; `largest` is not measured */
    double standard_error[2]; /* of the squared distances */
} iw_cell_distance;

/* Integrates the distance to the plane of each triangle's twin exactly, and then the difference that the
 * nearest point of the whole surface makes from `samples` points on each. False when out of memory. */
bool iw_cell_distance_measure(const iw_contour *contour, const iw_vec *moved, uint32_t samples,
                              iw_cell_distance *distance);

#endif
