/* The settings for subdivision and its wavelet families. */
#ifndef IW_PIPELINE_SETTINGS_SUBDIVISION_H
#define IW_PIPELINE_SETTINGS_SUBDIVISION_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    bool lossless;
    double precision; /* a share of the diagonal */
    int basis;        /* of `subdivide`: an iw_basis */
    int64_t levels;
} iw_subdivision_settings;

#endif
