/* The settings for meshes and point clouds. */
#ifndef IW_PIPELINE_SETTINGS_MESH_H
#define IW_PIPELINE_SETTINGS_MESH_H

typedef struct {
    double crease_angle; /* in degrees; infinite for none */
    const char *base;    /* the mesh that a point cloud is wrapped from, or null for its box */
} iw_mesh_settings;

#endif
