/* The four trained networks of cell coding. They are part of the format: see docs/format/cells.md. */
#ifndef IW_CODING_CELLS_MODEL_H
#define IW_CODING_CELLS_MODEL_H

#include "coding/cells/net.h"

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
    /* If set, runs jobs 0 to count - 1 on several threads. Decoders go without, so that they need only libc.
     */
    void (*spread)(void (*job)(void *context, uint32_t index), void *context, uint32_t count);
} iw_cell_model;

/* The contents of weights.bin. */
extern const uint8_t iw_cell_weights[];

static inline iw_cell_model iw_cell_model_trained(void) {
    return (iw_cell_model){.weights = iw_cell_weights};
}

static inline void iw_cell_model_run(const iw_cell_model *model, void (*job)(void *context, uint32_t index),
                                     void *context, uint32_t count) {
    if (model->spread && count > 1) {
        model->spread(job, context, count);
        return;
    }
    for (uint32_t index = 0; index < count; index++) job(context, index);
}

static inline void iw_cell_model_start(const iw_cell_model *model, iw_net_role role, iw_net *net) {
    iw_net_start(net, model->weights + iw_net_offset(role), iw_net_rows(role));
}

#endif
