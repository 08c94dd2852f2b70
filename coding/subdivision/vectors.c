#include "coding/subdivision/vectors.h"

enum { MEMORY = 12, HISTORY_WEIGHT = 3 };

/* A Golomb code whose unary part adapts, starting from a geometric distribution. `expected` is the mean size,
 * times 16. */
static int64_t code_size(iw_coder *coder, iw_vector_model *model, int context, int64_t expected,
                         int64_t size) {
    const int log = iw_log16(expected + 1), shift = (int)iw_max(log / 16 - 5, 0);
    const int scale = shift ? IW_VECTOR_SCALES - 2 + log / 8 % 2 : log / 8;
    const int64_t mean = (expected >> shift) + 1, high = size >> shift;
    int64_t coded = 0;
    for (; coded < IW_VECTOR_UNARY; coded++) {
        iw_bit_model *larger = &model->larger[context][scale][coded];
        if (larger->one == 0) *larger = (iw_bit_model){(uint16_t)(65536 * mean / (mean + 16)), 6};
        if (!iw_code_adaptive(coder, larger, high > coded)) break;
    }
    if (coded == IW_VECTOR_UNARY) coded += iw_code_gamma(coder, (uint32_t)(high - coded));
    return iw_min(coded << shift | (int64_t)iw_code_low_bits(coder, shift, (uint64_t)size), IW_VECTOR_LIMIT);
}

iw_fix iw_code_vector(iw_coder *coder, iw_vector_model *model, int kind, iw_fix nearby, uint32_t count,
                      iw_fix value) {
    int64_t *recent = model->recent[kind].at;
    model->seen[kind] = iw_min(model->seen[kind] + 1, MEMORY);
    for (int axis = 0, context = 0; axis < 3; axis++) {
        const int64_t expected =
            (16 * nearby.at[axis] + HISTORY_WEIGHT * recent[axis] / 16) / (count + HISTORY_WEIGHT);
        const int64_t size =
            code_size(coder, model, context, expected, iw_min(iw_abs(value.at[axis]), IW_VECTOR_LIMIT));
        value.at[axis] = size && iw_code_bit(coder, 32768, value.at[axis] < 0) ? -size : size;
        recent[axis] += (256 * size - recent[axis]) / model->seen[kind];
        context = 1 + 3 * axis + (32 * size > expected) + (8 * size > expected + 8);
    }
    return value;
}
