/* Lights a raster's samples, and lays them over a picture. */
#ifndef IW_VIEW_PICTURE_SHADING_H
#define IW_VIEW_PICTURE_SHADING_H

#include "view/picture/canvas.h"
#include "view/picture/raster.h"

iw_ink iw_paint_ink(int paint);

/* The raster, which is no larger than the canvas, goes to its top left corner. */
void iw_shade(const iw_raster *raster, const iw_canvas *canvas, int threads);

#endif
