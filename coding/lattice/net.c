#include "coding/lattice/net.h"

#include <string.h>

#if IW_X86
#include <immintrin.h>
#elif IW_NEON
#include "core/neon.h"
#elif defined(__wasm_simd128__)
#include <wasm_simd128.h>
#endif

enum { QUAD_BYTES = 4 * IW_UNIT_BLOCK /* the weights of a block for four inputs */ };

/* One block of a layer. It writes `activations`, or if that is null `sums`, with rows of `units`. The vector
 * paths round `count` up to a divisor of IW_BATCH. */
typedef struct {
    const uint8_t *weights, *biases, *inputs;
    size_t width, units, count;
    uint8_t *activations;
    int32_t *sums;
} block;

#ifdef __wasm_simd128__
/* Of 16 units from the `first` on. */
static inline void put_sums(const block *b, size_t row, size_t first, const v128_t sums[4]) {
    if (!b->activations) {
        memcpy(b->sums + row * b->units + first, sums, 4 * sizeof *sums);
        return;
    }
    const v128_t bytes = wasm_i8x16_narrow_i16x8(
        wasm_i16x8_narrow_i32x4(sums[0] >> IW_LAYER_SHIFT, sums[1] >> IW_LAYER_SHIFT),
        wasm_i16x8_narrow_i32x4(sums[2] >> IW_LAYER_SHIFT, sums[3] >> IW_LAYER_SHIFT));
    wasm_v128_store(b->activations + row * b->units + first, wasm_i8x16_max(bytes, wasm_i8x16_splat(0)));
}

/* Two rows by 16 units is what browsers can keep in the registers of x86. */
static void run_two_rows(const block *b, size_t row, size_t first, v128_t (*weights)[4],
                         v128_t (*inputs)[2]) {
    v128_t upper[4], lower[4];
    for (size_t j = 0; j < 4; j++) upper[j] = lower[j] = wasm_v128_load(b->biases + 4 * first + 16 * j);
    const int32_t *pairs = (const int32_t *)inputs;
#pragma clang loop unroll(disable)
    for (size_t pair = 0; pair < b->width / 2; pair++) {
        const v128_t one = wasm_v128_load32_splat(pairs + 2 * pair),
                     other = wasm_v128_load32_splat(pairs + 2 * pair + 1);
        for (size_t j = 0; j < 4; j++) {
            upper[j] += wasm_i32x4_dot_i16x8(one, weights[pair][j]);
            lower[j] += wasm_i32x4_dot_i16x8(other, weights[pair][j]);
        }
    }
    put_sums(b, row, first, upper);
    put_sums(b, row + 1, first, lower);
}

/* WebAssembly multiplies only pairs of 16 bits, so the weights are widened once for all rows. */
static void run_portable(const block *b) {
    v128_t weights[2][IW_MOST_UNITS / 2][4], inputs[IW_MOST_UNITS / 8][2];
    for (size_t quad = 0; quad < b->width / 4; quad++)
        for (size_t j = 0; j < 8; j++) {
            const v128_t quads = wasm_v128_load(b->weights + quad * QUAD_BYTES + 16 * j);
            const v128_t sorted = wasm_i16x8_shuffle(quads, quads, 0, 2, 4, 6, 1, 3, 5, 7);
            weights[j / 4][2 * quad][j % 4] = wasm_i16x8_extend_low_i8x16(sorted);
            weights[j / 4][2 * quad + 1][j % 4] = wasm_i16x8_extend_high_i8x16(sorted);
        }
    for (size_t row = 0; row < b->count; row += 2) {
        for (size_t k = 0; k < b->width; k += 8) {
            const uint8_t *bytes = b->inputs + row * b->width + k;
            const v128_t one = wasm_u16x8_load8x8(bytes), other = wasm_u16x8_load8x8(bytes + b->width);
            inputs[k / 8][0] = wasm_i32x4_shuffle(one, other, 0, 4, 1, 5);
            inputs[k / 8][1] = wasm_i32x4_shuffle(one, other, 2, 6, 3, 7);
        }
        for (size_t half = 0; half < 2; half++) run_two_rows(b, row, 16 * half, weights[half], inputs);
    }
}
#else
static inline int32_t quad_at(const uint8_t *bytes) {
    int32_t quad;
    memcpy(&quad, bytes, sizeof quad);
    return quad;
}

