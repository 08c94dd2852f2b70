/* Lights a raster's samples, and lays them over a picture. */
#ifndef IW_VIEW_PICTURE_SHADING_H
#define IW_VIEW_PICTURE_SHADING_H

#include "io/image/colormap.h"
#include "view/picture/canvas.h"
#include "view/picture/raster.h"

typedef struct {
    iw_color_scale scale;
    int chosen_count; /* of the first plain paints; the others are swatches */
    const uint8_t (*chosen)[3];
} iw_palette;

iw_ink iw_paint_ink(const iw_palette *palette, int paint);

typedef struct iw_shader iw_shader;

size_t iw_shader_bytes(int width, int height, bool translucent);

/* Borrows the raster. Null when out of memory. */
iw_shader *iw_shader_open(iw_raster *raster, const iw_palette *palette);
void iw_shader_close(iw_shader *shader);

/* Forgets a frame. Call it before the raster is cleared. */
void iw_shader_clear(iw_shader *shader);

/* After each round of drawing, takes the translucent layers off the raster. Returns whether any may show
 * behind them, so that the translucent surfaces must be drawn again. */
bool iw_shader_peel(iw_shader *shader, int threads);

/* The canvas has the raster's size. */
void iw_shade(iw_shader *shader, const iw_canvas *canvas, int threads);

#endif
