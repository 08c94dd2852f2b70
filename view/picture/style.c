#include "view/picture/style.h"

enum { LEAST_EM = 10 };

iw_style iw_style_of(int width, int height, int font_size, bool dark) {
    const float em = font_size ? (float)font_size
                               : roundf(iw_maxf(iw_minf((float)width / 58, (float)height / 42), LEAST_EM));
    iw_style style = dark ? (iw_style){.background = {{0, 0, 0}},
                                       .text = {{222, 225, 230}},
                                       .edges = {{96, 100, 108}},
                                       .grid = {{44, 46, 51}}}
                          : (iw_style){.background = {{255, 255, 255}},
                                       .text = {{32, 34, 40}},
                                       .edges = {{176, 180, 188}},
                                       .grid = {{226, 228, 233}}};
    style.font = iw_font_open((int)em);
    style.em = em;
    style.line = iw_maxf(em / 16, 1);
    return style;
}

float iw_widest_label(const iw_style *style, const iw_ticks *ticks) {
    float widest = 0;
    for (int t = 0; t < ticks->count; t++)
        widest = iw_maxf(widest, iw_lettering_width(style->font, ticks->labels[t]));
    return widest;
}

float iw_write_from(const iw_style *style, const iw_canvas *canvas, const char *text, iw_vec start,
                    float room) {
    const float width = iw_minf(iw_lettering_width(style->font, text), room);
    iw_letter(style->font, canvas, text, iw_vec_of(start[0] + width / 2, start[1], 0), room, false,
              style->text);
    return start[0] + width;
}
