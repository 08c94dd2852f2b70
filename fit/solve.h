/* Least squares for the base and the coefficients of a spline against its contour, through the synthesis. */
#ifndef IW_FIT_SOLVE_H
#define IW_FIT_SOLVE_H

#include "fit/match.h"
#include "fit/spline.h"

typedef struct {
    iw_spline spline;
    iw_match match;
    iw_vec *vectors;          /* scratch, by point */
    float *curvatures;        /* of the model along each coefficient, for a quantum of one cell */
    float *curvature_factors; /* factors on those, learnt from moves */
    float *reals;             /* the coefficients before they were rounded */
    bool rounded;
    float *scratch; /* three for each coefficient */
} iw_solver;

/* The solver must stay where it is made. Its spline starts as the plain subdivision of the piece's base, not
 * yet matched. False when out of memory. */
bool iw_solver_create(iw_solver *solver, iw_piece *piece, const iw_locator *contour, uint32_t mesh_stride,
                      uint32_t contour_stride);
void iw_solver_free(iw_solver *solver);

/* The model's curvature along a coefficient, estimated. */
static inline float iw_solver_curvature(const iw_solver *solver, uint32_t point) {
    return solver->curvatures[point] * iw_length2(solver->spline.directions[point]);
}

/* The pairing of the spline, as it stands, with its contour. */
iw_pairing *iw_solver_pairing(iw_solver *solver);

/* Renews the model and the curvatures about the spline as it stands. */
void iw_solver_match(iw_solver *solver, float trusted);

/* The model's slope along each coefficient of the levels `first` to `last`. */
void iw_solver_gradient(iw_solver *solver, int first, int last, float *gradient);

/* The next two run conjugate gradients on the model and place the spline; false when out of memory. */

/* Moves the inner base vertices freely, with all coefficients zero. */
bool iw_solve_base(iw_solver *solver, int iterations);

/* Moves the real coefficients of the levels up to `last`. `lambda` is the Lagrange multiplier: what a bit is
 * worth in the integral of the squared distance. It draws small details to zero, by iteratively reweighted
 * least squares. Each is weighted as if it were `epsilon` larger, so that zeros can grow.
 */
bool iw_solve_coefficients(iw_solver *solver, int last, float lambda, float epsilon, int iterations);

#endif
