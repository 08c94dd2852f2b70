#include "contour/signs.h"

#include "core/floats.h"

#include <float.h>
#include <math.h>

#if IW_X86
#include <immintrin.h>
#elif IW_NEON
#include "core/neon.h"
#endif

/* Each classifier sets the bits of `count` values, and returns whether one of them is not finite. */

static bool classify_doubles(const double *values, int32_t x, int32_t count, double threshold,
                             iw_bit_row *row) {
    bool missing = false;
    for (; x < count; x++) {
        row->words[x / 64] |= (uint64_t)(values[x] >= threshold) << x % 64;
        missing |= !(fabs(values[x]) <= DBL_MAX);
    }
    return missing;
}

static bool classify_floats(const float *values, int32_t x, int32_t count, float threshold, iw_bit_row *row) {
    bool missing = false;
    for (; x < count; x++) {
        row->words[x / 64] |= (uint64_t)(values[x] >= threshold) << x % 64;
        missing |= !(fabsf(values[x]) <= FLT_MAX);
    }
    return missing;
}

#if IW_X86
/* A value less itself is zero unless it is infinite or NaN. */
IW_AVX2 static bool classify_floats_avx2(const float *values, int32_t count, float threshold,
                                         iw_bit_row *row) {
    __m256 missing = _mm256_setzero_ps();
    int32_t x = 0;
    for (int word = 0; x + 8 <= count; word++) {
        uint64_t bits = 0;
        for (int shift = 0; shift < 64 && x + 8 <= count; shift += 8, x += 8) {
            const __m256 v = _mm256_loadu_ps(values + x);
            bits |= (uint64_t)_mm256_movemask_ps(_mm256_cmp_ps(v, _mm256_set1_ps(threshold), _CMP_GE_OQ))
                    << shift;
            missing = _mm256_or_ps(missing, _mm256_sub_ps(v, v));
        }
        row->words[word] = bits;
    }
    const bool any = _mm256_movemask_ps(_mm256_cmp_ps(missing, missing, _CMP_UNORD_Q)) != 0;
    return classify_floats(values, x, count, threshold, row) || any;
}

IW_AVX2 static bool classify_doubles_avx2(const double *values, int32_t count, double threshold,
                                          iw_bit_row *row) {
    __m256d missing = _mm256_setzero_pd();
    int32_t x = 0;
    for (int word = 0; x + 4 <= count; word++) {
        uint64_t bits = 0;
        for (int shift = 0; shift < 64 && x + 4 <= count; shift += 4, x += 4) {
            const __m256d v = _mm256_loadu_pd(values + x);
            bits |= (uint64_t)_mm256_movemask_pd(_mm256_cmp_pd(v, _mm256_set1_pd(threshold), _CMP_GE_OQ))
                    << shift;
            missing = _mm256_or_pd(missing, _mm256_sub_pd(v, v));
        }
        row->words[word] = bits;
    }
    const bool any = _mm256_movemask_pd(_mm256_cmp_pd(missing, missing, _CMP_UNORD_Q)) != 0;
    return classify_doubles(values, x, count, threshold, row) || any;
}

IW_AVX512 static bool classify_floats_avx512(const float *values, int32_t count, float threshold,
                                             iw_bit_row *row) {
    enum { NAN_OR_INFINITE = 0x99 };
    unsigned missing = 0;
    for (int32_t x = 0, word = 0; x < count; word++) {
        uint64_t bits = 0;
        for (int shift = 0; shift < 64 && x < count; shift += 16, x += 16) {
            const __mmask16 inside = (__mmask16)_bzhi_u32(0xffff, (unsigned)(count - x));
            const __m512 v = _mm512_maskz_loadu_ps(inside, values + x);
            bits |= (uint64_t)_mm512_cmp_ps_mask(v, _mm512_set1_ps(threshold), _CMP_GE_OQ) << shift;
            missing |= _mm512_fpclass_ps_mask(v, NAN_OR_INFINITE);
        }
        row->words[word] = bits;
    }
    return missing != 0;
}
#elif IW_NEON
/* The masks of the four values from `x` on. A value less itself has no bit set, unless it is not finite. */
IW_INLINE uint16x8_t four_masks(const void *values, int32_t x, bool wide, double threshold,
                                uint32x4_t *missing) {
    if (!wide) {
        const float32x4_t v = vld1q_f32((const float *)values + x);
        *missing |= (uint32x4_t)(v - v);
        return (uint16x8_t)vcgeq_f32(v, vdupq_n_f32((float)threshold));
    }
    const float64x2_t a = vld1q_f64((const double *)values + x),
                      b = vld1q_f64((const double *)values + x + 2);
    *missing |= (uint32x4_t)(a - a) | (uint32x4_t)(b - b);
    return (uint16x8_t)vuzp1q_u32((uint32x4_t)vcgeq_f64(a, vdupq_n_f64(threshold)),
                                  (uint32x4_t)vcgeq_f64(b, vdupq_n_f64(threshold)));
}

