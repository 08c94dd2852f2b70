#include "io/points/points.h"

#include "core/alloc.h"
#include "io/file/file.h"
#include "io/file/path.h"
#include "io/file/text.h"
#include "io/points/summary.h"

#include <math.h>
#include <string.h>

typedef struct {
    const iw_table_options *options;
    iw_table_layout layout;
    iw_table_row row, ahead;
    char mark;
    uint32_t mark_line; /* that showed it, or 0 */
    enum { UNKNOWN, SEEN, ABSENT } grouping;
    size_t capacity, line_capacity, bad_rows;
    iw_tally all, group; /* of the points so far, and of those since the last summary */
    iw_error first_fault;
} reading;

static const char *name_of(char mark) {
    return mark == '.' ? "point" : "comma";
}

static char other_than(char mark) {
    return mark == '.' ? ',' : '.';
}

/* From the first number that can be read in only one way. Without one, the separator may tell. */
static iw_status find_mark(reading *r, iw_error *err) {
    iw_table_row *row = &r->ahead;
    iw_token doubtful = {0};
    uint32_t doubtful_line = 0;
    *row = r->layout.first;
    do {
        for (int k = 0; k < 3 && !row->comment; k++) {
            const iw_token cell = iw_table_row_cell(row, r->layout.columns[k]);
            const iw_spelling as_point = iw_cell_number(cell, '.', NULL),
                              as_comma = iw_cell_number(cell, ',', NULL);
            if (as_point == as_comma) continue;
            if (as_point == IW_NO_NUMBER || as_comma == IW_NO_NUMBER) {
                r->mark = as_point == IW_NO_NUMBER ? ',' : '.';
                r->mark_line = row->line;
                return IW_OK;
            }
            if (doubtful_line > 0) continue;
            doubtful = cell;
            doubtful_line = r->mark_line = row->line;
            r->mark = as_point == IW_UNGROUPED ? '.' : ',';
        }
    } while (iw_table_row_next(row));
    if (doubtful_line == 0 || (r->mark == ',') == (row->separator == ';')) return IW_OK;
    return iw_fail(err, IW_ERR_INPUT,
                   "line %u: '%.*s' is ambiguous, since its %s may mark decimals or thousands; give "
                   "--decimal point or --decimal comma",
                   doubtful_line, iw_token_shown(doubtful), doubtful.text, name_of(r->mark));
}

/* Whether some number, such as 1.234,5, shows that this table marks its thousands. */
static bool groups_thousands(reading *r) {
    if (r->grouping != UNKNOWN) return r->grouping == SEEN;
    r->grouping = ABSENT;
    r->ahead = r->layout.first;
    do {
        for (int k = 0; k < 3; k++)
            if (iw_cell_number(iw_table_row_cell(&r->ahead, r->layout.columns[k]), r->mark, NULL) ==
                IW_GROUPED)
                r->grouping = SEEN;
    } while (r->grouping == ABSENT && iw_table_row_next(&r->ahead));
    return r->grouping == SEEN;
}

static iw_status read_value(reading *r, int axis, double *value, iw_error *err) {
    const iw_token cell = iw_table_row_cell(&r->row, r->layout.columns[axis]);
    const iw_spelling spelling = iw_cell_number(cell, r->mark, value);
    const uint32_t line = r->row.line;
    const int shown = iw_token_shown(cell);
    if (spelling == IW_MAYBE_GROUPED && !groups_thousands(r))
        return iw_fail(err, IW_ERR_INPUT,
                       "line %u: '%.*s' is ambiguous, since line %u has a decimal %s; if the %s marks "
                       "thousands, give --decimal %s",
                       line, shown, cell.text, r->mark_line, name_of(r->mark), name_of(other_than(r->mark)),
                       name_of(r->mark));
    if (spelling != IW_NO_NUMBER)
        return isfinite(*value)
                   ? IW_OK
                   : iw_fail(err, IW_ERR_INPUT, "line %u: '%.*s' is too large", line, shown, cell.text);
    const char *way_on = r->options->skip_bad_rows ? "" : "; give --skip-bad-rows to leave such rows out";
    if (cell.length == 0)
        return iw_fail(err, IW_ERR_INPUT, "line %u has no %c, in column %d%s", line, "xyz"[axis],
                       r -> layout.columns[axis] + 1, way_on);
    if (!iw_cell_is_number(cell))
        return iw_fail(err, IW_ERR_INPUT, "line %u: %c is '%.*s', which is not a number%s", line, "xyz"[axis],
                       shown, cell.text, way_on);
    if (r->mark_line == 0)
        return iw_fail(err, IW_ERR_INPUT, "line %u: '%.*s' is not a number with a decimal %s", line, shown,
                       cell.text, name_of(r->mark));
    return iw_fail(err, IW_ERR_INPUT, "line %u: '%.*s' has a decimal %s, but line %u has a decimal %s", line,
                   shown, cell.text, name_of(other_than(r->mark)), r->mark_line, name_of(r->mark));
}

