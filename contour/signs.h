/* Which samples of a brick lie inside, as rows of bits. Private to contour/. */
#ifndef IW_CONTOUR_SIGNS_H
#define IW_CONTOUR_SIGNS_H

#include "core/brick.h"
#include "core/cpu.h"

#include <stddef.h>

enum { IW_ROW_WORDS = 3 }; /* a brick's samples and one more at each end */

typedef struct {
    uint64_t words[IW_ROW_WORDS];
} iw_bit_row;

/* A block seen from a brick's origin. */
typedef struct {
    const void *values;
    bool wide;
    ptrdiff_t first, strides[3];
    int32_t low[3], high[3];    /* the samples at hand, inclusive: at most one layer round the brick */
    double isovalue, threshold; /* see iw_block_threshold */
    bool inside_below;
    iw_vectors vectors;
} iw_brick_view;

static inline ptrdiff_t iw_brick_view_offset(const iw_brick_view *samples, int32_t x, int32_t y, int32_t z) {
    return samples->first + x + y * samples->strides[1] + z * samples->strides[2];
}

static inline double iw_brick_view_value(const iw_brick_view *samples, ptrdiff_t offset) {
    return samples->wide ? ((const double *)samples->values)[offset]
                         : ((const float *)samples->values)[offset];
}

/* Fills one row for each y of the brick's plane `z`, with bit x for sample x; bits past the brick are
 * arbitrary. `rows` is null for a plane outside the brick. Returns whether any sample at hand is missing. */
bool iw_classify_plane(const iw_brick_view *samples, const int32_t cells[3], int32_t z, iw_bit_row *rows);

#endif
