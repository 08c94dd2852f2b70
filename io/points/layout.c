#include "io/points/layout.h"

#include <stdlib.h>
#include <string.h>

enum { SURVEYED_ROWS = 200, SERIAL = 3, MOST_UNNAMED = 12 };

/* For x, y, z and for columns that only number the rows. The earlier is the better. */
static const char *const NAMES[4][16] = {
    {"x", "easting", "east", "longitude", "lon", "long", "lng", "xcoord", "rechtswert", "e"},
    {"y", "northing", "north", "latitude", "lat", "ycoord", "hochwert", "n"},
    {"z", "height", "elevation", "elev", "ele", "zcoord", "altitude", "alt", "value", "depth", "f", "h"},
    {"id", "index", "fid", "no", "nr", "row", "unnamed"}};

static iw_table_row *rewound(iw_table_row *row, const char *text, char separator) {
    row->next = text;
    row->next_line = 1;
    row->separator = separator;
    return row;
}

/* The one that most often gives three numbers, or failing that two, in rows of one length. */
static char find_separator(const char *text, iw_table_row *row) {
    char best = ',';
    int most = 0;
    for (const char *separator = ";\t,| "; *separator; separator++) {
        int score = 0, previous = 0;
        rewound(row, text, *separator);
        for (int rows = 0; rows < SURVEYED_ROWS && iw_table_row_next(row);) {
            if (row->comment) continue;
            const int numbers = iw_table_row_numbers(row);
            score += numbers >= 3 ? 3 + (row->count == previous) : numbers == 2;
            previous = row->count;
            rows += score > 0;
        }
        if (score > most) best = *separator;
        if (score > most) most = score;
    }
    return best;
}

