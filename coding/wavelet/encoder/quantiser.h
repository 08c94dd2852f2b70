/* The brick's quantiser and its Lagrange multiplier. A coefficient's quantum is the quantiser's unit over the
 * norm of its basis function (iw_piece_quantum_log), so that rounding any of them adds about the same error.
 */
#ifndef IW_CODING_WAVELET_ENCODER_QUANTISER_H
#define IW_CODING_WAVELET_ENCODER_QUANTISER_H

#include "coding/wavelet/encoder/state.h"

static inline float iw_unit_of(const iw_wavelet_encoder *encoder) {
    return (float)iw_exp16(encoder->quantiser.unit) / IW_FIXED_ONE;
}

/* The multiplier at which a bit buys as much from a finer quantum as from one more coefficient. */
static inline float iw_natural_lambda(const iw_wavelet_encoder *encoder) {
    const float lambda_per_square_unit = 0.13f; /* found by trial */
    return lambda_per_square_unit * iw_unit_of(encoder) * iw_unit_of(encoder);
}

/* Sets the quantiser to a unit of about that length, and lambda to the one that suits it. */
static inline void iw_set_unit(iw_wavelet_encoder *encoder, float unit) {
    /* One quantum of a detail moves the surface by well under half its length. */
    encoder->quantiser =
        (iw_quantiser){.unit = iw_quantum_log_of(unit),
                       .largest = iw_quantum_log_of(fmin(2 * encoder->goal.max_error, 32)),
                       .correction = iw_quantum_log_of(fmin(encoder->goal.max_error / 4, 4))};
    encoder->lambda = iw_natural_lambda(encoder);
}

#endif
