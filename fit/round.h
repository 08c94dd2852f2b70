/* Whole coefficients, chosen by rate and distortion. `price` is as for iw_solve_coefficients. */
#ifndef IW_FIT_ROUND_H
#define IW_FIT_ROUND_H

#include "fit/solve.h"

/* Roughly what rounding will add to the integral of the squared distance. */
double iw_rounding_loss(const iw_solver *solver);

/* Rounds one level at a time, and lets the others make up for it. False when out of memory. */
bool iw_round_coefficients(iw_solver *solver, float price, int steps);

/* Goes back to the coefficients as they were before that. */
void iw_unround_coefficients(iw_solver *solver);

/* Changes whole coefficients by one where that gains more than it costs, in `passes` passes over each level.
 * False when out of memory. */
bool iw_improve_coefficients(iw_solver *solver, float price, int passes);

#endif
