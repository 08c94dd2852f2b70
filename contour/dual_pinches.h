/* Finds the joints that have several fans. No brick sees all the cells round a joint, so that takes the
 * sectors of all bricks. */
#ifndef IW_CONTOUR_DUAL_PINCHES_H
#define IW_CONTOUR_DUAL_PINCHES_H

#include "contour/dual_fans.h"
#include "core/bytes.h"

/* `sectors` holds those of all bricks, in any order. Numbers each joint's fans, and leaves only the sectors
 * whose number is not 0. */
void iw_find_pinches(iw_bytes *sectors);

/* Parts a brick's fans as that has numbered them, and notes in its `dual` how. */
iw_status iw_part_pinches(const iw_bytes *pinches, iw_contour *contour, iw_error *err);

#endif
