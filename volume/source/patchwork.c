#include "volume/source/patchwork.h"

#include "core/alloc.h"
#include "core/bytes.h"
#include "core/order.h"
#include "core/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEAF_BLOCKS = 8 };

/* What a read may have on order at once. A brick's 26 neighbours fit. */
enum { MOST_ORDERS = 32, MOST_ORDERED_BYTES = 2 << 20 };

typedef iw_held_block block;

#define BY_CENTRE(name, axis)                                                               \
    static int name(const void *first, const void *second) {                                \
        const iw_box *a = &((const block *)first)->box, *b = &((const block *)second)->box; \
        return IW_COMPARE(a->low[axis] + a->high[axis], b->low[axis] + b->high[axis]);      \
    }
BY_CENTRE(by_x, 0)
BY_CENTRE(by_y, 1)
BY_CENTRE(by_z, 2)

static int by_precedence(const void *first, const void *second) {
    const block *a = first, *b = second;
    int order = 0;
    for (int axis = 3; axis-- > 0 && !order;) order = IW_COMPARE(a->box.low[axis], b->box.low[axis]);
    for (int axis = 3; axis-- > 0 && !order;) order = IW_COMPARE(a->box.high[axis], b->box.high[axis]);
    return order ? order : IW_COMPARE(a->holder, b->holder);
}

static void index_node(iw_patchwork *self, size_t node, size_t first, size_t count) {
    iw_box *bounds = &self->bounds[node];
    *bounds = self->blocks[first].box;
    for (size_t b = first; b < first + count; b++) iw_box_take_in(bounds, &self->blocks[b].box);
    if (count <= LEAF_BLOCKS) return;
    int axis = 0;
    for (int other = 1; other < 3; other++)
        if (iw_box_size(bounds, other) > iw_box_size(bounds, axis)) axis = other;
    qsort(self->blocks + first, count, sizeof(block), axis == 0 ? by_x : axis == 1 ? by_y : by_z);
    index_node(self, 2 * node, first, count / 2);
    index_node(self, 2 * node + 1, first + count / 2, count - count / 2);
}

bool iw_patchwork_index(iw_patchwork *patchwork, iw_arena *arena) {
    size_t nodes = 2;
    for (size_t count = patchwork->count; count > LEAF_BLOCKS; count -= count / 2) nodes *= 2;
    if (!IW_ARENA_NEW(arena, patchwork->bounds, nodes)) return false;
    if (patchwork->count > 0) index_node(patchwork, 1, 0, patchwork->count);
    return true;
}

static size_t shared_samples(const iw_box *a, const iw_box *b) {
    const iw_box both = iw_box_meet(a, b);
    return iw_box_count(&both);
}

/* Visits the blocks that meet a box, in an order that is the same on all ranks. */
typedef struct {
    const iw_box *box;
    void (*visit)(void *context, const block *one, size_t shared);
    void *context;
} search;

static void search_node(const iw_patchwork *self, const search *how, size_t node, size_t first,
                        size_t count) {
    if (shared_samples(&self->bounds[node], how->box) == 0) return;
    if (count > LEAF_BLOCKS) {
        search_node(self, how, 2 * node, first, count / 2);
        search_node(self, how, 2 * node + 1, first + count / 2, count - count / 2);
        return;
    }
    for (const block *one = self->blocks + first; one < self->blocks + first + count; one++) {
        const size_t shared = shared_samples(&one->box, how->box);
        if (shared > 0) how->visit(how->context, one, shared);
    }
}

static void collect(void *context, const block *one, size_t shared) {
    (void)shared;
    iw_bytes_append(context, one, sizeof *one);
}

/* The caller frees them. */
static iw_bytes blocks_meeting(const iw_patchwork *self, const iw_box *box) {
    iw_bytes found = {0};
    search_node(self, &(search){box, collect, &found}, 1, 0, self->count);
    return found;
}

/* Cuts the box at a face of one of the blocks, until each part is within one or meets none. Reorders them. */
static bool has_hole(iw_box box, block *blocks, size_t count, int64_t sample[3]) {
    size_t meeting = 0;
    for (size_t b = 0; b < count; b++) {
        const block one = blocks[b];
        const size_t shared = shared_samples(&one.box, &box);
        if (shared == iw_box_count(&box)) return false;
        if (shared == 0) continue;
        blocks[b] = blocks[meeting];
        blocks[meeting++] = one;
    }
    memcpy(sample, box.low, sizeof box.low);
    if (meeting == 0) return true;
    const iw_box *cutter = &blocks[iw_hash(iw_box_count(&box) + meeting) % meeting].box;
    int axis = 2;
    while (cutter->low[axis] <= box.low[axis] && cutter->high[axis] >= box.high[axis]) axis--;
    iw_box upper = box;
    upper.low[axis] = box.high[axis] =
        cutter->low[axis] > box.low[axis] ? cutter->low[axis] : cutter->high[axis];
    return has_hole(box, blocks, meeting, sample) || has_hole(upper, blocks, meeting, sample);
}

bool iw_patchwork_find_hole(const iw_patchwork *patchwork, const iw_box *box, bool *found,
                            int64_t sample[3]) {
    iw_bytes blocks = blocks_meeting(patchwork, box);
    const bool room = !blocks.failed;
    *found = room && has_hole(*box, (block *)(void *)blocks.data, blocks.size / sizeof(block), sample);
    iw_bytes_free(&blocks);
    return room;
}

typedef struct {
    size_t whole, seen;
    uint64_t seed;
    int holder;
    bool has_most;
} drawing;