/* The cells up to the last number. Remarks may follow it. */
static int reach_of(const iw_table_row *row) {
    int reach = row->count;
    while (reach > 0 && !iw_cell_is_number(row->cells[reach - 1])) reach--;
    return reach;
}

/* A cell too many or too few may have shifted the others. Under a header, separators keep them in place. */
static iw_status check_length(const reading *r, iw_error *err) {
    const iw_table_row *row = &r->row, *header = &r->layout.header;
    const iw_table_row *pattern = header->count > 0 && !r->options->columns ? header : &r->layout.model;
    if (row->count == pattern->count) return IW_OK;
    const int reach = reach_of(row);
    if (header->count > 0 && row->separator != ' ' && reach <= header->count) return IW_OK;
    if (reach == (pattern == header ? header->count : reach_of(pattern))) return IW_OK;
    return iw_fail(err, IW_ERR_INPUT, "line %u has %d values, but line %u has %d%s", row->line, row->count,
                   pattern->line, pattern->count,
                   row->separator == ',' ? "; numbers with commas need quotes, or semicolons between them"
                                         : "");
}

/* As where files were joined. */
static bool repeats_header(const iw_table_row *row, const iw_table_row *header) {
    for (int c = 0; c < row->count && row->count == header->count; c++)
        if (row->cells[c].length != header->cells[c].length ||
            memcmp(row->cells[c].text, header->cells[c].text, row->cells[c].length) != 0)
            return false;
    return row->count == header->count;
}

/* Such a row could be a true point, so it is neither taken nor dropped unasked. */
static iw_status refuse_odd_row(const reading *r, const char *likeness, iw_error *err) {
    return iw_fail(err, IW_ERR_INPUT, "line %u looks like %s%s", r->row.line, likeness,
                   r->options->skip_bad_rows
                       ? ""
                       : "; give --skip-bad-rows to leave it out, or --keep-odd-rows if it is a point");
}

static const char SUMMARY[] = "a total, a mean or another summary of the points";

/* What mapping programs write for a missing height. */
static bool marks_gap(double z) {
    return z == -9999 || z == -99999 || z == -32767 || z == -32768 || (z < -3.4e38 && z > -3.41e38);
}

/* pandas names columns so, and writes every float with its point. */
static bool numbers_columns(const reading *r, iw_table_row *next) {
    if (r->row.line != r->layout.first.line || r->layout.header.count > 0) return false;
    *next = r->row;
    if (!iw_table_row_next(next)) return false;
    for (int k = 0; k < 3; k++) {
        const iw_token name = r->row.cells[r->layout.columns[k]];
        const iw_token below = iw_table_row_cell(next, r->layout.columns[k]);
        const int number = r->layout.columns[k] - (r->row.cells[0].length == 0);
        if (name.length != 1 || *name.text != '0' + number || !memchr(below.text, r->mark, below.length))
            return false;
    }
    return true;
}

static iw_status check_oddness(reading *r, const double point[3], iw_error *err) {
    if (marks_gap(point[2])) return refuse_odd_row(r, "the mark of a missing height", err);
    if (numbers_columns(r, &r->ahead)) return refuse_odd_row(r, "a header that numbers the columns", err);
    const bool last = !r->row.next[strspn(r->row.next, "\n\t ,;|")];
    if (!iw_row_is_named_summary(&r->row, &r->layout) &&
        !iw_row_sums_up(&r->row, &r->layout, r->mark, point, &r->all, last) &&
        !(r->group.count < r->all.count &&
          iw_row_sums_up(&r->row, &r->layout, r->mark, point, &r->group, last)))
        return IW_OK;
    r->group = (iw_tally){0};
    return refuse_odd_row(r, SUMMARY, err);
}

static iw_error *place_for_fault(reading *r, iw_error *err) {
    return !r->options->skip_bad_rows ? err : r->bad_rows == 0 ? &r->first_fault : NULL;
}

/* Totals may also stand above their points. */
static iw_status check_first_point(reading *r, iw_points *points, iw_error *err) {
    iw_tally others = {0};
    for (size_t i = 1; i < points->count; i++) iw_tally_add(&others, points->at[i]);
    for (r->row = r->layout.first; r->row.line < points->lines[0];) (void)iw_table_row_next(&r->row);
    if (!iw_row_sums_up(&r->row, &r->layout, r->mark, points->at[0], &others, false)) return IW_OK;
    const iw_status status = refuse_odd_row(r, SUMMARY, place_for_fault(r, err));
    r->bad_rows++;
    memmove(points->at, points->at + 1, --points->count * sizeof *points->at);
    memmove(points->lines, points->lines + 1, points->count * sizeof *points->lines);
    return r->options->skip_bad_rows ? IW_OK : status;
}

/* Two stray quotes, such as ditto marks, make one cell of the rows between them. */
static iw_status check_quotes(reading *r, iw_error *err) {
    iw_table_row *inner = &r->ahead;
    const char *end = strchr(r->row.cells[0].text, '\n');
    if (!end) return IW_OK;
    inner->next = end + 1;
    inner->separator = r->row.separator;
    bool is_point = inner->next < r->row.next && iw_table_row_next(inner);
    for (int k = 0; k < 3; k++) is_point &= iw_cell_is_number(iw_table_row_cell(inner, r->layout.columns[k]));
    if (!is_point) return IW_OK;
    return iw_fail(err, IW_ERR_INPUT,
                   "line %u opens a quotation that takes in the next row; remove the quote", r->row.line);
}

