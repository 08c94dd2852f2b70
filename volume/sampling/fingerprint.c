#include "volume/sampling/fingerprint.h"

#include "contour/dual.h"
#include "core/cpu.h"

#include <float.h>
#include <math.h>
#include <xxhash.h>

static int count_in_row(const iw_block *block, size_t first, int64_t length) {
    const double *doubles = block->values;
    const float *floats = block->values;
    int count = 0;
    const size_t size = block->wide ? sizeof *doubles : sizeof *floats;
    iw_prefetch((const char *)block->values + (first + 8 * (size_t)block->size[0]) * size,
                (size_t)length * size);
    if (block->wide)
        for (size_t i = first; i < first + (size_t)length; i++) count += !(fabs(doubles[i]) <= DBL_MAX);
    else
        for (size_t i = first; i < first + (size_t)length; i++) count += !(fabsf(floats[i]) <= FLT_MAX);
    return count;
}

/* Each of the source's samples counts in one brick, and those that caps and periodic axes add in none. */
static uint64_t count_missing(const iw_geometry *geometry, const iw_samples *samples) {
    const iw_brick *brick = &samples->brick;
    const iw_block *block = &samples->block;
    int64_t low[3], size[3];
    for (int axis = 0; axis < 3; axis++) {
        const bool capped = geometry->capped >> axis & 1, periodic = geometry->periodic >> axis & 1;
        const bool padded = capped && brick->origin[axis] == 0;
        const bool last = brick->neighbours[2 * axis + 1] < 0 && !capped && !periodic;
        low[axis] = brick->origin[axis] + padded - block->origin[axis];
        size[axis] = brick->cells[axis] - padded + last;
    }
    if (samples->has_range) return isfinite(samples->range[0]) ? 0 : (uint64_t)(size[0] * size[1] * size[2]);
    uint64_t count = 0;
    for (int64_t z = low[2]; z < low[2] + size[2]; z++)
        for (int64_t y = low[1]; y < low[1] + size[1]; y++)
            count += (uint64_t)count_in_row(
                block, (size_t)((z * block->size[1] + y) * block->size[0] + low[0]), size[0]);
    return count;
}

static uint64_t hash_block(const iw_block *block, uint64_t seed) {
    const size_t count = (size_t)block->size[0] * (size_t)block->size[1] * (size_t)block->size[2];
    return XXH3_64bits_withSeed(block->values, count * (block->wide ? sizeof(double) : sizeof(float)), seed);
}

/* Each leaf between the walls counts in the brick that has the dual cell above it. */
static uint64_t count_missing_leaves(const iw_samples *samples) {
    const iw_block *block = &samples->block;
    const iw_dual dual = iw_dual_of(&samples->brick);
    uint64_t count = 0;
    int32_t low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = (int32_t)iw_max(1, -dual.low[axis]);
        high[axis] = (int32_t)iw_min(dual.size[axis] - 2, dual.count[axis] - dual.low[axis]);
    }
    for (int32_t z = low[2]; z < high[2]; z++)
        for (int32_t y = low[1]; y < high[1]; y++) {
            const size_t row = iw_dual_offset(&dual, (const int32_t[3]){0, y, z});
            for (size_t i = row + (size_t)low[0]; i < row + (size_t)high[0]; i++)
                count += block->surround->kinds[i] == IW_CELL_LEAF &&
                         !isfinite(((const double *)block->values)[i]);
        }
    return count;
}

iw_status iw_sum_brick(iw_field *field, const iw_samples *samples, iw_sample_sum *sum, iw_error *err) {
    const iw_block *block = &samples->block;
    const uint64_t seed = (uint64_t)samples->brick.index;
    *sum = (iw_sample_sum){.missing = block->surround
                                          ? count_missing_leaves(samples)
                                          : count_missing(&iw_field_describe(field)->geometry, samples)};
    if (samples->has_range) {
        sum->brief_hash = (uint32_t)XXH3_64bits_withSeed(samples->range, sizeof samples->range, seed);
        return iw_field_brick_digest(field, &samples->brick, &sum->hash, err);
    }
    sum->hash = hash_block(block, seed);
    sum->brief_hash = (uint32_t)sum->hash;
    if (!block->limited) return IW_OK;
    iw_block unlimited;
    const iw_status status = iw_field_read_unlimited(field, &samples->brick, &unlimited, err);
    if (status == IW_OK) sum->brief_hash = (uint32_t)hash_block(&unlimited, seed);
    iw_field_release(field, &unlimited);
    return status;
}

void iw_sum_add(iw_sample_sum *sum, const iw_sample_sum *part) {
    sum->hash += part->hash;
    sum->missing += part->missing;
    sum->brief_hash += part->brief_hash;
}
