/* The settings of the commands that export, draw, or take other things than isosurfaces. */
#ifndef IW_SETTINGS_METHODS_H
#define IW_SETTINGS_METHODS_H

#include "volume/array/array.h"

enum { IW_NORMALS_AUTO, IW_NORMALS_YES, IW_NORMALS_NO };
enum { IW_FIT_AUTO, IW_FIT_DOMAIN, IW_FIT_SURFACE };

typedef struct {
    double azimuth, elevation; /* in degrees */
    double zoom;
    int axis; /* that it looks along, with the sign of `side` where it stands; -1 for the angles */
    int side;
} iw_camera_setting;

enum { IW_MOST_STYLED = 64, IW_MOST_CLIPS = 6, IW_MOST_REPEATS = 512 };

/* These two hold one value for all surfaces, or one for each, or none. */
typedef struct {
    int count;
    double values[IW_MOST_STYLED];
} iw_opacities;

typedef struct {
    int count;
    uint8_t rgb[IW_MOST_STYLED][3];
} iw_surface_colors;

typedef struct {
    int count;
    double planes[IW_MOST_CLIPS][4]; /* N, then D: what has N.p > D is hidden */
} iw_clip_setting;

typedef struct {
    unsigned axes;
    double at[3]; /* NaN for the domain's lower wall */
} iw_mirror_setting;

typedef struct {
    bool has_region, has_range, has_focus, has_box;
    double region[6];
    int normals; /* IW_NORMALS_... */
    int up;      /* an axis */
    const char *color, *title;
    double range[2];
    int colormap; /* as in io/image/colormap.h */
    bool log;

    iw_opacities opacities;
    iw_surface_colors surface_colors;
    const char *surface_names; /* a list */
    const char *labels[3], *color_label;
    iw_clip_setting clips;
    bool cutaway;
    iw_mirror_setting mirrors;
    int repeats[3];
    unsigned reversed; /* a bit for each axis */

    iw_camera_setting camera;
    double focus[3], box[6];
    double orbit; /* in degrees */
    int64_t frames, font_size;
    int64_t size[2];
    double stretch[3];
    int fit;        /* IW_FIT_... */
    int background; /* 1 for black */
    double pixel_error;
    bool parallel, overlay, plain, link;
    bool label, track;
} iw_export_settings;

typedef struct {
    bool track;
    const char *histogram, *plot;
    int64_t bins;
} iw_stats_settings;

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
