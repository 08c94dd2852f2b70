/* Chaikin's subdivision of a curve and its local least-squares reversal, which is Doo's in one dimension.
 * The coarse curve has `count` points, at least 2, and its segment i gives the fine points 2i and 2i + 1.
 * The arrays must not overlap. */
#ifndef IW_TRANSFORM_FAMILIES_CHAIKIN_H
#define IW_TRANSFORM_FAMILIES_CHAIKIN_H

#include "core/xyz.h"

/* `details` has an entry for each coarse point, which is zero at the ends of an open curve. */
void iw_chaikin_analyse(size_t count, bool closed, const iw_xyz *fine, iw_xyz *coarse, iw_xyz *details);

/* With null `details` this is plain subdivision. */
void iw_chaikin_synthesise(size_t count, bool closed, const iw_xyz *coarse, const iw_xyz *details,
                           iw_xyz *fine);

#endif
