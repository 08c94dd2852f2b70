/* What the annotations of a picture share. */
#ifndef IW_VIEW_PICTURE_STYLE_H
#define IW_VIEW_PICTURE_STYLE_H

#include "view/picture/lettering.h"
#include "view/picture/ticks.h"

typedef struct {
    iw_font *font;
    float em;   /* its size in pixels, by which everything is spaced */
    float line; /* the width of lines */
    iw_ink background, text, edges, grid;
} iw_style;

/* A `font_size` of 0 follows the picture. The caller closes the font, which is null when out of memory. */
iw_style iw_style_of(int width, int height, int font_size, bool dark);

float iw_widest_label(const iw_style *style, const iw_ticks *ticks);

/* Whether the title of an upright scale is turned. A symbol is not. */
static inline bool iw_reads_upwards(const iw_style *style, const char *title) {
    return iw_lettering_width(style->font, title) > 1.5f * style->em;
}

/* Writes text that starts at `start`, within `room`, and returns where it ends. */
float iw_write_from(const iw_style *style, const iw_canvas *canvas, const char *text, iw_vec start,
                    float room);

#endif
