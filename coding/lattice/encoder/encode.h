/* Codes a brick's contour by its cells: the signs at their corners, and where each edge is crossed. */
#ifndef IW_CODING_LATTICE_ENCODER_ENCODE_H
#define IW_CODING_LATTICE_ENCODER_ENCODE_H

#include "coding/coder.h"
#include "coding/goal.h"
#include "fit/twisted.h"

/* Fills the layers of `coded`, which starts zeroed; an empty contour leaves it empty. The contour may have
 * lost whole components to iw_contour_keep. A vertex in a seam or a periodic wall is rounded by a rule that
 * reads only the goal and its own place, so that both sides put it in one place. */
iw_status iw_lattice_encode(const iw_contour *contour, const iw_goal *goal, iw_coded_brick *coded,
                            iw_brick_report *report, iw_error *err);

/* The same on any curved grid, or none. It also parts triangles that would cross as they are placed. */
iw_status iw_lattice_encode_twisted(const iw_contour *contour, const iw_goal *goal,
                                    const iw_twisted_grid *twisted, iw_coded_brick *coded,
                                    iw_brick_report *report, iw_error *err);

/* Appends a contour that has a triangle to one stream, without levels. */
iw_status iw_lattice_encode_whole(const iw_contour *contour, const iw_goal *goal, iw_coder *coder,
                                  iw_brick_report *report, iw_error *err);

#endif
