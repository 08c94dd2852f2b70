/* A part as a plain triangle mesh: the last resort, which cannot fail. */
#ifndef IW_CODING_WAVELET_ENCODER_EXACT_H
#define IW_CODING_WAVELET_ENCODER_EXACT_H

#include "coding/wavelet/encoder/state.h"

/* Builds the piece of an exact part, simplified as far as keeps both bounds within the part itself. */
iw_status iw_fit_exactly(const iw_wavelet_encoder *encoder, iw_wavelet_part *part);

/* Raises the cost_factors of the part's vertices at each breach. False when out of memory. */
bool iw_raise_collapse_costs(iw_wavelet_part *part, const iw_certificate *certificate, float factor);

/* Where certification refuses, and what it proves. */
static inline iw_tolerance iw_certified_tolerance(const iw_wavelet_encoder *encoder) {
    /* The rest of the bound is left for rounding in floats. */
    const float proven = (float)(encoder->goal.max_error * 0.999 - 0x1p-14);
    return (iw_tolerance){.refuse = proven * 15 / 16, .prove = proven};
}

#endif
