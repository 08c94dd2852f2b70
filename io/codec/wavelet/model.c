#include "io/codec/wavelet/model.h"

#include <string.h>

static void start(iw_model *model, iw_coder coder, bool mute, const iw_model_observer *observer) {
    model->coder = coder;
    model->mute = mute;
    model->observer = observer;
    model->started = 0;
}

void iw_model_start_writing(iw_model *model, iw_bytes *out, const iw_model_observer *observer) {
    start(model, out ? iw_coder_writer(out) : (iw_coder){0}, out == NULL, observer);
}

void iw_model_start_reading(iw_model *model, iw_span in) {
    start(model, iw_coder_reader(in), false, NULL);
}

/* Values below 2^10 times weights below 2^15, 32 times over, stay within 32 bits. */
static inline int32_t dot(const int16_t *restrict a, const int16_t *restrict b, int count) {
    int32_t sum = 0;
#pragma GCC unroll 1
    for (int k = 0; k < count; k++) sum += a[k] * b[k];
    return sum;
}

void iw_model_look(iw_model *model, iw_net net, const iw_features *features) {
    if (model->mute) return;
    const iw_net_weights *weights = &iw_trained_weights[net];
    if (!(model->started >> net & 1)) memcpy(model->outputs[net], weights->outputs, sizeof weights->outputs);
    model->started |= 1u << net;
    model->net = net;
    if (model->observer) model->features = *features;
    int32_t sums[IW_NET_HIDDEN];
    for (int h = 0; h < IW_NET_HIDDEN; h++)
        sums[h] = dot(weights->hidden[h], features->values, IW_NET_INPUTS);
    for (int h = 0; h < IW_NET_HIDDEN; h++) {
        const int32_t value = sums[h] < 0 ? 0 : (sums[h] + IW_NET_HIDDEN_ONE / 2) / IW_NET_HIDDEN_ONE;
        model->hidden[h] = (int16_t)(value < IW_NET_MOST ? value : IW_NET_MOST);
    }
    model->hidden[0] = IW_NET_ONE;
}

/* The logistic function of x / 256, in 2^-16, from its values at every half. */
static uint32_t squash(int32_t x) {
    static const uint16_t below[22] = {32768, 24743, 17625, 11955, 7812, 4971, 3108, 1921, 1179, 720, 439,
                                       267,   162,   98,    60,    36,   22,   13,   8,    5,    3,   2};
    const uint32_t size = (uint32_t)iw_min(iw_abs(x), 21 * 128 - 1), at = size / 128, part = size % 128;
    const uint32_t lesser = (below[at] * (128 - part) + below[at + 1] * part) / 128;
    return x < 0 ? lesser : 65536 - lesser;
}

bool iw_model_bit(iw_model *model, int output, bool bit) {
    if (model->mute) return bit;
    int16_t *restrict weights = model->outputs[model->net][output];
    const int16_t *restrict hidden = model->hidden;
    const uint32_t one = squash(dot(weights, hidden, IW_NET_HIDDEN) / (IW_NET_ONE * IW_NET_OUTPUT_ONE / 256));
    bit = iw_code_bit(&model->coder, one, bit);
    if (model->observer)
        model->observer->see(model->observer->context, model->net, &model->features, output, bit);
    const int16_t miss = (int16_t)(((bit ? 65536 : 0) - (int32_t)one) / 4);
    if (iw_abs(miss) < 64) return bit;
#pragma GCC unroll 1
    for (int h = 0; h < IW_NET_HIDDEN; h++) {
        const int16_t change = (int16_t)((int16_t)((int16_t)(hidden[h] * miss >> 16) + 1) >> 1);
        weights[h] = (int16_t)(weights[h] + change);
    }
    return bit;
}

/* Outputs: not zero, negative, then for each sign whether the size passes 1 to 4, then three for the
 * exponent of what is left. */
int32_t iw_model_signed(iw_model *model, int32_t value) {
    enum { UNARY = 4, FIRST_SIZE = 2, FIRST_EXPONENT = FIRST_SIZE + 2 * UNARY, MOST_DIGITS = 23 };
    if (!iw_model_bit(model, 0, value != 0)) return 0;
    const bool negative = iw_model_bit(model, 1, value < 0);
    const uint32_t wanted = (uint32_t)iw_abs(value);
    uint32_t size = 1;
    while (size <= UNARY && iw_model_bit(model, FIRST_SIZE + negative * UNARY + (int)size - 1, wanted > size))
        size++;
    if (size > UNARY) {
        int digits = 1;
        for (; digits < MOST_DIGITS && iw_model_bit(model, FIRST_EXPONENT + (int)iw_min(digits - 1, 2),
                                                    wanted >= size + (1u << digits));
             digits++)
            size += 1u << digits;
        size += iw_model_uniform(model, 1u << digits, wanted - size);
    }
    return negative ? -(int32_t)size : (int32_t)size;
}

int32_t iw_model_plain_signed(iw_model *model, uint32_t typical, int32_t value) {
    const uint32_t folded = value < 0 ? 2 * (uint32_t)-value - 1 : 2 * (uint32_t)value,
                   width = 2 * typical + 1;
    const int64_t high = (int64_t)iw_model_gamma(model, folded / width) * width;
    const int64_t coded = iw_min(high + iw_model_uniform(model, width, folded % width), (1 << 25) - 2);
    return (int32_t)(coded & 1 ? -(coded + 1) / 2 : coded / 2);
}