/* A reservoir of one, in which a block's chance is its share of the samples. */
static void draw(void *context, const block *one, size_t shared) {
    drawing *lot = context;
    if (lot->has_most) return;
    lot->has_most = shared > lot->whole / 2;
    lot->seen += shared;
    if (lot->has_most || iw_hash(lot->seed + lot->seen) % lot->seen < shared) lot->holder = one->holder;
}

int iw_patchwork_holder(const iw_patchwork *patchwork, const iw_box *box) {
    drawing lot = {.whole = iw_box_count(box), .holder = -1};
    for (int axis = 0; axis < 3; axis++) lot.seed = iw_hash(lot.seed + (uint64_t)box->low[axis]);
    search_node(patchwork, &(search){box, draw, &lot}, 1, 0, patchwork->count);
    return lot.holder;
}

typedef struct {
    iw_box_source source;
    const iw_patchwork *patchwork;
} patched;

typedef struct {
    iw_strided samples;
    void *fetched; /* null for a part of this rank's own */
    int ticket;
    int64_t note[16];
} delivery;

/* Parts are copied in the order in which they were asked for, so that the later lie over the earlier. */
typedef struct {
    const iw_patchwork *patchwork;
    const iw_request *request;
    iw_sample_type type; /* in which they come */
    delivery ring[MOST_ORDERS];
    size_t asked, copied, bytes; /* `bytes` are on order */
} reading;

static void copy_oldest(reading *self) {
    delivery *one = &self->ring[self->copied++ % MOST_ORDERS];
    if (one->fetched) {
        self->patchwork->courier->await(self->patchwork->courier->context, one->ticket);
        self->bytes -= iw_box_count(&one->samples.box) * self->type.size;
    }
    iw_strided_copy(&one->samples, self->request);
    iw_free(one->fetched);
}

static delivery *next_delivery(reading *self, size_t bytes) {
    while (self->asked - self->copied == MOST_ORDERS ||
           (self->bytes > 0 && self->bytes + bytes > MOST_ORDERED_BYTES))
        copy_oldest(self);
    return &self->ring[self->asked % MOST_ORDERS];
}

/* False when out of memory. */
static bool order_part(reading *self, const block *from, iw_box part) {
    const iw_courier *courier = self->patchwork->courier;
    const size_t size = self->type.size, bytes = iw_box_count(&part) * size;
    if (bytes > courier->most_bytes) {
        const int axis = iw_box_size(&part, 2) > 1 ? 2 : iw_box_size(&part, 1) > 1 ? 1 : 0;
        const int64_t end = part.high[axis],
                      layers = iw_max((int64_t)(courier->most_bytes / (bytes / iw_box_size(&part, axis))), 1);
        bool room = true;
        for (; part.low[axis] < end && room; part.low[axis] += layers) {
            part.high[axis] = iw_min(part.low[axis] + layers, end);
            room = order_part(self, from, part);
        }
        return room;
    }
    delivery *one = next_delivery(self, bytes);
    one->fetched = iw_alloc(bytes, 1);
    if (!one->fetched) return false;
    const size_t row = size * iw_box_size(&part, 0);
    one->samples = (iw_strided){one->fetched,
                                self->type,
                                0,
                                part,
                                {(ptrdiff_t)size, (ptrdiff_t)row, (ptrdiff_t)(row * iw_box_size(&part, 1))}};
    for (int axis = 0; axis < 3; axis++) {
        part.low[axis] -= from->box.low[axis];
        part.high[axis] -= from->box.low[axis];
    }
    while ((one->ticket = courier->order(courier->context, from, &part, size == sizeof(double), one->fetched,
                                         one->note, self->bytes == 0)) < 0)
        copy_oldest(self);
    self->asked++;
    self->bytes += bytes;
    return true;
}

static bool ask_for(reading *self, const block *from) {
    if (from->holder != self->patchwork->rank)
        return order_part(self, from, iw_box_meet(&from->box, &self->request->box));
    delivery *one = next_delivery(self, 0);
    *one = (delivery){.samples = self->patchwork->own[from->number]};
    one->samples.box = from->box;
    self->asked++;
    return true;
}

static iw_status read_patchwork(iw_box_source *source, const iw_request *request, iw_error *err) {
    reading self = {((const patched *)source)->patchwork, request,
                    .type = {'f', (uint8_t)iw_sample_bytes(source->wide), false}};
    if (self.patchwork->has_holes) iw_request_fill(request, &request->box, NAN);
    iw_bytes found = blocks_meeting(self.patchwork, &request->box);
    block *blocks = (block *)(void *)found.data;
    const size_t count = found.size / sizeof *blocks;
    if (count > 1) qsort(blocks, count, sizeof *blocks, by_precedence);
    bool room = !found.failed;
    for (size_t b = 0; b < count && room; b++)
        if (b + 1 == count || memcmp(&blocks[b].box, &blocks[b + 1].box, sizeof(iw_box)) != 0)
            room = ask_for(&self, &blocks[b]);
    while (self.copied < self.asked) copy_oldest(&self);
    iw_bytes_free(&found);
    return room ? IW_OK : iw_fail_memory(err);
}

iw_box_source *iw_box_source_patchwork(iw_arena *arena, const iw_patchwork *patchwork,
                                       const int64_t samples[3], bool wide) {
    patched *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (patched){
        iw_box_source_of(read_patchwork, samples, wide, patchwork->courier ? MOST_ORDERED_BYTES : 0),
        patchwork};
    return &self->source;
}
