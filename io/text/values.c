#include "io/text/values.h"

#include "core/alloc.h"
#include "core/utf8.h"
#include "io/file/path.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400 };

bool iw_list_add(iw_list *list, char *item) {
    if (item && IW_RESERVE(list->items, list->capacity, list->count + 1)) {
        list->items[list->count++] = item;
        return true;
    }
    iw_free(item);
    return false;
}

static bool is_quote(char c) {
    return c == '"' || c == '\'';
}

/* Sets `*unclosed` if a quote in a formula would reach into whatever follows the text. */
static size_t measure_item(const char *text, bool *unclosed) {
    size_t length = strspn(text, " \t");
    length += strncmp(text + length, "$'", 2) == 0;
    const char *closing = is_quote(text[length]) ? strchr(text + length + 1, text[length]) : NULL;
    if (closing) length = (size_t)(closing - text) + 1;
    bool in_formula = false;
    for (int depth = 0; text[length] && (text[length] != ',' || depth > 0); length++) {
        depth += (strchr("([{", text[length]) != NULL) - (strchr(")]}", text[length]) != NULL);
        in_formula |= text[length] == '=';
        const bool opens = in_formula && is_quote(text[length]) && strchr("=+-*/^(, ", text[length - 1]);
        closing = opens ? strchr(text + length + 1, text[length]) : NULL;
        if (closing) length = (size_t)(closing - text);
        *unclosed |= opens && !closing;
    }
    return length;
}

static size_t item_length(const char *text) {
    return measure_item(text, &(bool){false});
}

bool iw_list_split(iw_list *list, const char *text) {
    for (;; text++) {
        const size_t length = item_length(text);
        if (!iw_list_add(list, iw_name_in(text, length))) return false;
        text += length;
        if (!*text) return true;
    }
}

void iw_list_free(iw_list *list) {
    for (size_t i = 0; i < list->count; i++) iw_free(list->items[i]);
    iw_free(list->items);
    *list = (iw_list){0};
}

static const char *trim(const char *text, size_t *length) {
    for (; *length > 0 && isspace((unsigned char)*text); --*length) text++;
    while (*length > 0 && isspace((unsigned char)text[*length - 1])) --*length;
    if (*length < 2 || !is_quote(*text) || memchr(text + 1, *text, *length - 1) != text + *length - 1)
        return text;
    *length -= 2;
    return text + 1;
}

char *iw_trimmed(const char *text, size_t length) {
    text = trim(text, &length);
    return iw_print("%.*s", (int)length, text);
}

/* Steps over one letter of what stands within $'...'. */
static char unescaped(const char **text) {
    static const char LETTERS[] = "nt\\", MEANINGS[] = "\n\t\\";
    const char *c = (*text)++, *letter = *c == '\\' ? strchr(LETTERS, c[1]) : NULL;
    if (letter) {
        ++*text;
        return MEANINGS[letter - LETTERS];
    }
    if (*c != '\\' || c[1] != 'x' || !isxdigit((unsigned char)c[2]) || !isxdigit((unsigned char)c[3]))
        return *c;
    const long code = strtol((const char[]){c[2], c[3], 0}, NULL, 16);
    if (code == 0) return *c;
    *text += 3;
    return (char)code;
}

char *iw_name_in(const char *text, size_t length) {
    const bool marked = strncmp(text + strspn(text, " \t"), "$'", 2) == 0;
    char *name = iw_trimmed(text, length), *to = name;
    const char *closing = name && marked ? strchr(name + 2, '\'') : NULL;
    if (!closing || closing[1]) return name;
    for (const char *from = name + 2; from < closing;) *to++ = unescaped(&from);
    *to = 0;
    return name;
}

static bool is_bare(const char *item) {
    bool unclosed = false;
    size_t length = measure_item(item, &unclosed);
    int depth = 0;
    for (const char *c = item; *c; c++) depth += (strchr("([{", *c) != NULL) - (strchr(")]}", *c) != NULL);
    return *item && !unclosed && trim(item, &length) == item && !item[length] &&
           !is_quote(item[*item == '$']) && depth <= 0 && !strpbrk(item, "([{") == !strpbrk(item, ")]}");
}

/* An INI file's reader drops no-break spaces and byte-order marks. */
static bool needs_escape(uint32_t code) {
    return iw_is_control(code) || code == 0xa0 || code == 0xfeff;
}

