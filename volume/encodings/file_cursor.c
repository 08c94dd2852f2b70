#include "volume/encodings/file_cursor.h"

#include "core/fixed.h"
#include "io/import/decimal.h"

#include <string.h>
#include <strings.h>

void iw_file_cursor_start(iw_file_cursor *cursor, iw_file_range range, iw_error *err) {
    cursor->range = range;
    cursor->status = range.pool ? IW_OK : iw_fail_memory(err);
    cursor->err = err;
    cursor->base = range.start;
    cursor->at = cursor->held = 0;
}

void iw_file_cursor_seek(iw_file_cursor *cursor, int64_t place) {
    place = iw_min(place, cursor->range.end);
    if (place < cursor->base || place > cursor->base + (int64_t)cursor->held) {
        cursor->base = place;
        cursor->held = 0;
    }
    cursor->at = (size_t)(place - cursor->base);
}

/* How many bytes lie ahead in the buffer: at least `wanted`, unless the end comes first. */
static size_t ahead(iw_file_cursor *cursor, size_t wanted) {
    const size_t left = cursor->held - cursor->at;
    const int64_t unread = cursor->range.end - cursor->base - (int64_t)cursor->held;
    if (left >= wanted || unread <= 0 || cursor->status != IW_OK) return left;
    memmove(cursor->buffer, cursor->buffer + cursor->at, left);
    cursor->base += (int64_t)cursor->at;
    cursor->at = 0;
    const size_t more = (size_t)iw_min(unread, (int64_t)(sizeof cursor->buffer - left));
    cursor->status = iw_file_pool_read(cursor->range.pool, cursor->range.path, cursor->buffer + left, more,
                                       cursor->base + (int64_t)left, cursor->err);
    return cursor->held = left + (cursor->status == IW_OK ? more : 0);
}

int iw_file_cursor_peek(iw_file_cursor *cursor) {
    return ahead(cursor, 1) ? (unsigned char)cursor->buffer[cursor->at] : -1;
}

int iw_file_cursor_next(iw_file_cursor *cursor) {
    const int byte = iw_file_cursor_peek(cursor);
    cursor->at += byte >= 0;
    return byte;
}

bool iw_file_cursor_accept(iw_file_cursor *cursor, const char *text) {
    const size_t length = strlen(text);
    if (ahead(cursor, length) < length || strncasecmp(cursor->buffer + cursor->at, text, length) != 0)
        return false;
    cursor->at += length;
    return true;
}

/* Zeros count, so that the unwritten end of a file holds no words. */
static bool is_blank(char c) {
    return (unsigned char)c <= ' ';
}

bool iw_file_cursor_pass_blanks(iw_file_cursor *cursor) {
    while (ahead(cursor, 1))
        for (; cursor->at < cursor->held; cursor->at++)
            if (!is_blank(cursor->buffer[cursor->at])) return true;
    return false;
}

bool iw_file_cursor_find(iw_file_cursor *cursor, char wanted) {
    for (size_t left; (left = ahead(cursor, 1)) > 0;) {
        const char *found = memchr(cursor->buffer + cursor->at, wanted, left);
        cursor->at = found ? (size_t)(found - cursor->buffer) : cursor->held;
        if (found) return true;
    }
    return false;
}

iw_token iw_file_cursor_word(iw_file_cursor *cursor) {
    (void)iw_file_cursor_pass_blanks(cursor);
    const size_t most = (size_t)iw_min((int64_t)ahead(cursor, IW_LONGEST_WORD), IW_LONGEST_WORD);
    iw_token word = {cursor->buffer + cursor->at, 0};
    while (word.length < most && !is_blank(word.text[word.length])) word.length++;
    cursor->at += word.length;
    return word;
}

iw_token iw_file_cursor_line(iw_file_cursor *cursor) {
    const size_t most = (size_t)iw_min((int64_t)ahead(cursor, IW_LONGEST_WORD), IW_LONGEST_WORD);
    const char *start = cursor->buffer + cursor->at, *end = memchr(start, '\n', most);
    iw_token line = {start, end ? (size_t)(end - start) : most};
    cursor->at += line.length + (end != NULL);
    while (line.length > 0 && is_blank(line.text[line.length - 1])) line.length--;
    return line;
}

size_t iw_file_cursor_letters(iw_file_cursor *cursor, size_t count, uint8_t *to) {
    size_t passed = 0;
    while (passed < count && ahead(cursor, 1)) {
        const char *at = cursor->buffer + cursor->at, *const end = cursor->buffer + cursor->held;
        for (; at < end && passed < count; at++) {
            if (to) to[passed] = (uint8_t)*at;
            passed += !is_blank(*at);
        }
        cursor->at = (size_t)(at - cursor->buffer);
    }
    return passed;
}

/* As many as are spelt plainly, and end within the buffer. */
static size_t take_decimals(iw_file_cursor *cursor, size_t count, double *numbers) {
    const char *at = cursor->buffer + cursor->at, *const end = cursor->buffer + cursor->held;
    size_t taken = 0;
    for (; taken < count; taken++) {
        while (at < end && is_blank(*at)) at++;
        const char *after = iw_decimal_take(at, end, numbers + taken);
        if (!after || after == end || !is_blank(*after)) break;
        at = after + 1;
    }
    cursor->at = (size_t)(at - cursor->buffer);
    return taken;
}

size_t iw_file_cursor_numbers(iw_file_cursor *cursor, size_t count, double *numbers, iw_token *other) {
    size_t taken = 0;
    while ((taken += take_decimals(cursor, count - taken, numbers + taken)) < count) {
        *other = iw_file_cursor_word(cursor);
        if (!iw_token_number(*other, numbers + taken)) break;
        taken++;
    }
    return taken;
}

/* Those that end within the next `size` bytes, of which one more must be there. This becomes vector code. */
static uint8_t count_word_ends(const char *text, size_t size) {
    uint8_t count = 0;
    for (size_t i = 0; i < size; i++) count += (uint8_t)(is_blank(text[i]) < is_blank(text[i + 1]));
    return count;
}

int64_t iw_file_cursor_pass_words(iw_file_cursor *cursor, int64_t count) {
    enum { STRIDE = 256 };
    int64_t passed = 0;
    for (; count - passed > STRIDE / 2 && ahead(cursor, STRIDE + 1) > STRIDE; cursor->at += STRIDE)
        passed += count_word_ends(cursor->buffer + cursor->at, STRIDE);
    while (passed < count && iw_file_cursor_word(cursor).length) passed++;
    return passed;
}
