#include "coding/walk/net.h"

#include "core/cpu.h"

#if IW_X86
#include <immintrin.h>
#elif IW_NEON
#include "core/neon.h"
#elif defined(__wasm_simd128__)
#include <wasm_simd128.h>
#endif

enum { WIDTH = IW_NET_WIDTH, HEAD_LIMIT = 1 << 20 };

static const uint16_t hidden_rows[IW_NET_HIDDEN_ROWS] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                         8, 9, 10, 11, 12, 13, 14, 15};

static const int8_t *hidden_weights(const iw_net *net, int layer) {
    return net->hidden + (ptrdiff_t)(layer - 1) * IW_NET_HIDDEN_ROWS * IW_NET_ROW_BYTES;
}

/* The last layer is in units of 2^-5. The limit on the weights rules out overflow. */
IW_INLINE int32_t head_body(const iw_net *net, const iw_head *head) {
    int32_t sum = head->bias * 2;
    for (int unit = 0; unit < WIDTH; unit++) sum += (head->weights[unit] >> 4) * net->last[unit];
    return sum >> 5;
}

IW_INLINE int32_t limited(int32_t weight) {
    weight = weight < -HEAD_LIMIT ? -HEAD_LIMIT : weight;
    return weight > HEAD_LIMIT ? HEAD_LIMIT : weight;
}

IW_INLINE void learn_body(const int32_t *restrict last, iw_head *restrict head, int32_t miss) {
    for (int unit = 0; unit < WIDTH; unit++)
        head->weights[unit] = limited(head->weights[unit] + ((miss * last[unit] + (1 << 12)) >> 13));
    head->bias = limited(head->bias + ((miss + (1 << 6)) >> 7));
}

#ifdef __wasm_simd128__
/* WebAssembly multiplies no bytes, so each weight becomes the top of 16 bits, and sums are 256 times too
 * large. */
_Static_assert(256LL * 128 * 127 * 4 * IW_NET_MOST_INPUTS <= INT32_MAX, "the sums must fit");

static void layer_portable(const int8_t *weights, const int32_t *biases, uint32_t count, const uint16_t *rows,
                           const uint32_t *quads, int32_t *out) {
    enum { VECTORS = 8 }; /* of four units; more would not stay in registers */
    for (size_t first = 0; first < WIDTH; first += 4 * VECTORS) {
        v128_t sums[VECTORS] = {0};
        for (uint32_t i = 0; i < count; i++) {
            const int8_t *row = weights + (size_t)rows[i] * IW_NET_ROW_BYTES + 4 * first;
            const v128_t even = wasm_u32x4_splat(quads[i] & 0xff00ff),
                         odd = wasm_u32x4_splat(quads[i] >> 8 & 0xff00ff),
                         tops = wasm_i16x8_shl(wasm_i16x8_splat(255), 8);
            for (size_t k = 0; k < VECTORS; k++) {
                const v128_t bytes = wasm_v128_load(row + 16 * k);
                sums[k] += wasm_i32x4_dot_i16x8(wasm_i16x8_shl(bytes, 8), even) +
                           wasm_i32x4_dot_i16x8(bytes & tops, odd);
            }
        }
        for (size_t k = 0; k < VECTORS; k++) {
            const v128_t sum = ((sums[k] >> 8) + wasm_v128_load(biases + first + 4 * k)) >> IW_NET_SHIFT;
            wasm_v128_store(out + first + 4 * k,
                            wasm_i32x4_min(wasm_i32x4_max(sum, wasm_i32x4_splat(0)), wasm_i32x4_splat(127)));
        }
    }
}
#else
static void layer_portable(const int8_t *weights, const int32_t *biases, uint32_t count, const uint16_t *rows,
                           const uint32_t *quads, int32_t *out) {
    enum { LANES = 16 };
    int32_t sums[IW_NET_ROW_BYTES] = {0};
    for (uint32_t i = 0; i < count; i += 2) {
        /* Two rows at a time, since two products fit in 16 bits. */
        const uint32_t other = i + 1 < count ? i + 1 : i, second = other == i ? 0 : quads[other];
        const int8_t *a = weights + (size_t)rows[i] * IW_NET_ROW_BYTES,
                     *b = weights + (size_t)rows[other] * IW_NET_ROW_BYTES;
        int16_t x[LANES], y[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            x[lane] = (int16_t)(quads[i] >> 8 * (lane % 4) & 255);
            y[lane] = (int16_t)(second >> 8 * (lane % 4) & 255);
        }
        for (int k = 0; k < IW_NET_ROW_BYTES; k += LANES)
            for (int lane = 0; lane < LANES; lane++)
                sums[k + lane] += (int16_t)(a[k + lane] * x[lane] + b[k + lane] * y[lane]);
    }
    for (size_t unit = 0; unit < WIDTH; unit++) {
        const int32_t *four = sums + 4 * unit,
                      sum = (biases[unit] + four[0] + four[1] + four[2] + four[3]) >> IW_NET_SHIFT;
        out[unit] = sum < 0 ? 0 : sum > 127 ? 127 : sum;
    }
}
#endif

