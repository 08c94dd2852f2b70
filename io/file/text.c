#include "io/file/text.h"

#include "core/alloc.h"
#include "io/file/file.h"

#include <iconv.h>
#include <string.h>

/* Leaves `text` without data if it is no UTF-16. */
static void from_utf16(const char *encoding, iw_bytes *text) {
    iw_bytes raw = *text;
    size_t left = raw.size, room = raw.size / 2 * 3;
    *text = (iw_bytes){.size = room, .capacity = room};
    text->failed = !IW_NEW(text->data, room);
    char *from = (char *)raw.data, *to = (char *)text->data;
    iconv_t converter = iconv_open("UTF-8", encoding);
    const bool opened = (intptr_t)converter != -1;
    if (to && opened && iconv(converter, &from, &left, &to, &room) != (size_t)-1)
        text->size -= room;
    else if (to)
        iw_bytes_free(text);
    if (opened) (void)iconv_close(converter);
    iw_bytes_free(&raw);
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

/* UTF-16 starts with its byte-order mark, or with an ASCII letter and so a zero. Other text keeps its bytes,
 * which names of files need. */
static void decode(iw_bytes *text) {
    const uint8_t *first = text->data;
    if (text->size >= 2 && (first[0] >= 0xfe || first[0] == 0 || first[1] == 0)) {
        from_utf16(first[0] == 0xfe || first[0] == 0 ? "UTF-16BE" : "UTF-16LE", text);
        if (!text->data) return;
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
        if (status != IW_OK || !text->data || strlen((const char *)text->data) + 1 < text->size)
            iw_bytes_free(text);
    }
    if (status != IW_OK) iw_error_prefix(err, "%s", path);
    iw_file_close(&file);
    return status;
}
