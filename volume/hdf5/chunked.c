#include "volume/hdf5/chunked.h"

#include "core/alloc.h"

#include <libdeflate.h>
#include <math.h>
#include <string.h>

enum { BYTES_A_TASK = 1 << 18, CHECKSUM_BYTES = 4, UNIFORM_RATIO = 100 };

typedef struct {
    iw_box_source source;
    const iw_h5_dataset *stored;
    iw_view view;
    int64_t shape[IW_MOST_RANK];              /* of a chunk */
    int64_t size[3], along[3];                /* a chunk's samples, and the chunks, on each axis */
    size_t samples, bytes;                    /* in a chunk */
    bool direct;                              /* all its filters are known */
    uint32_t filter_bit[IW_H5_KNOWN_FILTERS]; /* in a chunk's mask of skipped filters; 0 if not used */
    double fill;
    iw_chunk_cache *cache;
} chunked;

/* One task's state for getting chunks. */
typedef struct {
    const chunked *self;
    iw_error *err;
    struct libdeflate_decompressor *inflater;
    uint8_t *raw;
    size_t raw_size, raw_capacity;
    hsize_t start[IW_MOST_RANK];
    uint32_t skipped;
    iw_chunk_contents *chunk;
} loader;

/* Points the loader at the n-th of `chunks`; gives its samples and returns its key. */
static uint64_t aim(loader *load, const iw_box *chunks, size_t n, iw_box *box) {
    const chunked *self = load->self;
    for (int d = 0; d < self->view.rank; d++)
        load->start[d] = (hsize_t)(self->view.fixed[d] / self->shape[d] * self->shape[d]);
    uint64_t key = 0, stride = 1;
    int64_t place[3];
    iw_box_nth(chunks, n, place);
    for (int axis = 0; axis < 3; axis++) {
        box->low[axis] = place[axis] * self->size[axis];
        box->high[axis] = iw_min(box->low[axis] + self->size[axis], self->source.samples[axis]);
        load->start[self->view.dimension[axis]] = (hsize_t)box->low[axis];
        key += (uint64_t)place[axis] * stride;
        stride *= (uint64_t)self->along[axis];
    }
    return key;
}

static iw_status read_by_library(const loader *load) {
    const chunked *self = load->self;
    int64_t start[IW_MOST_RANK], count[IW_MOST_RANK];
    for (int d = 0; d < self->view.rank; d++) {
        start[d] = (int64_t)load->start[d];
        count[d] = iw_min(self->shape[d], self->view.shape[d] - start[d]);
    }
    load->chunk->shuffled = 0;
    return iw_h5_dataset_read(self->stored, self->view.rank, start, count, self->shape, load->chunk->data,
                              load->err);
}

static bool read_raw(loader *load, size_t size, void *to) {
    return iw_h5_dataset_read_chunk(load->self->stored, load->start, size, &load->skipped, to);
}

static bool was_applied(const loader *load, int filter) {
    return (load->self->filter_bit[filter] & ~load->skipped) != 0;
}

/* Leaves the chunk complete, or else `raw_size` bytes still to be decoded. */
static iw_status fetch(loader *load) {
    const chunked *self = load->self;
    const int64_t size = iw_h5_dataset_chunk_size(self->stored, load->start);
    load->raw_size = 0;
    load->chunk->unwritten = load->chunk->uniform = size == 0;
    load->chunk->value = self->fill;
    if (size == 0) return IW_OK;
    if (size < 0 || !self->direct) return read_by_library(load);
    if (!self->filter_bit[IW_H5_DEFLATE] && !self->filter_bit[IW_H5_FLETCHER] &&
        (size_t)size == self->bytes) {
        if (!read_raw(load, self->bytes, load->chunk->data)) return read_by_library(load);
        load->chunk->shuffled = was_applied(load, IW_H5_SHUFFLE) ? load->self->samples : 0;
        return IW_OK;
    }
    if (!IW_RESERVE(load->raw, load->raw_capacity, (size_t)size)) return iw_fail_memory(load->err);
    if (!read_raw(load, (size_t)size, load->raw)) return read_by_library(load);
    load->raw_size = (size_t)size;
    return IW_OK;
}

