#include "volume/hdf5/chunked.h"

#include "core/alloc.h"
#include "core/parallel.h"

#include <libdeflate.h>
#include <math.h>
#include <string.h>

enum { BYTES_A_TASK = 1 << 18, CHECKSUM_BYTES = 4, UNIFORM_RATIO = 100 };

/* The filters that are undone here, in the order in which they must have been applied. */
enum { SHUFFLE, DEFLATE, FLETCHER, KNOWN_FILTERS };

typedef struct {
    iw_box_source source;
    const iw_stored *stored;
    iw_view view;
    int64_t shape[IW_MOST_RANK];        /* of a chunk */
    int64_t size[3], along[3];          /* a chunk's samples, and the chunks, on each axis */
    size_t samples, bytes;              /* in a chunk */
    bool direct;                        /* all its filters are known */
    uint32_t filter_bit[KNOWN_FILTERS]; /* in a chunk's mask of skipped filters; 0 if not used */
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

/* The chunks that a box overlaps, counted in chunks. */
static iw_box chunks_under(const chunked *self, const iw_box *box) {
    iw_box chunks;
    for (int axis = 0; axis < 3; axis++) {
        chunks.low[axis] = box->low[axis] / self->size[axis];
        chunks.high[axis] = (box->high[axis] - 1) / self->size[axis] + 1;
    }
    return chunks;
}

/* Points the loader at the n-th of `chunks`; gives its samples and returns its key. */
static uint64_t aim(loader *load, const iw_box *chunks, size_t n, iw_box *box) {
    const chunked *self = load->self;
    for (int d = 0; d < self->view.rank; d++)
        load->start[d] = (hsize_t)(self->view.fixed[d] / self->shape[d] * self->shape[d]);
    uint64_t key = 0, stride = 1;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t place = chunks->low[axis] + (int64_t)(n % iw_box_size(chunks, axis));
        n /= iw_box_size(chunks, axis);
        box->low[axis] = place * self->size[axis];
        box->high[axis] = iw_min(box->low[axis] + self->size[axis], self->source.samples[axis]);
        load->start[self->view.dimension[axis]] = (hsize_t)box->low[axis];
        key += (uint64_t)place * stride;
        stride *= (uint64_t)self->along[axis];
    }
    return key;
}

static iw_status read_by_library(void *context) {
    const loader *load = context;
    const chunked *self = load->self;
    int64_t start[IW_MOST_RANK], count[IW_MOST_RANK];
    for (int d = 0; d < self->view.rank; d++) {
        start[d] = (int64_t)load->start[d];
        count[d] = iw_min(self->shape[d], self->view.shape[d] - start[d]);
    }
    load->chunk->shuffled = 0;
    return iw_stored_read(self->stored, self->view.rank, start, count, self->shape, load->chunk->data,
                          load->err);
}

static bool read_raw(loader *load, size_t size, void *to) {
    return iw_stored_read_chunk(load->self->stored, load->start, size, &load->skipped, to);
}

static bool was_applied(const loader *load, int filter) {
    return (load->self->filter_bit[filter] & ~load->skipped) != 0;
}

