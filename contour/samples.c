#include "contour/samples.h"

#include "core/cpu.h"
#include "core/floats.h"

#include <math.h>

enum { LONGEST_ROW = IW_BRICK_CELLS + 3 };

double iw_sample_at(const iw_samples *samples, int32_t x, int32_t y, int32_t z) {
    const iw_block *block = &samples->block;
    if (!block->values) return samples->range[0];
    const int32_t place[3] = {x, y, z};
    int64_t index = 0;
    for (int axis = 2; axis >= 0; axis--) {
        const int64_t along = samples->brick.origin[axis] + place[axis] - block->origin[axis];
        if (along < 0 || along >= block->size[axis]) return NAN;
        index = index * block->size[axis] + along;
    }
    return block->wide ? ((const double *)block->values)[index] : ((const float *)block->values)[index];
}

static void classify_row(const iw_block *block, size_t row, double threshold, uint8_t *restrict above) {
    const size_t length = (size_t)block->size[0], bytes = length * (block->wide ? 8 : 4);
    iw_prefetch((const char *)block->values + (row + 8) * bytes, bytes);
    if (block->wide) {
        const double *values = (const double *)block->values + row * length;
        for (size_t x = 0; x < length; x++) above[x] = values[x] >= threshold;
        return;
    }
    const float least = iw_float_at_least(threshold);
    const float *values = (const float *)block->values + row * length;
    for (size_t x = 0; x < length; x++) above[x] = values[x] >= least;
}

static unsigned differences(const uint8_t *a, const uint8_t *b, size_t length) {
    uint8_t count = 0; /* a row is shorter than 256 */
    for (size_t x = 0; x < length; x++) count = (uint8_t)(count + (a[x] ^ b[x]));
    return count;
}

size_t iw_samples_crossings(const iw_samples *samples, double isovalue) {
    const iw_block *block = &samples->block;
    if (!block->values) return 0;
    const size_t length = (size_t)block->size[0], rows = (size_t)block->size[1];
    const double threshold = iw_block_threshold(block, isovalue);
    uint8_t planes[2][LONGEST_ROW][LONGEST_ROW] = {0};
    size_t count = 0;
    for (size_t z = 0; z < (size_t)block->size[2]; z++)
        for (size_t y = 0; y < rows; y++) {
            uint8_t *row = planes[z % 2][y];
            classify_row(block, z * rows + y, threshold, row);
            count += differences(row, row + 1, length - 1);
            if (y > 0) count += differences(row, planes[z % 2][y - 1], length);
            if (z > 0) count += differences(row, planes[1 - z % 2][y], length);
        }
    return count;
}
