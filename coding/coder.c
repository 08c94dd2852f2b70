#include "coding/coder.h"

iw_coder iw_coder_writer(iw_bytes *out) {
    return (iw_coder){.range = UINT32_MAX, .out = out, .start = out->size};
}

iw_coder iw_coder_reader(iw_span in) {
    iw_coder coder = {.range = UINT32_MAX, .in = in};
    for (; coder.position < 4; coder.position++)
        coder.code = coder.code << 8 | (coder.position < in.size ? in.data[coder.position] : 0);
    return coder;
}

void iw_coder_shift_out(iw_coder *coder) {
    iw_bytes *out = coder->out;
    if (coder->low >> 32)
        for (size_t i = out->size; i > coder->start && ++out->data[i - 1] == 0;) i--;
    iw_bytes_put(out, (uint8_t)(coder->low >> 24));
    coder->low = (coder->low & 0xffffff) << 8;
    coder->range <<= 8;
}

void iw_coder_finish(iw_coder *coder) {
    /* The range is at least 2^24, so it holds a value whose last three bytes are zero. */
    coder->low = (coder->low + 0xffffff) & ~(uint64_t)0xffffff;
    iw_coder_shift_out(coder);
}

double iw_coder_bits(const iw_coder *coder) {
    /* A logarithm by squaring, because libm's differs between machines. */
    double bits = 8.0 * (double)(coder->out->size - coder->start), shrunk = 0x1p32 / coder->range, weight = 1;
    for (; shrunk >= 2; bits++) shrunk /= 2;
    for (int digit = 0; digit < 10; digit++) {
        shrunk *= shrunk;
        weight /= 2;
        if (shrunk >= 2) {
            shrunk /= 2;
            bits += weight;
        }
    }
    return bits;
}

uint32_t iw_code_uniform(iw_coder *coder, uint32_t count, uint32_t value) {
    uint32_t first = 0;
    while (count > 1) {
        const uint32_t upper = count / 2, lower = count - upper;
        if (iw_code_bit(coder, (uint32_t)(((uint64_t)upper << 16) / count), value >= first + lower)) {
            first += lower;
            count = upper;
        } else {
            count = lower;
        }
    }
    return first;
}

uint32_t iw_code_gamma(iw_coder *coder, uint32_t value) {
    uint32_t digits = 0;
    while (digits < 30 && iw_code_bit(coder, 32768, (value + 1) >> (digits + 1) != 0)) digits++;
    const uint32_t first = (1u << digits) - 1;
    return first + iw_code_uniform(coder, 1u << digits, value - first);
}