/* Faults that reach beyond their row, so that skipping it would not mend them. */
static iw_status check_structure(reading *r, iw_error *err) {
    const iw_table_row *row = &r->row;
    if (!r->options->columns && iw_table_reorders_columns(&r->layout, row))
        return iw_fail(err, IW_ERR_INPUT, "line %u is a header with the columns in another order", row->line);
    return row->next_line > row->line + 1 ? check_quotes(r, err) : IW_OK;
}

static iw_status read_point(reading *r, iw_points *points, iw_error *err) {
    if (r->row.comment || repeats_header(&r->row, &r->layout.header)) return IW_OK;
    if (!IW_RESERVE(points->at, r->capacity, points->count + 1) ||
        !IW_RESERVE(points->lines, r->line_capacity, points->count + 1))
        return iw_fail_memory(err);
    double *point = points->at[points->count];
    iw_error *fault = place_for_fault(r, err);
    iw_status status = IW_OK;
    for (int k = 0; k < 3 && status == IW_OK; k++) status = read_value(r, k, &point[k], fault);
    if ((status != IW_OK || r->row.next_line > r->row.line + 1) && check_structure(r, err) != IW_OK)
        return IW_ERR_INPUT;
    if (status == IW_OK) status = check_length(r, fault);
    if (status == IW_OK && !r->options->keep_odd_rows) status = check_oddness(r, point, fault);
    if (status == IW_OK) {
        iw_tally_add(&r->all, point);
        iw_tally_add(&r->group, point);
        points->lines[points->count++] = r->row.line;
    }
    r->bad_rows += status != IW_OK;
    return r->options->skip_bad_rows ? IW_OK : status;
}

iw_status iw_points_parse(const char *text, const iw_table_options *options, iw_points *points,
                          iw_error *err) {
    *points = (iw_points){0};
    reading *r = NULL;
    if (!IW_NEW_ZERO(r, 1)) return iw_fail_memory(err);
    r->options = options;
    r->mark = options->decimal == IW_DECIMAL_COMMA ? ',' : '.';
    r->grouping = options->decimal == IW_DECIMAL_AUTO ? UNKNOWN : SEEN;
    iw_status status = iw_table_layout_find(text, options->columns, &r->layout, points, err);
    if (status == IW_OK && options->decimal == IW_DECIMAL_AUTO) status = find_mark(r, err);
    r->row = r->layout.first;
    for (bool more = status == IW_OK; more; more = status == IW_OK && iw_table_row_next(&r->row))
        status = read_point(r, points, err);
    if (status == IW_OK && points->count > 0 && !options->keep_odd_rows)
        status = check_first_point(r, points, err);
    if (status == IW_OK && r->bad_rows > 0)
        iw_points_note(points, "skipped %zu bad %s %s", r->bad_rows,
                       r->bad_rows == 1 ? "row:" : "rows; the first:", r->first_fault.message);
    iw_free(r);
    return status;
}

iw_status iw_points_read(const char *path, const iw_table_options *options, iw_points *points,
                         iw_error *err) {
    *points = (iw_points){0};
    iw_bytes text;
    iw_status status = iw_text_load(path, UINT32_MAX - 1, &text, err);
    if (status != IW_OK) return status;
    status = text.data ? iw_points_parse((const char *)text.data, options, points, err)
                       : iw_fail(err, IW_ERR_INPUT,
                                 "not a text file of less than 4 GiB; save a spreadsheet as CSV");
    if (status != IW_OK) iw_error_prefix(err, "%s", path);
    iw_bytes_free(&text);
    return status;
}

bool iw_is_table(const char *path) {
    static const char *const EXTENSIONS[] = {".csv", ".tsv", ".txt", ".xyz", ".xlsx", ".xls", ".ods"};
    const char *extension = iw_path_extension(path);
    for (size_t i = 0; i < sizeof EXTENSIONS / sizeof *EXTENSIONS; i++)
        if (iw_token_is((iw_token){extension, strlen(extension)}, EXTENSIONS[i])) return true;
    iw_file file;
    if (iw_file_open(path, &file, NULL) != IW_OK) return false;
    char start[513] = "";
    const size_t size = file.size < sizeof start ? (size_t)file.size : sizeof start - 1;
    const iw_reader reader = iw_file_reader(&file);
    const bool read = reader.read(reader.context, 0, start, size, NULL) == IW_OK;
    iw_file_close(&file);
    const bool utf16 = memcmp(start, "\xff\xfe", 2) == 0 || memcmp(start, "\xfe\xff", 2) == 0;
    return read && (utf16 || (strlen(start) == size && start[strspn(start, "\xef\xbb\xbf \t\r\n")] != '<'));
}

void iw_points_free(iw_points *points) {
    iw_free(points->at);
    iw_free(points->lines);
    *points = (iw_points){0};
}
