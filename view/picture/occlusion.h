/* Screen-space ambient occlusion, which darkens hollows. */
#ifndef IW_VIEW_PICTURE_OCCLUSION_H
#define IW_VIEW_PICTURE_OCCLUSION_H

#include "core/cpu.h"
#include "view/picture/raster.h"

enum { IW_PROBES = 40 };

typedef struct {
    const iw_raster *raster;
    int border;    /* of empty pixels round the picture, as far as probes reach */
    size_t stride; /* of the rows of `depths` */
    float *depths; /* the view's z of each pixel's nearest opaque sample; 0 for none */
    iw_vectors vectors;
    int probes[IW_PROBES][2];
} iw_occlusion;

size_t iw_occlusion_bytes(int width, int height);

/* Borrows the raster. False when out of memory. The caller frees `depths`. */
bool iw_occlusion_make(const iw_raster *raster, iw_occlusion *occlusion);

/* These take the IW_TILE pixels from (x, y) on, and for each one sample or 0. The first notes them. Once all
 * are noted, the second gives the share of the light that reaches each. */
void iw_occlusion_note(const iw_occlusion *occlusion, int x, int y, const uint64_t samples[IW_TILE]);
void iw_occlusion_light(const iw_occlusion *occlusion, int x, int y, const uint64_t samples[IW_TILE],
                        float light[IW_TILE]);

#endif
