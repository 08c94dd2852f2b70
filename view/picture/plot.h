/* Plots of lines and histograms, lettered like the pictures of surfaces. All that they point to is borrowed.
 */
#ifndef IW_VIEW_PICTURE_PLOT_H
#define IW_VIEW_PICTURE_PLOT_H

#include "core/status.h"

#include <stdbool.h>
#include <stddef.h>

/* A value that is not finite, or not positive on a logarithmic axis, leaves a gap. */
typedef struct {
    const char *name; /* in the legend; null for none */
    bool histogram;   /* `x` then holds the count + 1 rising edges of the bins */
    size_t count;
    const double *x, *y;
} iw_curve;

/* One pair of axes, fitted to its curves. The nth curve of every chart has the nth colour. */
typedef struct {
    const char *labels[2]; /* of x and y; may be null */
    bool log[2];
    const iw_curve *curves;
    size_t curve_count;
} iw_chart;

/* The charts stand in one column, or more than three in two. The legend above them names the first one's
 * curves. */
typedef struct {
    int width, height;
    int font_size; /* in pixels, or 0 to follow the picture */
    bool dark;
    const char *title; /* or null */
    const iw_chart *charts;
    size_t chart_count; /* at least 1 */
} iw_plot;

/* Writes a PNG file, which appears only whole. */
iw_status iw_plot_write(const iw_plot *plot, const char *path, iw_error *err);

#endif
