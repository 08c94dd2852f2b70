/* The quanta from which the details of a brick are fitted. Each works on one wavelet part, at the encoder's
 * quantiser and lambda. */
#ifndef IW_CODING_WAVELET_ENCODER_COEFFICIENTS_H
#define IW_CODING_WAVELET_ENCODER_COEFFICIENTS_H

#include "coding/wavelet/encoder/state.h"

/* Sets the encoder's quantiser to a unit of about that length, and its lambda to the one that suits it. */
void iw_set_unit(iw_wavelet_encoder *encoder, float unit);
float iw_unit_of(const iw_wavelet_encoder *encoder);

/* The lambda at which a bit buys as much from a finer quantum as from one more coefficient. */
float iw_natural_lambda(const iw_wavelet_encoder *encoder);

/* Runs a quantum on all wavelet parts, unless `status` already holds a failure. */
void iw_for_wavelet_parts(const iw_wavelet_encoder *encoder, iw_part_work *work, iw_status *status);

/* Goes to real coefficients in the encoder's quanta; `start` also matches, and solves those of a coarse base.
 */
iw_part_work iw_part_requantise, iw_part_start;

/* As iw_solver_match, iw_solve_coefficients, iw_quantise_coefficients and iw_improve_coefficients. */
iw_part_work iw_part_match, iw_part_solve, iw_part_quantise, iw_part_improve;

/* Makes vertices that come near the largest error pull harder, which is cheaper than repairing them later. */
iw_part_work iw_part_weigh_outliers;

/* Each sets the part's distances; the second with an eighth of the samples. */
iw_part_work iw_part_measure, iw_part_estimate;

/* Repairs and certifies a measured part as it will be decoded. Where that fails, raises its cost_factors. */
iw_part_work iw_part_certify;

#endif
