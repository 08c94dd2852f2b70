/* Blocks of a field. Their memory is used again, since fresh pages cost as much as filling them. */
#include "volume/handle.h"

#include "core/alloc.h"
#include "volume/refined/levels.h"

#include <string.h>
#include <xxhash.h>

static void *take_memory(iw_field *field, size_t samples) {
    const size_t size = iw_sample_bytes(field->info.wide);
    if (samples > field->block_samples) return iw_alloc(samples, size);
    pthread_mutex_lock(&field->lock);
    void *memory = field->spare;
    if (memory) memcpy(&field->spare, memory, sizeof field->spare);
    pthread_mutex_unlock(&field->lock);
    return memory ? memory : iw_alloc_pages(field->block_samples * size);
}

void iw_field_release(iw_field *field, iw_block *block) {
    if (block->surround) {
        iw_refined_release(block);
    } else if (block->values && (size_t)block->size[0] * (size_t)block->size[1] * (size_t)block->size[2] <=
                                    field->block_samples) {
        pthread_mutex_lock(&field->lock);
        memcpy(block->values, &field->spare, sizeof field->spare);
        field->spare = block->values;
        pthread_mutex_unlock(&field->lock);
    } else {
        iw_free(block->values);
    }
    *block = (iw_block){0};
}

iw_status iw_field_read_source(iw_field *field, iw_box_source *source, const iw_box *box,
                               const iw_sweep *sweep, bool unlimited, iw_block *block, iw_error *err) {
    *block = (iw_block){.wide = field->info.wide,
                        .inside_below = field->info.inside_below,
                        .values = take_memory(field, iw_box_count(box))};
    for (int axis = 0; axis < 3; axis++) {
        block->origin[axis] = box->low[axis];
        block->size[axis] = (int32_t)iw_box_size(box, axis);
    }
    iw_request request = iw_request_packed(box, block->wide, block->values);
    iw_limiting limiting = {.skipped = unlimited};
    request.sweep = *sweep;
    request.limiting = &limiting;
    const iw_status status = block->values ? source->read(source, &request, err) : iw_fail_memory(err);
    block->limited = limiting.applied;
    if (status == IW_OK) return IW_OK;
    iw_field_release(field, block);
    iw_error_prefix(err, "%s: %s", field->in.path, field->info.dataset);
    return status;
}

static iw_box with_halo(const iw_field *field, const iw_brick *brick) {
    iw_box box;
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = iw_max(brick->origin[axis] - 1, 0);
        box.high[axis] = iw_min(brick->origin[axis] + brick->cells[axis] + 2, field->source->samples[axis]);
    }
    return box;
}

void iw_field_omit_levels(iw_field *field, int halvings) {
    field->refined->omitted = halvings;
}

static iw_status read_refined(iw_field *field, const iw_brick *brick, iw_block *block, iw_error *err) {
    const iw_status status = iw_refined_read(field->refined, brick->index, block, err);
    if (status == IW_OK) return IW_OK;
    iw_refined_release(block);
    iw_error_prefix(err, "%s: %s", field->in.path, field->info.dataset);
    return status;
}

iw_status iw_field_read_brick(iw_field *field, const iw_brick *brick, iw_block *block, iw_error *err) {
    *block = (iw_block){0};
    if (field->refined) return read_refined(field, brick, block, err);
    if (memcmp(brick->grid.samples, field->source->samples, sizeof brick->grid.samples) != 0)
        return iw_fail(err, IW_ERR_INTERNAL, "%s: the brick is of another grid", field->in.path);
    const iw_box box = with_halo(field, brick);
    const iw_sweep sweep = {.grid = brick->grid, .brick = brick->index, .margin = 1};
    return iw_field_read_source(field, field->source, &box, &sweep, false, block, err);
}

iw_status iw_field_read_unlimited(iw_field *field, const iw_brick *brick, iw_block *block, iw_error *err) {
    const iw_box box = with_halo(field, brick);
    return iw_field_read_source(field, field->source, &box, &(iw_sweep){0}, true, block, err);
}

iw_status iw_field_read(iw_field *field, const int64_t origin[3], const int32_t size[3], iw_block *block,
                        iw_error *err) {
    *block = (iw_block){0};
    if (field->refined)
        return iw_fail(err, IW_ERR_USAGE, "%s: this needs one grid, so choose it with --amr-level",
                       field->in.path);
    iw_box box;
    for (int axis = 0; axis < 3; axis++) {
        if (origin[axis] < 0 || size[axis] < 1 || origin[axis] > field->source->samples[axis] - size[axis])
            return iw_fail(err, IW_ERR_USAGE, "%s: the box is empty or reaches beyond the field",
                           field->in.path);
        box.low[axis] = origin[axis];
        box.high[axis] = origin[axis] + size[axis];
    }
    return iw_field_read_source(field, field->source, &box, &(iw_sweep){0}, false, block, err);
}

bool iw_field_brick_range(iw_field *field, const iw_brick *brick, double range[2]) {
    if (field->refined) return false;
    const iw_box box = with_halo(field, brick);
    return iw_box_source_bound(field->source, &box, range);
}

iw_status iw_field_brick_digest(iw_field *field, const iw_brick *brick, uint64_t *digest, iw_error *err) {
    iw_box_source *source = field->source;
    const iw_box box = with_halo(field, brick);
    if (source->digest) {
        const iw_status status = source->digest(source, &box, digest, err);
        if (status != IW_OK) iw_error_prefix(err, "%s: %s", field->in.path, field->info.dataset);
        return status;
    }
    double range[2];
    if (!iw_box_source_bound(source, &box, range) || range[0] < range[1])
        return iw_fail(err, IW_ERR_INTERNAL, "%s: the brick must be read to be hashed", field->in.path);
    *digest = XXH3_64bits_withSeed(&box, sizeof box, XXH3_64bits(range, sizeof *range));
    return IW_OK;
}
