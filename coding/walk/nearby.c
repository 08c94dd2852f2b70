#include "coding/walk/nearby.h"

#include "core/alloc.h"

enum { MARGIN = 2, PADDING = 8 };

/* `middle` is where a nearby edge's middle lies from the vertex's own, in half cells. */
static void place_edge(iw_nearby *nearby, int slot, const int8_t middle[3], int direction) {
    const int8_t unit[3] = {(int8_t)(direction == 0), (int8_t)(direction == 1), (int8_t)(direction == 2)};
    for (unsigned frame = 0; frame < IW_FRAMES; frame++) {
        int32_t turned[3], along[3];
        iw_frame_to_grid(frame, middle, turned);
        iw_frame_to_grid(frame, unit, along);
        const int own_axis = (int)frame >> 4, axis = along[0] ? 0 : along[1] ? 1 : 2;
        int32_t offset = axis - own_axis;
        for (int k = 0; k < 3; k++)
            offset += (turned[k] + (k == own_axis) - (k == axis)) / 2 * (int32_t)nearby->strides[k];
        nearby->offsets[frame][slot] = offset;
        nearby->rows[frame][slot] = (uint8_t)(2 * slot + (along[axis] < 0));
    }
}

/* The edges whose middles lie within sqrt 4.5 cells, the nearest first. */
static void place_edges(iw_nearby *nearby) {
    int slots[10] = {0,  0,  8,  14, 30,
                     42, 58, 66, 98, 104}; /* the first at each squared distance: 0, 0.5, 1 and so on */
    for (int k = 0; k < 9 * 9 * 9; k++) {
        const int8_t middle[3] = {(int8_t)(k % 9 - 4), (int8_t)(k / 9 % 9 - 4), (int8_t)(k / 81 - 4)};
        const int distance2 = middle[0] * middle[0] + middle[1] * middle[1] + middle[2] * middle[2];
        /* A move of half a cell must be made on the vertex's own axis and the edge's, or on neither. */
        const int halves = (~middle[0] & 1) + (middle[1] & 1) + (middle[2] & 1);
        if (distance2 > 0 && distance2 <= 18 && halves == 1)
            place_edge(nearby, slots[distance2 / 2]++, middle, middle[1] & 1 ? 1 : middle[2] & 1 ? 2 : 0);
    }
}

iw_nearby *iw_nearby_create(const iw_brick *brick, uint32_t count, const iw_edge *edges,
                            const uint8_t *frames) {
    iw_nearby *nearby = NULL;
    if (!IW_NEW(nearby, 1)) return NULL;
    *nearby = (iw_nearby){.count = count, .edges = edges, .frames = frames, .strides = {3}};
    for (int axis = 1; axis < 3; axis++)
        nearby->strides[axis] = nearby->strides[axis - 1] * (uint32_t)(brick->cells[axis - 1] + 1 + MARGIN);
    nearby->reach = MARGIN * (nearby->strides[0] + nearby->strides[1] + nearby->strides[2]) + 2;
    place_edges(nearby);
    if (IW_NEW_ZERO(nearby->lists, iw_nearby_blocks(nearby)) && IW_NEW(nearby->places, count)) return nearby;
    iw_nearby_free(nearby);
    return NULL;
}

void iw_nearby_free(iw_nearby *nearby) {
    if (!nearby) return;
    for (uint32_t block = 0; nearby->lists && block < iw_nearby_blocks(nearby); block++)
        iw_free(nearby->lists[block]);
    IW_FREE(nearby->lists, nearby->places, nearby);
}

static inline uint32_t address_of(const iw_nearby *nearby, uint32_t vertex) {
    const iw_edge edge = nearby->edges[vertex];
    return (uint32_t)iw_edge_axis(edge) + 3 * iw_edge_sample(edge, 0) +
           nearby->strides[1] * iw_edge_sample(edge, 1) + nearby->strides[2] * iw_edge_sample(edge, 2);
}

/* Whether no vertex from `later` on can be a neighbour of `vertex`. */
static bool beyond(const iw_nearby *nearby, uint32_t vertex, uint32_t later) {
    return later == nearby->count || address_of(nearby, vertex) + nearby->reach < address_of(nearby, later);
}

/* The vertices within reach, at their addresses modulo the size. Most addresses hold none, and asking the
 * bytes first keeps the larger array out of the cache. */
typedef struct {
    uint32_t mask;
    uint8_t *taken;
    uint32_t *entries; /* as in a list, but for the slot */
} ring;

/* Returns how many neighbours it listed. */
static uint32_t list_vertex(const iw_nearby *nearby, uint32_t vertex, ring around, uint32_t *list) {
    const int32_t *offsets = nearby->offsets[nearby->frames[vertex]];
    const uint8_t *rows = nearby->rows[nearby->frames[vertex]];
    const uint32_t address = address_of(nearby, vertex);
    uint32_t places[IW_NEARBY_EDGES];
    uint8_t slots[IW_NEARBY_EDGES];
    for (int slot = 0; slot < IW_NEARBY_EDGES; slot++)
        places[slot] = (address + (uint32_t)offsets[slot]) & around.mask;
    size_t count = 0;
#pragma GCC unroll 128
    for (int slot = 0; slot < IW_NEARBY_EDGES; slot++) {
        slots[count] = (uint8_t)slot;
        count += around.taken[places[slot]];
    }
    count = count < IW_MOST_NEIGHBOURS ? count : IW_MOST_NEIGHBOURS;
    for (size_t k = 0; k < count; k++) list[k] = around.entries[places[slots[k]]] ^ rows[slots[k]];
    return (uint32_t)count;
}

static uint32_t *list_block(iw_nearby *nearby, uint32_t first, uint32_t end, ring around) {
    uint32_t *list = NULL, used = 0, behind = first;
    const size_t most = (size_t)(end - first) * IW_MOST_NEIGHBOURS + PADDING;
    if (!IW_NEW(list, most)) return NULL; /* the pages that are not written take no memory */
    while (behind > 0 && !beyond(nearby, behind - 1, first)) behind--;
    for (uint32_t v = first, ahead = behind; v < end; v++) {
        for (; beyond(nearby, behind, v); behind++)
            around.taken[address_of(nearby, behind) & around.mask] = 0;
        for (; !beyond(nearby, v, ahead); ahead++) {
            const uint32_t place = address_of(nearby, ahead) & around.mask;
            around.taken[place] = 1;
            around.entries[place] = ahead << 8 | iw_frame_backwards(nearby->frames[ahead]);
        }
        const uint32_t count = list_vertex(nearby, v, around, list + used);
        nearby->places[v] = used * 64 + count;
        used += count;
    }
    for (uint32_t k = 0; k < PADDING; k++) list[used + k] = first << 8;
    return list;
}

void iw_nearby_list(iw_nearby *nearby, uint32_t block) {
    const uint32_t first = block * IW_NEARBY_BLOCK, left = nearby->count - first;
    ring around = {0};
    while (around.mask < 2 * nearby->reach) around.mask = 2 * around.mask + 1;
    if (IW_NEW_ZERO(around.taken, (size_t)around.mask + 1) && IW_NEW(around.entries, (size_t)around.mask + 1))
        nearby->lists[block] =
            list_block(nearby, first, first + (left < IW_NEARBY_BLOCK ? left : IW_NEARBY_BLOCK), around);
    iw_free(around.taken);
    iw_free(around.entries);
}
