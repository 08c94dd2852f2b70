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
static const char POLICY[] = "default-src 'none';", PLACE_OF_DATA[] = "<!-- data -->";

/* An element holds a few megabytes at most, since browsers limit the length of a string. */
enum { ELEMENT_BYTES = 3 << 20, BUFFER_BYTES = 3 << 12 };

typedef struct {
    const iw_writer *out;
    iw_error *err;
    iw_status status; /* of the first failure, after which nothing is written */
    uint64_t written; /* of the open block: one named run of bytes, in as many elements as it takes */
    size_t waiting;
    uint8_t buffer[BUFFER_BYTES];
} page;

static iw_span span_of(const char *text) {
    return (iw_span){(const uint8_t *)text, strlen(text)};
}

static void put_between(page *p, const char *first, const char *end) {
    if (p->status == IW_OK)
        p->status =
            p->out->write(p->out->context, (iw_span){(const uint8_t *)first, (size_t)(end - first)}, p->err);
}

static void put(page *p, const char *text) {
    put_between(p, text, text + strlen(text));
}

static void put_base64(page *p, const uint8_t *bytes, size_t size) {
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t i = 0; i < size;) {
        char text[BUFFER_BYTES / 3 * 4], *end = text;
        for (; i < size && end < text + sizeof text; i += 3) {
            uint32_t group = 0;
            for (size_t k = 0; k < 3; k++) group = group << 8 | (i + k < size ? bytes[i + k] : 0U);
            for (size_t k = 0; k < 4; k++)
                *end++ = (char)(i + k <= size ? DIGITS[group >> (18 - 6 * k) & 63] : '=');
        }
        put_between(p, text, end);
    }
}

static void flush(page *p) {
    if (p->written > 0 && p->written % ELEMENT_BYTES == 0)
        put(p, "</script>\n<script type=\"application/octet-stream\">");
    put_base64(p, p->buffer, p->waiting);
    p->written += p->waiting;
    p->waiting = 0;
}

static iw_status append(void *context, iw_span bytes, iw_error *err) {
    (void)err;
    page *p = context;
    for (size_t i = 0; i < bytes.size; i++) {
        if (p->waiting == BUFFER_BYTES) flush(p);
        p->buffer[p->waiting++] = bytes.data[i];
    }
    return p->status;
}

static void open_block(page *p, const char *kind) {
    p->written = 0;
    put(p, "<script type=\"application/octet-stream\" data-kind=\"");
    put(p, kind);
    put(p, "\">");
}

static void close_block(page *p) {
    flush(p);
    put(p, "</script>\n");
}

static void put_block(page *p, const char *kind, iw_span bytes) {
    open_block(p, kind);
    (void)append(p, bytes, NULL);
    close_block(p);
}

static void put_options(page *p, const iw_page_options *options) {
    char level[16];
    (void)snprintf(level, sizeof level, "%d", options->level);
    const char *const texts[][2] = {{"figure", options->figure}, {"level", level}, {"list", options->list}};
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++)
        if (texts[k][1] && *texts[k][1]) put_block(p, texts[k][0], span_of(texts[k][1]));
}

iw_status iw_page_begin(const iw_page_options *options, const iw_writer *out, iw_error *err) {
    page p = {.out = out, .err = err};
    const char *policy = strstr(PAGE, POLICY) + strlen(POLICY);
    put_between(&p, PAGE, policy);
    if (options->list) put(&p, " connect-src 'self';");
    put_between(&p, policy, strstr(PAGE, PLACE_OF_DATA));
    put_block(&p, "decoder", (iw_span){(const uint8_t *)DECODER, sizeof DECODER - 1});
    put_options(&p, options);
    return p.status;
}

iw_status iw_page_add(const char *name, const iw_reader *file, const iw_listing *surface, uint64_t bytes,
                      int levels, const iw_writer *out, iw_error *err) {
    page p = {.out = out, .err = err};
    put_block(&p, "name", span_of(name));
    iw_listing part = *surface;
    part.end = part.offset + bytes;
    char held[16] = "all";
    if (part.end < surface->end) (void)snprintf(held, sizeof held, "%d", levels);
    put_block(&p, "levels", span_of(held));
    open_block(&p, "file");
    if (p.status == IW_OK) p.status = iw_archive_copy(file, &part, 0, &(iw_writer){append, &p}, err);
    close_block(&p);
    return p.status;
}

iw_status iw_page_end(const iw_writer *out, iw_error *err) {
    return out->write(out->context, span_of(strstr(PAGE, PLACE_OF_DATA) + strlen(PLACE_OF_DATA)), err);
}