static void run_portable(iw_net *net, const iw_net_input *input) {
    layer_portable(net->first, net->biases[0], input->count, input->rows, input->quads, net->last);
    for (int layer = 1; layer < IW_NET_LAYERS; layer++) {
        uint32_t quads[IW_NET_HIDDEN_ROWS] = {0};
        for (int unit = 0; unit < WIDTH; unit++)
            quads[unit / 4] |= (uint32_t)net->last[unit] << 8 * (unit % 4);
        layer_portable(hidden_weights(net, layer), net->biases[layer], IW_NET_HIDDEN_ROWS, hidden_rows, quads,
                       net->last);
    }
}

static int32_t head_portable(const iw_net *net, const iw_head *head) {
    return head_body(net, head);
}
static void learn_portable(const iw_net *net, iw_head *head, int32_t miss) {
    learn_body(net->last, head, miss);
}

#if IW_X86
IW_AVX2 IW_INLINE void layer_avx2(const int8_t *weights, const int32_t *biases, uint32_t count,
                                  const uint16_t *rows, const uint32_t *quads, __m256i out[8]) {
    const __m256i ones = _mm256_set1_epi16(1);
    for (size_t k = 0; k < 8; k++) out[k] = _mm256_loadu_si256((const __m256i *)biases + k);
    for (uint32_t i = 0; i < count; i++) {
        const __m256i *row = (const __m256i *)(weights + (size_t)rows[i] * IW_NET_ROW_BYTES);
        const __m256i quad = _mm256_set1_epi32((int)quads[i]);
        for (size_t k = 0; k < 8; k++)
            out[k] = _mm256_add_epi32(
                out[k], _mm256_madd_epi16(_mm256_maddubs_epi16(quad, _mm256_loadu_si256(row + k)), ones));
    }
    for (size_t k = 0; k < 8; k++)
        out[k] = _mm256_min_epi32(
            _mm256_max_epi32(_mm256_srai_epi32(out[k], IW_NET_SHIFT), _mm256_setzero_si256()),
            _mm256_set1_epi32(127));
}

IW_AVX2 static void run_avx2(iw_net *net, const iw_net_input *input) {
    const __m256i order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
    __m256i out[8];
    layer_avx2(net->first, net->biases[0], input->count, input->rows, input->quads, out);
    for (int layer = 1; layer < IW_NET_LAYERS; layer++) {
        uint32_t quads[IW_NET_HIDDEN_ROWS];
        for (size_t k = 0; k < 8; k += 4) {
            const __m256i bytes = _mm256_packs_epi16(_mm256_packs_epi32(out[k], out[k + 1]),
                                                     _mm256_packs_epi32(out[k + 2], out[k + 3]));
            _mm256_storeu_si256((__m256i *)(quads + 2 * k), _mm256_permutevar8x32_epi32(bytes, order));
        }
        layer_avx2(hidden_weights(net, layer), net->biases[layer], IW_NET_HIDDEN_ROWS, hidden_rows, quads,
                   out);
    }
    for (size_t k = 0; k < 8; k++) _mm256_storeu_si256((__m256i *)net->last + k, out[k]);
}

IW_AVX2 static int32_t head_avx2(const iw_net *net, const iw_head *head) {
    return head_body(net, head);
}
IW_AVX2 static void learn_avx2(const iw_net *net, iw_head *head, int32_t miss) {
    learn_body(net->last, head, miss);
}

IW_AVX512 IW_INLINE void add_row_avx512(const int8_t *weights, uint16_t row, uint32_t quad, __m512i sums[4]) {
    const __m512i *columns = (const __m512i *)(weights + (size_t)row * IW_NET_ROW_BYTES);
    for (size_t k = 0; k < 4; k++)
        sums[k] = _mm512_dpbusd_epi32(sums[k], _mm512_set1_epi32((int)quad), _mm512_loadu_si512(columns + k));
}

IW_AVX512 IW_INLINE void layer_avx512(const int8_t *weights, const int32_t *biases, uint32_t count,
                                      const uint16_t *rows, const uint32_t *quads, __m512i out[4]) {
    __m512i odd[4]; /* a second set of sums hides the instruction's latency */
    for (size_t k = 0; k < 4; k++) {
        out[k] = _mm512_loadu_si512((const __m512i *)biases + k);
        odd[k] = _mm512_setzero_si512();
    }
    for (uint32_t i = 0; i + 1 < count; i += 2) {
        add_row_avx512(weights, rows[i], quads[i], out);
        add_row_avx512(weights, rows[i + 1], quads[i + 1], odd);
    }
    add_row_avx512(weights, rows[count - 1], count % 2 ? quads[count - 1] : 0, out);
    for (size_t k = 0; k < 4; k++) {
        const __m512i sum = _mm512_srai_epi32(_mm512_add_epi32(out[k], odd[k]), IW_NET_SHIFT);
        out[k] = _mm512_min_epi32(_mm512_max_epi32(sum, _mm512_setzero_si512()), _mm512_set1_epi32(127));
    }
}

