/* Between an attribute's values and the bins in which they are predicted and rounded.
 *
 * For a bound relative to each value, bins are even in the logarithm of the size. Below the knee they are
 * even in the value, so that a field passes smoothly through zero, and values there take further bits. */
#ifndef IW_CODING_ATTRIBUTE_SCALE_H
#define IW_CODING_ATTRIBUTE_SCALE_H

#include "coding/attribute/integers.h"

#include <math.h>

#define IW_MOST_BINS 0x1p36
#define IW_LOG_OF_TEN 2.30258509299404568402
enum { IW_MOST_KNEE = 690 };

typedef struct {
    double low, high; /* the range at the surface's vertices; NaN if it is missing everywhere */
    double error;     /* no decoded value is farther from the field's at that vertex */
    double relative;  /* unless 0, nor is it farther than this share of the field's */
    double least;     /* with `relative`: the least size above 0 at a vertex; 0 if there is none */
    double quantum;   /* the width of a bin; with `relative`, in the natural logarithm */
    int knee;         /* with `relative`: its natural logarithm, at most IW_MOST_KNEE in size */
} iw_scale;

/* For telling users: NaN if there is none. */
static inline double iw_relative_bound(const iw_scale *scale) {
    return scale->relative > 0 ? scale->relative : NAN;
}

/* For any finite value; beyond IW_MOST_BINS it is held there. */
double iw_bins_of(const iw_scale *scale, double value);
double iw_value_at(const iw_scale *scale, double bins);

/* Whether bins can hold a value within the bound. Any other escapes: it is missing, a zero
 * under a relative bound, or stored as it is. */
bool iw_is_countable(const iw_scale *scale, double value);

/* The scale of the layers: the same, unless its bins are too fine to span the range. */
iw_scale iw_scale_of_layers(const iw_scale *scale);

/* The true values lie in the range, so this only brings a decoded one nearer. NaN stays. */
static inline double iw_within_range(const iw_scale *scale, double value) {
    return value < scale->low ? scale->low : value > scale->high ? scale->high : value;
}

typedef struct {
    iw_bit_model negative;
    iw_size_model octaves;
} iw_small_model;

void iw_small_model_start(iw_small_model *model);

/* Given `bins`, within half a bin of a countable value's, returns a value within the bound. Below the knee it
 * codes what that takes. `value` is the writer's. */
double iw_code_value(iw_coder *coder, iw_small_model *model, const iw_scale *scale, double bins,
                     double value);

#endif
