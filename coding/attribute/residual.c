#include "coding/attribute/residual.h"

#include "core/fixed.h"

#include <string.h>

/* The format fixes all constants here. There are four classes to an octave, from a size of 2^-7. Sizes from
 * 4 on share the last octave's, with their low bits coded plainly. */
enum { LEAST_LOG = -7, MOST_LOG = 36, LAST_OCTAVE = IW_SIZE_CLASSES - 4 };

float iw_rough_log(float x) {
    int32_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    return (float)bits * 0x1p-23f - 127;
}

static float rough_power(float log) {
    const int32_t bits = (int32_t)((log + 127) * 0x1p23f);
    float x = 0;
    memcpy(&x, &bits, sizeof x);
    return x;
}

void iw_miss_model_start(iw_miss_model *model) {
    *model = (iw_miss_model){0, {0.3f, 0.3f, 0.3f, 0}, .negative = {32768, 30}};
    for (int c = 0; c < IW_SIZE_CLASSES; c++) {
        const float size = rough_power((float)(c < LAST_OCTAVE ? c : c - 6) * 0.25f + (LEAST_LOG + 0.125f));
        for (int k = 0; k < IW_UNARY_SIZES; k++) {
            const float odds = k == 0 ? size / sqrtf(size * (size + 0.5f) + 0.9f) : size / (size + 1.5f);
            model->larger[c][k] = (iw_bit_model){(uint16_t)(odds * 65536), 12};
        }
    }
}

static int64_t code_excess(iw_coder *coder, int64_t excess) {
    int digits = 0;
    while (digits < 40 && iw_code_bit(coder, 32768, (excess + 1) >> (digits + 1) != 0)) digits++;
    return ((int64_t)1 << digits) - 1 + (int64_t)iw_code_low_bits(coder, digits, (uint64_t)excess + 1);
}

static int64_t code_size(iw_coder *coder, iw_miss_model *model, float log, int64_t size) {
    const int rank = (int)((log - LEAST_LOG) * 4),
              plain = rank < LAST_OCTAVE ? 0 : (rank - LAST_OCTAVE) / 4 + 1;
    iw_bit_model *larger = model->larger[plain ? LAST_OCTAVE + rank % 4 : rank];
    int64_t high = 0;
    while (high < IW_UNARY_SIZES && iw_code_adaptive(coder, &larger[high], size >> plain > high)) high++;
    if (high == IW_UNARY_SIZES) high += code_excess(coder, (size >> plain) - high);
    high = iw_min(high, (int64_t)1 << (40 - plain));
    return plain ? high << plain | (int64_t)iw_code_low_bits(coder, plain, (uint64_t)size) : high;
}

int64_t iw_code_residual(iw_coder *coder, iw_miss_model *model, const float clues[IW_CLUES],
                         int64_t residual) {
    float logs[IW_CLUES], log = model->bias;
    for (int k = 0; k < IW_CLUES; k++) logs[k] = iw_rough_log(iw_clampf(clues[k], 0x1p-12f, 0x1p36f));
    for (int k = 0; k < IW_CLUES; k++) log += model->weights[k] * logs[k];
    log = iw_clampf(log, LEAST_LOG, MOST_LOG);
    const int64_t size = code_size(coder, model, log, iw_abs(residual));
    /* A step along the gradient of the log-likelihood, normalised, and shorter as the model has seen more. */
    const float expected = rough_power(log),
                norm = 16 + logs[0] * logs[0] + logs[1] * logs[1] + logs[2] * logs[2];
    const float step =
        iw_minf(((float)size - expected) / (expected + 0.5f), 4) * (0.05f + 40 / (200 + model->seen)) / norm;
    model->seen += 1;
    model->bias += step * 4;
    for (int k = 0; k < IW_CLUES; k++) model->weights[k] += step * logs[k];
    return size > 0 && iw_code_adaptive(coder, &model->negative, residual < 0) ? -size : size;
}
