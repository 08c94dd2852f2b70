#include "io/file/text.h"

#include "io/file/file.h"

#include <string.h>

static void put_utf8(iw_bytes *out, uint32_t code) {
    static const uint8_t LEADS[] = {0x00, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    iw_bytes_put(out, (uint8_t)(LEADS[more] | code >> 6 * more));
    while (more-- > 0) iw_bytes_put(out, (uint8_t)(0x80 | (code >> 6 * more & 0x3f)));
}

static void from_utf16(iw_span raw, bool big_endian, iw_bytes *text) {
    uint32_t high = 0;
    for (size_t i = 0; i + 1 < raw.size; i += 2) {
        const uint32_t unit = (uint32_t)raw.data[i + !big_endian] << 8 | raw.data[i + big_endian];
        if (unit >> 10 == 0x36)
            high = unit & 0x3ff;
        else
            put_utf8(text, unit >> 10 == 0x37 ? 0x10000 + (high << 10 | (unit & 0x3ff)) : unit);
    }
}

/* Drops byte-order marks, turns no-break spaces into spaces, and ends every line with '\n' alone. */
static void tidy(iw_bytes *text) {
    size_t size = 0;
    for (size_t i = 0; i < text->size; i++) {
        const uint8_t *at = text->data + i;
        const size_t left = text->size - i;
        if (*at < 0x80 && *at != '\r') {
            text->data[size++] = *at;
        } else if (left >= 3 && memcmp(at, "\xef\xbb\xbf", 3) == 0) {
            i += 2;
        } else if (left >= 2 && (memcmp(at, "\r\n", 2) == 0 || memcmp(at, "\xc2\xa0", 2) == 0)) {
            text->data[size++] = *at == '\r' ? '\n' : ' ';
            i++;
        } else {
            text->data[size++] = *at == '\r' ? '\n' : *at;
        }
    }
    text->size = size;
}

static void decode(iw_bytes *text) {
    iw_bytes raw = *text;
    const bool big_endian = raw.size >= 2 && (raw.data[0] == 0xfe || raw.data[0] == 0);
    if (big_endian || (raw.size >= 2 && (raw.data[0] == 0xff || raw.data[1] == 0))) {
        *text = (iw_bytes){0};
        from_utf16(iw_bytes_span(&raw), big_endian, text);
        iw_bytes_free(&raw);
    }
    tidy(text);
    iw_bytes_put(text, 0);
}

iw_status iw_text_load(const char *path, uint64_t largest, iw_bytes *text, iw_error *err) {
    *text = (iw_bytes){0};
    iw_file file;
    iw_status status = iw_file_open(path, &file, err);
    if (status != IW_OK) return status;
    if (file.size <= largest) {
        const iw_reader reader = iw_file_reader(&file);
        const iw_writer writer = iw_memory_writer(text);
        status = iw_stream_copy(&reader, 0, file.size, &writer, NULL, err);
        if (status == IW_OK) decode(text);
        if (status == IW_OK && text->failed) status = iw_fail_memory(err);
        if (status != IW_OK || strlen((const char *)text->data) + 1 < text->size) iw_bytes_free(text);
    }
    if (status != IW_OK) iw_error_prefix(err, "%s", path);
    iw_file_close(&file);
    return status;
}