IW_INLINE bool classify_neon(const void *values, int32_t count, bool wide, double threshold,
                             iw_bit_row *row) {
    const uint16x8_t places = {1, 2, 4, 8, 16, 32, 64, 128};
    uint32x4_t missing = {0};
    int32_t x = 0;
    for (int word = 0; x + 16 <= count; word++) {
        uint64_t bits = 0;
        for (int shift = 0; shift < 64 && x + 16 <= count; shift += 16, x += 16) {
            uint16x8_t masks[4];
            for (int k = 0; k < 4; k++) masks[k] = four_masks(values, x + 4 * k, wide, threshold, &missing);
            const uint16x8_t low = vuzp1q_u16(masks[0], masks[1]), high = vuzp1q_u16(masks[2], masks[3]);
            bits |= (uint64_t)vaddvq_u16((low & places) | (high & places << 8)) << shift;
        }
        row->words[word] = bits;
    }
    const bool rest = wide ? classify_doubles(values, x, count, threshold, row)
                           : classify_floats(values, x, count, (float)threshold, row);
    return rest || vmaxvq_u32(missing) != 0;
}
#endif

static bool classify_row(const iw_brick_view *samples, ptrdiff_t offset, float threshold, iw_bit_row *row) {
    const int32_t count = samples->high[0] - samples->low[0] + 1;
    const size_t size = samples->wide ? sizeof(double) : sizeof(float);
    const void *values = (const char *)samples->values + offset * (ptrdiff_t)size;
    iw_prefetch((const char *)values + 8 * samples->strides[1] * (ptrdiff_t)size, (size_t)count * size);
#if IW_X86
    if (samples->wide && samples->vectors != IW_VECTORS_PORTABLE)
        return classify_doubles_avx2(values, count, samples->threshold, row);
    if (samples->vectors == IW_VECTORS_AVX512) return classify_floats_avx512(values, count, threshold, row);
    if (samples->vectors == IW_VECTORS_AVX2) return classify_floats_avx2(values, count, threshold, row);
#elif IW_NEON
    if (samples->vectors != IW_VECTORS_PORTABLE)
        return samples->wide ? classify_neon(values, count, true, samples->threshold, row)
                             : classify_neon(values, count, false, threshold, row);
#endif
    return samples->wide ? classify_doubles(values, 0, count, samples->threshold, row)
                         : classify_floats(values, 0, count, threshold, row);
}

bool iw_classify_plane(const iw_brick_view *samples, const int32_t cells[3], int32_t z, iw_bit_row *rows) {
    const float threshold = iw_float_at_least(samples->threshold);
    bool missing = false;
    for (int32_t y = samples->low[1]; y <= samples->high[1]; y++) {
        iw_bit_row row = {{0}};
        missing |=
            classify_row(samples, iw_brick_view_offset(samples, samples->low[0], y, z), threshold, &row);
        if (!rows || y < 0 || y > cells[1]) continue;
        const uint64_t *w = row.words;
        if (samples->low[0] == 0)
            rows[y] = (iw_bit_row){{w[0], w[1], w[2]}};
        else
            rows[y] = (iw_bit_row){{w[0] >> 1 | w[1] << 63, w[1] >> 1 | w[2] << 63, w[2] >> 1}};
        for (int word = 0; samples->inside_below && word < IW_ROW_WORDS; word++)
            rows[y].words[word] ^= UINT64_MAX;
    }
    return missing;
}
