/* The settings for meshes and point clouds. */
#ifndef IW_PIPELINE_MESH_SETTINGS_H
#define IW_PIPELINE_MESH_SETTINGS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double crease_angle;
} iw_mesh_settings;

#endif
