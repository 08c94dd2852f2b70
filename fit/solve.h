/* Least squares for the base and the coefficients of a spline against its contour, through the synthesis. */
#ifndef IW_FIT_SOLVE_H
#define IW_FIT_SOLVE_H

#include "fit/curvature.h"
#include "fit/measure.h"
#include "fit/spline.h"

typedef struct {
    iw_spline spline;
    iw_match match;
    iw_curvature curvature;
    iw_sampling samplings[2];       /* for estimates and for measures, once taken */
    float *slopes, *tangent_values; /* by coefficient, as iw_solver_linearise found them */
    iw_vec *vectors;                /* scratch, by point */
    float *curvature_factors;       /* on the estimated curvatures, learnt from moves */
    float *folds;                   /* by point, as iw_find_folds gives them, or all zero */
    float coarseness;               /* the contour's vertices for each of the base's */
    float *reals;                   /* the coefficients before they were rounded */
    bool rounded;
    float *scratch; /* three for each coefficient */
} iw_solver;

/* The solver must stay where it is made. Its spline starts as the plain subdivision of the piece's base, not
 * yet matched. False when out of memory. */
bool iw_solver_create(iw_solver *solver, iw_piece *piece, const iw_locator *contour, uint32_t mesh_stride,
                      uint32_t contour_stride);
void iw_solver_free(iw_solver *solver);

/* From now on the solver resists moves where the base is folded, which keeps most of the surface from
 * crossing itself. */
void iw_solver_damp_folds(iw_solver *solver);

/* The model's curvature along a coefficient, estimated. */
static inline float iw_solver_curvature(const iw_solver *solver, uint32_t point) {
    return solver->curvature.diagonal[point] * iw_length2(solver->spline.directions[point]);
}

/* The pairing of the spline, as it stands, with its contour. */
iw_pairing *iw_solver_pairing(iw_solver *solver);

/* Renews the model and the curvatures about the spline as it stands. */
void iw_solver_match(iw_solver *solver, float trusted);

/* Finds the model's slopes at the spline, which must be placed. */
void iw_solver_linearise(iw_solver *solver);

/* The slopes along the coefficients of the levels `first` to `last`, from those found last and the changes
 * since. The spline need not be placed. */
void iw_solver_gradient(iw_solver *solver, int first, int last, float *gradient);

/* The next run conjugate gradients on the model, and return false when out of memory. */

/* Moves the inner base vertices freely, with all coefficients zero, and places the spline. */
bool iw_solve_base(iw_solver *solver, int iterations);

/* Moves the real coefficients, and places the spline. `lambda` is the Lagrange multiplier: what a bit is
 * worth in the integral of the squared distance. It draws small details to zero, by iteratively reweighted
 * least squares. Each is weighted as if it were `epsilon` larger, so that zeros can grow. Fine levels whose
 * details would all be rounded away are left alone. */
bool iw_solve_coefficients(iw_solver *solver, float lambda, float epsilon, int iterations);

/* The same for the levels up to `last`, from iw_solver_gradient and without placing. */
bool iw_solve_levels(iw_solver *solver, int last, float lambda, float epsilon, int iterations);

#endif
