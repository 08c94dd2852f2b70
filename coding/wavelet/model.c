#include "coding/wavelet/model.h"

#include "core/cpu.h"

#include <string.h>

#if IW_X86
#include <immintrin.h>
#elif IW_NEON
#include "core/neon.h"
#elif defined(__wasm_simd128__)
#include <wasm_simd128.h>
#endif

enum { HIDDEN_BITS = 9 };
_Static_assert(1 << HIDDEN_BITS == IW_MODEL_HIDDEN_ONE && IW_MODEL_HIDDEN == 32,
               "the vector code relies on these");

static void start(iw_model *model, iw_coder coder, bool mute, const iw_model_observer *observer) {
    model->coder = coder;
    model->mute = mute;
    model->misfit = false;
    model->wide = !mute && iw_cpu_vectors() != IW_VECTORS_PORTABLE;
    model->observer = observer;
    model->started = 0;
}

void iw_model_start_writing(iw_model *model, iw_bytes *out, const iw_model_observer *observer) {
    start(model, out ? iw_coder_writer(out) : (iw_coder){0}, out == NULL, observer);
}

void iw_model_start_reading(iw_model *model, iw_span in) {
    start(model, iw_coder_reader(in), false, NULL);
}

#ifdef __wasm_simd128__
static void think(const iw_model_weights *weights, const int16_t *inputs, int16_t *hidden) {
    v128_t sums[8];
    for (size_t part = 0; part < 8; part++) sums[part] = wasm_i32x4_splat(IW_MODEL_HIDDEN_ONE / 2);
    for (size_t k = 0; k < IW_MODEL_INPUTS / 2; k++) {
        const v128_t pair = wasm_v128_load32_splat(inputs + 2 * k);
        for (size_t part = 0; part < 8; part++)
            sums[part] += wasm_i32x4_dot_i16x8(pair, wasm_v128_load(weights->hidden[k] + 4 * part));
    }
    for (size_t part = 0; part < 8; part += 2) {
        const v128_t packed =
            wasm_u16x8_narrow_i32x4(sums[part] >> HIDDEN_BITS, sums[part + 1] >> HIDDEN_BITS);
        wasm_v128_store(hidden + 4 * part, wasm_u16x8_min(packed, wasm_i16x8_splat(IW_MODEL_MOST)));
    }
}

static int32_t weigh(const int16_t *weights, const int16_t *hidden) {
    v128_t sums = {0};
    for (int h = 0; h < IW_MODEL_HIDDEN; h += 8)
        sums += wasm_i32x4_dot_i16x8(wasm_v128_load(weights + h), wasm_v128_load(hidden + h));
    return sums[0] + sums[1] + sums[2] + sums[3];
}

static void learn(int16_t *weights, const int16_t *hidden, int16_t miss) {
    for (int h = 0; h < IW_MODEL_HIDDEN; h += 8) {
        const v128_t change = wasm_i16x8_q15mulr_sat(wasm_v128_load(hidden + h), wasm_i16x8_splat(miss));
        wasm_v128_store(weights + h, wasm_i16x8_add_sat(wasm_v128_load(weights + h), change));
    }
}
#else
/* Values below 2^10 times weights below 2^15, 32 times over, stay within 32 bits. */
static void think(const iw_model_weights *weights, const int16_t *inputs, int16_t *hidden) {
    int32_t sums[IW_MODEL_HIDDEN] = {0};
    for (size_t k = 0; k < IW_MODEL_INPUTS / 2; k++)
        for (int h = 0; h < IW_MODEL_HIDDEN; h++)
            sums[h] +=
                weights->hidden[k][h][0] * inputs[2 * k] + weights->hidden[k][h][1] * inputs[2 * k + 1];
    for (int h = 0; h < IW_MODEL_HIDDEN; h++)
        hidden[h] = (int16_t)iw_clamp((sums[h] + IW_MODEL_HIDDEN_ONE / 2) >> HIDDEN_BITS, 0, IW_MODEL_MOST);
}

