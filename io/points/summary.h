/* Tells a table's rows of totals, means and the like from its points, by their labels and their numbers. */
#ifndef IW_IO_POINTS_SUMMARY_H
#define IW_IO_POINTS_SUMMARY_H

#include "io/points/layout.h"

/* Of some points. Start it zeroed. */
typedef struct {
    size_t count;
    double sum[3], low[3], high[3];
} iw_tally;

void iw_tally_add(iw_tally *tally, const double point[3]);

/* Whether a cell says so, such as "Total" or "Std. dev.". */
bool iw_row_is_named_summary(const iw_table_row *row, const iw_table_layout *layout);

/* Whether `point`, which `row` gives with that decimal mark, sums up those others. `last` tells that the row
 * stands at an end of the table. */
bool iw_row_sums_up(const iw_table_row *row, const iw_table_layout *layout, char mark, const double point[3],
                    const iw_tally *others, bool last);

#endif
