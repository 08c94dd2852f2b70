/* The settings of the commands that export, draw, or take other things than isosurfaces. */
#ifndef IW_PIPELINE_SETTINGS_METHODS_H
#define IW_PIPELINE_SETTINGS_METHODS_H

#include "volume/array/array.h"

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

typedef struct {
    double crease_angle; /* in degrees; infinite for none */
    const char *base;    /* the mesh that a point cloud is wrapped from, or null for its box */
} iw_mesh_settings;

typedef struct {
    bool lossless;
    double precision; /* a share of the diagonal */
    int basis;        /* of `subdivide`: an iw_basis */
    int64_t levels;
} iw_subdivision_settings;

typedef struct {
    iw_raw_shape shape;
    int wavelet;
    double bound;
    int64_t halvings;

    const char *tiling;
    int64_t levels, size[2];
    double keep;
} iw_grid_settings;

typedef struct {
    double amount;
    bool given, percent; /* of the heights' range */
} iw_height_bound;

enum { IW_METHOD_THINNED, IW_METHOD_GREEDY, IW_METHOD_PUBLISHED };
enum { IW_OUTSIDE_NEAREST, IW_OUTSIDE_NAN };

typedef struct {
    const char *columns;
    int decimal; /* an iw_decimal */
    bool skip_bad_rows, keep_odd_rows;
    iw_height_bound largest, rms;

    int method; /* IW_METHOD_... */
    int cut;    /* an iw_cut */
    double fit_share;
    bool has_cut, has_fit_share;

    int64_t sites, size[2];
    int outside; /* IW_OUTSIDE_... */
    const char *site_list;
} iw_scatter_settings;

#endif
