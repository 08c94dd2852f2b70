/* Rounding doubles to floats in a chosen direction. */
#ifndef IW_CORE_FLOATS_H
#define IW_CORE_FLOATS_H

#include <float.h>
#include <math.h>

/* The least float that is not below x. */
static inline float iw_float_at_least(double x) {
    if (x > FLT_MAX) return INFINITY;
    if (x < -FLT_MAX) return -FLT_MAX;
    const float nearest = (float)x;
    return nearest < x ? nextafterf(nearest, INFINITY) : nearest;
}

/* The greatest float that is not above x. */
static inline float iw_float_at_most(double x) {
    return -iw_float_at_least(-x);
}

#endif
