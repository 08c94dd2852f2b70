#include "coding/lattice/window.h"

#include "core/sort.h"

#if IW_X86
#include <immintrin.h>
#elif IW_NEON
#include "core/neon.h"
#elif defined(__wasm_simd128__)
#include <wasm_simd128.h>
#endif

enum { REACH = 6, SIDE = 2 * REACH + 1, FARTHEST = 3 * REACH * REACH };

typedef struct {
    int8_t at[3];
    uint8_t distance2;
} point;

void iw_stencil_nearest(iw_stencil *stencil, uint32_t count, bool (*takes)(int x, int y, int z, int kind),
                        int kind) {
    point points[SIDE * SIDE * SIDE], sorted[SIDE * SIDE * SIDE];
    uint32_t found = 0, ends[FARTHEST + 2] = {0};
    for (int z = -REACH; z <= REACH; z++)
        for (int y = -REACH; y <= REACH; y++)
            for (int x = -REACH; x <= REACH; x++)
                if (takes(x, y, z, kind))
                    points[found++] =
                        (point){{(int8_t)x, (int8_t)y, (int8_t)z}, (uint8_t)(x * x + y * y + z * z)};
    IW_RADIX_PASS(i, found, points[i], points[i].distance2, FARTHEST + 1, ends, sorted);
    for (uint32_t i = 0; i < count; i++, stencil->count++)
        for (int k = 0; k < 3; k++)
            stencil->offsets[k][stencil->count] = (int16_t)(i < found ? sorted[i].at[k] : 0);
}

void iw_picks_make(iw_picks *picks, const iw_stencil *stencil, bool of_edge) {
    const uint32_t count = picks->count = stencil->count;
    for (unsigned turn = 0; turn < IW_TURNS; turn++) {
        int16_t strides[3], origin = 3 + 8 * 3 + 64 * 3;
        for (int k = 0; k < 3; k++) {
            const int axis = iw_turn_axis(turn, k);
            strides[k] = (int16_t)(iw_turn_reverses(turn, axis) ? -(1 << 3 * axis) : 1 << 3 * axis);
        }
        if (of_edge && strides[0] < 0) origin = (int16_t)(origin - strides[0]);
        uint8_t *restrict bytes = picks->turns[turn].bytes, *restrict bits = picks->turns[turn].bits;
        for (uint32_t i = 0; i < count; i++) {
            const uint16_t place =
                (uint16_t)(origin + strides[0] * stencil->offsets[0][i] +
                           strides[1] * stencil->offsets[1][i] + strides[2] * stencil->offsets[2][i]);
            bytes[i] = (uint8_t)(place >> 3);
            /* 1 << place % 8, in a form that has vector instructions everywhere. */
            bits[i] = (uint8_t)((place & 1 ? 2 : 1) * (place & 2 ? 4 : 1) * (place & 4 ? 16 : 1));
        }
    }
}

typedef struct {
    const uint8_t *outside, *inside, *bytes, *bits;
    size_t count;
} picking;

#ifdef __wasm_simd128__
static inline v128_t test_portable(const uint8_t *window, v128_t bytes, v128_t bits) {
    v128_t found = {0};
    for (int k = 0; k < 4; k++) /* a place beyond a quarter gives 0 */
        found |= wasm_i8x16_swizzle(wasm_v128_load(window + 16 * k),
                                    wasm_i8x16_sub(bytes, wasm_i8x16_splat((int8_t)(16 * k))));
    return wasm_i8x16_eq(found & bits, bits);
}

static void pick_portable(const picking *p, uint8_t *restrict out) {
    for (size_t i = 0; i < p->count; i += 16) {
        const v128_t bytes = wasm_v128_load(p->bytes + i), bits = wasm_v128_load(p->bits + i);
        wasm_v128_store(out + i,
                        (test_portable(p->inside, bytes, bits) & wasm_i8x16_splat(IW_PICKED_INSIDE)) |
                            (~test_portable(p->outside, bytes, bits) & wasm_i8x16_splat(IW_PICKED_UNKNOWN)));
    }
}
#else
static void pick_portable(const picking *p, uint8_t *restrict out) {
    for (size_t i = 0; i < p->count; i++)
        out[i] = (uint8_t)((p->inside[p->bytes[i]] & p->bits[i] ? IW_PICKED_INSIDE : IW_PICKED_UNKNOWN) -
                           (p->outside[p->bytes[i]] & p->bits[i] ? IW_PICKED_UNKNOWN : 0));
}
#endif

