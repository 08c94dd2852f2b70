/* Solving the wavelet parts of a brick together, at one lambda for a bit, so that the brick lands just under
 * its RMS and within its largest error. */
#ifndef IW_CODING_WAVELET_ENCODER_RATE_CONTROL_H
#define IW_CODING_WAVELET_ENCODER_RATE_CONTROL_H

#include "coding/wavelet/encoder/state.h"

/* Leaves every wavelet part either certified, with the brick's RMS met, or reset for another attempt.
 * `*done` tells whether none was reset. The other parts must have their distances. */
iw_status iw_fit_details(iw_wavelet_encoder *encoder, bool *done);

#endif
