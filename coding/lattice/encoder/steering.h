/* Rate control: chooses each part's QP so that one pass over a brick ends at the error that is wanted. */
#ifndef IW_CODING_LATTICE_ENCODER_STEERING_H
#define IW_CODING_LATTICE_ENCODER_STEERING_H

#include "coding/lattice/encoder/rounding.h"

typedef struct {
    uint32_t parts;
    double guess_errors[IW_MOST_PARTS], counts[IW_MOST_PARTS];
    double scales[IW_MOST_PARTS]; /* each part's error over the forecast's, as the last pass found it */
    double polish;                /* the share of the error that polishing leaves */

    /* Of the pass under way. */
    uint32_t next_part;
    double ceiling, qp, mean_qp;
    double polished;        /* what polishing has added to the metric's total, which is negative */
    double expected, found; /* sums of errors that forget the parts long past */
} iw_steering;

void iw_steering_start(iw_steering *steering, const iw_rounding *rounding);

/* Starts a pass with no QP above `ceiling`. What one pass learns makes the next more even and more exact. */
void iw_steering_begin(iw_steering *steering, iw_rounding *rounding, iw_coder *coder, double ceiling);

/* Writes the parts before `end`, aiming the metric's total after the last part at `wanted`. */
void iw_steering_run(iw_steering *steering, iw_rounding *rounding, iw_coder *coder, double wanted,
                     uint32_t end);

#endif
