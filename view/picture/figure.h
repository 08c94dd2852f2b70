/* A whole picture: the surfaces in their axes, a caption above and a legend to the right. One figure serves
 * all frames of a series. */
#ifndef IW_VIEW_PICTURE_FIGURE_H
#define IW_VIEW_PICTURE_FIGURE_H

#include "core/status.h"
#include "view/picture/raster.h"
#include "view/picture/style.h"

/* Its texts are borrowed. */
typedef struct {
    int width, height;
    bool dark;
    bool plain; /* nothing but the surfaces; a picture too small for text is plain anyway */
    double box[6];
    iw_viewpoint viewpoint;
    const char *length_unit; /* may be empty */
    const char *legend;      /* null, or what the colours show */
    double range[2];         /* the values at the colour map's ends; NaN if there are none */
} iw_figure_plan;

typedef struct {
    iw_figure_plan plan;
    iw_style style;
    iw_canvas canvas;
    iw_raster raster; /* draw the surfaces here */
} iw_figure;

size_t iw_figure_bytes(int width, int height);

/* False when out of memory. The caller frees it, also then. */
bool iw_figure_make(const iw_figure_plan *plan, iw_figure *figure);
void iw_figure_free(iw_figure *figure);

/* Names a surface in the caption, beside a sample of its paint if that is a plain one. */
typedef struct {
    char text[256];
    int paint;
} iw_caption;

/* Writes what the raster holds as a PNG file. `moment`, which may be empty, ends the line of captions. */
iw_status iw_figure_write(const iw_figure *figure, const iw_caption *captions, size_t count,
                          const char *moment, const char *path, int threads, iw_error *err);

#endif
