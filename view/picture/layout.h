/* All of a figure but its surfaces: the axes, the title and captions above, and the legend to the right. It
 * draws only through canvas.h and lettering.h, so that the page can run it too. */
#ifndef IW_VIEW_PICTURE_LAYOUT_H
#define IW_VIEW_PICTURE_LAYOUT_H

#include "io/image/colormap.h"
#include "view/picture/style.h"

/* Names a surface. One without text is left out. */
typedef struct {
    char text[256];
    bool has_swatch;
    iw_ink swatch;
} iw_caption;

/* What it points to is borrowed. */
typedef struct {
    int width, height;
    bool dark;
    bool plain;    /* nothing but the surfaces; a picture too small for text is plain anyway */
    int font_size; /* in pixels, or 0 to follow the picture */
    double box[6];
    iw_viewpoint viewpoint;
    const char *title;     /* or null */
    const char *labels[3]; /* of the axes */
    const char *legend;    /* null, or what the colours show */
    iw_color_scale scale;
    const iw_caption *captions; /* those of the fullest frame, for which room is left */
    size_t caption_count;
} iw_figure_plan;

typedef struct {
    iw_figure_plan plan;
    iw_style style;
    iw_camera camera;
    int width; /* of what is left of the legend */
    int caption_rows;
} iw_layout;

/* False when out of memory. The caller frees it, also then. */
bool iw_layout_make(const iw_figure_plan *plan, iw_layout *layout);
void iw_layout_free(iw_layout *layout);

/* The same without a camera and axes, for other things under the title and captions; and the height of those.
 */
bool iw_layout_make_heading(const iw_figure_plan *plan, iw_layout *layout);
float iw_heading_height(const iw_layout *layout);

/* The background and the axes. */
void iw_layout_draw_under(const iw_layout *layout, const iw_canvas *canvas);

/* The legend, the title and the captions, of which equal ones count once. `moment`, which may be empty, ends
 * the first line. */
void iw_layout_draw_over(const iw_layout *layout, const iw_canvas *canvas, const iw_caption *captions,
                         size_t count, const char *moment);

#endif
