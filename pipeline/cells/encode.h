/* Codes a brick's contour by its cells: the signs at their corners, and where each edge is crossed. */
#ifndef IW_PIPELINE_CELLS_ENCODE_H
#define IW_PIPELINE_CELLS_ENCODE_H

#include "pipeline/brick_coding.h"

/* Fills layer 0 of `coded`, which starts zeroed, and nothing else; an empty contour leaves it empty. The contour
 * may have lost whole components to iw_contour_keep. A vertex in a face with a brick behind it is rounded by a
 * rule that reads only the goal and its own place, so that both bricks put it in one place. */
iw_status iw_cells_encode_brick(const iw_contour *contour, const iw_goal *goal, iw_coded_brick *coded,
                                iw_brick_report *report, iw_error *err);

#endif
