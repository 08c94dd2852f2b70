/* Rate-distortion optimised quantisation of the coefficients. `lambda` is as for iw_solve_coefficients. */
#ifndef IW_FIT_QUANTISE_H
#define IW_FIT_QUANTISE_H

#include "fit/solve.h"

/* Roughly what rounding will add to the integral of the squared distance. */
double iw_quantisation_error(const iw_solver *solver);

/* Rounds one level at a time, and lets the others make up for it. False when out of memory. */
bool iw_quantise_coefficients(iw_solver *solver, float lambda, int iterations);

/* Goes back to the coefficients as they were before that. */
void iw_restore_coefficients(iw_solver *solver);

/* Changes whole coefficients by one where that gains more than it costs, in `passes` passes over each level.
 * False when out of memory. */
bool iw_improve_coefficients(iw_solver *solver, float lambda, int passes);

#endif
