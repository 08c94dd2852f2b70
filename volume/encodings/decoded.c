#include "volume/encodings/decoded.h"

#include <math.h>

/* A chunk is large beside the granules that it shares with its neighbours. */
enum { CHUNK_BYTES = 1 << 17, GRANULES_A_CHUNK = 16 };

typedef struct {
    const iw_encoded_array *array;
    iw_tile whole;    /* without data, in stored indices */
    int slow, middle; /* the axes that chunks cut */
    int64_t size[3];  /* of a chunk */
    uint64_t first_key;
} chunking;

typedef struct {
    iw_box_source source;
    size_t count;
    chunking *parts;
    iw_chunk_cache *cache;
} decoded;

typedef struct {
    const chunking *part;
    iw_box chunks;
} reading;

typedef struct {
    const iw_byte_run *run;
    int64_t offset;
    size_t size;
    iw_error *err;
} loading;

static iw_status load(void *context, iw_chunk_contents *chunk) {
    const loading *wanted = context;
    return iw_byte_run_read(wanted->run, wanted->offset, wanted->size, chunk->data, wanted->err);
}

/* Sets the key and tile of the chunk at `place`, and the bytes that hold it. */
static void aim(const chunking *part, const int64_t place[3], iw_chunk_wish *wish, loading *bytes) {
    const iw_encoded_array *array = part->array;
    const size_t *stride = part->whole.stride;
    const size_t within = part->whole.first % stride[3 - part->slow - part->middle]; /* its component */
    size_t first = part->whole.first - within, last = first;
    wish->tile = part->whole;
    wish->tile.first = within;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t low = place[axis] * part->size[axis], shift = array->box.low[axis] - array->skip[axis],
                      high = iw_min(low + part->size[axis], part->whole.box.high[axis]);
        first += (size_t)low * stride[axis];
        last += (size_t)(high - (axis == part->slow || axis == part->middle)) * stride[axis];
        wish->tile.box.low[axis] = iw_max(low + shift, array->box.low[axis]);
        wish->tile.box.high[axis] = iw_min(high + shift, array->box.high[axis]);
        wish->tile.first += (size_t)(wish->tile.box.low[axis] - shift - low) * stride[axis];
    }
    wish->key = part->first_key +
                (uint64_t)(place[part->slow] * part->whole.box.high[part->middle] + place[part->middle]);
    bytes->offset = (int64_t)(first * array->type.size);
    bytes->size = (last - first) * array->type.size;
}

static iw_status copy_chunks(const void *context, iw_chunk_task *task, iw_error *err) {
    const reading *reader = context;
    loading bytes = {.run = reader->part->array->run, .err = err};
    iw_chunk_wish wish = {.load = load, .context = &bytes};
    iw_status status = IW_OK;
    for (size_t n = 0; status == IW_OK && iw_chunk_task_next(task, &n);) {
        int64_t place[3];
        iw_box_nth(&reader->chunks, n, place);
        aim(reader->part, place, &wish, &bytes);
        status = iw_chunk_task_copy(task, &wish, err);
    }
    return status;
}

static iw_status read_part(const decoded *self, const chunking *part, const iw_request *request,
                           iw_error *err) {
    const iw_encoded_array *array = part->array;
    iw_box stored = iw_box_meet(&array->box, &request->box);
    if (iw_box_count(&stored) == 0) return IW_OK;
    for (int axis = 0; axis < 3; axis++) {
        stored.low[axis] += array->skip[axis] - array->box.low[axis];
        stored.high[axis] += array->skip[axis] - array->box.low[axis];
    }
    const reading reader = {part, iw_box_in_chunks(&stored, part->size)};
    const iw_status status =
        iw_chunk_cache_read(self->cache, request, iw_box_count(&reader.chunks), 1, copy_chunks, &reader, err);
    if (status == IW_ERR_INPUT) iw_error_prefix(err, "%s", array->name);
    return status;
}

static iw_status read_decoded(iw_box_source *source, const iw_request *request, iw_error *err) {
    const decoded *self = (const decoded *)source;
    if (!iw_chunk_cache_begin(self->cache, &request->sweep)) return iw_fail_memory(err);
    const iw_box covered = self->count ? iw_box_meet(&self->parts->array->box, &request->box) : (iw_box){0};
    if (iw_box_count(&covered) < iw_box_count(&request->box)) iw_request_fill(request, &request->box, NAN);
    iw_status status = IW_OK;
    for (size_t i = 0; i < self->count && status == IW_OK; i++)
        status = read_part(self, self->parts + i, request, err);
    iw_chunk_cache_end(self->cache, &request->sweep);
    return status;
}

/* Returns the bytes of a chunk. */
static size_t plan_chunks(const iw_encoded_array *array, chunking *part) {
    *part = (chunking){array, .whole = {.type = array->type, .box = iw_view_box(&array->view)}};
    iw_tile_lay_out(&part->whole, &array->view, array->view.shape);
    for (int axis = 0; axis < 3; axis++) {
        part->size[axis] = part->whole.box.high[axis];
        if (iw_view_order(&array->view, axis) == 0) part->slow = axis;
        if (iw_view_order(&array->view, axis) == 1) part->middle = axis;
    }
    const int64_t row = (int64_t)(part->whole.stride[part->middle] * array->type.size),
                  plane = (int64_t)(part->whole.stride[part->slow] * array->type.size),
                  wanted = iw_max(CHUNK_BYTES, GRANULES_A_CHUNK * (int64_t)array->run->granule),
                  across = part->size[part->middle], cuts = iw_max(across / iw_max(wanted / row, 1), 1);
    part->size[part->slow] = iw_clamp(wanted / plane, 1, part->size[part->slow]);
    part->size[part->middle] = (across - 1) / cuts + 1;
    return (size_t)((part->size[part->slow] - 1) * plane + part->size[part->middle] * row);
}

iw_box_source *iw_box_source_decoded(iw_arena *arena, const iw_encoded_array *arrays, size_t count,
                                     const int64_t samples[3], iw_cache_budget *budget) {
    decoded *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1) || !IW_ARENA_NEW(arena, self->parts, count)) return NULL;
    size_t largest = 1;
    bool wide = false;
    for (uint64_t key = 0; self->count < count; self->count++) {
        chunking *part = self->parts + self->count;
        largest = (size_t)iw_max((int64_t)largest, (int64_t)plan_chunks(arrays + self->count, part));
        wide |= iw_sample_type_is_wide(part->array->type);
        part->first_key = key;
        key += (uint64_t)(part->whole.box.high[part->slow] * part->whole.box.high[part->middle]);
    }
    self->source = iw_box_source_of(read_decoded, samples, wide, 3 * largest);
    self->cache = iw_chunk_cache_new(arena, largest, budget);
    if (self->cache && count && arrays->run->is_slow) iw_chunk_cache_keep_spent(self->cache);
    return self->cache ? &self->source : NULL;
}
