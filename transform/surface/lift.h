/* One level of a B-spline wavelet transform, in place. `points` has iw_level_fine_count(level) entries: the
 * coarse points and then the e and f details on one side of it, the fine points on the other. Threads
 * of an enclosing parallel region share the work, with the same result. */
#ifndef IW_TRANSFORM_SURFACE_LIFT_H
#define IW_TRANSFORM_SURFACE_LIFT_H

#include "core/fixed.h"
#include "transform/surface/basis.h"
#include "transform/surface/level.h"

void iw_analyse(iw_basis basis, const iw_level *level, iw_vec *points);
void iw_synthesise(iw_basis basis, const iw_level *level, iw_vec *points);

/* Synthesis with details of zero, whatever their entries held. */
void iw_subdivide(iw_basis basis, const iw_level *level, iw_vec *points);

/* The transposes, for the bases of fields: they turn a gradient by the fine points into one by the coarse
 * points and, for synthesis, the details. */
void iw_synthesise_adjoint(iw_basis basis, const iw_level *level, iw_vec *points);
void iw_subdivide_adjoint(iw_basis basis, const iw_level *level, iw_vec *points);

/* The decoder's synthesis and subdivision, for the bases of fields. Inputs and results lie within
 * IW_FIXED_LIMIT. */
void iw_synthesise_fixed(iw_basis basis, const iw_level *level, iw_fix *points);
void iw_subdivide_fixed(iw_basis basis, const iw_level *level, iw_fix *points);

#endif
