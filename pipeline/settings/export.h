/* The settings for mesh files, pictures and pages. */
#ifndef IW_PIPELINE_SETTINGS_EXPORT_H
#define IW_PIPELINE_SETTINGS_EXPORT_H

#include <stdbool.h>
#include <stdint.h>

enum { IW_NORMALS_AUTO, IW_NORMALS_YES, IW_NORMALS_NO };
enum { IW_FIT_AUTO, IW_FIT_DOMAIN, IW_FIT_SURFACE };

typedef struct {
    double azimuth, elevation; /* in degrees */
    double zoom;
    int axis; /* that it looks along, with the sign of `side` where it stands; -1 for the angles */
    int side;
} iw_camera_setting;

typedef struct {
    bool has_region, has_range;
    double region[6];
    int normals; /* IW_NORMALS_... */
    int up;      /* an axis */
    const char *color, *title;
    double range[2];

    iw_camera_setting camera;
    int64_t size[2];
    double stretch[3];
    int fit;        /* IW_FIT_... */
    int background; /* 1 for black */
    bool parallel, overlay, plain;
} iw_export_settings;

#endif
