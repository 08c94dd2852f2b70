/* The least and the greatest sample of all blocks, found only as far as they are needed. */
#ifndef IW_VOLUME_BLOCKS_EXTREMES_H
#define IW_VOLUME_BLOCKS_EXTREMES_H

#include "volume/blocks/levels.h"

#include <math.h>

typedef struct iw_amr_extremes iw_amr_extremes;

/* Of the levels that the target is made from, which it borrows. Null when out of memory. */
iw_amr_extremes *iw_amr_extremes_new(iw_arena *arena, iw_piece_access access, const iw_amr_levels *levels);

/* Cuts `range` down to that of the finite samples. Reads blocks until some sample reaches each of its ends,
 * and no block twice. The result does not depend on earlier calls, and threads may call at once. */
iw_status iw_amr_extremes_limit(iw_amr_extremes *extremes, double range[2], iw_error *err);

/* Makes a range hold a value, unless that is missing. An empty range runs from infinity to minus infinity. */
static inline void iw_range_widen(double range[2], double value) {
    if (!isfinite(value)) return;
    range[0] = value < range[0] ? value : range[0];
    range[1] = value > range[1] ? value : range[1];
}

/* The nearest value in a range. A missing one stays as it is. */
static inline double iw_range_nearest(const double range[2], double value) {
    return !isfinite(value) ? value : value < range[0] ? range[0] : value > range[1] ? range[1] : value;
}

/* For extrapolating from the `last` of so many samples at a wall: the gentler of the last two slopes, and
 * none at an extremum. */
static inline double iw_slope_at_wall(const double *last, ptrdiff_t inwards, size_t available) {
    if (available < 2) return 0;
    const double near = last[0] - last[inwards],
                 far = available > 2 ? last[inwards] - last[2 * inwards] : near;
    return near * far > 0 ? (fabs(near) < fabs(far) ? near : far) : 0;
}

#endif