static void put_sums(const block *b, size_t row, const int32_t sums[IW_UNIT_BLOCK]) {
    for (size_t u = 0; u < IW_UNIT_BLOCK; u++) {
        const int32_t sum = sums[u] + quad_at(b->biases + 4 * u), level = sum >> IW_LAYER_SHIFT;
        if (b->activations)
            b->activations[row * b->units + u] = (uint8_t)(level < 0 ? 0 : level > 127 ? 127 : level);
        else
            b->sums[row * b->units + u] = sum;
    }
}

/* The weights are first laid out by unit, which any compiler turns into its processor's dot products. */
static void run_portable(const block *b) {
    int16_t weights[IW_UNIT_BLOCK][IW_MOST_UNITS], inputs[IW_MOST_UNITS];
    const int8_t *stored = (const int8_t *)b->weights;
    for (size_t k = 0; k < b->width; k += 4)
        for (size_t u = 0; u < IW_UNIT_BLOCK; u++)
            for (size_t j = 0; j < 4; j++) weights[u][k + j] = (int16_t)*stored++;
    for (size_t row = 0; row < b->count; row++) {
        int32_t sums[IW_UNIT_BLOCK] = {0};
        for (size_t k = 0; k < b->width; k++) inputs[k] = b->inputs[row * b->width + k];
        for (size_t u = 0; u < IW_UNIT_BLOCK; u += 4)
            for (size_t k = 0; k < b->width; k++)
                for (size_t j = u; j < u + 4; j++) sums[j] += weights[j][k] * inputs[k];
        put_sums(b, row, sums);
    }
}
#endif

