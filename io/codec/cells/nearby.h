/* Finds the vertices on the 128 edges nearest to each vertex, while sweeping through them in order. */
#ifndef IW_IO_CODEC_CELLS_NEARBY_H
#define IW_IO_CODEC_CELLS_NEARBY_H

#include "core/brick.h"
#include "io/codec/cells/frame.h"
#include "io/codec/cells/model.h"

/* Every edge of the brick has an address, in the order of their names. */
typedef struct {
    uint32_t count;
    const uint8_t *frames;
    uint32_t *addresses;
    uint64_t (*crossed)[2]; /* for each vertex, which of its nearby edges hold one */
    uint32_t reach, ring_mask;
    int32_t offsets[IW_FRAMES][IW_NEARBY_EDGES];
    uint8_t backwards[IW_FRAMES][IW_NEARBY_EDGES]; /* whether the frame sees that edge's axis reversed */
} iw_nearby;

/* Holds a quad for each vertex within reach of the present one, at its address modulo the ring's size. */
typedef struct {
    const iw_nearby *nearby;
    const uint32_t *quads;
    uint32_t *ring;
    uint32_t ahead; /* the first vertex not yet entered */
} iw_sweep;

/* `edges` is sorted, and `frames` is borrowed. Null when out of memory. */
iw_nearby *iw_nearby_create(const iw_brick *brick, uint32_t count, const iw_edge *edges,
                            const uint8_t *frames);
void iw_nearby_free(iw_nearby *nearby);

/* Starts a sweep over `quads`. The ring has nearby->ring_mask + 1 entries, of any value. */
iw_sweep iw_sweep_start(const iw_nearby *nearby, const uint32_t *quads, uint32_t *ring);

/* Sets `input` to the quads of a vertex's neighbours. Vertices must come in order. */
void iw_sweep_gather(iw_sweep *sweep, uint32_t vertex, iw_net_input *input);

/* Takes up a change in the quad of the vertex last gathered. */
void iw_sweep_refresh(iw_sweep *sweep, uint32_t vertex);

#endif
