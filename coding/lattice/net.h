/* Small integer networks, run on batches of inputs.
 *
 * A layer weighs bytes from 0 to 127 by signed bytes and adds a bias. A hidden layer then divides by
 * 2^IW_LAYER_SHIFT and clamps to 0..127. A head is a weighted sum of the last hidden layer; one that gives a
 * probability goes on learning while a brick is coded. */
#ifndef IW_CODING_LATTICE_NET_H
#define IW_CODING_LATTICE_NET_H

#include "coding/logit.h"
#include "core/cpu.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "weights and signs are read as whole words");

enum {
    IW_BATCH = 48,       /* inputs at a time, at most; arrays for a batch always have room for as many */
    IW_UNIT_BLOCK = 32,  /* a layer's units come in blocks of so many */
    IW_LAST_UNITS = 32,  /* of the last hidden layer */
    IW_MOST_UNITS = 288, /* of any layer, and its inputs */
    IW_MOST_HIDDEN = 3,
    IW_MOST_HEADS = 16,
    IW_LAYER_SHIFT = 7,
    IW_LEAST_MISS = 512 /* that is worth the time to learn from */
};

typedef struct {
    uint32_t inputs, hidden[IW_MOST_HIDDEN]; /* zeros follow the last layer */
    uint32_t outputs;                        /* of a linear layer after those, if any */
    uint32_t heads;
} iw_net_shape;

/* `weights` holds, layer by layer, int8_t[blocks][inputs / 4][32][4] and an int32_t bias for each unit; and
 * then the heads. */
typedef struct {
    iw_net_shape shape;
    const uint8_t *weights;
} iw_batch_net;

typedef struct {
    int32_t weights[IW_LAST_UNITS], bias; /* in units of 2^-16 */
} iw_net_head;

typedef struct {
    uint8_t units[IW_LAST_UNITS];
} iw_last_layer;

size_t iw_net_shape_bytes(const iw_net_shape *shape);

/* Copies the heads as they were trained. */
void iw_batch_net_heads(const iw_batch_net *net, iw_net_head *heads);

/* The vector paths run whole groups of inputs, so this fills the last group. */
static inline void iw_batch_pad(uint8_t *inputs, size_t width, size_t count) {
    memset(inputs + count * width, 0, (0 - count) % 8 * width);
}

/* Runs `count` inputs that lie one after another. `outputs` count 1 / IW_LOGIT_ONE, and may be null if the
 * network has none. */
void iw_batch_net_run(const iw_batch_net *net, iw_vectors vectors, const uint8_t *inputs, uint32_t count,
                      iw_last_layer *last, int32_t *outputs);

/* The byte that stands for a signed feature, clamped to -64..63. */
static inline uint8_t iw_feature(int32_t value) {
    return (uint8_t)(value < -64 ? 0 : value > 63 ? 127 : value + 64);
}

/* In units of 1 / IW_LOGIT_ONE. */
IW_INLINE int32_t iw_head_value(const iw_net_head *head, const iw_last_layer *last) {
    int32_t sum = 0;
    for (int u = 0; u < IW_LAST_UNITS; u++) sum += (head->weights[u] >> 4) * last->units[u];
    return (sum + 2 * head->bias) >> 5;
}

/* Codes a bit whose probability the head gave as `one`, and takes a step of gradient descent. */
IW_INLINE bool iw_head_code(iw_net_head *restrict head, const iw_last_layer *restrict last, uint32_t one,
                            iw_coder *coder, bool bit) {
    enum { LIMIT = 1 << 20, RATE = 13 };
    bit = iw_code_bit(coder, one, bit);
    const int32_t miss = (bit ? 65536 : 0) - (int32_t)one;
    if (miss <= IW_LEAST_MISS && miss >= -IW_LEAST_MISS) return bit;
    for (int u = 0; u < IW_LAST_UNITS; u++) {
        const int32_t weight = head->weights[u] + ((miss * last->units[u] + (1 << (RATE - 1))) >> RATE);
        const int32_t above = weight < -LIMIT ? -LIMIT : weight;
        head->weights[u] = above > LIMIT ? LIMIT : above;
    }
    const int32_t bias = head->bias + ((miss + (1 << (RATE - 7))) >> (RATE - 6));
    head->bias = bias < -LIMIT ? -LIMIT : bias > LIMIT ? LIMIT : bias;
    return bit;
}

#endif
