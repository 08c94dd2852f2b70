/* The settings for subdivision and its wavelet families. */
#ifndef IW_PIPELINE_SUBDIVISION_SETTINGS_H
#define IW_PIPELINE_SUBDIVISION_SETTINGS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    bool lossless;
} iw_subdivision_settings;

#endif