#if IW_X86
IW_AVX2 IW_INLINE __m256i test_avx2(const uint8_t *window, __m256i bytes, __m256i bits) {
    __m256i quarters[4];
    for (size_t k = 0; k < 4; k++)
        quarters[k] = _mm256_shuffle_epi8(
            _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)window + k)), bytes);
    const __m256i odd = _mm256_slli_epi16(bytes, 3);
    const __m256i found =
        _mm256_blendv_epi8(_mm256_blendv_epi8(quarters[0], quarters[1], odd),
                           _mm256_blendv_epi8(quarters[2], quarters[3], odd), _mm256_slli_epi16(bytes, 2));
    return _mm256_cmpeq_epi8(_mm256_and_si256(found, bits), bits);
}

IW_AVX2 static void pick_avx2(const picking *p, uint8_t *restrict out) {
    for (size_t i = 0; i < p->count; i += 32) {
        const __m256i bytes = _mm256_loadu_si256((const __m256i *)(p->bytes + i)),
                      bits = _mm256_loadu_si256((const __m256i *)(p->bits + i));
        const __m256i inside =
            _mm256_and_si256(test_avx2(p->inside, bytes, bits), _mm256_set1_epi8(IW_PICKED_INSIDE));
        const __m256i not_outside =
            _mm256_andnot_si256(test_avx2(p->outside, bytes, bits), _mm256_set1_epi8(IW_PICKED_UNKNOWN));
        _mm256_storeu_si256((__m256i *)(out + i), _mm256_or_si256(inside, not_outside));
    }
}

IW_AVX512 IW_INLINE __mmask64 test_avx512(const uint8_t *window, __m512i bytes, __m512i bits) {
    const __mmask64 odd = _mm512_test_epi8_mask(bytes, _mm512_set1_epi8(16)),
                    upper = _mm512_test_epi8_mask(bytes, _mm512_set1_epi8(32));
    __m512i quarters[4];
    for (size_t k = 0; k < 4; k++)
        quarters[k] = _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)window + k));
    const __m512i low = _mm512_mask_shuffle_epi8(_mm512_shuffle_epi8(quarters[0], bytes), odd, quarters[1],
                                                 bytes),
                  high = _mm512_mask_shuffle_epi8(_mm512_shuffle_epi8(quarters[2], bytes), odd, quarters[3],
                                                  bytes);
    return _mm512_test_epi8_mask(_mm512_mask_blend_epi8(upper, low, high), bits);
}

IW_AVX512 static void pick_avx512(const picking *p, uint8_t *restrict out) {
    for (size_t i = 0; i < p->count; i += 64) {
        const __m512i bytes = _mm512_loadu_si512(p->bytes + i), bits = _mm512_loadu_si512(p->bits + i);
        const __m512i known =
            _mm512_mask_blend_epi8(test_avx512(p->inside, bytes, bits), _mm512_set1_epi8(IW_PICKED_UNKNOWN),
                                   _mm512_set1_epi8(IW_PICKED_INSIDE));
        _mm512_storeu_si512(out + i, _mm512_mask_blend_epi8(test_avx512(p->outside, bytes, bits), known,
                                                            _mm512_setzero_si512()));
    }
}
#elif IW_NEON
static void pick_neon(const picking *p, uint8_t *restrict out) {
    const uint8x16x4_t inside = vld1q_u8_x4(p->inside), outside = vld1q_u8_x4(p->outside);
    for (size_t i = 0; i < p->count; i += 16) {
        const uint8x16_t bytes = vld1q_u8(p->bytes + i), bits = vld1q_u8(p->bits + i);
        vst1q_u8(out + i, (vtstq_u8(vqtbl4q_u8(inside, bytes), bits) & IW_PICKED_INSIDE) |
                              (~vtstq_u8(vqtbl4q_u8(outside, bytes), bits) & IW_PICKED_UNKNOWN));
    }
}
#endif

void iw_window_pick(const iw_window *window, bool inverted, const iw_picks *picks, unsigned turn,
                    uint32_t first, uint32_t count, iw_vectors vectors, uint8_t *out) {
    const picking p = {(const uint8_t *)window->known[inverted], (const uint8_t *)window->known[!inverted],
                       picks->turns[turn].bytes + first, picks->turns[turn].bits + first, count};
#if IW_X86
    (vectors == IW_VECTORS_AVX512 ? pick_avx512
     : vectors == IW_VECTORS_AVX2 ? pick_avx2
                                  : pick_portable)(&p, out);
#elif IW_NEON
    (vectors == IW_VECTORS_PORTABLE ? pick_portable : pick_neon)(&p, out);
#else
    (void)vectors;
    pick_portable(&p, out);
#endif
}
