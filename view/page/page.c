/* All that comes from users goes into the page as base64, which no browser can take for markup. The reader is
 * view/page/src/embedded.js. */
#include "view/page/page.h"

#include <stdio.h>
#include <string.h>

static const char PAGE[] =
#include "page.html.inc"
    ;
static const char DECODER[] =
#include "decoder.wasm.inc"
    ;
static const char PLACE_OF_POSTER[] = "<!-- poster -->", PLACE_OF_DATA[] = "<!-- data -->";

/* An element holds a few megabytes at most, since browsers limit the length of a string. */
enum { ELEMENT_BYTES = 3 << 20, BUFFER_BYTES = 3 << 12 };

/* One named run of bytes, in as many elements as it takes. */
typedef struct {
    const iw_writer *out;
    uint64_t written;
    size_t waiting;
    uint8_t buffer[BUFFER_BYTES];
} block;

static iw_span span_of(const char *text) {
    return (iw_span){(const uint8_t *)text, strlen(text)};
}

static iw_status put(const iw_writer *out, const char *text, iw_error *err) {
    return out->write(out->context, span_of(text), err);
}

/* At most BUFFER_BYTES. */
static iw_status put_base64(const uint8_t *bytes, size_t size, const iw_writer *out, iw_error *err) {
    static const uint8_t DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    uint8_t text[BUFFER_BYTES / 3 * 4];
    size_t length = 0;
    for (size_t i = 0; i < size; i += 3) {
        uint32_t group = 0;
        for (size_t k = 0; k < 3; k++) group = group << 8 | (i + k < size ? bytes[i + k] : 0U);
        for (size_t k = 0; k < 4; k++)
            text[length++] = i + k <= size ? DIGITS[group >> (18 - 6 * k) & 63] : '=';
    }
    return out->write(out->context, (iw_span){text, length}, err);
}

static iw_status flush(block *b, iw_error *err) {
    iw_status status = IW_OK;
    if (b->written > 0 && b->written % ELEMENT_BYTES == 0)
        status = put(b->out, "</script>\n<script type=\"application/octet-stream\">", err);
    if (status == IW_OK) status = put_base64(b->buffer, b->waiting, b->out, err);
    b->written += b->waiting;
    b->waiting = 0;
    return status;
}

static iw_status append(void *context, iw_span bytes, iw_error *err) {
    block *b = context;
    iw_status status = IW_OK;
    for (size_t i = 0; i < bytes.size && status == IW_OK; i++) {
        if (b->waiting == BUFFER_BYTES) status = flush(b, err);
        b->buffer[b->waiting++] = bytes.data[i];
    }
    return status;
}

static iw_status open_block(block *b, const char *kind, const iw_writer *out, iw_error *err) {
    *b = (block){.out = out};
    char tag[96];
    (void)snprintf(tag, sizeof tag, "<script type=\"application/octet-stream\" data-kind=\"%s\">", kind);
    return put(out, tag, err);
}

static iw_status close_block(block *b, iw_error *err) {
    const iw_status status = flush(b, err);
    return status == IW_OK ? put(b->out, "</script>\n", err) : status;
}

static iw_status put_block(const char *kind, iw_span bytes, const iw_writer *out, iw_error *err) {
    block b;
    iw_status status = open_block(&b, kind, out, err);
    if (status == IW_OK) status = append(&b, bytes, err);
    return status == IW_OK ? close_block(&b, err) : status;
}

static iw_status put_poster(iw_span png, const iw_writer *out, iw_error *err) {
    if (png.size == 0) return IW_OK;
    iw_status status = put(out, "<img id=\"poster\" alt=\"The base mesh\" src=\"data:image/png;base64,", err);
    for (size_t first = 0; first < png.size && status == IW_OK; first += BUFFER_BYTES) {
        const size_t left = png.size - first;
        status = put_base64(png.data + first, left < BUFFER_BYTES ? left : BUFFER_BYTES, out, err);
    }
    return status == IW_OK ? put(out, "\">", err) : status;
}

static iw_status put_options(const iw_page_options *options, const iw_writer *out, iw_error *err) {
    char level[16], range[64] = "";
    (void)snprintf(level, sizeof level, "%d", options->level);
    if (options->range)
        (void)snprintf(range, sizeof range, "%.17g,%.17g", options->range[0], options->range[1]);
    const char up[] = {"xyz"[options->up], 0};
    const char *const texts[][2] = {
        {"title", options->title}, {"color", options->color}, {"range", range}, {"level", level}, {"up", up}};
    iw_status status = IW_OK;
    for (size_t k = 0; k < sizeof texts / sizeof *texts && status == IW_OK; k++)
        if (texts[k][1] && *texts[k][1]) status = put_block(texts[k][0], span_of(texts[k][1]), out, err);
    return status;
}

static iw_status put_between(const char *first, const char *end, const iw_writer *out, iw_error *err) {
    return out->write(out->context, (iw_span){(const uint8_t *)first, (size_t)(end - first)}, err);
}

iw_status iw_page_begin(const iw_page_options *options, const iw_writer *out, iw_error *err) {
    const char *poster = strstr(PAGE, PLACE_OF_POSTER);
    iw_status status = put_between(PAGE, poster, out, err);
    if (status == IW_OK) status = put_poster(options->poster, out, err);
    if (status == IW_OK)
        status = put_between(poster + strlen(PLACE_OF_POSTER), strstr(PAGE, PLACE_OF_DATA), out, err);
    if (status == IW_OK)
        status = put_block("decoder", (iw_span){(const uint8_t *)DECODER, sizeof DECODER - 1}, out, err);
    return status == IW_OK ? put_options(options, out, err) : status;
}

iw_status iw_page_add(const char *name, const iw_reader *file, const iw_listing *surface,
                      const iw_writer *out, iw_error *err) {
    block b;
    iw_status status = put_block("name", span_of(name), out, err);
    if (status == IW_OK) status = open_block(&b, "file", out, err);
    if (status == IW_OK) status = iw_archive_copy(file, surface, 0, &(iw_writer){append, &b}, err);
    return status == IW_OK ? close_block(&b, err) : status;
}

iw_status iw_page_end(const iw_writer *out, iw_error *err) {
    return put(out, strstr(PAGE, PLACE_OF_DATA) + strlen(PLACE_OF_DATA), err);
}
