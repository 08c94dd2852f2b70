/* The operations from which rate control fits a brick's coefficients. Each works on one wavelet part, at the
 * encoder's quantiser and lambda. */
#ifndef IW_CODING_WAVELET_ENCODER_COEFFICIENTS_H
#define IW_CODING_WAVELET_ENCODER_COEFFICIENTS_H

#include "coding/wavelet/encoder/quantiser.h"

/* Runs `work` on all wavelet parts, unless `status` already holds a failure. */
void iw_for_wavelet_parts(const iw_wavelet_encoder *encoder, iw_part_work *work, iw_status *status);

/* Goes to real coefficients in the encoder's quanta; `start` also matches, and lifts a first guess.
 */
iw_part_work iw_part_requantise, iw_part_start;

/* As iw_solver_match, iw_solve_coefficients, iw_quantise_coefficients and iw_improve_coefficients. For lifted
 * coefficients, the second and third are iw_lift_coefficients. */
iw_part_work iw_part_match, iw_part_solve, iw_part_quantise, iw_part_improve;

/* Makes vertices that come near the largest error pull harder, which is cheaper than repairing them later. */
iw_part_work iw_part_weigh_outliers;

/* Each sets the part's distances; the second with an eighth of the samples. */
iw_part_work iw_part_measure, iw_part_estimate;

/* Repairs and certifies a measured part as it will be decoded. Where that fails, raises its collapse costs.
 */
iw_part_work iw_part_certify;

#endif
