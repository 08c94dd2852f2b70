#include "view/picture/raster.h"

#include "core/alloc.h"
#include "core/fixed.h"

static int layers_for(int width, int height, bool translucent) {
    return translucent ? (int)iw_clamp((1 << 24) / ((int64_t)width * height), 2, 4) : 0;
}

int iw_raster_samples(int width, int height, bool translucent) {
    return (int64_t)width * height <= (translucent ? 1 << 20 : 1 << 22) ? IW_MOST_SAMPLES
                                                                        : IW_MOST_SAMPLES / 2;
}

size_t iw_raster_bytes(int width, int height, bool translucent) {
    const int words = iw_raster_samples(width, height, translucent) *
                      (1 + translucent + layers_for(width, height, translucent));
    return (size_t)width * (size_t)height * (size_t)words * sizeof(uint64_t);
}

bool iw_raster_make(iw_raster *raster, const iw_camera *camera, int width, int height, bool translucent) {
    *raster = (iw_raster){*camera,
                          .width = width,
                          .height = height,
                          .samples = iw_raster_samples(width, height, translucent),
                          .layers = layers_for(width, height, translucent),
                          .tiles_across = (width + IW_TILE - 1) / IW_TILE,
                          .tiles_down = (height + IW_TILE - 1) / IW_TILE};
    const size_t size = iw_raster_layer_size(raster);
    return IW_NEW_ZERO(raster->opaque, size) &&
           IW_NEW_ZERO(raster->translucent, size * (size_t)raster->layers) &&
           IW_NEW_ZERO(raster->ceilings, translucent ? size : 0) &&
           IW_NEW_ZERO(raster->tiles, (size_t)raster->tiles_across * (size_t)raster->tiles_down);
}

void iw_raster_wipe(const iw_raster *raster, void *array, size_t bytes) {
    for (int y = 0; y < raster->height; y++)
        for (int x = 0; x < raster->width; x += IW_TILE)
            if (raster->tiles[y / IW_TILE * raster->tiles_across + x / IW_TILE])
                memset((char *)array + ((size_t)y * (size_t)raster->width + (size_t)x) * bytes, 0,
                       (size_t)iw_min(IW_TILE, raster->width - x) * bytes);
}

void iw_raster_clear(iw_raster *raster) {
    const size_t bytes = (size_t)raster->samples * sizeof(uint64_t);
    iw_raster_wipe(raster, (void *)raster->opaque, bytes);
    for (int layer = 0; layer < raster->layers; layer++)
        iw_raster_wipe(raster, (void *)(raster->translucent + (size_t)layer * iw_raster_layer_size(raster)),
                       bytes);
    if (raster->layers > 0) iw_raster_wipe(raster, raster->ceilings, bytes);
    for (int tile = 0; tile < raster->tiles_across * raster->tiles_down; tile++) raster->tiles[tile] = false;
    raster->peeled = false;
}

void iw_raster_free(iw_raster *raster) {
    IW_FREE((void *)raster->opaque, (void *)raster->translucent, raster->ceilings, (void *)raster->tiles);
    *raster = (iw_raster){0};
}