static void append_escaped(iw_bytes *out, const char *name) {
    iw_bytes_append(out, "$'", 2);
    for (const char *c = name; *name; c = name) {
        const uint32_t code = iw_utf8_next(&name);
        for (char digits[5]; c < name; c++)
            if (code == '\n' || code == '\\')
                iw_bytes_append(out, code == '\n' ? "\\n" : "\\\\", 2);
            else if (needs_escape(code) || code == '\'')
                iw_bytes_append(out, digits, (size_t)snprintf(digits, sizeof digits, "\\x%02x", (uint8_t)*c));
            else
                iw_bytes_put(out, (uint8_t)*c);
    }
    iw_bytes_put(out, '\'');
}

void iw_append_item(iw_bytes *out, const char *item) {
    const bool bare = is_bare(item);
    if (strchr(item, '\n') || (!bare && strchr(item, '"') && strchr(item, '\''))) {
        append_escaped(out, item);
        return;
    }
    const char *quote = strchr(item, '"') ? "'" : "\"";
    iw_bytes_append(out, quote, !bare);
    iw_bytes_append(out, item, strlen(item));
    iw_bytes_append(out, quote, !bare);
}

void iw_append_ini_item(iw_bytes *out, const char *item) {
    bool plain = is_bare(item) && !strpbrk(item, ";#\"'") && strchr(item, 0)[-1] != ',';
    for (const char *c = item; *c;) plain &= !needs_escape(iw_utf8_next(&c));
    if (plain)
        iw_bytes_append(out, item, strlen(item));
    else
        append_escaped(out, item);
}

bool iw_list_of_numbers(const char *text, bool (*is_valid)(const char *item)) {
    for (;; text++) {
        char item[LONGEST_NUMBER + 1];
        size_t length = item_length(text);
        const char *end = text + length, *start = trim(text, &length);
        if (length > LONGEST_NUMBER) return false;
        (void)snprintf(item, sizeof item, "%.*s", (int)length, start);
        if (!is_valid(item)) return false;
        text = end;
        if (!*text) return true;
    }
}

bool iw_parse_number(const char *text, double *value, const char **end) {
    char *rest = NULL;
    *value = strtod(text, &rest);
    if (end) *end = rest;
    return rest != text && (end || !*rest) && isfinite(*value);
}

int iw_parse_numbers(const char *text, double *values, int most) {
    for (int count = 1; count <= most && iw_parse_number(text, values + count - 1, &text); count++) {
        text += strspn(text, " \t");
        if (*text != ',') return *text ? 0 : count;
        text += 1 + strspn(text + 1, " \t");
    }
    return 0;
}

bool iw_parse_integer(const char *text, int64_t *value) {
    char *rest = NULL;
    errno = 0;
    *value = strtoll(text, &rest, 10);
    return rest != text && !*rest && errno == 0;
}

iw_numeral iw_numeral_of(double value) {
    iw_numeral numeral;
    for (int digits = 15; digits <= 17; digits++) {
        (void)snprintf(numeral.text, sizeof numeral.text, "%.*g", digits, value);
        if (strtod(numeral.text, NULL) == value) break;
    }
    return numeral;
}

iw_date_text iw_moment_of(const iw_clock *clock, double time) {
    const iw_date_text date = iw_date_text_of(clock, time);
    iw_date_text result;
    (void)snprintf(result.text, sizeof result.text, date.text[0] ? "%s (%.48s)" : "%s%.0s",
                   iw_numeral_of(time).text, date.text);
    return result;
}

static int folded(char c) {
    return c == '-' ? '_' : tolower((unsigned char)c);
}

bool iw_same_name(const char *a, const char *b) {
    for (; *a && folded(*a) == folded(*b); a++) b++;
    return !*a && !*b;
}

static size_t lesser(size_t a, size_t b) {
    return a < b ? a : b;
}

size_t iw_name_distance(const char *a, const char *b) {
    enum { LONGEST = 31 };
    size_t cost[LONGEST + 1][LONGEST + 1] = {{0}}; /* between the first i letters of one and j of the other */
    const size_t rows = strlen(a), columns = strlen(b);
    if (rows > LONGEST || columns > LONGEST) return SIZE_MAX;
    for (size_t i = 0; i <= rows; i++)
        for (size_t j = 0; j <= columns; j++) {
            cost[i][j] = i + j;
            if (i == 0 || j == 0) continue;
            const int x = folded(a[i - 1]), y = folded(b[j - 1]);
            cost[i][j] = lesser(cost[i - 1][j - 1] + (x != y), lesser(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && x == folded(b[j - 2]) && y == folded(a[i - 2]))
                cost[i][j] = lesser(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[rows][columns];
}
