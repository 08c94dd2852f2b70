#include "view/picture/canvas.h"

void iw_canvas_blend(const iw_canvas *canvas, int x, int y, iw_ink ink, float cover) {
    if (x < 0 || y < 0 || x >= canvas->width || y >= canvas->height) return;
    uint8_t *rgb = canvas->pixels[(size_t)y * (size_t)canvas->width + (size_t)x].rgb;
    for (int c = 0; c < 3; c++)
        rgb[c] = (uint8_t)((float)rgb[c] + cover * (float)(ink.rgb[c] - rgb[c]) + 0.5f);
}

static int border(float place, int size) {
    return (int)(iw_clampf(place, 0, (float)size) + 0.5f);
}

void iw_canvas_fill(const iw_canvas *canvas, iw_rectangle area, iw_ink ink) {
    const int left = border(area.left, canvas->width), right = border(area.right, canvas->width);
    for (int y = border(area.top, canvas->height); y < border(area.bottom, canvas->height); y++)
        for (int x = left; x < right; x++)
            canvas->pixels[(size_t)y * (size_t)canvas->width + (size_t)x] = ink;
}

void iw_canvas_line(const iw_canvas *canvas, iw_vec from, iw_vec to, float width, iw_ink ink) {
    const iw_vec along = to - from;
    const float reach = width / 2 + 1, length2 = iw_maxf(iw_length2(along), 1e-12f);
    const int bottom = border(iw_maxf(from[1], to[1]) + reach, canvas->height);
    for (int y = border(iw_minf(from[1], to[1]) - reach, canvas->height); y < bottom; y++) {
        const float row = (float)y + 0.5f;
        float ends[2] = {from[0], to[0]};
        for (int e = 0; e < 2 && along[1] != 0; e++)
            ends[e] = from[0] + along[0] * iw_clampf((row + (e ? reach : -reach) - from[1]) / along[1], 0, 1);
        const int right = border(iw_maxf(ends[0], ends[1]) + reach, canvas->width);
        for (int x = border(iw_minf(ends[0], ends[1]) - reach, canvas->width); x < right; x++) {
            const iw_vec offset = iw_vec_of((float)x + 0.5f, row, 0) - from;
            const float distance =
                iw_length(offset - along * iw_clampf(iw_dot(offset, along) / length2, 0, 1));
            iw_canvas_blend(canvas, x, y, ink, iw_clampf(width / 2 + 0.5f - distance, 0, 1));
        }
    }
}
