#include "io/container/region.h"

bool iw_brick_meets_region(const iw_header *header, const iw_brick *brick, const double region[6]) {
    const double stray = header->totals.max_error; /* a decoded surface may leave its brick by this much */
    double first[3], last[3], low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        first[axis] = (double)brick->origin[axis] - stray;
        last[axis] = (double)(brick->origin[axis] + brick->cells[axis]) + stray;
    }
    iw_geometry_bounds(&header->geometry, first, last, low, high);
    for (int axis = 0; axis < 3; axis++)
        if (high[axis] < region[axis] || low[axis] > region[3 + axis]) return false;
    return true;
}
