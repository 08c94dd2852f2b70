#include "volume/blocks/extremes.h"

#include "core/alloc.h"

#include <pthread.h>

struct iw_amr_extremes {
    pthread_mutex_t lock;
    iw_piece_access access;
    const iw_amr_levels *levels;
    const iw_amr_level *level, *end; /* the next block to read is `piece` of `level` */
    size_t piece;
    double seen[2];
};

static void release(void *object) {
    pthread_mutex_destroy(&((iw_amr_extremes *)object)->lock);
}

iw_amr_extremes *iw_amr_extremes_new(iw_arena *arena, iw_piece_access access, const iw_amr_levels *levels) {
    iw_amr_extremes *self = iw_arena_object(arena, sizeof *self, release);
    if (!self) return NULL;
    *self = (iw_amr_extremes){.access = access,
                              .levels = levels,
                              .level = levels->at,
                              .end = levels->at + iw_amr_finest_used(levels, levels->target) + 1,
                              .seen = {INFINITY, -INFINITY}};
    for (; self->level < self->end && self->level->has_range; self->level++)
        for (int end = 0; end < 2; end++) iw_range_widen(self->seen, self->level->range[end]);
    pthread_mutex_init(&self->lock, NULL);
    return self;
}

/* In slabs, since one block may be a whole level. */
static iw_status see_piece(iw_amr_extremes *self, const iw_stored_piece *piece, iw_error *err) {
    iw_box slab = piece->box;
    const size_t plane = iw_box_size(&slab, 0) * iw_box_size(&slab, 1);
    const int64_t planes =
        iw_min(1 + IW_BRICK_SAMPLES / 4 / ((int64_t)plane + 1), slab.high[2] - slab.low[2]);
    double *values = NULL;
    iw_status status = IW_NEW(values, plane * (size_t)planes) ? IW_OK : iw_fail_memory(err);
    for (; slab.low[2] < piece->box.high[2] && status == IW_OK; slab.low[2] += planes) {
        slab.high[2] = iw_min(slab.low[2] + planes, piece->box.high[2]);
        const iw_request request = iw_request_packed(&slab, true, values);
        status = self->access.read(self->access.reader, piece, &request, err);
        if (self->levels->hides_covered)
            iw_amr_hide_covered(self->levels, (int)(self->level - self->levels->at), &request);
        const size_t count = status == IW_OK ? iw_box_count(&slab) : 0;
        for (size_t i = 0; i < count; i++) iw_range_widen(self->seen, values[i]);
    }
    iw_free(values);
    return status;
}

iw_status iw_amr_extremes_limit(iw_amr_extremes *extremes, double range[2], iw_error *err) {
    iw_status status = IW_OK;
    const double *seen = extremes->seen;
    pthread_mutex_lock(&extremes->lock);
    while (status == IW_OK && extremes->level < extremes->end && (range[0] < seen[0] || range[1] > seen[1])) {
        if (extremes->piece == extremes->level->count) {
            extremes->level++;
            extremes->piece = 0;
            continue;
        }
        status = see_piece(extremes, extremes->level->pieces + extremes->piece, err);
        extremes->piece += status == IW_OK;
    }
    for (int end = 0; end < 2 && status == IW_OK && seen[0] <= seen[1]; end++)
        range[end] = iw_range_nearest(seen, range[end]);
    pthread_mutex_unlock(&extremes->lock);
    return status;
}
