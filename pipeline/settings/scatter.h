/* The settings for scattered data and terrain. */
#ifndef IW_PIPELINE_SETTINGS_SCATTER_H
#define IW_PIPELINE_SETTINGS_SCATTER_H

#include <stdbool.h>
#include <stdint.h>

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
