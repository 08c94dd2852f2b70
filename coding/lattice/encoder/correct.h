/* Moves the few vertices that the main pass left too far off. The metric shows each move at once. */
#ifndef IW_CODING_LATTICE_ENCODER_CORRECT_H
#define IW_CODING_LATTICE_ENCODER_CORRECT_H

#include "coding/lattice/encoder/rounding.h"

typedef struct {
    iw_rounding *rounding;
    int32_t qp;
    iw_correction *chosen;
    size_t count, capacity;
} iw_corrector;

/* Brings every slide within the tolerance, after a pass at `qp`. False when out of memory; free `chosen`
 * either way. */
bool iw_corrector_start(iw_corrector *corrector, iw_rounding *rounding, double qp);

/* Brings the metric's total down to `wanted`, as far as one quantum of each vertex can. False when out of
 * memory. */
bool iw_corrector_improve(iw_corrector *corrector, double wanted);

/* False if the stream cannot hold them, which would be the encoder's own fault. */
bool iw_corrector_write(iw_corrector *corrector, iw_coder *coder);

#endif
