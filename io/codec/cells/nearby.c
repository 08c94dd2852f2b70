#include "io/codec/cells/nearby.h"

#include "core/alloc.h"

enum {
    MARGIN = 2,
    DOWNWARDS = 128 /* in a ring's entry: the edge's upper end is the one above the isovalue */
};

/* `middle` is where a nearby edge's middle lies from the vertex's own, in half cells. */
static void place_edge(iw_nearby *nearby, const int32_t strides[3], int slot, const int8_t middle[3],
                       int direction) {
    const int8_t unit[3] = {(int8_t)(direction == 0), (int8_t)(direction == 1), (int8_t)(direction == 2)};
    for (unsigned frame = 0; frame < IW_FRAMES; frame++) {
        int32_t turned[3], along[3];
        iw_frame_to_grid(frame, middle, turned);
        iw_frame_to_grid(frame, unit, along);
        const int own_axis = (int)frame >> 4, axis = along[0] ? 0 : along[1] ? 1 : 2;
        int32_t offset = axis - own_axis;
        for (int k = 0; k < 3; k++) offset += (turned[k] + (k == own_axis) - (k == axis)) / 2 * strides[k];
        nearby->offsets[frame][slot] = offset;
        nearby->backwards[frame][slot] = along[axis] < 0;
    }
}

/* The edges whose middles lie within sqrt 4.5 cells. */
static void place_edges(iw_nearby *nearby, const int32_t strides[3]) {
    int slot = 0;
    for (int k = 0; k < 9 * 9 * 9; k++) {
        const int8_t middle[3] = {(int8_t)(k % 9 - 4), (int8_t)(k / 9 % 9 - 4), (int8_t)(k / 81 - 4)};
        const int distance2 = middle[0] * middle[0] + middle[1] * middle[1] + middle[2] * middle[2];
        const int halves = (~middle[0] & 1) + (middle[1] & 1) + (middle[2] & 1);
        if (distance2 > 0 && distance2 <= 18 && halves == 1)
            place_edge(nearby, strides, slot++, middle, middle[1] & 1 ? 1 : middle[2] & 1 ? 2 : 0);
    }
}

static bool find_crossed(iw_nearby *nearby) {
    uint8_t *ring = NULL;
    const uint32_t *addresses = nearby->addresses, mask = nearby->ring_mask;
    if (!IW_NEW_ZERO(ring, (size_t)mask + 1)) return false;
    for (uint32_t v = 0, ahead = 0, behind = 0; v < nearby->count; v++) {
        const uint32_t address = addresses[v];
        for (; addresses[behind] + nearby->reach < address; behind++) ring[addresses[behind] & mask] = 0;
        for (; ahead < nearby->count && addresses[ahead] <= address + nearby->reach; ahead++)
            ring[addresses[ahead] & mask] = 1;
        const int32_t *offsets = nearby->offsets[nearby->frames[v]];
        uint64_t low = 0, high = 0;
        for (int slot = 63; slot >= 0; slot--) {
            low = 2 * low + ring[(address + (uint32_t)offsets[slot]) & mask];
            high = 2 * high + ring[(address + (uint32_t)offsets[64 + slot]) & mask];
        }
        nearby->crossed[v][0] = low;
        nearby->crossed[v][1] = high;
    }
    iw_free(ring);
    return true;
}

iw_nearby *iw_nearby_create(const iw_brick *brick, uint32_t count, const iw_edge *edges,
                            const uint8_t *frames) {
    iw_nearby *nearby = NULL;
    if (!IW_NEW_ZERO(nearby, 1)) return NULL;
    int32_t strides[3] = {3};
    for (int axis = 1; axis < 3; axis++)
        strides[axis] = strides[axis - 1] * (brick->cells[axis - 1] + 1 + MARGIN);
    nearby->count = count;
    nearby->frames = frames;
    nearby->reach = (uint32_t)(MARGIN * (strides[0] + strides[1] + strides[2]) + 2);
    while (nearby->ring_mask < 2 * nearby->reach) nearby->ring_mask = 2 * nearby->ring_mask + 1;
    place_edges(nearby, strides);
    if (IW_NEW(nearby->addresses, count) && IW_NEW(nearby->crossed, count)) {
        for (uint32_t v = 0; v < count; v++) {
            nearby->addresses[v] = (uint32_t)iw_edge_axis(edges[v]);
            for (int axis = 0; axis < 3; axis++)
                nearby->addresses[v] += iw_edge_sample(edges[v], axis) * (uint32_t)strides[axis];
        }
        if (find_crossed(nearby)) return nearby;
    }
    iw_nearby_free(nearby);
    return NULL;
}

void iw_nearby_free(iw_nearby *nearby) {
    if (!nearby) return;
    iw_free(nearby->addresses);
    iw_free(nearby->crossed);
    iw_free(nearby);
}

iw_sweep iw_sweep_start(const iw_nearby *nearby, const uint32_t *quads, uint32_t *ring) {
    return (iw_sweep){.nearby = nearby, .quads = quads, .ring = ring};
}

void iw_sweep_refresh(iw_sweep *sweep, uint32_t vertex) {
    const iw_nearby *nearby = sweep->nearby;
    sweep->ring[nearby->addresses[vertex] & nearby->ring_mask] =
        sweep->quads[vertex] | (iw_frame_backwards(nearby->frames[vertex]) ? DOWNWARDS : 0);
}

void iw_sweep_gather(iw_sweep *sweep, uint32_t vertex, iw_net_input *input) {
    const iw_nearby *nearby = sweep->nearby;
    const uint32_t address = nearby->addresses[vertex], mask = nearby->ring_mask, *ring = sweep->ring;
    for (; sweep->ahead < nearby->count && nearby->addresses[sweep->ahead] <= address + nearby->reach;
         sweep->ahead++)
        iw_sweep_refresh(sweep, sweep->ahead);
    const int32_t *offsets = nearby->offsets[nearby->frames[vertex]];
    const uint8_t *backwards = nearby->backwards[nearby->frames[vertex]];
    uint32_t count = 0;
    for (uint32_t word = 0; word < 2; word++)
        for (uint64_t left = nearby->crossed[vertex][word]; left; left &= left - 1) {
            const uint32_t slot = 64 * word + (uint32_t)__builtin_ctzll(left);
            const uint32_t entry = ring[(address + (uint32_t)offsets[slot]) & mask];
            input->rows[count] = (uint16_t)(2 * slot + ((entry / DOWNWARDS ^ backwards[slot]) & 1));
            input->quads[count++] = entry & ~(uint32_t)DOWNWARDS;
        }
    input->count = count;
}
