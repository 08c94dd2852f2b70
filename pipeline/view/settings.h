/* The settings for the page for a browser. */
#ifndef IW_PIPELINE_VIEW_SETTINGS_H
#define IW_PIPELINE_VIEW_SETTINGS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *title;
} iw_view_settings;

#endif
