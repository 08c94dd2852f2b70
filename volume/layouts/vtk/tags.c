#include "volume/layouts/vtk/tags.h"

#include "volume/input/plain_files.h"

#include <ctype.h>
#include <string.h>

static void put(iw_tag *tag, int byte) {
    if (tag->size < sizeof tag->words) tag->words[tag->size++] = (char)byte;
}

static void put_utf8(iw_tag *tag, int code) {
    const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    put(tag, more ? (0xff80 >> more & 0xff) | code >> 6 * more : code);
    for (int k = more - 1; k >= 0; k--) put(tag, 0x80 | (code >> 6 * k & 0x3f));
}

/* What follows an ampersand. Writers that do not escape one mean the sign itself. */
static void take_entity(iw_file_cursor *cursor, iw_tag *tag) {
    static const char *const names[] = {"amp;", "lt;", "gt;", "quot;", "apos;"};
    int code = '&';
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (iw_file_cursor_accept(cursor, names[i])) return put(tag, "&<>\"'"[i]);
    if (iw_file_cursor_accept(cursor, "#")) {
        const int base = iw_file_cursor_accept(cursor, "x") ? 16 : 10;
        for (code = 0; isxdigit(iw_file_cursor_peek(cursor)) && code < 0x11000;) {
            const int digit = tolower(iw_file_cursor_next(cursor));
            code = base * code + (isdigit(digit) ? digit - '0' : digit - 'a' + 10);
        }
        (void)iw_file_cursor_accept(cursor, ";");
    }
    put_utf8(tag, code ? code : '?');
}

static bool take_name(iw_file_cursor *cursor, iw_tag *tag) {
    const size_t before = tag->size;
    while (iw_file_cursor_peek(cursor) > ' ' && !strchr("<>/=", iw_file_cursor_peek(cursor)))
        put(tag, iw_file_cursor_next(cursor));
    put(tag, 0);
    (void)iw_file_cursor_pass_blanks(cursor);
    return tag->size > before + 1;
}

static bool take_attribute(iw_file_cursor *cursor, iw_tag *tag) {
    if (!take_name(cursor, tag) || !iw_file_cursor_accept(cursor, "=") || !iw_file_cursor_pass_blanks(cursor))
        return false;
    const int quote = iw_file_cursor_next(cursor);
    if (quote != '"' && quote != '\'') return false;
    for (int byte; (byte = iw_file_cursor_next(cursor)) != quote;) {
        if (byte <= 0) return false;
        if (byte == '&')
            take_entity(cursor, tag);
        else
            put(tag, byte);
    }
    put(tag, 0);
    return iw_file_cursor_pass_blanks(cursor);
}

static bool take_tag(iw_file_cursor *cursor, iw_tag *tag) {
    tag->size = 0;
    tag->closes = iw_file_cursor_accept(cursor, "/");
    tag->opens = !tag->closes;
    bool sound = take_name(cursor, tag);
    while (sound && !iw_file_cursor_accept(cursor, ">")) {
        if (tag->opens && iw_file_cursor_accept(cursor, "/>")) return tag->closes = true;
        sound = take_attribute(cursor, tag);
    }
    return sound;
}

/* After its '<'. False if it is a tag. */
static bool pass_remark(iw_file_cursor *cursor) {
    const char *end = iw_file_cursor_accept(cursor, "!--")                                       ? "-->"
                      : iw_file_cursor_accept(cursor, "?") || iw_file_cursor_accept(cursor, "!") ? ">"
                                                                                                 : NULL;
    while (end && iw_file_cursor_find(cursor, *end) && !iw_file_cursor_accept(cursor, end))
        (void)iw_file_cursor_next(cursor);
    return end != NULL;
}

iw_status iw_tag_next(iw_input *in, iw_file_cursor *cursor, iw_tag *tag) {
    tag->text_start = tag->text_end = 0;
    do {
        (void)iw_file_cursor_pass_blanks(cursor);
        const int64_t start = iw_file_cursor_place(cursor);
        if (!iw_file_cursor_find(cursor, '<')) return iw_refuse_cut(in, in->path, "the middle of its XML");
        if (tag->text_start == tag->text_end) {
            tag->text_start = start;
            tag->text_end = iw_file_cursor_place(cursor);
        }
        (void)iw_file_cursor_next(cursor);
    } while (pass_remark(cursor));
    const bool sound = take_tag(cursor, tag);
    if (tag->size == sizeof tag->words)
        return iw_refuse(in, "a tag of its XML is longer than %zu bytes", sizeof tag->words);
    if (sound) return IW_OK;
    const int64_t place = iw_file_cursor_place(cursor);
    return iw_file_cursor_find(cursor, '>')
               ? iw_refuse(in, "its XML is damaged at byte %lld", (long long)place)
               : iw_refuse_cut(in, in->path, "the middle of its XML");
}

const char *iw_tag_attribute(const iw_tag *tag, const char *name) {
    for (const char *at = tag->words + strlen(tag->words) + 1; at < tag->words + tag->size;) {
        const char *value = at + strlen(at) + 1;
        if (strcmp(at, name) == 0) return value;
        at = value + strlen(value) + 1;
    }
    return NULL;
}
