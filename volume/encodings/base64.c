/* Base64 (RFC 4648) without line breaks, where four letters stand for three bytes, so any part can be found.
 */
#include "volume/encodings/byte_run.h"

#include "core/cpu.h"
#include "core/fixed.h"

#include <string.h>

#if IW_X86
#include <immintrin.h>
#elif IW_NEON
#include "core/neon.h"
#endif

enum { LETTERS_AT_ONCE = 1 << 15, BYTES_AT_ONCE = LETTERS_AT_ONCE / 4 * 3, SLACK = 4 };

typedef struct {
    iw_byte_run run;
    const iw_byte_run *letters;
    int64_t first, skip;
} base64;

/* The six bits of each letter, and 64 for all else. */
#define SEXTET(c)                                \
    ((c) >= 'A' && (c) <= 'Z'   ? (c) - 'A'      \
     : (c) >= 'a' && (c) <= 'z' ? (c) - 'a' + 26 \
     : (c) >= '0' && (c) <= '9' ? (c) - '0' + 52 \
     : (c) == '+'               ? 62             \
     : (c) == '/'               ? 63             \
                                : 64)
#define FOUR(c) SEXTET(c), SEXTET((c) + 1), SEXTET((c) + 2), SEXTET((c) + 3)
#define SIXTEEN(c) FOUR(c), FOUR((c) + 4), FOUR((c) + 8), FOUR((c) + 12)
#define SIXTY_FOUR(c) SIXTEEN(c), SIXTEEN((c) + 16), SIXTEEN((c) + 32), SIXTEEN((c) + 48)
static const int SEXTETS[256] = {SIXTY_FOUR(0), SIXTY_FOUR(64), SIXTY_FOUR(128), SIXTY_FOUR(192)};

/* In place, from the letter `first` on. False for what is no letter. */
static bool decode_portable(uint8_t *letters, size_t first, size_t count) {
    int all = 0;
    for (uint8_t *from = letters + first, *to = letters + first / 4 * 3; from < letters + count;
         from += 4, to += 3) {
        const int a = SEXTETS[from[0]], b = SEXTETS[from[1]], c = SEXTETS[from[2]], d = SEXTETS[from[3]];
        const int bits = a << 18 | b << 12 | c << 6 | d;
        all |= a | b | c | d;
        to[0] = (uint8_t)(bits >> 16);
        to[1] = (uint8_t)(bits >> 8);
        to[2] = (uint8_t)bits;
    }
    return all < 64;
}

#if IW_X86
IW_AVX2 static __m256i within(__m256i letters, char first, char last) {
    return _mm256_and_si256(_mm256_cmpgt_epi8(letters, _mm256_set1_epi8((char)(first - 1))),
                            _mm256_cmpgt_epi8(_mm256_set1_epi8((char)(last + 1)), letters));
}

