/* The steps from which the details of a brick are fitted. Each works on one wavelet part, at the job's
 * quantiser and price. */
#ifndef IW_CODING_WAVELET_ENCODER_STEPS_H
#define IW_CODING_WAVELET_ENCODER_STEPS_H

#include "coding/wavelet/encoder/job.h"

/* Sets the job's quantiser to a unit of about that length, and its price to the one that suits it. */
void iw_set_unit(iw_wavelet_job *job, float unit);
float iw_unit_of(const iw_wavelet_job *job);

/* The price at which a bit buys as much from a finer step as from one more coefficient. */
float iw_natural_price(const iw_wavelet_job *job);

/* Runs a step on all wavelet parts, unless `status` already holds a failure. */
void iw_run_step(const iw_wavelet_job *job, iw_part_work *step, iw_status *status);

/* Goes to real coefficients in the job's steps; `start` also matches, and solves those of a coarse base. */
iw_part_work iw_step_requantise, iw_step_start;

/* As iw_solver_match, iw_solve_coefficients, iw_round_coefficients and iw_improve_coefficients. */
iw_part_work iw_step_match, iw_step_solve, iw_step_round, iw_step_improve;

/* Makes vertices that come near the largest error pull harder, which is cheaper than mending them later. */
iw_part_work iw_step_watch;

/* Each sets the part's distances; the second with an eighth of the samples. */
iw_part_work iw_step_measure, iw_step_glance;

/* Repairs and certifies a measured part as it will be decoded. Where that fails, raises its care. */
iw_part_work iw_step_certify;

#endif