static bool is_letter(char c) {
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

/* How well a cell names that kind of column; 0 for not at all. "x" is better than "x (m)", that than "pos_x".
 */
static int likeness(iw_token cell, int kind) {
    int best = 0, words = 0;
    for (size_t at = 0, end = 0; at < cell.length && cell.text[at] != '(' && cell.text[at] != '[';
         at = end + (end == at)) {
        for (end = at; end < cell.length && is_letter(cell.text[end]);) end++;
        words += end > at;
        for (int n = 0; NAMES[kind][n]; n++) {
            const int score = 20 * (end - at == cell.length ? 3 : words == 1 ? 2 : 1) - n;
            if (score > best && iw_token_is((iw_token){cell.text + at, end - at}, NAMES[kind][n]))
                best = score;
        }
    }
    return words <= 3 ? best : 0;
}

/* The one column that is named best, other than those `taken`; or -1. */
static int named_column(const iw_table_row *header, int kind, const int taken[2]) {
    int column = -1, best = 0;
    for (int c = 0; c < header->count; c++) {
        const int score = c == taken[0] || c == taken[1] ? 0 : likeness(header->cells[c], kind);
        if (score >= best) column = score > best ? c : -1;
        if (score > best) best = score;
    }
    return column;
}

static bool names_x_and_y(const iw_table_row *row) {
    const int x = named_column(row, 0, (const int[2]){-1, -1});
    return x >= 0 && named_column(row, 1, (const int[2]){x, -1}) >= 0 && iw_table_row_numbers(row) == 0;
}

bool iw_table_reorders_columns(const iw_table_layout *layout, const iw_table_row *row) {
    if (row->separator == ' ' && row->count != layout->model.count) return false;
    bool moved = false;
    for (int k = 0; k < 3 && names_x_and_y(row); k++) {
        const int column = named_column(row, k, (const int[2]){-1, -1});
        moved |= column >= 0 && column != layout->columns[k];
    }
    return moved;
}

/* Between spaces, "x (m)" is one name. */
static void drop_units(iw_table_row *row) {
    int count = 0;
    for (int c = 0; c < row->count; c++)
        if (row->cells[c].length == 0 || !strchr("([", *row->cells[c].text))
            row->cells[count++] = row->cells[c];
    row->count = count;
}

static bool starts_with_digit(iw_token cell) {
    const size_t at = strspn(cell.text, "+-.");
    return at < cell.length && cell.text[at] >= '0' && cell.text[at] <= '9';
}

/* Data with a gap or with slips of the pen, which must not pass for a row of names or units. */
static bool is_faulty_data(const iw_table_row *row) {
    static const char *const MARKS[] = {"na", "n/a", "#n/a", "nan", "-nan", "inf", "-inf", "null", "none"};
    for (int c = 0; c < row->count && !row->comment; c++)
        for (size_t m = 0; m < sizeof MARKS / sizeof *MARKS; m++)
            if (iw_token_is(row->cells[c], MARKS[m])) return row->count >= 3;
    int numeric = 0;
    for (int c = 0; c < row->count && !row->comment; c++) numeric += starts_with_digit(row->cells[c]);
    return numeric >= 3 && (numeric == row->count || (row->separator != ' ' && numeric + 1 == row->count));
}

/* Goes on to the next row with three numbers. */
static bool find_numbers(iw_table_row *row) {
    while (row->comment || iw_table_row_numbers(row) < 3)
        if (!iw_table_row_next(row)) return false;
    return true;
}

/* A row that names x and y, above any row of numbers alone. Prose may name them too, but seldom fits. */
static void find_named_header(iw_table_layout *layout) {
    iw_table_row *row = &layout->first;
    for (int rows = 0; rows < SURVEYED_ROWS && iw_table_row_next(row); rows += !row->comment) {
        const int numbers = row->comment ? 0 : iw_table_row_numbers(row);
        if (numbers >= 3 && (numbers == row->count || layout->header.count > 0)) return;
        if (row->separator == ' ') drop_units(row);
        if (!names_x_and_y(row)) continue;
        layout->model = *row;
        if (find_numbers(&layout->model) && (row->comment || row->separator == ' ') &&
            row->count != layout->model.count)
            continue;
        layout->header = *row;
    }
}

static bool looks_like_data(const iw_table_row *row) {
    int words = 0;
    const int numbers = iw_table_row_numbers(row);
    for (int c = 0; c < row->count; c++)
        words += row->cells[c].length > 0 && !iw_cell_is_number(row->cells[c]);
    return !row->comment && (numbers > words ? row->count >= 2 : numbers >= 3);
}

/* Such as "Plot 7 2024 05 12": unlike the next row, it starts with a word, and it has another length. */
static bool is_title(const iw_table_row *row, iw_table_row *next) {
    *next = *row;
    return row->cells[0].length > 0 && is_letter(*row->cells[0].text) && iw_table_row_next(next) &&
           find_numbers(next) && iw_cell_is_number(next->cells[0]) && next->count != row->count;
}

/* Such as "p1,2,oops,4" above rows of that length. */
static bool is_faulty_first(const iw_table_row *row, iw_table_row *next) {
    *next = *row;
    return !row->comment && row->separator != ' ' && iw_table_row_numbers(row) == 2 && find_numbers(next) &&
           next->count == row->count && next->line == row->next_line;
}

/* R starts each row with its name in quotes, and gives that column no cell in the header. */
static void make_room_for_row_names(iw_table_row *header, const iw_table_row *model) {
    if (header->count == 0 || header->count + 1 != model->count || model->cells[0].text[-1] != '"' ||
        model->cells[1].text[-1] == '"')
        return;
    memmove(header->cells + 1, header->cells, (size_t)header->count++ * sizeof *header->cells);
    header->cells[0].length = 0;
}

/* Any other header is the last row without numbers above the data, if it has as many cells. */
static bool find_rows(const char *text, iw_table_layout *layout) {
    iw_table_row *row = &layout->first;
    const char separator = find_separator(text, row);
    rewound(row, text, separator);
    find_named_header(layout);
    if (layout->header.count > 0) {
        *row = layout->header;
        while (row->line == layout->header.line || row->comment ||
               (iw_table_row_numbers(row) == 0 && !is_faulty_data(row)))
            if (!iw_table_row_next(row)) return false;
    } else {
        rewound(row, text, separator);
        for (;;) {
            if (!iw_table_row_next(row)) return false;
            if (is_faulty_data(row) || is_faulty_first(row, &layout->model) ||
                (looks_like_data(row) && !is_title(row, &layout->model)))
                break;
            if (separator == ' ') drop_units(row);
            if (row->count >= 3 && iw_table_row_numbers(row) == 0) layout->header = *row;
        }
    }
    layout->model = *row;
    if (!find_numbers(&layout->model)) layout->model = *row;
    make_room_for_row_names(&layout->header, &layout->model);
    if (!names_x_and_y(&layout->header) && layout->header.count != layout->model.count)
        layout->header.count = 0;
    return true;
}

static bool same_text(iw_token a, iw_token b) {
    for (size_t i = 0; i < a.length && a.length == b.length; i++)
        if (a.text[i] != b.text[i] && !(is_letter(a.text[i]) && (a.text[i] ^ 0x20) == b.text[i]))
            return false;
    return a.length == b.length;
}

static iw_status take_columns(const char *columns, iw_table_layout *layout, iw_error *err) {
    iw_table_row wanted = {.next = columns, .separator = ','};
    if (!iw_table_row_next(&wanted) || wanted.count != 3)
        return iw_fail(err, IW_ERR_USAGE, "--columns takes three names or numbers, as in 2,3,4");
    for (int k = 0; k < 3; k++) {
        const iw_token name = wanted.cells[k];
        int c = 0;
        while (c < layout->header.count && !same_text(layout->header.cells[c], name)) c++;
        if (c == layout->header.count)
            c = name.length <= 4 && strspn(name.text, "0123456789") >= name.length
                    ? (int)strtol(name.text, NULL, 10) - 1
                    : -1;
        if (c < 0 || (c >= layout->model.count && c >= layout->header.count))
            return iw_fail(err, IW_ERR_USAGE, "line %u has no column '%.*s'",
                           layout->header.count > 0 ? layout->header.line : layout->model.line,
                           iw_token_shown(name), name.text);
        layout->columns[k] = c;
    }
    return IW_OK;
}

/* Whether a column goes up by one from row to row. A grid's x does so too, but starts again. */
static bool counts_rows(const iw_table_row *model, int column) {
    iw_table_row row = *model;
    double previous = 0, value = 0;
    (void)iw_cell_number(row.cells[column], '.', &previous);
    for (; iw_table_row_next(&row); previous = value)
        if (!row.comment && iw_cell_number(iw_table_row_cell(&row, column), '.', &value) != IW_NO_NUMBER &&
            value != previous + 1)
            return false;
    return true;
}

static bool has_decimal_point(const iw_table_row *model) {
    return strchr(model->cells[0].text, '.') != NULL;
}

/* More columns of numbers than are needed, and no names to tell them apart. */
static iw_status settle_surplus(const iw_table_layout *layout, int numbers, iw_points *points,
                                iw_error *err) {
    const iw_table_row *model = &layout->model;
    const int *columns = layout->columns;
    if (layout->header.count > 0)
        return iw_fail(err, IW_ERR_INPUT,
                       "line %u: the names do not tell which columns are x, y and z; choose them as in "
                       "--columns %d,%d,%d",
                       layout->header.line, columns[0] + 1, columns[1] + 1, columns[2] + 1);
    if (numbers > MOST_UNNAMED)
        return iw_fail(err, IW_ERR_INPUT,
                       "line %u has %d numbers, like a grid of heights; a table needs a row for each point, "
                       "whose columns can be chosen as in --columns 1,2,3",
                       model->line, numbers);
    if (model->separator == ',' && !has_decimal_point(model))
        return iw_fail(err, IW_ERR_INPUT,
                       "line %u is ambiguous: its %d numbers may be three with decimal commas; "
                       "separate those by semicolons, or else choose columns as in --columns 1,2,3",
                       model->line, numbers);
    if (counts_rows(model, columns[0]))
        return iw_fail(err, IW_ERR_INPUT,
                       "line %u is ambiguous: the first of its %d numbers seems to count the rows; "
                       "choose x, y and z as in --columns 2,3,4",
                       model->line, numbers);
    iw_points_note(points, "line %u has %d numbers; the first three are taken for x, y and z (see --columns)",
                   model->line, numbers);
    return IW_OK;
}

/* By their names, and those without a known name in their order. */
static iw_status guess_columns(iw_table_layout *layout, iw_points *points, iw_error *err) {
    const iw_table_row *header = &layout->header, *model = &layout->model;
    int *columns = layout->columns, spare[IW_MOST_CELLS], spare_count = 0, used = 0;
    columns[0] = columns[1] = columns[2] = -1;
    if (names_x_and_y(header))
        for (int k = 0; k < 3; k++) columns[k] = named_column(header, k, columns);
    for (int k = 0; k < 3 && header->cut; k++)
        if (columns[k] < 0 || !iw_token_is(header->cells[columns[k]], NAMES[k][0]))
            return iw_fail(err, IW_ERR_INPUT,
                           "line %u has more than %d columns; choose among the first of them with --columns",
                           header->line, IW_MOST_CELLS);
    for (int c = 0; c < model->count; c++) {
        const iw_token name = iw_table_row_cell(header, c);
        const bool serial = header->count > 3 && (name.length == 0 || likeness(name, SERIAL) > 0);
        if (c != columns[0] && c != columns[1] && c != columns[2] && !serial &&
            iw_cell_is_number(model->cells[c]))
            spare[spare_count++] = c;
    }
    for (int k = 0; k < 3; k++) {
        if (columns[k] >= 0) continue;
        if (used == spare_count)
            return iw_fail(err, IW_ERR_INPUT, "line %u has no number for %c; a point needs x, y and z",
                           model->line, "xyz"[k]);
        columns[k] = spare[used++];
    }
    return used == 0 || used == spare_count ? IW_OK : settle_surplus(layout, spare_count, points, err);
}

iw_status iw_table_layout_find(const char *text, const char *columns, iw_table_layout *layout,
                               iw_points *points, iw_error *err) {
    layout->header.count = 0;
    layout->header.cut = false;
    if (iw_token_is((iw_token){text, strcspn(text, " \t")}, "ncols"))
        return iw_fail(err, IW_ERR_INPUT,
                       "line 1 starts an Esri grid, and a table needs a row for each point; `gdal_translate "
                       "-of XYZ` makes one");
    if (find_rows(text, layout))
        return columns ? take_columns(columns, layout, err) : guess_columns(layout, points, err);
    if (layout->header.count > 0)
        return iw_fail(err, IW_ERR_INPUT, "no points follow line %u", layout->header.line);
    return iw_fail(
        err, IW_ERR_INPUT,
        "no points: from line 1 on, no row has three numbers between commas, semicolons, tabs or spaces");
}
