/* The small integer networks that predict signs and crossings.
 *
 * An input is a list of rows of the first layer, each with four bytes from 0 to 127 that weigh that row's
 * four columns of weights. Each layer sums, adds a bias, divides by 2^IW_NET_SHIFT and clamps to 0..127. A
 * head is a weighted sum of the last layer, and goes on learning while a brick is coded. */
#ifndef IW_CODING_WALK_NET_H
#define IW_CODING_WALK_NET_H

#include "coding/logit.h"

enum {
    IW_NET_WIDTH = 64,
    IW_NET_LAYERS = 2,
    IW_NET_HEADS = 8,
    IW_NET_SHIFT = 7,
    IW_NET_ROW_BYTES = 4 * IW_NET_WIDTH,
    IW_NET_HIDDEN_ROWS = IW_NET_WIDTH / 4,
    IW_NET_MOST_INPUTS = 56,
    IW_NET_LEAST_MISS = 512, /* that is worth the time to learn from */
    /* After the rows of all layers come little-endian 32-bit numbers: the biases, the heads and their biases.
     */
    IW_NET_TAIL_BYTES = 4 * (IW_NET_LAYERS * IW_NET_WIDTH + IW_NET_HEADS * IW_NET_WIDTH + 16),
    IW_NET_FIXED_BYTES = (IW_NET_LAYERS - 1) * IW_NET_HIDDEN_ROWS * IW_NET_ROW_BYTES + IW_NET_TAIL_BYTES
};

typedef struct {
    uint32_t count;
    uint16_t rows[IW_NET_MOST_INPUTS];
    uint32_t quads[IW_NET_MOST_INPUTS]; /* the first column's byte lowest */
} iw_net_input;

static inline void iw_net_input_add(iw_net_input *input, uint32_t row, uint32_t quad) {
    input->rows[input->count] = (uint16_t)row;
    input->quads[input->count++] = quad;
}

/* The byte that stands for a signed feature, clamped to -64..63. */
static inline uint32_t iw_net_byte(int32_t feature) {
    return (uint32_t)(feature < -64 ? 0 : feature > 63 ? 127 : feature + 64);
}

/* A quad whose first byte only says that the row is present. */
static inline uint32_t iw_net_quad(int32_t a, int32_t b, int32_t c) {
    return 64 | iw_net_byte(a) << 8 | iw_net_byte(b) << 16 | iw_net_byte(c) << 24;
}

typedef struct {
    int32_t weights[IW_NET_WIDTH], bias; /* in units of 2^-16 */
} iw_head;

typedef struct iw_net iw_net;
struct iw_net {
    const int8_t *first, *hidden; /* by row, then unit, then column */
    int32_t biases[IW_NET_LAYERS][IW_NET_WIDTH];
    iw_head heads[IW_NET_HEADS];

    int32_t last[IW_NET_WIDTH];

    void (*run)(iw_net *net, const iw_net_input *input);
    int32_t (*head)(const iw_net *net, const iw_head *head); /* of the last run */
    void (*learn)(const iw_net *net, iw_head *head,
                  int32_t miss); /* a miss of 65536 is a whole probability */
};

static inline size_t iw_net_bytes(uint32_t rows) {
    return (size_t)rows * IW_NET_ROW_BYTES + IW_NET_FIXED_BYTES;
}

/* Starts a network whose first layer has that many rows. It borrows `weights`. */
void iw_net_start(iw_net *net, const uint8_t *weights, uint32_t rows);

static inline int32_t iw_net_value(const iw_net *net, int head) {
    return net->head(net, &net->heads[head]);
}

/* Reads a bit that has the probability `one` by that head, and lets the head learn from it. */
static inline bool iw_net_read(iw_net *net, int head, uint32_t one, iw_coder *coder) {
    const bool bit = iw_code_bit(coder, one, false);
    const int32_t miss = (bit ? 65536 : 0) - (int32_t)one;
    if (miss > IW_NET_LEAST_MISS || miss < -IW_NET_LEAST_MISS) net->learn(net, &net->heads[head], miss);
    return bit;
}

#endif