IW_AVX512 static void run_avx512(iw_net *net, const iw_net_input *input) {
    const __m512i order = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
    __m512i out[4];
    layer_avx512(net->first, net->biases[0], input->count, input->rows, input->quads, out);
    for (int layer = 1; layer < IW_NET_LAYERS; layer++) {
        uint32_t quads[IW_NET_HIDDEN_ROWS];
        const __m512i bytes =
            _mm512_packs_epi16(_mm512_packs_epi32(out[0], out[1]), _mm512_packs_epi32(out[2], out[3]));
        _mm512_storeu_si512(quads, _mm512_permutexvar_epi32(order, bytes));
        layer_avx512(hidden_weights(net, layer), net->biases[layer], IW_NET_HIDDEN_ROWS, hidden_rows, quads,
                     out);
    }
    for (size_t k = 0; k < 4; k++) _mm512_storeu_si512((__m512i *)net->last + k, out[k]);
}

IW_AVX512 static int32_t head_avx512(const iw_net *net, const iw_head *head) {
    return head_body(net, head);
}
IW_AVX512 static void learn_avx512(const iw_net *net, iw_head *head, int32_t miss) {
    learn_body(net->last, head, miss);
}
#elif IW_NEON
IW_INLINE void layer_arm(const int8_t *weights, const int32_t *biases, uint32_t count, const uint16_t *rows,
                         const uint32_t *quads, bool dotprod, int32x4_t out[16]) {
#pragma GCC unroll 16
    for (size_t k = 0; k < 16; k++) out[k] = vld1q_s32(biases + 4 * k);
    for (uint32_t i = 0; i < count; i++) {
        const int8_t *row = weights + (size_t)rows[i] * IW_NET_ROW_BYTES;
        const int8x16_t quad = (int8x16_t)vdupq_n_u32(quads[i]);
#pragma GCC unroll 16
        for (size_t k = 0; k < 16; k++)
            out[k] = iw_add_products(out[k], vld1q_s8(row + 16 * k), quad, dotprod);
    }
#pragma GCC unroll 16
    for (size_t k = 0; k < 16; k++) out[k] >>= IW_NET_SHIFT;
}

IW_INLINE void run_arm(iw_net *net, const iw_net_input *input, bool dotprod) {
    int32x4_t out[16];
    layer_arm(net->first, net->biases[0], input->count, input->rows, input->quads, dotprod, out);
    for (int layer = 1; layer < IW_NET_LAYERS; layer++) {
        uint32_t quads[IW_NET_HIDDEN_ROWS];
#pragma GCC unroll 4
        for (size_t k = 0; k < 16; k += 4)
            vst1q_u32(quads + k, (uint32x4_t)iw_activations(out[k], out[k + 1], out[k + 2], out[k + 3]));
        layer_arm(hidden_weights(net, layer), net->biases[layer], IW_NET_HIDDEN_ROWS, hidden_rows, quads,
                  dotprod, out);
    }
#pragma GCC unroll 16
    for (size_t k = 0; k < 16; k++)
        vst1q_s32(net->last + 4 * k, vminq_s32(vmaxq_s32(out[k], vdupq_n_s32(0)), vdupq_n_s32(127)));
}

static void run_neon(iw_net *net, const iw_net_input *input) {
    run_arm(net, input, false);
}
static void run_dotprod(iw_net *net, const iw_net_input *input) {
    run_arm(net, input, true);
}
#endif

static const uint8_t *read_numbers(const uint8_t *bytes, int32_t *numbers, int count) {
    for (int i = 0; i < count; i++, bytes += 4)
        numbers[i] = (int32_t)(bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 |
                               (uint32_t)bytes[3] << 24);
    return bytes;
}

void iw_net_start(iw_net *net, const uint8_t *weights, uint32_t rows) {
    *net = (iw_net){.first = (const int8_t *)weights,
                    .run = run_portable,
                    .head = head_portable,
                    .learn = learn_portable};
    net->hidden = net->first + (size_t)rows * IW_NET_ROW_BYTES;
    const uint8_t *tail = weights + iw_net_bytes(rows) - IW_NET_TAIL_BYTES;
    for (int layer = 0; layer < IW_NET_LAYERS; layer++) tail = read_numbers(tail, net->biases[layer], WIDTH);
    for (int head = 0; head < IW_NET_HEADS; head++)
        tail = read_numbers(tail, net->heads[head].weights, WIDTH);
    for (int head = 0; head < IW_NET_HEADS; head++) tail = read_numbers(tail, &net->heads[head].bias, 1);
#if IW_X86
    const iw_vectors vectors = iw_cpu_vectors();
    if (vectors == IW_VECTORS_PORTABLE) return;
    net->run = vectors == IW_VECTORS_AVX512 ? run_avx512 : run_avx2;
    net->head = vectors == IW_VECTORS_AVX512 ? head_avx512 : head_avx2;
    net->learn = vectors == IW_VECTORS_AVX512 ? learn_avx512 : learn_avx2;
#elif IW_NEON
    const iw_vectors vectors = iw_cpu_vectors();
    if (vectors != IW_VECTORS_PORTABLE) net->run = vectors == IW_VECTORS_DOTPROD ? run_dotprod : run_neon;
#endif
}
