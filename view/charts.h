/* Plots of the tables of study/. */
#ifndef IW_VIEW_CHARTS_H
#define IW_VIEW_CHARTS_H

#include "study/histogram.h"
#include "view/picture/plot.h"

/* Both draw a table of all the inquiry's cards, which are grouped on `axis`. `look` gives all but the charts.
 */

/* The area, the volume, the components and the attributes' means against time, with a curve for each series.
 */
iw_status iw_plot_totals(const iw_inquiry *inquiry, iw_time_axis axis, const iw_table *table, iw_plot look,
                         const char *path, iw_error *err);

/* An outline for each surface, or of many for a few that are spread evenly over them. */
iw_status iw_plot_histogram(const iw_inquiry *inquiry, iw_time_axis axis, const iw_histogram *histogram,
                            const iw_table *table, iw_plot look, const char *path, iw_error *err);

#endif
