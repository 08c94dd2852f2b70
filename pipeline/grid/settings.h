/* The settings for whole grids. */
#ifndef IW_PIPELINE_GRID_SETTINGS_H
#define IW_PIPELINE_GRID_SETTINGS_H

#include "volume/array/array.h"

typedef struct {
    iw_raw_shape shape;
    int wavelet;
} iw_grid_settings;

#endif
