#include "volume/source/contiguous.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "io/file/file.h"

#include <unistd.h>

enum {
    GAP_BYTES = 8192,     /* reading through a smaller gap costs less than another call */
    SPAN_BYTES = 1 << 18, /* read at a time, to be converted while still in the processor's cache */
    PLANES_A_TASK = 16
};

typedef struct {
    iw_box_source source;
    iw_tile whole; /* without data */
    int order[3];  /* the axes, from the fastest in storage to the slowest */
    int descriptor;
    int64_t offset;
    iw_file_pool *pool; /* if set, it lends the descriptor */
    const char *path;
} flat;

typedef struct {
    const flat *self;
    const iw_request *request;
} reading;

/* The bytes from the lowest sample of `box` to its highest, with all that lies between. */
static size_t span_bytes(const flat *self, const iw_box *box) {
    size_t count = 1;
    for (int axis = 0; axis < 3; axis++) count += (iw_box_size(box, axis) - 1) * self->whole.stride[axis];
    return count * self->whole.type.size;
}

static iw_status read_span(const flat *self, const iw_box *box, uint8_t *buffer, const iw_request *request,
                           iw_error *err) {
    iw_tile tile = self->whole;
    size_t start = tile.first;
    for (int axis = 0; axis < 3; axis++) start += (size_t)box->low[axis] * tile.stride[axis];
    const iw_status status = iw_read_fully(self->descriptor, buffer, span_bytes(self, box),
                                           self->offset + (int64_t)(start * tile.type.size), err);
    tile.data = buffer;
    tile.box = *box;
    tile.first = 0;
    if (status == IW_OK) iw_tile_copy(&tile, request);
    return status;
}

static iw_status read_plane(const flat *self, iw_box plane, uint8_t *buffer, const iw_request *request,
                            iw_error *err) {
    const int along = self->order[0], across = self->order[1];
    const size_t stride = self->whole.stride[along] * self->whole.type.size;
    const size_t pitch = self->whole.stride[across] * self->whole.type.size;
    const bool through = pitch <= iw_box_size(&plane, along) * stride + GAP_BYTES;
    const int64_t lines = through ? iw_max((int64_t)(SPAN_BYTES / pitch), 1) : 1;
    const int64_t length = iw_max((int64_t)(SPAN_BYTES / stride), 1);
    iw_status status = IW_OK;
    iw_box span = plane;
    for (int64_t j = plane.low[across]; j < plane.high[across]; j += lines)
        for (int64_t i = plane.low[along]; i < plane.high[along] && status == IW_OK; i += length) {
            span.low[across] = j;
            span.high[across] = iw_min(j + lines, plane.high[across]);
            span.low[along] = i;
            span.high[along] = iw_min(i + length, plane.high[along]);
            status = read_span(self, &span, buffer, request, err);
        }
    return status;
}

static iw_status read_planes(void *context, size_t first, size_t end, iw_error *err) {
    const reading *reader = context;
    const flat *self = reader->self;
    uint8_t *buffer = NULL;
    if (!IW_NEW(buffer, SPAN_BYTES)) return iw_fail_memory(err);
    iw_status status = IW_OK;
    const int slowest = self->order[2];
    for (size_t k = first; k < end && status == IW_OK; k++) {
        iw_box plane = reader->request->box;
        plane.low[slowest] += (int64_t)k;
        plane.high[slowest] = plane.low[slowest] + 1;
        const iw_request part = iw_request_part(reader->request, &plane);
        status = read_plane(self, plane, buffer, &part, err);
    }
    iw_free(buffer);
    return status;
}

/* With x slowest, each plane would touch every cache line of the request. So a slab of planes is gathered in
 * the stored order, and then turned. */
