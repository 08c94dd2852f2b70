/* From a bound, and the values that an attribute takes on a surface, to its scale. */
#ifndef IW_CODING_ATTRIBUTE_ENCODER_BOUND_H
#define IW_CODING_ATTRIBUTE_ENCODER_BOUND_H

#include "coding/attribute/scale.h"
#include "core/mesh.h"

typedef enum { IW_IN_UNITS, IW_PERCENT_OF_RANGE, IW_PERCENT_OF_EACH } iw_bound_kind;

typedef struct {
    iw_bound_kind kind;
    double size; /* above 0; of each value, below 100 */
} iw_attribute_bound;

/* Missing values are left out. */
typedef struct {
    double low, high, least; /* as in iw_scale, but infinite while there is none */

    /* The edges along which the sign changes, and the sum of the binary exponents of their larger ends. */
    int64_t crossings, exponents;
} iw_extent;

#define IW_NO_EXTENT ((iw_extent){INFINITY, -INFINITY, INFINITY, 0, 0})

iw_extent iw_extent_of(const iw_mesh *mesh, const double *values, iw_bound_kind kind);

/* The sum does not depend on the order. */
void iw_extent_add(iw_extent *sum, const iw_extent *more);

iw_scale iw_scale_for(const iw_extent *extent, iw_attribute_bound bound);

#endif
