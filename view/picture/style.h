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

static inline float iw_widest_label(const iw_style *style, const iw_ticks *ticks) {
    float widest = 0;
    for (int t = 0; t < ticks->count; t++)
        widest = iw_maxf(widest, iw_lettering_width(style->font, ticks->labels[t]));
    return widest;
}

#endif
