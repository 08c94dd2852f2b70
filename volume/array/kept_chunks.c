#include "volume/array/kept_chunks.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "core/random.h"
#include "transform/grid/subgrid.h"

#include <string.h>

/* Smaller chunks are cheaper to inflate again than to read one by one. */
enum { LEAST_BYTES = 1 << 16, MOST_KEPT = 4096 };

typedef struct {
    iw_array_box box;
    size_t stride[IW_ARRAY_AXES], unread;
    void *numbers;
} chunk;

struct iw_array_chunks {
    const iw_h5_dataset *stored;
    iw_view view;
    const iw_array_info *info;
    iw_cache_budget *budget;
    int64_t size[IW_ARRAY_AXES];
    uint64_t seed;
    size_t count;
    chunk kept[MOST_KEPT];
};

/* -1 for a dimension that is held at one index. */
static int axis_of(const iw_array_chunks *chunks, int dimension) {
    return dimension == 0 && chunks->info->rank == 4 ? 3 : iw_view_axis(&chunks->view, dimension);
}

static void drop(iw_array_chunks *chunks, chunk *one) {
    iw_free(one->numbers);
    *one = chunks->kept[--chunks->count];
}

static void drop_all(void *object) {
    iw_array_chunks *chunks = object;
    while (chunks->count > 0) drop(chunks, chunks->kept);
}

iw_array_chunks *iw_array_chunks_new(iw_arena *arena, const iw_h5_dataset *stored, const iw_view *view,
                                     const iw_array_info *info, iw_cache_budget *budget) {
    if (stored->chunk_bytes < LEAST_BYTES || !stored->filtered) return NULL;
    iw_array_chunks *chunks = iw_arena_object(arena, sizeof *chunks, drop_all);
    if (!chunks) return NULL;
    *chunks = (iw_array_chunks){stored, *view, info, budget, .size = {1, 1, 1, 1}};
    int64_t shape[IW_MOST_RANK];
    const int rank = iw_h5_dataset_chunk_shape(stored, shape);
    for (int d = 0; d < rank; d++) {
        const int axis = axis_of(chunks, view->rank - rank + d);
        if (axis >= 0) chunks->size[axis] = shape[d];
    }
    return chunks;
}

static iw_status load(iw_array_chunks *chunks, chunk *one, iw_error *err) {
    const iw_view *view = &chunks->view;
    int64_t start[IW_MOST_RANK], count[IW_MOST_RANK];
    one->unread = 1;
    for (int d = view->rank; d-- > 0;) {
        const int axis = axis_of(chunks, d);
        start[d] = axis < 0 ? view->fixed[d] : one->box.low[axis];
        count[d] = axis < 0 ? 1 : one->box.size[axis];
        if (axis >= 0) one->stride[axis] = one->unread;
        one->unread *= (size_t)count[d];
    }
    chunks->budget->loads++;
    one->numbers = iw_alloc(one->unread, chunks->info->type.size);
    return one->numbers
               ? iw_h5_dataset_read(chunks->stored, view->rank, start, count, count, one->numbers, err)
               : iw_fail_memory(err);
}

/* Blocks ask for the same chunks in turn, so the one that was used longest ago is the worst to drop. */
static iw_status find(iw_array_chunks *chunks, const iw_array_box *box, chunk **found, iw_error *err) {
    for (*found = chunks->kept; *found < chunks->kept + chunks->count; ++*found)
        if (memcmp((*found)->box.low, box->low, sizeof box->low) == 0) return IW_OK;
    const size_t room =
        (size_t)iw_clamp((int64_t)(chunks->budget->bytes / chunks->stored->chunk_bytes), 1, MOST_KEPT);
    while (chunks->count >= room) drop(chunks, chunks->kept + iw_random(&chunks->seed) % chunks->count);
    *found = chunks->kept + chunks->count++;
    **found = (chunk){.box = *box};
    const iw_status status = load(chunks, *found, err);
    if (status != IW_OK) drop(chunks, *found);
    return status;
}

/* Returns how many samples the chunk has in the box. */
static size_t copy_out(const chunk *one, iw_number_type type, const iw_array_box *box, void *numbers) {
    iw_subgrid from = {0}, to = iw_subgrid_dense(box->size);
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        const int64_t low = iw_max(one->box.low[axis], box->low[axis]),
                      high =
                          iw_min(one->box.low[axis] + one->box.size[axis], box->low[axis] + box->size[axis]);
        from.size[axis] = (size_t)(high - low);
        from.stride[axis] = one->stride[axis];
        from.first += (size_t)(low - one->box.low[axis]) * one->stride[axis];
        to.first += (size_t)(low - box->low[axis]) * to.stride[axis];
    }
    IW_EACH_ROW(row, &from) {
        const size_t source = iw_row_start(&row, &from), target = iw_row_start(&row, &to);
        for (size_t x = 0; x < from.size[0]; x++)
            iw_number_set(type, numbers, target + x,
                          iw_number_get(type, one->numbers, source + x * from.stride[0]));
    }
    return iw_subgrid_count(&from);
}

iw_status iw_array_chunks_read(iw_array_chunks *chunks, const iw_array_box *box, void *numbers,
                               iw_error *err) {
    const int64_t *size = chunks->size;
    int64_t along[IW_ARRAY_AXES];
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++)
        along[axis] = (box->low[axis] + box->size[axis] - 1) / size[axis] - box->low[axis] / size[axis] + 1;
    for (int64_t n = 0; n < (int64_t)iw_array_count(along); n++) {
        iw_array_box held;
        int64_t rest = n;
        for (int axis = 0; axis < IW_ARRAY_AXES; rest /= along[axis++]) {
            held.low[axis] = (box->low[axis] / size[axis] + rest % along[axis]) * size[axis];
            held.size[axis] = iw_min(size[axis], chunks->info->samples[axis] - held.low[axis]);
        }
        chunk *one = NULL;
        const iw_status status = find(chunks, &held, &one, err);
        if (status != IW_OK) return status;
        const size_t copied = copy_out(one, chunks->info->type, box, numbers);
        if (copied >= one->unread)
            drop(chunks, one);
        else
            one->unread -= copied;
    }
    return IW_OK;
}
