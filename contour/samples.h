/* Quick looks at a brick's samples. */
#ifndef IW_CONTOUR_SAMPLES_H
#define IW_CONTOUR_SAMPLES_H

#include "core/brick.h"

#include <stddef.h>

typedef struct {
    iw_brick brick;
    iw_block block; /* without values when `range` shows that it has no surface */
    bool has_range; /* known without reading */
    double range[2];
    double seconds; /* spent reading it */
} iw_samples;

/* The value at a place counted from the brick's origin; NaN beyond the block. */
double iw_sample_at(const iw_samples *samples, int32_t x, int32_t y, int32_t z);

/* How many edges join a sample inside to one outside: about half the contour's triangles. */
size_t iw_samples_crossings(const iw_samples *samples, double isovalue);

#endif
