/* What triangulate and resample start from: heights over the plane, from a table or an array. */
#ifndef IW_METHODS_SCATTER_HEIGHTS_H
#define IW_METHODS_SCATTER_HEIGHTS_H

#include "io/points/points.h"
#include "methods/scatter/plane/spots.h"
#include "settings/settings.h"

typedef struct {
    const char *name; /* borrowed, for messages */
    iw_points points; /* with any notice */
    iw_spots spots;
    char value_unit[64], length_unit[64];
} iw_heights;

/* The caller frees the heights either way. */
iw_status iw_heights_read(const char *operand, const iw_settings *settings, iw_repeats repeats,
                          iw_heights *heights, iw_error *err);
void iw_heights_free(iw_heights *heights);

/* In the spots' scaled units; infinite if it was not given. */
double iw_heights_bound(const iw_spots *spots, iw_height_bound bound);

/* Fails if the heights that were given for one place lie too far apart for a scaled bound. */
iw_status iw_heights_check_repeats(const iw_heights *heights, double bound, iw_error *err);

#endif