/* HDF5's Fletcher-32, over big-endian pairs of bytes, is stored after them with its low byte first. */
static bool checksum_holds(const uint8_t *data, size_t size) {
    uint64_t sum = 0, sum_of_sums = 0;
    for (size_t i = 0; i < size; i += 2) {
        sum += (uint64_t)data[i] << 8 | (i + 1 < size ? data[i + 1] : 0u);
        sum_of_sums += sum;
        if (i % 65536 == 0) {
            sum %= 65535;
            sum_of_sums %= 65535;
        }
    }
    const uint8_t *stored = data + size;
    return sum % 65535 == (stored[0] + 256u * stored[1]) % 65535 &&
           sum_of_sums % 65535 == (stored[2] + 256u * stored[3]) % 65535;
}

/* Shuffling is left for the copy into the brick, which saves a pass. */
static bool decode(loader *load) {
    size_t size = load->raw_size;
    if (was_applied(load, IW_H5_FLETCHER)) {
        if (size < CHECKSUM_BYTES || !checksum_holds(load->raw, size - CHECKSUM_BYTES)) return false;
        size -= CHECKSUM_BYTES;
    }
    load->chunk->shuffled = was_applied(load, IW_H5_SHUFFLE) ? load->self->samples : 0;
    if (!was_applied(load, IW_H5_DEFLATE))
        return size == load->self->bytes && memcpy(load->chunk->data, load->raw, size);
    if (!load->inflater) load->inflater = libdeflate_alloc_decompressor();
    return load->inflater && libdeflate_zlib_decompress(load->inflater, load->raw, size, load->chunk->data,
                                                        load->self->bytes, NULL) == LIBDEFLATE_SUCCESS;
}

static bool is_usual_nan(const iw_tile *first) {
    uint32_t bits = 0;
    const iw_request into = iw_request_packed(&first->box, false, &bits);
    iw_tile_copy(first, &into);
    return bits >> 22 & 1;
}

/* Empty space is common, and need not be kept. Only what shrank to almost nothing is looked at. */
static void find_uniform(const loader *load) {
    const chunked *self = load->self;
    iw_chunk_contents *chunk = load->chunk;
    const size_t size = self->stored->type.size;
    if (load->raw_size > self->bytes / UNIFORM_RATIO) return;
    for (size_t plane = 0; chunk->shuffled && plane < self->bytes; plane += self->samples)
        if (memcmp(chunk->data + plane, chunk->data + plane + 1, self->samples - 1) != 0) return;
    if (!chunk->shuffled && memcmp(chunk->data, chunk->data + size, self->bytes - size) != 0) return;
    const iw_tile first = {chunk->data, self->stored->type, chunk->shuffled, .box.high = {1, 1, 1}};
    const iw_request into = iw_request_packed(&first.box, true, &chunk->value);
    iw_tile_copy(&first, &into);
    /* A float that is NaN may change its bits on the way through a double. */
    chunk->uniform = size == 8 || !isnan(chunk->value) || is_usual_nan(&first);
}

/* Whatever is amiss is left to the library, to cope with or to name. */
static iw_status load_chunk(void *context, iw_chunk_contents *chunk) {
    loader *load = context;
    load->chunk = chunk;
    iw_status status;
    IW_H5_LOCKED(status = fetch(load));
    if (status != IW_OK || load->raw_size == 0) return status;
    if (decode(load))
        find_uniform(load);
    else
        IW_H5_LOCKED(status = read_by_library(load));
    return status;
}

typedef struct {
    const chunked *self;
    iw_box chunks;
} reading;

static iw_status copy_chunks(const void *context, iw_chunk_task *task, iw_error *err) {
    const reading *reader = context;
    loader load = {.self = reader->self, .err = err};
    iw_status status = IW_OK;
    iw_chunk_wish wish = {.tile.type = reader->self->stored->type, .load = load_chunk, .context = &load};
    iw_tile_lay_out(&wish.tile, &reader->self->view, reader->self->shape);
    for (size_t n = 0; status == IW_OK && iw_chunk_task_next(task, &n);) {
        wish.key = aim(&load, &reader->chunks, n, &wish.tile.box);
        status = iw_chunk_task_copy(task, &wish, err);
    }
    if (load.inflater) libdeflate_free_decompressor(load.inflater);
    iw_free(load.raw);
    return status;
}

static iw_status read_chunked(iw_box_source *source, const iw_request *request, iw_error *err) {
    const chunked *self = (const chunked *)source;
    const reading reader = {self, iw_box_in_chunks(&request->box, self->size)};
    if (!iw_chunk_cache_begin(self->cache, &request->sweep)) return iw_fail_memory(err);
    const iw_status status = iw_chunk_cache_read(self->cache, request, iw_box_count(&reader.chunks),
                                                 BYTES_A_TASK / self->bytes, copy_chunks, &reader, err);
    iw_chunk_cache_end(self->cache, &request->sweep);
    return status;
}

