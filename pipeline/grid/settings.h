/* The settings for whole grids. */
#ifndef IW_PIPELINE_GRID_SETTINGS_H
#define IW_PIPELINE_GRID_SETTINGS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int wavelet;
} iw_grid_settings;

#endif
