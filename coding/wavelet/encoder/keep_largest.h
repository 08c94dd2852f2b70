/* Coding by a share of the coefficients in place of a bound, as the papers do. */
#ifndef IW_CODING_WAVELET_ENCODER_KEEP_LARGEST_H
#define IW_CODING_WAVELET_ENCODER_KEEP_LARGEST_H

#include "coding/wavelet/encoder/state.h"

/* Keeps the details whose functions weigh most, so that with the base vertices they make up the goal's share
 * of the brick's points, solves those again, and measures what comes of it. */
iw_status iw_keep_largest(iw_wavelet_encoder *encoder);

#endif
