/* The rows of a table, their cells, and the numbers in those. */
#ifndef IW_IO_POINTS_CELLS_H
#define IW_IO_POINTS_CELLS_H

#include "io/import/scanner.h"

enum { IW_MOST_CELLS = 1024 };

/* Start it with the text in `next`, a separator, and 1 in `next_line`. */
typedef struct {
    const char *next;
    uint32_t line, next_line;
    char separator; /* ' ' stands for any run of spaces and tabs */
    bool comment;   /* it starts with #, %, // or a code fence, which is not part of its first cell */
    bool cut;       /* it has cells beyond the most, which are dropped */
    int count;      /* without empty cells at its end */
    iw_token cells[IW_MOST_CELLS]; /* without quotes and the spaces round them */
} iw_table_row;

/* Goes to the next row that is not empty. False at the end of the text. */
bool iw_table_row_next(iw_table_row *row);

/* An empty cell beyond the row's end. */
static inline iw_token iw_table_row_cell(const iw_table_row *row, int column) {
    return column < row->count ? row->cells[column] : (iw_token){"", 0};
}

/* How a number's thousands are set apart by the mark that is not the decimal one. */
typedef enum {
    IW_NO_NUMBER,
    IW_UNGROUPED,     /* or by spaces or apostrophes */
    IW_MAYBE_GROUPED, /* as in 1,234, where the mark could be a decimal one too */
    IW_GROUPED
} iw_spelling;

/* Reads a number whose decimal mark is '.' or ','. It may overflow to infinity. `value` may be null. */
iw_spelling iw_cell_number(iw_token cell, char mark, double *value);

/* With either mark. */
bool iw_cell_is_number(iw_token cell);

int iw_table_row_numbers(const iw_table_row *row);

#endif
