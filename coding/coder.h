/* Binary arithmetic coding. One set of calls both writes and reads, so that each syntax is stated once:
 * a call takes the value to write, ignores it when reading, and returns the value coded. */
#ifndef IW_CODING_CODER_H
#define IW_CODING_CODER_H

#include "core/bytes.h"

typedef struct {
    uint32_t range;
    uint32_t code; /* reading: the stream's offset within the range */
    uint64_t low;  /* writing: the range's start, and a carry */
    iw_bytes *out; /* null when reading */
    size_t start;  /* writing: where in `out` the stream began */
    iw_span in;
    size_t position;
} iw_coder;

/* A writer appends to `out`; look at out->failed after iw_coder_finish. */
iw_coder iw_coder_writer(iw_bytes *out);
iw_coder iw_coder_reader(iw_span in);

/* Ends a written stream with as few bytes as identify it. Readers supply zeros past the end. */
void iw_coder_finish(iw_coder *coder);

static inline bool iw_coder_writes(const iw_coder *coder) {
    return coder->out != NULL;
}

/* Whether a reader has gone further past the end than any writer's stream leads it: a damaged chunk. */
static inline bool iw_coder_overran(const iw_coder *coder) {
    return coder->position > coder->in.size + 4;
}

/* The bits written so far, fractions included. */
double iw_coder_bits(const iw_coder *coder);

void iw_coder_shift_out(iw_coder *coder);

/* Codes a bit that is 1 with probability `one` / 65536, where 0 < one < 65536. */
static inline bool iw_code_bit(iw_coder *coder, uint32_t one, bool bit) {
    const uint32_t split = (uint32_t)((uint64_t)coder->range * (65536 - one) >> 16);
    if (coder->out) {
        coder->low += bit ? split : 0;
        coder->range = bit ? coder->range - split : split;
        while (coder->range < 1u << 24) iw_coder_shift_out(coder);
        return bit;
    }
    bit = coder->code >= split;
    coder->code -= bit ? split : 0;
    coder->range = bit ? coder->range - split : split;
    for (; coder->range < 1u << 24; coder->range <<= 8, coder->position++)
        coder->code =
            coder->code << 8 | (coder->position < coder->in.size ? coder->in.data[coder->position] : 0);
    return bit;
}

/* An adaptive probability of a 1, and the number of bits that it rests on. */
typedef struct {
    uint16_t one, seen;
} iw_bit_model;

#define IW_BIT_MODEL_EVEN ((iw_bit_model){32768, 0})
enum { IW_BIT_MODEL_MEMORY = 255, IW_BIT_MODEL_MARGIN = 24 };

static inline void iw_bit_model_update(iw_bit_model *model, bool bit) {
    const int32_t goal = bit ? 65536 - IW_BIT_MODEL_MARGIN : IW_BIT_MODEL_MARGIN, gap = goal - model->one;
    if (model->seen < IW_BIT_MODEL_MEMORY)
        model->one = (uint16_t)(model->one + gap / (model->seen++ + 2));
    else
        model->one = (uint16_t)(model->one + gap / (IW_BIT_MODEL_MEMORY + 1));
}

static inline bool iw_code_adaptive(iw_coder *coder, iw_bit_model *model, bool bit) {
    bit = iw_code_bit(coder, model->one, bit);
    iw_bit_model_update(model, bit);
    return bit;
}

/* Codes `count` bits, at most 8, whose values are all equally likely. */
static inline uint32_t iw_code_plain(iw_coder *coder, int count, uint32_t value) {
    coder->range >>= count;
    if (coder->out) {
        coder->low += (uint64_t)value * coder->range;
        while (coder->range < 1u << 24) iw_coder_shift_out(coder);
        return value;
    }
    value = coder->code / coder->range & ((1u << count) - 1);
    coder->code -= value * coder->range;
    for (; coder->range < 1u << 24; coder->range <<= 8, coder->position++)
        coder->code =
            coder->code << 8 | (coder->position < coder->in.size ? coder->in.data[coder->position] : 0);
    return value;
}

/* The same for the lowest `count` bits, up to 64, of a value. */
static inline uint64_t iw_code_low_bits(iw_coder *coder, int count, uint64_t value) {
    uint64_t coded = 0;
    for (int done = 0; done < count; done += 8) {
        const int now = count - done < 8 ? count - done : 8;
        coded |= (uint64_t)iw_code_plain(coder, now, (uint32_t)(value >> done) & ((1u << now) - 1)) << done;
    }
    return coded;
}

/* Codes one of `count` equally likely values, from 0. */
uint32_t iw_code_uniform(iw_coder *coder, uint32_t count, uint32_t value);

/* Codes a value below 2^31 without a model, in about 2 log2(value + 1) + 1 bits. */
uint32_t iw_code_gamma(iw_coder *coder, uint32_t value);

#endif
