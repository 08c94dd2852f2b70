#include "coding/attribute/scale.h"

#include "core/elementary.h"
#include "core/fixed.h"

/* Relative bins hold sizes between these, with quanta no finer than this, so that rounding is far below one.
 */
static const double SMALLEST = 1e-300, LARGEST = 1e300, FINEST_RELATIVE = 0x1p-25;

static double held(double x, double most) {
    return x < -most ? -most : x > most ? most : x;
}

/* In knees up to the knee, and from there on 1 more than the logarithm of that. */
static double stretched(const iw_scale *scale, double value) {
    const double size = fabs(value),
                 log = size < SMALLEST ? -INFINITY : iw_log10(size) * IW_LOG_OF_TEN - scale->knee;
    return log < 0 ? value / iw_exponential(scale->knee) : copysign(1 + log, value);
}

static double unstretched(const iw_scale *scale, double x) {
    if (fabs(x) < 1) return x * iw_exponential(scale->knee);
    return copysign(iw_exponential(held(fabs(x) - 1 + scale->knee, 700)), x);
}

double iw_bins_of(const iw_scale *scale, double value) {
    return held((scale->relative > 0 ? stretched(scale, value) : value) / scale->quantum, IW_MOST_BINS);
}

double iw_value_at(const iw_scale *scale, double bins) {
    return scale->relative > 0 ? unstretched(scale, bins * scale->quantum) : bins * scale->quantum;
}

bool iw_is_countable(const iw_scale *scale, double value) {
    const double size = fabs(value);
    if (scale->relative == 0) return size / scale->quantum < IW_MOST_BINS - 1;
    return scale->quantum >= FINEST_RELATIVE && size >= SMALLEST && size <= LARGEST;
}

iw_scale iw_scale_of_layers(const iw_scale *scale) {
    iw_scale coarse = *scale;
    const double finest =
        scale->relative > 0 ? FINEST_RELATIVE : fmax(fabs(scale->low), fabs(scale->high)) / IW_MOST_BINS;
    if (coarse.quantum < finest) coarse.quantum = finest;
    return coarse;
}

void iw_small_model_start(iw_small_model *model) {
    model->negative = IW_BIT_MODEL_EVEN;
    iw_size_models_start(&model->octaves, 1);
}

/* Cuts the span from 0 to 1 into more than `parts` even ones, and returns the middle of the one with `x`. */
static double code_part(iw_coder *coder, double parts, double x) {
    const uint32_t count = (uint32_t)fmin(parts, 0x1p30) + 1;
    const uint32_t part = iw_coder_writes(coder) ? (uint32_t)fmin(fmax(x * count, 0), count - 1) : 0;
    return (iw_code_uniform(coder, count, part) + 0.5) / count;
}

/* As a floating-point number, whose size is at most `most`. */
static double code_tiny(iw_coder *coder, iw_small_model *model, const iw_scale *scale, double most,
                        double value) {
    int top = 0, exponent = 0;
    (void)frexp(2 * most, &top);
    const double fraction = frexp(fabs(value), &exponent);
    const bool negative = iw_code_adaptive(coder, &model->negative, value < 0);
    exponent = top - (int)iw_min(iw_code_size(coder, &model->octaves, top - exponent), 4096);
    const double size = ldexp(1 + code_part(coder, 1 / scale->quantum, 2 * fraction - 1), exponent - 1);
    return negative ? -size : size;
}

double iw_code_value(iw_coder *coder, iw_small_model *model, const iw_scale *scale, double bins,
                     double value) {
    const double width = scale->quantum, least = (fabs(bins) - 0.5) * width;
    if (scale->relative == 0 || least >= 1) return iw_value_at(scale, bins);
    if (least < width) return code_tiny(coder, model, scale, unstretched(scale, least + width), value);
    const double x = iw_coder_writes(coder) ? (fabs(stretched(scale, value)) - least) / width : 0;
    return copysign(unstretched(scale, least + width * code_part(coder, 1 / least, x)), bins);
}
