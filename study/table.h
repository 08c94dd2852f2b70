/* A table of named columns, which is filled row by row. */
#ifndef IW_STUDY_TABLE_H
#define IW_STUDY_TABLE_H

#include "core/bytes.h"
#include "core/status.h"

typedef enum { IW_OF_REALS, IW_OF_INTEGERS, IW_OF_TEXTS } iw_cell_kind;

/* A real's digits: all that it takes to read it back, those of the format's measures, those of a double. */
enum { IW_EXACT = 0, IW_MEASURE_DIGITS = 6, IW_MOST_DIGITS = 15 };

/* So many that the last is no coarser than `grain`. */
int iw_digits_for(double value, double grain, int least);

typedef struct {
    iw_table_column shown; /* its arrays are set by iw_table_finish */
    iw_cell_kind kind;
    iw_bytes name;
    iw_bytes reals, integers; /* the integer of a text is where it starts in the table's `texts` */
    iw_bytes digits;          /* of each real, so many as mean something */
    iw_bytes pointers;
} iw_table_cells;

/* Start it zeroed. Running out of memory sets `failed` for good. */
struct iw_table {
    size_t rows, count, capacity;
    iw_table_cells *columns;
    size_t next; /* the column of the next cell */
    iw_bytes texts;
    bool failed;
};

/* Each adds a cell to the row. In the first row that makes a column, and later rows must have the same. A
 * real that is NaN is missing, and so is a count below zero. */
void iw_table_put_real(iw_table *table, const char *prefix, const char *name, double value, int digits);
void iw_table_put_integer(iw_table *table, const char *name, int64_t value);
void iw_table_put_count(iw_table *table, const char *name, int64_t value);
void iw_table_put_text(iw_table *table, const char *name, const char *text);
void iw_table_end_row(iw_table *table);

/* Makes the columns readable, until the next cell is added. */
iw_status iw_table_finish(iw_table *table, iw_error *err);

/* Keeps the columns, without their rows. */
void iw_table_empty(iw_table *table);
void iw_table_release(iw_table *table);

/* Of a finished table; null if it has no such column. */
const iw_table_column *iw_table_named(const iw_table *table, const char *name);

#endif
