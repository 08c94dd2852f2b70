#include "io/import/scanner.h"

#include "io/import/builder.h"
#include "io/import/decimal.h"

#include <locale.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400, END_OF_DOS_TEXT = 26 };

iw_scanner iw_scanner_of(iw_span bytes, iw_error *err) {
    const char *start = (const char *)bytes.data;
    const size_t mark = bytes.size >= 3 && memcmp(start, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    return (iw_scanner){
        .start = start, .at = start + mark, .end = start + bytes.size, .value = start, .line = 1, .err = err};
}

void iw_scan_fail(iw_scanner *in, const char *format, ...) {
    if (in->failed) return;
    char cause[256];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (in->mode == IW_SCAN_TEXT)
        iw_error_set(in->err, "line %llu: %s", (unsigned long long)in->line, cause);
    else
        iw_error_set(in->err, "byte %zu: %s", (size_t)(in->value - in->start), cause);
    in->failed = true;
    in->at = in->end;
}

static bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == END_OF_DOS_TEXT;
}

static bool is_break(char c) {
    return c == '\n' || c == '\r';
}

static bool at_continuation(const iw_scanner *in) {
    if (*in->at != '\\' || !in->continuations) return false;
    const char *next = in->at + 1;
    while (next < in->end && is_blank(*next)) next++;
    return next < in->end && is_break(*next);
}

static bool at_line_end(const iw_scanner *in) {
    return in->at == in->end || is_break(*in->at) || (*in->at == '#' && in->hash_comments);
}

void iw_scan_next_line(iw_scanner *in) {
    while (in->at < in->end && !is_break(*in->at)) in->at++;
    if (in->at == in->end) return;
    if (*in->at++ == '\r' && in->at < in->end && *in->at == '\n') in->at++;
    in->line++;
}

static void pass_blanks(iw_scanner *in) {
    while (in->at < in->end) {
        if (is_blank(*in->at))
            in->at++;
        else if (at_continuation(in))
            iw_scan_next_line(in);
        else
            return;
    }
}

iw_token iw_scan_token(iw_scanner *in) {
    pass_blanks(in);
    const char *text = in->at;
    while (!at_line_end(in) && !is_blank(*in->at) && !at_continuation(in)) in->at++;
    return (iw_token){text, (size_t)(in->at - text)};
}

bool iw_scan_more(iw_scanner *in) {
    while (in->mode == IW_SCAN_TEXT) {
        pass_blanks(in);
        if (in->at == in->end || !at_line_end(in)) break;
        iw_scan_next_line(in);
    }
    in->value = in->at;
    return in->at < in->end;
}

bool iw_token_is(iw_token word, const char *name) {
    for (size_t k = 0; k < word.length; k++) {
        const char c = word.text[k];
        if (!name[k] || name[k] != (c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c)) return false;
    }
    return !name[word.length];
}

/* Fortran's exponents may have a D, and those of three digits have no letter, as in 0.5-100. `text` has room
 * for one more. Returns its new length. */
static size_t mend_exponent(char *text, size_t length) {
    char *letter = strpbrk(text, "dD"), *point = strchr(text, '.');
    if (letter) *letter = 'e';
    char *sign = point ? point + 1 + strspn(point + 1, "0123456789") : NULL;
    if (!sign || text + length - sign != 4 || (*sign != '-' && *sign != '+')) return length;
    memmove(sign + 1, sign, 5);
    *sign = 'e';
    return length + 1;
}

bool iw_token_number(iw_token word, double *value) {
    if (word.length == 0 || word.length > LONGEST_NUMBER) return false;
    if (iw_decimal_take(word.text, word.text + word.length, value) == word.text + word.length) return true;
    char text[LONGEST_NUMBER + 2], *rest = NULL;
    memcpy(text, word.text, word.length);
    text[word.length] = 0;
    const size_t length = mend_exponent(text, word.length);
    char *point = strchr(text, '.');
    *value = strtod(text, &rest);
    if (point && rest <= point) {
        *point = *localeconv()->decimal_point;
        *value = strtod(text, &rest);
    }
    return rest == text + length;
}

static double binary_value(iw_scanner *in, iw_number_type type) {
    uint64_t bits = 0;
    for (int k = 0; k < type.size; k++)
        bits = bits << 8 | (uint8_t)in->at[in->mode == IW_SCAN_BIG_ENDIAN ? k : type.size - 1 - k];
    in->at += type.size;
    if (type.kind == 'u') return (double)bits;
    if (type.kind == 'i') {
        const uint64_t sign = (uint64_t)1 << ((8 * type.size - 1) & 63);
        return (double)(int64_t)((bits ^ sign) - sign);
    }
    float narrow = 0;
    double wide = 0;
    memcpy(&narrow, &(uint32_t){(uint32_t)bits}, sizeof narrow);
    memcpy(&wide, &bits, sizeof wide);
    return type.size == sizeof narrow ? narrow : wide;
}

double iw_scan_value(iw_scanner *in, iw_number_type type, const char *what) {
    double value = 0;
    if (in->mode != IW_SCAN_TEXT) {
        const bool whole = in->end - in->at >= type.size;
        in->value = whole ? in->at : in->end;
        if (whole) return binary_value(in, type);
        iw_scan_fail(in, "truncated: the file ends where %s should be", what);
        return 0;
    }
    const iw_token word = iw_scan_token(in);
    if (iw_token_number(word, &value)) return value;
    if (in->at == in->end)
        iw_scan_fail(in, "truncated: the file ends where %s should be", what);
    else if (word.length == 0)
        iw_scan_fail(in, "the line ends where %s should be", what);
    else
        iw_scan_fail(in, "'%.*s' is not a number, and %s should be there", iw_token_shown(word), word.text,
                     what);
    return 0;
}

uint32_t iw_scan_count(iw_scanner *in, iw_number_type type, const char *what) {
    const double value = iw_scan_value(in, type, what);
    if (value >= 0 && value <= IW_MOST_IMPORTED && value == (uint32_t)value) return (uint32_t)value;
    iw_scan_fail(in, "%.15g cannot be %s", value, what);
    return 0;
}

void iw_scan_point(iw_scanner *in, iw_number_type type, double point[3]) {
    for (int axis = 0; axis < 3; axis++) point[axis] = iw_scan_value(in, type, "a coordinate");
}

void iw_scan_finish(iw_scanner *in) {
    (void)iw_scan_more(in);
    for (const char *rest = in->at; rest < in->end && !in->failed; rest++)
        if (*rest && !is_blank(*rest) && !is_break(*rest))
            iw_scan_fail(in, "there is more here than the header's counts allow");
}
