/* Finite differences along one axis of a lattice. */
#ifndef IW_VOLUME_FORMULA_STENCIL_H
#define IW_VOLUME_FORMULA_STENCIL_H

#include "volume/source/source.h"

enum { IW_MOST_TAPS = 7 };

/* A derivative as a weighted sum of consecutive samples. */
typedef struct {
    int first; /* relative to the sample */
    double weight[IW_MOST_TAPS];
} iw_stencil;

typedef struct {
    int taps;
    int64_t samples;
    bool wraps, even;
    iw_stencil *at; /* one for each sample; on an even axis, for each place among the taps */
} iw_stencils;

/* The slopes of the polynomials through order + 1 samples, or as many as the axis has. They are divided by
 * `unit`. False when out of memory. */
bool iw_stencils_make(iw_arena *arena, const iw_lattice *lattice, int axis, int order, double unit,
                      iw_stencils *stencils);

/* Simpson's means over the samples of the stencils of second order. At a wall a sample stands alone. */
bool iw_means_make(iw_arena *arena, const iw_lattice *lattice, int axis, iw_stencils *means);

static inline int64_t iw_wrapped(int64_t i, int64_t samples) {
    return i >= 0 && i < samples ? i : (i % samples + samples) % samples;
}

/* On a periodic axis, i may lie beyond the samples. */
static inline const iw_stencil *iw_stencil_at(const iw_stencils *stencils, int64_t i) {
    const int64_t half = stencils->taps / 2;
    if (!stencils->even) return stencils->at + iw_wrapped(i, stencils->samples);
    return stencils->at +
           (stencils->wraps ? half : iw_max(iw_min(i, half), i - (stencils->samples - stencils->taps)));
}

#endif