static bool are_absent(loader *load, const iw_box *chunks) {
    for (size_t n = 0; n < iw_box_count(chunks); n++) {
        (void)aim(load, chunks, n, &(iw_box){0});
        if (iw_h5_dataset_chunk_size(load->self->stored, load->start) != 0) return false;
    }
    return true;
}

static bool bound_chunked(iw_box_source *source, const iw_box *box, double range[2]) {
    const chunked *self = (const chunked *)source;
    range[0] = range[1] = self->fill;
    const iw_box chunks = iw_box_in_chunks(box, self->size);
    loader load = {.self = self};
    bool absent;
    IW_H5_LOCKED(absent = are_absent(&load, &chunks));
    return absent;
}

static void describe(chunked *self, const iw_h5_dataset *stored, const iw_view *view) {
    *self = (chunked){.stored = stored, .view = *view, .samples = 1};
    self->source = (iw_box_source){
        .read = read_chunked, .bound = bound_chunked, .wide = iw_sample_type_is_wide(stored->type)};
    const int rank = iw_h5_dataset_chunk_shape(stored, self->shape);
    for (int d = 0; d < rank; d++) self->samples *= (size_t)self->shape[d];
    for (int axis = 0; axis < 3; axis++) {
        self->source.samples[axis] = iw_view_length(view, axis);
        self->size[axis] = self->shape[view->dimension[axis]];
        self->along[axis] = (self->source.samples[axis] - 1) / self->size[axis] + 1;
    }
    self->bytes = self->samples * stored->type.size;
    self->source.read_bytes = 3 * self->bytes + BYTES_A_TASK;
    self->direct = stored->as_stored && iw_h5_dataset_filters(stored, self->filter_bit);
    self->fill = iw_h5_dataset_fill(stored);
}

iw_box_source *iw_box_source_chunked(iw_arena *arena, const iw_h5_dataset *stored, const iw_view *view,
                                     iw_cache_budget *budget) {
    chunked *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    describe(self, stored, view);
    self->cache = iw_chunk_cache_new(arena, self->bytes, budget);
    return self->cache ? &self->source : NULL;
}

struct iw_lone_chunk {
    chunked self;
    loader load;
    iw_chunk_contents contents;
    iw_tile tile;
};

static void free_lone(iw_lone_chunk *chunk) {
    if (chunk->load.inflater) libdeflate_free_decompressor(chunk->load.inflater);
    IW_FREE(chunk->load.raw, chunk->contents.data, chunk);
}

iw_lone_chunk *iw_lone_chunk_fetch(const iw_h5_dataset *stored, const iw_view *view, const iw_box *box) {
    iw_lone_chunk *chunk = NULL;
    int64_t shape[IW_MOST_RANK];
    if (!stored->filtered || iw_h5_dataset_chunk_shape(stored, shape) != view->rank || !IW_NEW_ZERO(chunk, 1))
        return NULL;
    const chunked *self = &chunk->self;
    describe(&chunk->self, stored, view);
    chunk->load = (loader){.self = self, .chunk = &chunk->contents};
    const iw_box chunks = iw_box_in_chunks(box, self->size);
    chunk->tile.type = stored->type;
    iw_tile_lay_out(&chunk->tile, view, self->shape);
    (void)aim(&chunk->load, &chunks, 0, &chunk->tile.box);
    for (int axis = 0; axis < 3; axis++)
        chunk->tile.first += (size_t)(box->low[axis] - chunk->tile.box.low[axis]) * chunk->tile.stride[axis];
    if (self->direct && iw_box_count(&chunks) == 1 &&
        self->samples == (size_t)(self->size[0] * self->size[1] * self->size[2]) &&
        IW_NEW(chunk->contents.data, self->bytes) && fetch(&chunk->load) == IW_OK && chunk->load.raw_size > 0)
        return chunk;
    free_lone(chunk);
    return NULL;
}

bool iw_lone_chunk_copy(iw_lone_chunk *chunk, const iw_box *part, const iw_request *request) {
    const bool whole = decode(&chunk->load);
    chunk->tile.data = chunk->contents.data;
    chunk->tile.shuffled = chunk->contents.shuffled;
    chunk->tile.box = *part;
    if (whole) iw_tile_copy(&chunk->tile, request);
    free_lone(chunk);
    return whole;
}
