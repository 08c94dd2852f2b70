#include "volume/source/refined_patch.h"

#include "core/alloc.h"

#include <math.h>

enum { BLOCK = 8 }; /* AMReX's usual blocking factor, by which boxes are aligned */

typedef struct {
    iw_box_source source;
    iw_box_source *fine, *coarse;
} refined_patch;

static size_t count_zeros(const iw_request *samples, const iw_box *box) {
    size_t count = 0;
    for (int64_t z = box->low[2]; z < box->high[2]; z++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++) {
            const void *row = iw_request_at(samples, box->low[0], y, z);
            for (size_t x = 0; x < iw_box_size(box, 0); x++)
                count += (samples->wide ? ((const double *)row)[x] : ((const float *)row)[x]) == 0;
        }
    return count;
}

static bool is_zero(const iw_request *samples, iw_box box) {
    return count_zeros(samples, &box) == iw_box_count(&box);
}

/* The samples of one level that cover a box of blocks. */
static iw_box cover(const refined_patch *self, const iw_box_source *level, iw_box blocks) {
    for (int axis = 0; axis < 3; axis++) {
        const int64_t own = level->samples[axis], fine = self->fine->samples[axis];
        blocks.low[axis] = blocks.low[axis] * BLOCK * own / fine;
        blocks.high[axis] = iw_min((blocks.high[axis] * BLOCK * own + fine - 1) / fine, own);
    }
    return blocks;
}

/* The caller frees the values. */
static iw_status read_blocks(const refined_patch *self, iw_box_source *level, iw_box blocks,
                             iw_request *samples, iw_error *err) {
    const iw_box box = cover(self, level, blocks);
    *samples =
        iw_request_packed(&box, level->wide, iw_alloc(iw_box_count(&box), iw_sample_bytes(level->wide)));
    return samples->values ? level->read(level, samples, err) : iw_fail_memory(err);
}

static iw_status read_patch(iw_box_source *source, const iw_request *request, iw_error *err) {
    const refined_patch *self = (const refined_patch *)source;
    iw_status status = self->fine->read(self->fine, request, err);
    if (status != IW_OK || count_zeros(request, &request->box) == 0) return status;
    const iw_box blocks = iw_box_in_chunks(&request->box, (const int64_t[3]){BLOCK, BLOCK, BLOCK});
    iw_request fine, coarse = {0};
    status = read_blocks(self, self->fine, blocks, &fine, err);
    if (status == IW_OK) status = read_blocks(self, self->coarse, blocks, &coarse, err);
    for (size_t n = 0; n < iw_box_count(&blocks) && status == IW_OK; n++) {
        iw_box block;
        iw_box_nth(&blocks, n, block.low);
        for (int axis = 0; axis < 3; axis++) block.high[axis] = block.low[axis] + 1;
        const iw_box own = cover(self, self->fine, block), wanted = iw_box_meet(&own, &request->box);
        if (is_zero(&fine, own) && !is_zero(&coarse, cover(self, self->coarse, block)))
            iw_request_fill(request, &wanted, NAN);
    }
    IW_FREE(fine.values, coarse.values);
    return status;
}

iw_box_source *iw_box_source_refined_patch(iw_arena *arena, iw_box_source *fine, iw_box_source *coarse) {
    refined_patch *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    const size_t bytes = fine->read_bytes + coarse->read_bytes + sizeof(double) * 2 * IW_BRICK_SAMPLES;
    *self = (refined_patch){iw_box_source_of(read_patch, fine->samples, fine->wide, bytes), fine, coarse};
    return &self->source;
}
