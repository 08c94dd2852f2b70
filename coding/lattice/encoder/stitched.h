/* Codes the contour of a refined mesh's brick: see coding/lattice/stitched.h. */
#ifndef IW_CODING_LATTICE_ENCODER_STITCHED_H
#define IW_CODING_LATTICE_ENCODER_STITCHED_H

#include "coding/goal.h"

/* As iw_lattice_encode, with one level. */
iw_status iw_stitched_encode(const iw_contour *contour, const iw_goal *goal, iw_coded_brick *coded,
                             iw_brick_report *report, iw_error *err);

#endif
