/* Prints a table to standard output as CSV or JSON, in as many helpings as it comes in. */
#ifndef IW_CLI_TABLES_H
#define IW_CLI_TABLES_H

#include "study/table.h"

/* Start it zeroed but for `json`, which gives an array with an object for each row. */
typedef struct {
    bool json, begun, has_rows;
} iw_table_printer;

/* Of a finished table. All helpings have the same columns. */
iw_status iw_print_rows(iw_table_printer *printer, const iw_table *table, iw_error *err);
void iw_print_table_end(const iw_table_printer *printer);

#endif
