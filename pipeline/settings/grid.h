/* The settings for whole grids. */
#ifndef IW_PIPELINE_SETTINGS_GRID_H
#define IW_PIPELINE_SETTINGS_GRID_H

#include "volume/array/array.h"

typedef struct {
    iw_raw_shape shape;
    int wavelet;
    double bound;
    int64_t halvings;

    const char *tiling;
    int64_t levels, size[2];
    double keep;
} iw_grid_settings;

#endif