#if IW_X86
IW_AVX2 IW_INLINE void put_avx2(const block *b, size_t row, const __m256i sums[4]) {
    if (!b->activations) {
        for (size_t j = 0; j < 4; j++)
            _mm256_storeu_si256((__m256i *)(b->sums + row * b->units) + j, sums[j]);
        return;
    }
    __m256i levels[4];
    for (size_t j = 0; j < 4; j++) levels[j] = _mm256_srai_epi32(sums[j], IW_LAYER_SHIFT);
    const __m256i bytes = _mm256_packs_epi16(_mm256_packs_epi32(levels[0], levels[1]),
                                             _mm256_packs_epi32(levels[2], levels[3]));
    _mm256_storeu_si256((__m256i *)(b->activations + row * b->units),
                        _mm256_permutevar8x32_epi32(_mm256_max_epi8(bytes, _mm256_setzero_si256()),
                                                    _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
}

IW_AVX2 static void run_avx2(const block *b) {
    enum { ROWS = 2 };
    const __m256i ones = _mm256_set1_epi16(1);
    for (size_t row = 0; row < b->count; row += ROWS) {
        __m256i sums[ROWS][4];
        for (size_t r = 0; r < ROWS; r++)
            for (size_t j = 0; j < 4; j++) sums[r][j] = _mm256_loadu_si256((const __m256i *)b->biases + j);
        for (size_t k = 0; k < b->width; k += 4)
            for (size_t r = 0; r < ROWS; r++) {
                const __m256i quad = _mm256_set1_epi32(quad_at(b->inputs + (row + r) * b->width + k));
                const __m256i *weights = (const __m256i *)(b->weights + k * IW_UNIT_BLOCK);
                for (size_t j = 0; j < 4; j++)
                    sums[r][j] = _mm256_add_epi32(
                        sums[r][j],
                        _mm256_madd_epi16(_mm256_maddubs_epi16(quad, _mm256_loadu_si256(weights + j)), ones));
            }
        for (size_t r = 0; r < ROWS; r++) put_avx2(b, row + r, sums[r]);
    }
}

/* As assembly, because gcc's intrinsic copies each sum to another register and back. */
IW_AVX512 IW_INLINE __m512i add_products(__m512i sum, __m512i quad, __m512i weights) {
    __asm__("vpdpbusd %2, %1, %0" : "+v"(sum) : "v"(quad), "v"(weights));
    return sum;
}

IW_AVX512 IW_INLINE void put_two_avx512(const block *b, size_t row, __m512i a0, __m512i a1, __m512i b0,
                                        __m512i b1) {
    if (!b->activations) {
        int32_t *first = b->sums + row * b->units, *second = first + b->units;
        _mm512_storeu_si512(first, a0);
        _mm512_storeu_si512(first + 16, a1);
        _mm512_storeu_si512(second, b0);
        _mm512_storeu_si512(second + 16, b1);
        return;
    }
    const __m512i packed = _mm512_packs_epi16(
        _mm512_packs_epi32(_mm512_srai_epi32(a0, IW_LAYER_SHIFT), _mm512_srai_epi32(a1, IW_LAYER_SHIFT)),
        _mm512_packs_epi32(_mm512_srai_epi32(b0, IW_LAYER_SHIFT), _mm512_srai_epi32(b1, IW_LAYER_SHIFT)));
    const __m512i bytes =
        _mm512_permutexvar_epi32(_mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15),
                                 _mm512_max_epi8(packed, _mm512_setzero_si512()));
    _mm256_storeu_si256((__m256i *)(b->activations + row * b->units), _mm512_castsi512_si256(bytes));
    _mm256_storeu_si256((__m256i *)(b->activations + (row + 1) * b->units),
                        _mm512_extracti64x4_epi64(bytes, 1));
}

IW_AVX512 static void run_avx512(const block *given) {
    enum { ROWS = 8 };
    const block b = *given;
    for (size_t row = 0; row < b.count; row += ROWS) {
        __m512i low[ROWS], high[ROWS];
#pragma GCC unroll 8
        for (size_t r = 0; r < ROWS; r++) {
            low[r] = _mm512_loadu_si512(b.biases);
            high[r] = _mm512_loadu_si512(b.biases + 64);
        }
        const uint8_t *inputs = b.inputs + row * b.width, *weights = b.weights;
        for (const uint8_t *end = inputs + b.width; inputs < end; inputs += 4, weights += QUAD_BYTES) {
            const __m512i first = _mm512_loadu_si512(weights), second = _mm512_loadu_si512(weights + 64);
#pragma GCC unroll 8
            for (size_t r = 0; r < ROWS; r++) {
                const __m512i quad = _mm512_set1_epi32(quad_at(inputs + r * b.width));
                low[r] = add_products(low[r], quad, first);
                high[r] = add_products(high[r], quad, second);
            }
        }
#pragma GCC unroll 4
        for (size_t r = 0; r < ROWS; r += 2)
            put_two_avx512(&b, row + r, low[r], high[r], low[r + 1], high[r + 1]);
    }
}
#elif IW_NEON
IW_INLINE void put_arm(const block *b, size_t row, const int32x4_t sums[8]) {
    if (!b->activations) {
        for (size_t j = 0; j < 8; j++) vst1q_s32(b->sums + row * b->units + 4 * j, sums[j]);
        return;
    }
    for (size_t j = 0; j < 8; j += 4)
        vst1q_u8(b->activations + row * b->units + 4 * j,
                 (uint8x16_t)iw_activations(sums[j] >> IW_LAYER_SHIFT, sums[j + 1] >> IW_LAYER_SHIFT,
                                            sums[j + 2] >> IW_LAYER_SHIFT, sums[j + 3] >> IW_LAYER_SHIFT));
}

IW_INLINE void run_arm(block b, bool dotprod) {
    for (size_t row = 0; row < b.count; row += 2) {
        int32x4_t first[8], second[8];
        for (size_t j = 0; j < 8; j++) first[j] = second[j] = (int32x4_t)vld1q_u8(b.biases + 16 * j);
        const uint8_t *inputs = b.inputs + row * b.width, *weights = b.weights;
        for (const uint8_t *end = inputs + b.width; inputs < end; inputs += 4, weights += QUAD_BYTES) {
            const int8x16_t quad = (int8x16_t)vdupq_n_s32(quad_at(inputs)),
                            next = (int8x16_t)vdupq_n_s32(quad_at(inputs + b.width));
#pragma GCC unroll 8
            for (size_t j = 0; j < 8; j++) {
                const int8x16_t columns = (int8x16_t)vld1q_u8(weights + 16 * j);
                first[j] = iw_add_products(first[j], columns, quad, dotprod);
                second[j] = iw_add_products(second[j], columns, next, dotprod);
            }
        }
        put_arm(&b, row, first);
        put_arm(&b, row + 1, second);
    }
}

static void run_neon(const block *b) {
    run_arm(*b, false);
}
static void run_dotprod(const block *b) {
    run_arm(*b, true);
}
#endif

static size_t layer_bytes(size_t width, size_t units) {
    return (width + sizeof(int32_t)) * units;
}

/* Returns the weights after the layer's. */
static const uint8_t *run_layer(block b, iw_vectors vectors) {
    const uint8_t *end = b.weights + layer_bytes(b.width, b.units);
    for (b.biases = b.weights + b.width * b.units; b.biases < end; b.biases += QUAD_BYTES) {
#if IW_X86
        (vectors == IW_VECTORS_AVX512 ? run_avx512
         : vectors == IW_VECTORS_AVX2 ? run_avx2
                                      : run_portable)(&b);
#elif IW_NEON
        (vectors == IW_VECTORS_DOTPROD ? run_dotprod
         : vectors == IW_VECTORS_NEON  ? run_neon
                                       : run_portable)(&b);
#else
        (void)vectors;
        run_portable(&b);
#endif
        b.weights += b.width * IW_UNIT_BLOCK;
        if (b.activations)
            b.activations += IW_UNIT_BLOCK;
        else
            b.sums += IW_UNIT_BLOCK;
    }
    return end;
}

void iw_batch_net_run(const iw_batch_net *net, iw_vectors vectors, const uint8_t *inputs, uint32_t count,
                      iw_last_layer *last, int32_t *outputs) {
    _Alignas(64) uint8_t between[2][IW_BATCH * IW_MOST_UNITS];
    const iw_net_shape *shape = &net->shape;
    block b = {.weights = net->weights, .inputs = inputs, .width = shape->inputs, .count = count};
    for (int layer = 0; layer < IW_MOST_HIDDEN && shape->hidden[layer]; layer++) {
        const bool more = layer + 1 < IW_MOST_HIDDEN && shape->hidden[layer + 1];
        b.units = shape->hidden[layer];
        b.activations = more ? between[layer % 2] : (uint8_t *)last;
        b.weights = run_layer(b, vectors);
        b.inputs = b.activations;
        b.width = b.units;
    }
    b.units = shape->outputs;
    b.activations = NULL;
    b.sums = outputs;
    run_layer(b, vectors);
}

static size_t layers_bytes(const iw_net_shape *shape) {
    size_t bytes = layer_bytes(IW_LAST_UNITS, shape->outputs);
    for (int layer = 0; layer < IW_MOST_HIDDEN; layer++)
        bytes += layer_bytes(layer ? shape->hidden[layer - 1] : shape->inputs, shape->hidden[layer]);
    return bytes;
}

size_t iw_net_shape_bytes(const iw_net_shape *shape) {
    /* Whole cache lines, so that every network's weights are aligned. */
    return (layers_bytes(shape) + shape->heads * sizeof(iw_net_head) + 63) / 64 * 64;
}

void iw_batch_net_heads(const iw_batch_net *net, iw_net_head *heads) {
    memcpy(heads, net->weights + layers_bytes(&net->shape), net->shape.heads * sizeof *heads);
}
