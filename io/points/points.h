/* Points from a table of text, as people and spreadsheets save it. docs/methods.md gives the rules. */
#ifndef IW_IO_POINTS_POINTS_H
#define IW_IO_POINTS_POINTS_H

#include "core/status.h"

typedef enum { IW_DECIMAL_AUTO, IW_DECIMAL_POINT, IW_DECIMAL_COMMA } iw_decimal;

typedef struct {
    const char *columns; /* null, or those of x, y and z between commas, by name or by number from 1 */
    iw_decimal decimal;
    bool skip_bad_rows;
    bool keep_odd_rows; /* those that look like totals, or like marks of a gap */
} iw_table_options;

typedef struct {
    double (*at)[3]; /* finite */
    uint32_t *lines; /* where each was read; null for points that come from no table */
    size_t count;
    char notice[512]; /* "", or lines that the user should see, each ending in a newline */
} iw_points;

/* Whether the file is text that may be a table, by its name or its first bytes. */
bool iw_is_table(const char *path);

/* `text` is as iw_text_load gives it. A failure names the line. The caller frees the points either way. */
iw_status iw_points_parse(const char *text, const iw_table_options *options, iw_points *points,
                          iw_error *err);

/* The same for a file of less than 4 GiB, which a failure names too. */
iw_status iw_points_read(const char *path, const iw_table_options *options, iw_points *points, iw_error *err);

/* Adds a line to the notice. */
void iw_points_note(iw_points *points, const char *format, ...) __attribute__((format(printf, 2, 3)));

void iw_points_free(iw_points *points);

#endif
