/* Base64 (RFC 4648) without line breaks, where four letters stand for three bytes, so any part can be found.
 */
#include "volume/encodings/byte_run.h"

#include "core/fixed.h"
#include "core/stored.h"

#include <string.h>

enum { LETTERS_AT_ONCE = 1 << 15, BYTES_AT_ONCE = LETTERS_AT_ONCE / 4 * 3, SLACK = 8 };

typedef struct {
    iw_byte_run run;
    iw_file_range range;
    int64_t skip;
} base64;

static uint8_t within(uint8_t letter, char first, uint8_t count) {
    return (uint8_t)(letter - first) < count ? 0xff : 0;
}

/* Turns letters into their six bits, without branches or tables, so that it becomes vector code. */
static bool translate(uint8_t *letters, size_t count) {
    uint8_t valid = 0xff;
    for (size_t i = 0; i < count; i++) {
        const uint8_t c = letters[i], upper = within(c, 'A', 26), lower = within(c, 'a', 26),
                      digit = within(c, '0', 10), plus = within(c, '+', 1), slash = within(c, '/', 1);
        valid &= upper | lower | digit | plus | slash;
        letters[i] = (uint8_t)(c + ((upper & (uint8_t)(0 - 'A')) | (lower & (uint8_t)(26 - 'a')) |
                                    (digit & (52 - '0')) | (plus & (62 - '+')) | (slash & (63 - '/'))));
    }
    return valid;
}

static uint64_t big_endian(uint64_t word) {
    return iw_machine_is_big_endian() ? word : __builtin_bswap64(word);
}

/* In place, eight sextets at a time. */
static void squeeze(uint8_t *sextets, size_t count) {
    for (size_t from = 0, to = 0; from < count; from += 8, to += 6) {
        uint64_t word;
        memcpy(&word, sextets + from, sizeof word);
        word = big_endian(word);
        word = (word >> 2 & 0x0fc00fc00fc00fc0) | (word & 0x003f003f003f003f);
        word = (word >> 4 & 0x00fff00000fff000) | (word & 0x00000fff00000fff);
        word = big_endian((word << 8 & 0xffffff0000000000) | (word << 16 & 0x000000ffffff0000));
        memcpy(sextets + to, &word, sizeof word);
    }
}

static iw_status read_base64(const iw_byte_run *run, int64_t offset, size_t size, uint8_t *to,
                             iw_error *err) {
    const base64 *self = (const base64 *)run;
    uint8_t letters[LETTERS_AT_ONCE + SLACK];
    for (offset += self->skip; size > 0;) {
        const size_t lead = (size_t)(offset % 3),
                     bytes = (size_t)iw_min((int64_t)(lead + size), BYTES_AT_ONCE),
                     count = (4 * bytes + 2) / 3;
        const iw_status status = iw_file_pool_read(self->range.pool, self->range.path, letters, count,
                                                   self->range.start + offset / 3 * 4, err);
        if (status != IW_OK) return status;
        if (!translate(letters, count))
            return iw_fail(err, IW_ERR_INPUT, "is damaged or unfinished: its base64 breaks off");
        memset(letters + count, 0, SLACK);
        squeeze(letters, count);
        memcpy(to, letters + lead, bytes - lead);
        to += bytes - lead;
        size -= bytes - lead;
        offset += (int64_t)(bytes - lead);
    }
    return IW_OK;
}

const iw_byte_run *iw_byte_run_base64(iw_arena *arena, iw_file_range range, int64_t skip) {
    base64 *self = NULL;
    if (!range.pool || !IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (base64){{read_base64, (range.end - range.start) * 3 / 4 - skip, 3}, range, skip};
    return &self->run;
}
