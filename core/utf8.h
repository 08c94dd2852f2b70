/* Reads text that came from a file, and so may be anything. */
#ifndef IW_CORE_UTF8_H
#define IW_CORE_UTF8_H

#include <stdbool.h>
#include <stdint.h>

#define IW_NOT_UTF8 UINT32_MAX

/* Steps over the character at `*text` and returns it, or over one byte that starts none. */
static inline uint32_t iw_utf8_next(const char **text) {
    static const uint32_t LEAST[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *c = (const unsigned char *)(*text)++;
    if (*c < 0x80) return *c;
    const int length = *c >= 0xf8 ? 0 : *c >= 0xf0 ? 4 : *c >= 0xe0 ? 3 : *c >= 0xc0 ? 2 : 0;
    uint32_t code = *c & 0x7fu >> length;
    for (int i = 1; i < length; i++) {
        if (c[i] >> 6 != 2) return IW_NOT_UTF8;
        code = code << 6 | (c[i] & 0x3f);
    }
    if (length == 0 || code < LEAST[length] || code > 0x10ffff || code >> 11 == 0x1b) return IW_NOT_UTF8;
    *text += length - 1;
    return code;
}

/* Whether a terminal or a reader of lines might act on it, or it is no character at all. */
static inline bool iw_is_control(uint32_t code) {
    return code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0x2028 || code == 0x2029 ||
           code == IW_NOT_UTF8;
}

/* Puts '?' for each byte of those. */
static inline void iw_mask_controls(char *text) {
    for (const char *next = text; *next;)
        for (const bool control = iw_is_control(iw_utf8_next(&next)); text < next; text++)
            if (control) *text = '?';
}

#endif
