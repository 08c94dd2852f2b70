/* The settings for mesh files and pictures. */
#ifndef IW_PIPELINE_EXPORT_SETTINGS_H
#define IW_PIPELINE_EXPORT_SETTINGS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    bool has_region;
    double region[6];
} iw_export_settings;

#endif