static iw_status read_turned(void *context, size_t first, size_t end, iw_error *err) {
    const reading *reader = context;
    const flat *self = reader->self;
    iw_box slab = reader->request->box;
    slab.high[0] = slab.low[0] + (int64_t)end;
    slab.low[0] += (int64_t)first;
    flat stored = *self;
    iw_tile tile = {.type = {'f', reader->request->wide ? 8 : 4, false}, .box = slab};
    iw_box box;
    size_t stride = 1;
    for (int k = 0; k < 3; k++) {
        const int axis = self->order[k];
        stored.order[k] = k;
        stored.whole.stride[k] = self->whole.stride[axis];
        stored.whole.box.high[k] = self->whole.box.high[axis];
        box.low[k] = slab.low[axis];
        box.high[k] = slab.high[axis];
        tile.stride[axis] = stride;
        stride *= iw_box_size(&slab, axis);
    }
    uint8_t *values = iw_alloc(stride, tile.type.size);
    if (!values) return iw_fail_memory(err);
    const iw_request request = iw_request_packed(&box, reader->request->wide, values);
    const iw_status status = read_planes(&(reading){&stored, &request}, 0, end - first, err);
    tile.data = values;
    if (status == IW_OK) iw_tile_copy(&tile, reader->request);
    iw_free(values);
    return status;
}

/* As for a block of a refined mesh. */
static iw_status read_at_once(const flat *self, const iw_request *request, iw_error *err) {
    uint8_t *buffer = NULL;
    if (!IW_NEW(buffer, span_bytes(self, &request->box))) return iw_fail_memory(err);
    const iw_status status = read_span(self, &request->box, buffer, request, err);
    iw_free(buffer);
    return status;
}

static iw_status read_flat(iw_box_source *source, const iw_request *request, iw_error *err) {
    reading reader = {(const flat *)source, request};
    if (span_bytes(reader.self, &request->box) <= SPAN_BYTES) return read_at_once(reader.self, request, err);
    const int slowest = reader.self->order[2];
    return iw_parallel_try(iw_box_size(&request->box, slowest), PLANES_A_TASK,
                           slowest == 0 ? read_turned : read_planes, &reader, err);
}

static iw_status read_pooled(iw_box_source *source, const iw_request *request, iw_error *err) {
    flat self = *(const flat *)source;
    iw_status status = iw_file_pool_borrow(self.pool, self.path, &self.descriptor, err);
    if (status != IW_OK) return status;
    status = read_flat(&self.source, request, err);
    iw_file_pool_return(self.pool, self.descriptor);
    return status;
}

static iw_box_source *describe(flat *self, iw_box_reader *read, int64_t offset, iw_sample_type type,
                               const iw_view *view) {
    self->offset = offset;
    self->whole = (iw_tile){.type = type, .box = iw_view_box(view)};
    for (int axis = 0; axis < 3; axis++) self->order[2 - iw_view_order(view, axis)] = axis;
    self->source = iw_box_source_of(read, self->whole.box.high, iw_sample_type_is_wide(type),
                                    SPAN_BYTES + (self->order[2] == 0 ? (size_t)IW_BRICK_SAMPLES : 0));
    iw_tile_lay_out(&self->whole, view, view->shape);
    return &self->source;
}

static void close_flat(void *object) {
    (void)close(((const flat *)object)->descriptor);
}

iw_box_source *iw_box_source_in_file(iw_arena *arena, int descriptor, int64_t offset, iw_sample_type type,
                                     const iw_view *view) {
    flat *self = iw_arena_object(arena, sizeof *self, close_flat);
    if (!self) {
        (void)close(descriptor);
        return NULL;
    }
    self->descriptor = descriptor;
    return describe(self, read_flat, offset, type, view);
}

iw_box_source *iw_box_source_in_pool(iw_arena *arena, iw_file_pool *pool, const char *path, int64_t offset,
                                     iw_sample_type type, const iw_view *view) {
    flat *self = NULL;
    if (!pool || !IW_ARENA_NEW(arena, self, 1)) return NULL;
    self->pool = pool;
    self->path = path;
    return describe(self, read_pooled, offset, type, view);
}
