/* Has HDF5 read boxes of an array in the numbers' own type. It would inflate a filtered chunk again for each
 * box, so a large one is kept until all its samples have been read, if the budget allows. */
#include "volume/array/handle.h"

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

typedef struct iw_kept_chunks {
    int64_t size[IW_ARRAY_AXES];
    uint64_t seed;
    size_t count;
    chunk kept[MOST_KEPT];
} kept_chunks;

/* -1 for a dimension that is held at one index. */
static int axis_of(const iw_array *array, int dimension) {
    return dimension == 0 && array->info.rank == 4 ? 3 : iw_view_axis(&array->view, dimension);
}

static void drop(kept_chunks *chunks, chunk *one) {
    iw_free(one->numbers);
    *one = chunks->kept[--chunks->count];
}

static void drop_all(void *object) {
    kept_chunks *chunks = object;
    while (chunks->count > 0) drop(chunks, chunks->kept);
}

void iw_array_keep_chunks(iw_array *array) {
    if (array->stored->chunk_bytes < LEAST_BYTES || !array->stored->filtered) return;
    array->chunks = iw_arena_object(&array->field->in.arena, sizeof *array->chunks, drop_all);
    if (!array->chunks) return;
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) array->chunks->size[axis] = 1;
    int64_t shape[IW_MOST_RANK];
    const int rank = iw_h5_dataset_chunk_shape(array->stored, shape);
    for (int d = 0; d < rank; d++) {
        const int axis = axis_of(array, array->view.rank - rank + d);
        if (axis >= 0) array->chunks->size[axis] = shape[d];
    }
}

/* In the stored order, into new memory unless `numbers` is set. */
static iw_status load(const iw_array *array, chunk *one, iw_error *err) {
    const iw_view *view = &array->view;
    int64_t start[IW_MOST_RANK], count[IW_MOST_RANK];
    one->unread = 1;
    for (int d = view->rank; d-- > 0;) {
        const int axis = axis_of(array, d);
        start[d] = axis < 0 ? view->fixed[d] : one->box.low[axis];
        count[d] = axis < 0 ? 1 : one->box.size[axis];
        if (axis >= 0) one->stride[axis] = one->unread;
        one->unread *= (size_t)count[d];
    }
    if (!one->numbers) one->numbers = iw_alloc(one->unread, array->info.type.size);
    return one->numbers
               ? iw_h5_dataset_read(array->stored, view->rank, start, count, count, one->numbers, err)
               : iw_fail_memory(err);
}

/* Blocks ask for the same chunks in turn, so the one that was used longest ago is the worst to drop. */
static iw_status find(const iw_array *array, const iw_array_box *box, chunk **found, iw_error *err) {
    kept_chunks *chunks = array->chunks;
    iw_cache_budget *budget = &array->field->in.budget;
    for (*found = chunks->kept; *found < chunks->kept + chunks->count; ++*found)
        if (memcmp((*found)->box.low, box->low, sizeof box->low) == 0) return IW_OK;
    const size_t room = (size_t)iw_clamp((int64_t)(budget->bytes / array->stored->chunk_bytes), 1, MOST_KEPT);
    while (chunks->count >= room) drop(chunks, chunks->kept + iw_random(&chunks->seed) % chunks->count);
    *found = chunks->kept + chunks->count++;
    **found = (chunk){.box = *box};
    budget->loads++;
    const iw_status status = load(array, *found, err);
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

static iw_status read_kept(const iw_array *array, const iw_array_box *box, void *numbers, iw_error *err) {
    const int64_t *size = array->chunks->size;
    int64_t along[IW_ARRAY_AXES];
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++)
        along[axis] = (box->low[axis] + box->size[axis] - 1) / size[axis] - box->low[axis] / size[axis] + 1;
    for (int64_t n = 0; n < (int64_t)iw_array_count(along); n++) {
        iw_array_box held;
        int64_t left = n;
        for (int axis = 0; axis < IW_ARRAY_AXES; left /= along[axis++]) {
            held.low[axis] = (box->low[axis] / size[axis] + left % along[axis]) * size[axis];
            held.size[axis] = iw_min(size[axis], array->info.samples[axis] - held.low[axis]);
        }
        chunk *one = NULL;
        const iw_status status = find(array, &held, &one, err);
        if (status != IW_OK) return status;
        const size_t copied = copy_out(one, array->info.type, box, numbers);
        if (copied >= one->unread)
            drop(array->chunks, one);
        else
            one->unread -= copied;
    }
    return IW_OK;
}

iw_status iw_array_read_stored(const iw_array *array, const iw_array_box *box, void *numbers, iw_error *err) {
    const int *dimension = array->view.dimension;
    const bool in_order = dimension[0] > dimension[1] && dimension[1] > dimension[2];
    chunk all = {.box = *box, .numbers = in_order ? numbers : NULL};
    iw_status status;
    IW_H5_LOCKED(status = array->chunks ? read_kept(array, box, numbers, err) : load(array, &all, err));
    if (array->chunks || in_order) return status;
    if (status == IW_OK) (void)copy_out(&all, array->info.type, box, numbers);
    iw_free(all.numbers);
    return status;
}
