#include "io/points/cells.h"

#include <string.h>

enum { LONGEST_NUMBER = 60 };

static const char *after_blanks(const char *at, char separator) {
    while (*at == ' ' || (*at == '\t' && separator != '\t')) at++;
    return at;
}

static bool ends_cell(char c, char separator) {
    return c == separator || c == '\n' || c == 0 || (c == '\t' && separator == ' ');
}

/* Null unless the cell ends there too, so that a stray quote swallows no rows. */
static const char *closing_quote(const char *opening, char separator) {
    for (const char *at = opening + 1; *at; at++) {
        if (*at != '"') continue;
        if (at[1] != '"')
            return ends_cell(at[1], separator) || ends_cell(*after_blanks(at + 1, separator), separator)
                       ? at
                       : NULL;
        at++;
    }
    return NULL;
}

static iw_token trimmed(const char *from, const char *to) {
    while (from < to && (*from == ' ' || *from == '\t')) from++;
    while (from < to && (to[-1] == ' ' || to[-1] == '\t')) to--;
    return (iw_token){from, (size_t)(to - from)};
}

/* A spreadsheet's errors, such as #N/A, #DIV/0! and #####, start like comments but stand for values. */
static bool is_error_value(const char *at) {
    const size_t length = strspn(at, "#/0ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    if (strncmp(at, "#N/A", 4) == 0 || strncmp(at, "#NV", 3) == 0) return true;
    if (length > 3 && (at[length] == '!' || at[length] == '?')) return true;
    return length > 3 && strspn(at, "#") == length && (at[length] == ',' || at[length] == ';');
}

static const char *read_cell(iw_table_row *row, const char *at, iw_token *cell) {
    const char *start = at, *closing = *at == '"' && !row->comment ? closing_quote(at, row->separator) : NULL;
    for (; closing && at <= closing; at++) row->next_line += *at == '\n';
    while (!ends_cell(*at, row->separator)) at++;
    *cell = closing ? trimmed(start + 1, closing) : trimmed(start, at);
    return at;
}

static void read_row(iw_table_row *row) {
    const char *at = after_blanks(row->next, row->separator);
    row->line = row->next_line++;
    row->count = 0;
    row->cut = false;
    row->comment =
        (*at == '#' && !is_error_value(at)) || *at == '%' || *at == '`' || (*at == '/' && at[1] == '/');
    if (row->comment) at += strspn(at, "#%`/");
    for (int column = 0;; column += column < IW_MOST_CELLS, at++) {
        iw_token cell;
        at = read_cell(row, after_blanks(at, row->separator), &cell);
        if (column < IW_MOST_CELLS) {
            row->cells[column] = cell;
            if (cell.length > 0) row->count = column + 1;
        }
        row->cut |= column == IW_MOST_CELLS && cell.length > 0;
        if (*at == '\n' || *at == 0) break;
    }
    row->next = at + (*at == '\n');
}

bool iw_table_row_next(iw_table_row *row) {
    while (*row->next) {
        read_row(row);
        if (row->count > 0) return true;
    }
    return false;
}

/* A number on its way to the spelling that C reads. */
typedef struct {
    const char *at, *end;
    char text[LONGEST_NUMBER];
    size_t length;
} numeral;

static bool take(numeral *n, char c) {
    if (n->at == n->end || *n->at != c) return false;
    n->at++;
    return true;
}

static bool take_utf8(numeral *n, const char bytes[3]) {
    if (n->end - n->at < 3 || memcmp(n->at, bytes, 3) != 0) return false;
    n->at += 3;
    return true;
}

static void copy_sign(numeral *n) {
    if (take(n, '-') || take_utf8(n, "\xe2\x88\x92")) /* the typographic minus */
        n->text[n->length++] = '-';
    else
        (void)take(n, '+');
}

static int copy_digits(numeral *n) {
    int count = 0;
    for (; n->at < n->end && *n->at >= '0' && *n->at <= '9'; count++) n->text[n->length++] = *n->at++;
    return count;
}

static iw_spelling copy_groups(numeral *n, char other_mark) {
    int marks = 0;
    for (;;) {
        const bool marked = take(n, other_mark);
        if (!marked && !take(n, ' ') && !take(n, '\'') && !take_utf8(n, "\xe2\x80\xaf"))
            break; /* a thin space */
        if (copy_digits(n) != 3) return IW_NO_NUMBER;
        marks += marked;
    }
    return marks == 0 ? IW_UNGROUPED : marks == 1 ? IW_MAYBE_GROUPED : IW_GROUPED;
}

iw_spelling iw_cell_number(iw_token cell, char mark, double *value) {
    if (cell.length == 0 || cell.length > LONGEST_NUMBER) return IW_NO_NUMBER;
    numeral n = {.at = cell.text, .end = cell.text + cell.length};
    copy_sign(&n);
    const char *first = n.at;
    int digits = copy_digits(&n);
    iw_spelling spelling =
        digits >= 1 && digits <= 3 && *first != '0' ? copy_groups(&n, mark == '.' ? ',' : '.') : IW_UNGROUPED;
    if (spelling == IW_NO_NUMBER) return spelling;
    if (take(&n, mark)) {
        n.text[n.length++] = '.';
        const int decimals = copy_digits(&n);
        if (decimals == 0 && mark == ',') return IW_NO_NUMBER;
        digits += decimals;
        if (spelling == IW_MAYBE_GROUPED) spelling = IW_GROUPED;
    }
    if (take(&n, 'e') || take(&n, 'E') || take(&n, 'd') || take(&n, 'D')) {
        n.text[n.length++] = 'e';
        copy_sign(&n);
        if (spelling != IW_UNGROUPED || copy_digits(&n) == 0) return IW_NO_NUMBER;
    }
    if (digits == 0 || n.at != n.end || (value && !iw_token_number((iw_token){n.text, n.length}, value)))
        return IW_NO_NUMBER;
    return spelling;
}

bool iw_cell_is_number(iw_token cell) {
    return iw_cell_number(cell, '.', NULL) != IW_NO_NUMBER || iw_cell_number(cell, ',', NULL) != IW_NO_NUMBER;
}

int iw_table_row_numbers(const iw_table_row *row) {
    int numbers = 0;
    for (int c = 0; c < row->count; c++) numbers += iw_cell_is_number(row->cells[c]);
    return numbers;
}
