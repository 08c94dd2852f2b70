/* A whole picture: a layout, with the surfaces in its axes. One figure serves all frames of a film. */
#ifndef IW_VIEW_PICTURE_FIGURE_H
#define IW_VIEW_PICTURE_FIGURE_H

#include "core/status.h"
#include "view/picture/layout.h"
#include "view/picture/shading.h"

typedef struct {
    iw_layout layout;
    iw_canvas canvas;
    iw_raster raster; /* draw the surfaces here */
    iw_shader *shader;
} iw_figure;

size_t iw_figure_bytes(int width, int height, bool translucent);

/* False when out of memory. The caller frees it, also then. */
bool iw_figure_make(const iw_figure_plan *plan, const iw_palette *palette, bool translucent,
                    iw_figure *figure);
void iw_figure_free(iw_figure *figure);

/* Starts a frame, with the camera that far through its sweep, from 0 to 1. */
void iw_figure_begin(iw_figure *figure, double progress, const iw_clipping *clipping);

/* Writes the frame as a PNG file. The captions and `moment` are as in layout.h. */
iw_status iw_figure_write(const iw_figure *figure, const iw_caption *captions, size_t count,
                          const char *moment, const char *path, int threads, iw_error *err);

#endif
