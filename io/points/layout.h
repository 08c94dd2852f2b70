/* Finds a table's separator, its header, its first point and the columns of x, y and z. */
#ifndef IW_IO_POINTS_LAYOUT_H
#define IW_IO_POINTS_LAYOUT_H

#include "io/points/cells.h"
#include "io/points/points.h"

typedef struct {
    iw_table_row header; /* without cells if there is none */
    iw_table_row first;  /* the first row of data, good or bad */
    iw_table_row model;  /* the first with three numbers */
    int columns[3];
} iw_table_layout;

/* `columns` is as in iw_table_options. Any notice goes to `points`. */
iw_status iw_table_layout_find(const char *text, const char *columns, iw_table_layout *layout,
                               iw_points *points, iw_error *err);

/* Whether the row is a header that has x, y or z in other columns, as where unlike files were joined. */
bool iw_table_reorders_columns(const iw_table_layout *layout, const iw_table_row *row);

#endif
