/* Coefficients by the forward wavelet transform of a shrink-wrapped mesh, with no system to solve.
 *
 * The wavelets are not orthogonal to the coarser levels, and their analysis nearly doubles noise at each
 * level. So what is lost of a level's details, by rounding or dropping them, is fed back into the coarser
 * points before those are analysed in their turn. */
#ifndef IW_FIT_LIFTING_H
#define IW_FIT_LIFTING_H

#include "fit/solve.h"

/* Shrink-wraps the levels up to `last` of a piece's base, and moves the base's inner points to the coarsest
 * level of their transform. False when out of memory. */
bool iw_lift_base(iw_piece *piece, int last, const iw_locator *surface);

typedef struct {
    float dead_zone; /* in quanta: a smaller detail becomes zero. Infinite drops them all */
    bool whole;      /* the others are rounded, and so are the base's offsets */
    bool only_start; /* the solver goes on from them, so folds are left to it */
} iw_rounding;

/* Wraps the finest level of a matched spline: each point moves by the mean signed distance over its
 * triangles. Adds the transform of those moves to the coefficients, and places the spline. Rounding can be
 * undone by iw_restore_coefficients. False when out of memory. */
bool iw_lift_coefficients(iw_solver *solver, iw_rounding rounding);

#endif
