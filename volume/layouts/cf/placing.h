/* What scales.c has found out about a field's coordinates, and maps.c takes on where they are no lists. */
#ifndef IW_VOLUME_LAYOUTS_CF_PLACING_H
#define IW_VOLUME_LAYOUTS_CF_PLACING_H

#include "volume/layouts/cf/scales.h"

/* The coordinates along an axis. */
typedef struct {
    const char *name;
    const char *variable; /* null if there are none */
    const char *unit;
    iw_numbers values; /* empty if the variable is a map, which changes along other axes too */
} iw_axis_values;

typedef struct {
    iw_input *in;
    const iw_view *view;
    const iw_dimensions *dimensions;
    iw_axis_values axes[3];
    const char *unused;  /* says what else places the samples, or null */
    const char *maps[3]; /* the variables that give x, y and z for each column or sample, or null */
    unsigned unmapped;   /* bit k: something gives coordinate k that is neither a list nor such a map */
} iw_placing;

/* Where WRF and ROMS have the samples of a dimension, in cells from those at the cells' centres. */
double iw_stagger_of(const char *dimension);

/* Whether each dimension of a variable is one of the field's, or has one index. */
bool iw_lies_on_field(const iw_placing *self, const char *variable);

/* Whether it is a field of WRF's on its levels. */
bool iw_is_wrf(const iw_placing *self);

/* Puts the maps in the place of the axes' own coordinates. False if a coordinate stays unknown. */
bool iw_adopt_maps(iw_placing *self);

/* Places the variable on a curvilinear grid, by the axes' coordinates and any formula for its levels. Fails
 * with a cause that completes "it cannot be placed:". */
iw_status iw_place_by_maps(const iw_placing *self, iw_variable *variable);

#endif