static int32_t weigh(const int16_t *weights, const int16_t *hidden) {
    int32_t sum = 0;
    for (int h = 0; h < IW_MODEL_HIDDEN; h++) sum += weights[h] * hidden[h];
    return sum;
}

static void learn(int16_t *weights, const int16_t *hidden, int16_t miss) {
    for (int h = 0; h < IW_MODEL_HIDDEN; h++)
        weights[h] =
            (int16_t)iw_clamp(weights[h] + ((hidden[h] * miss + (1 << 14)) >> 15), INT16_MIN, INT16_MAX);
}
#endif

#if IW_X86
#define WIDE IW_AVX2
#define LOAD(pointer) _mm256_loadu_si256((const __m256i *)(pointer))

IW_AVX2 static void think_wide(const iw_model_weights *weights, const int16_t *inputs, int16_t *hidden) {
    __m256i sums[4];
    for (int part = 0; part < 4; part++) sums[part] = _mm256_set1_epi32(IW_MODEL_HIDDEN_ONE / 2);
    for (size_t k = 0; k < IW_MODEL_INPUTS / 2; k++) {
        /* Two loads, as the inputs were stored one by one just now. */
        const __m256i pair =
            _mm256_blend_epi16(_mm256_set1_epi16(inputs[2 * k]), _mm256_set1_epi16(inputs[2 * k + 1]), 0xaa);
        for (size_t part = 0; part < 4; part++)
            sums[part] =
                _mm256_add_epi32(sums[part], _mm256_madd_epi16(pair, LOAD(weights->hidden[k] + 8 * part)));
    }
    for (size_t half = 0; half < 2; half++) {
        const __m256i packed = _mm256_packus_epi32(_mm256_srai_epi32(sums[2 * half], HIDDEN_BITS),
                                                   _mm256_srai_epi32(sums[2 * half + 1], HIDDEN_BITS));
        __m256i values =
            _mm256_min_epu16(_mm256_permute4x64_epi64(packed, 0xd8), _mm256_set1_epi16(IW_MODEL_MOST));
        if (half == 0) values = _mm256_insert_epi16(values, IW_MODEL_ONE, 0);
        _mm256_storeu_si256((__m256i *)(hidden + 16 * half), values);
    }
}

IW_AVX2 static inline int32_t weigh_wide(const int16_t *weights, const int16_t *hidden) {
    const __m256i eight = _mm256_add_epi32(_mm256_madd_epi16(LOAD(weights), LOAD(hidden)),
                                           _mm256_madd_epi16(LOAD(weights + 16), LOAD(hidden + 16)));
    const __m128i four = _mm_add_epi32(_mm256_castsi256_si128(eight), _mm256_extracti128_si256(eight, 1));
    const __m128i two = _mm_add_epi32(four, _mm_unpackhi_epi64(four, four));
    return _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_srli_epi64(two, 32)));
}

IW_AVX2 static inline void learn_wide(int16_t *weights, const int16_t *hidden, int16_t miss) {
    for (size_t first = 0; first < IW_MODEL_HIDDEN; first += 16)
        _mm256_storeu_si256(
            (__m256i *)(weights + first),
            _mm256_adds_epi16(LOAD(weights + first),
                              _mm256_mulhrs_epi16(LOAD(hidden + first), _mm256_set1_epi16(miss))));
}
#elif IW_NEON
#define WIDE

