/* Codes a brick's contour by its cells: the signs at their corners, and where each edge is crossed. */
#ifndef IW_CODING_CELLS_ENCODER_ENCODE_H
#define IW_CODING_CELLS_ENCODER_ENCODE_H

#include "coding/coder.h"
#include "coding/goal.h"

/* Fills layer 0 of `coded`, which starts zeroed, and nothing else; an empty contour leaves it empty. The
 * contour may have lost whole components to iw_contour_keep. A vertex in a seam or a periodic wall is
 * rounded by a rule that reads only the goal and its own place, so that both sides put it in one place. */
iw_status iw_cells_encode_brick(const iw_contour *contour, const iw_goal *goal, iw_coded_brick *coded,
                                iw_brick_report *report, iw_error *err);

/* Islands are whole components that another coding hands over: those whose vertices have `chosen` set, which
 * may be none. They may reach the domain's walls and missing samples, but not a face with a brick behind it.
 *
 * Appends them to `coder` so that they meet the goal by themselves. iw_islands_decode will return the chosen
 * vertices and their triangles, in the contour's order. The report covers them alone. */
iw_status iw_islands_encode(const iw_contour *contour, const uint8_t *chosen, const iw_goal *goal,
                            iw_coder *coder, iw_brick_report *report, iw_error *err);

/* About what one component of so many vertices adds to that stream. It is typical of turbulence: up to 40 %
 * too low for rougher shapes, and twice too high for large smooth ones. */
double iw_island_bits(size_t vertices, const iw_goal *goal);

#endif
