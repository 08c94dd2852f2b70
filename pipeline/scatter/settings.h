/* The settings for scattered data and terrain. */
#ifndef IW_PIPELINE_SCATTER_SETTINGS_H
#define IW_PIPELINE_SCATTER_SETTINGS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t sites;
} iw_scatter_settings;

#endif
