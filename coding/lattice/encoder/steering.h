/* Rate control: chooses each part's QP so that one pass over a brick ends at the error that is wanted. */
#ifndef IW_CODING_LATTICE_ENCODER_STEERING_H
#define IW_CODING_LATTICE_ENCODER_STEERING_H

#include "coding/lattice/encoder/rounding.h"

typedef struct {
    uint32_t parts;
    double guess_errors[IW_MOST_PARTS], counts[IW_MOST_PARTS];
    double scales[IW_MOST_PARTS]; /* each part's error over the forecast's, as the last pass found it */
    double polish;                /* the share of the error that polishing leaves */
} iw_steering;

void iw_steering_start(iw_steering *steering, const iw_rounding *rounding);

/* Writes all crossings, aiming the metric's total at `wanted` with no QP above `ceiling`. What it learns
 * makes the next pass more even and more exact. Returns the mean QP. */
double iw_steering_pass(iw_steering *steering, iw_rounding *rounding, iw_coder *coder, double wanted,
                        double ceiling);

#endif