IW_AVX2 static bool decode_avx2(uint8_t *letters, size_t count) {
    /* What a letter's upper four bits add to it. The slash shares them with the plus, and is moved to 1. */
    const __m256i shifts = _mm256_broadcastsi128_si256(_mm_setr_epi8(
        0, 63 - '/', 62 - '+', 52 - '0', -'A', -'A', 26 - 'a', 26 - 'a', 0, 0, 0, 0, 0, 0, 0, 0));
    const __m256i bytes =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, 0, 0, 0, 0));
    __m256i valid = _mm256_set1_epi8(-1);
    size_t done = 0;
    for (; done + 32 <= count; done += 32) {
        const __m256i text = _mm256_loadu_si256((const void *)(letters + done));
        valid &= within(text | _mm256_set1_epi8(0x20), 'a', 'z') | within(text, '/', '9') |
                 _mm256_cmpeq_epi8(text, _mm256_set1_epi8('+'));
        const __m256i row = _mm256_add_epi8(_mm256_srli_epi32(text, 4) & _mm256_set1_epi8(15),
                                            _mm256_cmpeq_epi8(text, _mm256_set1_epi8('/')));
        const __m256i sextets = _mm256_add_epi8(text, _mm256_shuffle_epi8(shifts, row));
        const __m256i words = _mm256_madd_epi16(_mm256_maddubs_epi16(sextets, _mm256_set1_epi16(1 << 8 | 64)),
                                                _mm256_set1_epi32(1 << 16 | 4096));
        _mm256_storeu_si256((void *)(letters + done / 4 * 3),
                            _mm256_permutevar8x32_epi32(_mm256_shuffle_epi8(words, bytes),
                                                        _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 3, 7)));
    }
    return _mm256_movemask_epi8(valid) == -1 && decode_portable(letters, done, count);
}
#elif IW_NEON
static bool decode_neon(uint8_t *letters, size_t count) {
    uint8_t table[80]; /* the letters run from the plus to z */
    for (size_t i = 0; i < sizeof table; i++) table[i] = (uint8_t)SEXTETS['+' + i];
    const uint8x16x4_t first = vld1q_u8_x4(table);
    const uint8x16_t last = vld1q_u8(table + 64);
    uint8x16_t all = {0};
    size_t done = 0;
    for (; done + 64 <= count; done += 64) {
        const uint8x16x4_t text = vld4q_u8(letters + done);
        uint8x16_t sextets[4];
        for (int k = 0; k < 4; k++) {
            const uint8x16_t place = text.val[k] - '+';
            sextets[k] = vqtbx1q_u8(vqtbx4q_u8(vdupq_n_u8(64), first, place), last, place - 64);
            all |= sextets[k];
        }
        const uint8x16x3_t bytes = {{vsliq_n_u8(sextets[1] >> 4, sextets[0], 2),
                                     vsliq_n_u8(sextets[2] >> 2, sextets[1], 4),
                                     vsliq_n_u8(sextets[3], sextets[2], 6)}};
        vst3q_u8(letters + done / 4 * 3, bytes);
    }
    return vmaxvq_u8(all) < 64 && decode_portable(letters, done, count);
}
#endif

static bool decode(uint8_t *letters, size_t count, iw_vectors vectors) {
#if IW_X86
    if (vectors >= IW_VECTORS_AVX2) return decode_avx2(letters, count);
#elif IW_NEON
    if (vectors >= IW_VECTORS_NEON) return decode_neon(letters, count);
#endif
    (void)vectors;
    return decode_portable(letters, 0, count);
}

static iw_status read_base64(const iw_byte_run *run, int64_t offset, size_t size, uint8_t *to,
                             iw_error *err) {
    const base64 *self = (const base64 *)run;
    const iw_vectors vectors = iw_cpu_vectors();
    uint8_t letters[LETTERS_AT_ONCE + SLACK];
    for (offset += self->skip; size > 0;) {
        const size_t lead = (size_t)(offset % 3),
                     bytes = (size_t)iw_min((int64_t)(lead + size), BYTES_AT_ONCE),
                     count = (4 * bytes + 2) / 3;
        const iw_status status =
            iw_byte_run_read(self->letters, self->first + offset / 3 * 4, count, letters, err);
        if (status != IW_OK) return status;
        memset(letters + count, 'A', SLACK);
        if (!decode(letters, count, vectors))
            return iw_fail(err, IW_ERR_INPUT, "is damaged or unfinished: its base64 breaks off");
        memcpy(to, letters + lead, bytes - lead);
        to += bytes - lead;
        size -= bytes - lead;
        offset += (int64_t)(bytes - lead);
    }
    return IW_OK;
}

const iw_byte_run *iw_byte_run_base64(iw_arena *arena, const iw_byte_run *letters, int64_t first,
                                      int64_t skip) {
    base64 *self = NULL;
    if (!letters || !IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (base64){{read_base64, (letters->size - first) * 3 / 4 - skip, 3, false}, letters, first, skip};
    return &self->run;
}
