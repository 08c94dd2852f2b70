/* A picture in sRGB, and the flat things that are drawn on it. Whatever lies outside is left out. */
#ifndef IW_VIEW_PICTURE_CANVAS_H
#define IW_VIEW_PICTURE_CANVAS_H

#include "view/picture/camera.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint8_t rgb[3];
} iw_ink;

typedef struct {
    int width, height;
    iw_ink *pixels; /* row by row from the top */
} iw_canvas;

/* `cover` is the share of the pixel that the ink takes. */
void iw_canvas_blend(const iw_canvas *canvas, int x, int y, iw_ink ink, float cover);

/* Fills the pixels whose middles are in the rectangle. */
void iw_canvas_fill(const iw_canvas *canvas, iw_rectangle area, iw_ink ink);

/* Anti-aliased, with round ends. */
void iw_canvas_line(const iw_canvas *canvas, iw_vec from, iw_vec to, float width, iw_ink ink);

#endif
