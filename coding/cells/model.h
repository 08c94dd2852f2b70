/* The four trained networks of cell coding. They are part of the format: see docs/format/cells.md. */
#ifndef IW_CODING_CELLS_MODEL_H
#define IW_CODING_CELLS_MODEL_H

#include "coding/cells/net.h"
#include "core/parallel.h"

typedef enum {
    IW_NET_SIGN,    /* a sample's sign, from the signs known round it */
    IW_NET_GUESS,   /* a crossing and its weight in the error, from signs alone */
    IW_NET_PREDICT, /* a crossing and the odds of what is left, from the crossings decoded so far */
    IW_NET_POLISH,  /* a last move, from all decoded crossings */
    IW_NET_COUNT
} iw_net_role;

enum {
    IW_SIGN_ROWS = 35,
    IW_NEARBY_EDGES = 128,
    IW_CROSSING_ROWS =
        2 * IW_NEARBY_EDGES + 6, /* each nearby edge crossed either way, then the vertex itself */
    IW_CELL_WEIGHT_BYTES =
        (IW_SIGN_ROWS + 3 * IW_CROSSING_ROWS) * IW_NET_ROW_BYTES + IW_NET_COUNT * IW_NET_FIXED_BYTES
};

static inline uint32_t iw_net_rows(iw_net_role role) {
    return role == IW_NET_SIGN ? IW_SIGN_ROWS : IW_CROSSING_ROWS;
}

/* Where a network starts among the weights. */
static inline size_t iw_net_offset(iw_net_role role) {
    return role == IW_NET_SIGN ? 0 : iw_net_bytes(IW_SIGN_ROWS) + (role - 1) * iw_net_bytes(IW_CROSSING_ROWS);
}

typedef struct {
    const uint8_t *weights;
    /* Training sets this to see each input, with its vertex or, for a sign, the bit that was coded. */
    void (*watch)(void *watcher, iw_net_role role, const iw_net_input *input, uint32_t item);
    void *watcher;
} iw_cell_model;

/* The contents of weights.bin. */
extern const uint8_t iw_cell_weights[];

static inline iw_cell_model iw_cell_model_trained(void) {
    return (iw_cell_model){.weights = iw_cell_weights};
}

/* A parallel loop, but for training, which must see the inputs in order. */
static inline void iw_cell_model_run(const iw_cell_model *model, uint32_t count, uint32_t grain,
                                     iw_range_work *work, void *context) {
    if (!model->watch)
        iw_parallel_for(count, grain, work, context);
    else
        for (uint32_t k = 0; k < count; k += grain) work(context, k, k + grain < count ? k + grain : count);
}

static inline void iw_cell_model_start(const iw_cell_model *model, iw_net_role role, iw_net *net) {
    iw_net_start(net, model->weights + iw_net_offset(role), iw_net_rows(role));
}

#endif
