/* Keeps, for several samples in each pixel, the nearest opaque triangle and the nearest few translucent ones.
 * More of those take further rounds of drawing: this is depth peeling (Everitt 2001), several layers at a
 * time. */
#ifndef IW_VIEW_PICTURE_RASTER_H
#define IW_VIEW_PICTURE_RASTER_H

#include "view/picture/cuts.h"
#include "view/picture/sample.h"

#include <stdatomic.h>
#include <stddef.h>

enum { IW_MOST_SAMPLES = 8, IW_TILE = 16 };

/* Its arrays of samples run pixel by pixel, and row by row. Their memory is touched only where something is
 * drawn. */
typedef struct {
    iw_camera camera;
    iw_cuts cuts;
    int width, height; /* in pixels */
    int samples;       /* in a pixel */
    int layers;        /* of translucent samples; 0 if it takes none */
    _Atomic uint64_t *opaque;
    _Atomic uint64_t *translucent; /* one layer after another, the nearest first */
    bool peeled;                   /* this is a later round, for translucent triangles only, */
    uint64_t *ceilings;            /* which takes only words below these */
    atomic_bool *tiles;            /* whether anything was drawn in each square of IW_TILE pixels */
    int tiles_across, tiles_down;
} iw_raster;

int iw_raster_samples(int width, int height, bool translucent);
size_t iw_raster_bytes(int width, int height, bool translucent);

/* False when out of memory. The caller frees it, also then. */
bool iw_raster_make(iw_raster *raster, const iw_camera *camera, int width, int height, bool translucent);
void iw_raster_clear(iw_raster *raster);
void iw_raster_free(iw_raster *raster);

/* Zeroes what lies in the tiles that were drawn in, of an array with that many bytes for each pixel. */
void iw_raster_wipe(const iw_raster *raster, void *array, size_t bytes);

static inline size_t iw_raster_layer_size(const iw_raster *raster) {
    return (size_t)raster->width * (size_t)raster->height * (size_t)raster->samples;
}

/* Where a sample lies in its pixel, from 0 to 1. No two share a row or a column. */
iw_vec iw_sample_place(const iw_raster *raster, int sample);

typedef struct {
    iw_vec point, normal; /* in the view; the normal is of unit length, on the side of the corners' winding */
    iw_vec spot;          /* the point, projected */
    float position;       /* along the legend, from 0 to 1 or beyond, or a swatch's number; NaN if missing */
} iw_raster_corner;

enum { IW_PAINT_BY_POSITION = -1, IW_PAINT_BY_NUMBER = -2 };

typedef struct {
    int paint;     /* a plain one, or one of those two */
    int opacity;   /* from 1 to IW_OPAQUE */
    bool inverted; /* in the view, the corners' winding points into the body */
} iw_brush;

/* From any thread. Both sides are visible. */
void iw_raster_draw(const iw_raster *raster, const iw_raster_corner *const corners[3], const iw_brush *brush);

#endif
