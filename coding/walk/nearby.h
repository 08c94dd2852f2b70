/* Lists the vertices on the 128 edges nearest to each vertex, as its frame sees them. */
#ifndef IW_CODING_WALK_NEARBY_H
#define IW_CODING_WALK_NEARBY_H

#include "coding/walk/frame.h"
#include "coding/walk/model.h"
#include "core/brick.h"

enum {
    IW_NEARBY_BLOCK = 8192, /* vertices whose lists are made together */
    IW_MOST_NEIGHBOURS = 48 /* the nearest; only noise has more */
};

typedef struct {
    uint32_t count;
    const iw_edge *edges;
    const uint8_t *frames;
    uint32_t strides[3], reach; /* of edges' addresses, which run in the order of their names */
    int32_t offsets[IW_FRAMES][IW_NEARBY_EDGES];
    uint8_t rows[IW_FRAMES][IW_NEARBY_EDGES]; /* of the network, for an edge that points up its axis */
    uint32_t **lists;                         /* for each block: a neighbour times 256, plus its row */
    uint32_t *places; /* for each vertex: its start in that list times 64, plus its count */
} iw_nearby;

/* Borrows the sorted `edges` and their `frames`, and lists nothing yet. Null when out of memory. */
iw_nearby *iw_nearby_create(const iw_brick *brick, uint32_t count, const iw_edge *edges,
                            const uint8_t *frames);
void iw_nearby_free(iw_nearby *nearby);

static inline uint32_t iw_nearby_blocks(const iw_nearby *nearby) {
    return (nearby->count + IW_NEARBY_BLOCK - 1) / IW_NEARBY_BLOCK;
}

/* Makes one block's lists; blocks may run at once. When out of memory its entry in `lists` stays null. */
void iw_nearby_list(iw_nearby *nearby, uint32_t block);

/* Sets `input` to the quads of a vertex's neighbours. */
static inline void iw_nearby_gather(const iw_nearby *nearby, uint32_t vertex, const uint32_t *quads,
                                    iw_net_input *input) {
    const uint32_t *list = nearby->lists[vertex / IW_NEARBY_BLOCK] + nearby->places[vertex] / 64;
    const uint32_t count = nearby->places[vertex] % 64;
    /* Whole groups of eight make the loop's end easier to foresee. The list is padded for that. */
    for (uint32_t group = 0; group < count; group += 8)
        for (size_t k = 0; k < 8; k++) {
            const uint32_t entry = list[group + k];
            input->rows[group + k] = entry & 255;
            input->quads[group + k] = quads[entry >> 8];
        }
    input->count = count;
}

#endif