/* A unit has a sum for each input of a pair, until the end. */
static void think_wide(const iw_model_weights *weights, const int16_t *inputs, int16_t *hidden) {
    int32x4_t sums[16] = {0};
    for (size_t k = 0; k < IW_MODEL_INPUTS / 2; k++) {
        const int16x8_t pair = vtrn1q_s16(vdupq_n_s16(inputs[2 * k]), vdupq_n_s16(inputs[2 * k + 1]));
#pragma GCC unroll 8
        for (size_t part = 0; part < 16; part += 2) {
            const int16x8_t four = vld1q_s16(weights->hidden[k][2 * part]);
            sums[part] = vmlal_s16(sums[part], vget_low_s16(four), vget_low_s16(pair));
            sums[part + 1] = vmlal_high_s16(sums[part + 1], four, pair);
        }
    }
#pragma GCC unroll 4
    for (size_t part = 0; part < 16; part += 4) {
        const uint16x8_t packed =
            vqrshrun_high_n_s32(vqrshrun_n_s32(vpaddq_s32(sums[part], sums[part + 1]), HIDDEN_BITS),
                                vpaddq_s32(sums[part + 2], sums[part + 3]), HIDDEN_BITS);
        int16x8_t values = (int16x8_t)vminq_u16(packed, vdupq_n_u16(IW_MODEL_MOST));
        if (part == 0) values[0] = IW_MODEL_ONE;
        vst1q_s16(hidden + 2 * part, values);
    }
}

static inline int32_t weigh_wide(const int16_t *weights, const int16_t *hidden) {
    return weigh(weights, hidden); /* compilers find its instructions */
}

static inline void learn_wide(int16_t *weights, const int16_t *hidden, int16_t miss) {
    for (size_t h = 0; h < IW_MODEL_HIDDEN; h += 8)
        vst1q_s16(weights + h,
                  vqaddq_s16(vld1q_s16(weights + h), vqrdmulhq_n_s16(vld1q_s16(hidden + h), miss)));
}
#endif

void iw_model_look(iw_model *model, iw_model_net net, const iw_features *features) {
    if (model->mute) return;
    const iw_model_weights *weights = &iw_trained_weights[net];
    if (!(model->started >> net & 1)) memcpy(model->outputs[net], weights->outputs, sizeof weights->outputs);
    model->started |= 1u << net;
    model->net = net;
    if (model->observer) model->features = *features;
#ifdef WIDE
    if (model->wide) {
        think_wide(weights, features->values, model->hidden);
        return;
    }
#endif
    think(weights, features->values, model->hidden);
    model->hidden[0] = IW_MODEL_ONE;
}

/* The logistic function of x / 256, in 2^-16, from its values at every half. */
static uint32_t squash(int32_t x) {
    static const uint16_t below[22] = {32768, 24743, 17625, 11955, 7812, 4971, 3108, 1921, 1179, 720, 439,
                                       267,   162,   98,    60,    36,   22,   13,   8,    5,    3,   2};
    const uint32_t size = (uint32_t)iw_min(iw_abs(x), 21 * 128 - 1), at = size / 128, part = size % 128;
    const uint32_t lesser = (below[at] * (128 - part) + below[at + 1] * part) / 128;
    return x < 0 ? lesser : 65536 - lesser;
}

/* Codes a bit from a weighted sum, and sets `*miss` to what the weights are to learn from it. */
IW_INLINE bool decide(iw_model *model, int output, int32_t sum, bool bit, int16_t *miss) {
    const uint32_t one = squash(sum / (IW_MODEL_ONE * IW_MODEL_OUTPUT_ONE / 256));
    bit = iw_code_bit(&model->coder, one, bit);
    if (model->observer)
        model->observer->see(model->observer->context, model->net, &model->features, output, bit);
    *miss = (int16_t)((65536 * bit - (int32_t)one) / 12);
    return bit;
}

#ifdef WIDE
WIDE static bool code_bit_wide(iw_model *model, int output, bool bit) {
    int16_t *weights = model->outputs[model->net][output], miss = 0;
    bit = decide(model, output, weigh_wide(weights, model->hidden), bit, &miss);
    learn_wide(weights, model->hidden, miss);
    return bit;
}
#endif

bool iw_model_bit(iw_model *model, int output, bool bit) {
    if (model->mute) return bit;
#ifdef WIDE
    if (model->wide) return code_bit_wide(model, output, bit);
#endif
    int16_t *weights = model->outputs[model->net][output], miss = 0;
    bit = decide(model, output, weigh(weights, model->hidden), bit, &miss);
    learn(weights, model->hidden, miss);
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
