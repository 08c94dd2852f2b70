/* Keeps, for several samples in each pixel, what is nearest of the triangles drawn so far. */
#ifndef IW_VIEW_PICTURE_RASTER_H
#define IW_VIEW_PICTURE_RASTER_H

#include "view/picture/camera.h"

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

/* A sample's paint is one of the shades of the colour map, a missing value, or one of the plain colours. */
enum { IW_SHADES = 1024, IW_PAINT_MISSING = IW_SHADES, IW_PAINT_PLAIN, IW_PLAIN_PAINTS = 8 };
enum { IW_PAINTS = IW_PAINT_PLAIN + IW_PLAIN_PAINTS, IW_PAINT_BY_POSITION = -1 };

/* A sample is one word: nearness, the normal's x and y, and paint, from the top down; 0 where nothing is. The
 * greatest word wins, so the picture does not depend on the order of the triangles. */
enum { IW_NEARNESS_BITS = 29, IW_SLOPE_BITS = 12, IW_PAINT_BITS = 11, IW_NEARNESS_LIMIT = 2 };

typedef struct {
    iw_camera camera;
    int width, height; /* in pixels */
    int fineness;      /* samples along a pixel's side */
    _Atomic uint64_t *samples;
} iw_raster;

size_t iw_raster_bytes(int width, int height);

/* False when out of memory. */
bool iw_raster_make(iw_raster *raster, const iw_camera *camera, int width, int height);
void iw_raster_clear(iw_raster *raster);
void iw_raster_free(iw_raster *raster);

typedef struct {
    iw_vec point, normal; /* in the view; the normal is of unit length, on the side of the corners' winding */
    float position;       /* on the colour map, from 0 to 1 or beyond; NaN if missing */
} iw_raster_corner;

/* From any thread. Both sides are visible. `paint` is a plain one or IW_PAINT_BY_POSITION. */
void iw_raster_draw(const iw_raster *raster, const iw_raster_corner corners[3], int paint);

/* `x` and `y` count samples. */
static inline uint64_t iw_raster_sample(const iw_raster *raster, int x, int y) {
    return atomic_load_explicit(
        &raster->samples[(size_t)y * (size_t)(raster->width * raster->fineness) + (size_t)x],
        memory_order_relaxed);
}

static inline float iw_sample_nearness(uint64_t sample) {
    const int32_t code = (int32_t)(sample >> (64 - IW_NEARNESS_BITS));
    return (float)code * (2.0f * IW_NEARNESS_LIMIT / (1 << IW_NEARNESS_BITS)) - IW_NEARNESS_LIMIT;
}

/* It faces the eye. */
static inline iw_vec iw_sample_normal(uint64_t sample) {
    const int mask = (1 << IW_SLOPE_BITS) - 1, zero = mask / 2,
              slopes = (int)(sample >> IW_PAINT_BITS & 0xffffff);
    const float x = (float)((slopes >> IW_SLOPE_BITS) - zero) / (float)zero,
                y = (float)((slopes & mask) - zero) / (float)zero;
    return iw_vec_of(x, y, sqrtf(iw_maxf(1 - x * x - y * y, 0)));
}

static inline int iw_sample_paint(uint64_t sample) {
    return (int)(sample & ((1 << IW_PAINT_BITS) - 1));
}

#endif