/* Leaves the chunk complete, or else `raw_size` bytes still to be decoded. */
static iw_status fetch(void *context) {
    loader *load = context;
    const chunked *self = load->self;
    const int64_t size = iw_stored_chunk_size(self->stored, load->start);
    load->raw_size = 0;
    load->chunk->unwritten = load->chunk->uniform = size == 0;
    load->chunk->value = self->fill;
    if (size == 0) return IW_OK;
    if (size < 0 || !self->direct) return read_by_library(load);
    if (!self->filter_bit[DEFLATE] && !self->filter_bit[FLETCHER] && (size_t)size == self->bytes) {
        if (!read_raw(load, self->bytes, load->chunk->data)) return read_by_library(load);
        load->chunk->shuffled = was_applied(load, SHUFFLE) ? load->self->samples : 0;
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
    if (was_applied(load, FLETCHER)) {
        if (size < CHECKSUM_BYTES || !checksum_holds(load->raw, size - CHECKSUM_BYTES)) return false;
        size -= CHECKSUM_BYTES;
    }
    load->chunk->shuffled = was_applied(load, SHUFFLE) ? load->self->samples : 0;
    if (!was_applied(load, DEFLATE))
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
    const iw_status status = iw_h5_locked(fetch, load);
    if (status != IW_OK || load->raw_size == 0) return status;
    if (!decode(load)) return iw_h5_locked(read_by_library, load);
    find_uniform(load);
    return IW_OK;
}

typedef struct {
    const chunked *self;
    const iw_request *request;
    iw_box chunks;
    bool *done;
    bool wait; /* for chunks that another thread is loading */
} reading;

static iw_status copy_chunks(void *context, size_t first, size_t end, iw_error *err) {
    const reading *job = context;
    loader load = {.self = job->self, .err = err};
    iw_status status = IW_OK;
    iw_chunk_wish wish = {.tile.type = job->self->stored->type, .load = load_chunk, .context = &load};
    iw_tile_lay_out(&wish.tile, &job->self->view, job->self->shape);
    for (size_t n = first; n < end && status == IW_OK; n++) {
        if (job->done[n]) continue;
        wish.key = aim(&load, &job->chunks, n, &wish.tile.box);
        status = iw_chunk_cache_copy(job->self->cache, &wish, job->request, job->wait, job->done + n, err);
    }
    if (load.inflater) libdeflate_free_decompressor(load.inflater);
    iw_free(load.raw);
    return status;
}

static iw_status read_chunked(iw_box_source *source, const iw_request *request, iw_error *err) {
    const chunked *self = (const chunked *)source;
    reading job = {.self = self, .request = request, .chunks = chunks_under(self, &request->box)};
    const size_t count = iw_box_count(&job.chunks);
    if (!iw_chunk_cache_begin(self->cache, &request->sweep) || !IW_NEW_ZERO(job.done, count))
        return iw_fail_memory(err);
    iw_status status = iw_parallel_try(count, BYTES_A_TASK / self->bytes, copy_chunks, &job, err);
    job.wait = true;
    if (status == IW_OK) status = copy_chunks(&job, 0, count, err);
    iw_chunk_cache_end(self->cache, &request->sweep);
    iw_free(job.done);
    return status;
}

static iw_status find_no_chunk(void *context) {
    const reading *job = context;
    loader load = {.self = job->self};
    for (size_t n = 0; n < iw_box_count(&job->chunks); n++) {
        iw_box box;
        (void)aim(&load, &job->chunks, n, &box);
        if (iw_stored_chunk_size(job->self->stored, load.start) != 0) return IW_ERR_INPUT;
    }
    return IW_OK;
}

static bool bound_chunked(iw_box_source *source, const iw_box *box, double range[2]) {
    const chunked *self = (const chunked *)source;
    range[0] = range[1] = self->fill;
    return iw_h5_locked(find_no_chunk, &(reading){.self = self, .chunks = chunks_under(self, box)}) == IW_OK;
}

static bool learn_filters(chunked *self) {
    static const H5Z_filter_t known[KNOWN_FILTERS] = {H5Z_FILTER_SHUFFLE, H5Z_FILTER_DEFLATE,
                                                      H5Z_FILTER_FLETCHER32};
    const hid_t creation = self->stored->creation;
    const int count = H5Pget_nfilters(creation);
    for (int i = 0, next = 0; i < count; i++, next++) {
        unsigned first_value = 0;
        size_t values = 1;
        const H5Z_filter_t filter =
            H5Pget_filter2(creation, (unsigned)i, NULL, &values, &first_value, 0, NULL, NULL);
        while (next < KNOWN_FILTERS && known[next] != filter) next++;
        if (next == KNOWN_FILTERS || (next == SHUFFLE && first_value != self->stored->type.size))
            return false;
        self->filter_bit[next] = 1u << i;
    }
    unsigned options = 0;
    return H5Pget_chunk_opts(creation, &options) >= 0 && options == 0;
}

iw_box_source *iw_box_source_chunked(iw_arena *arena, const iw_stored *stored, const iw_view *view,
                                     iw_cache_budget *budget) {
    chunked *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (chunked){.stored = stored, .view = *view, .samples = 1};
    self->source = (iw_box_source){
        .read = read_chunked, .bound = bound_chunked, .wide = iw_sample_type_is_wide(stored->type)};
    hsize_t shape[IW_MOST_RANK] = {0};
    (void)H5Pget_chunk(stored->creation, view->rank, shape);
    for (int d = 0; d < view->rank; d++) {
        self->shape[d] = iw_max((int64_t)shape[d], 1);
        self->samples *= (size_t)self->shape[d];
    }
    for (int axis = 0; axis < 3; axis++) {
        self->source.samples[axis] = view->shape[view->dimension[axis]];
        self->size[axis] = self->shape[view->dimension[axis]];
        self->along[axis] = (self->source.samples[axis] - 1) / self->size[axis] + 1;
    }
    self->bytes = self->samples * stored->type.size;
    self->source.read_bytes = 3 * self->bytes + BYTES_A_TASK;
    self->direct = stored->as_stored && learn_filters(self);
    if (H5Pget_fill_value(stored->creation, H5T_NATIVE_DOUBLE, &self->fill) < 0) self->fill = 0;
    self->cache = iw_chunk_cache_new(arena, self->bytes, budget);
    return self->cache ? &self->source : NULL;
}
