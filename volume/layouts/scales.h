/* HDF5 dimension scales, as NetCDF-4 with the CF conventions and Dedalus use them. */
#ifndef IW_VOLUME_LAYOUTS_SCALES_H
#define IW_VOLUME_LAYOUTS_SCALES_H

#include "volume/input/input.h"

/* What a dataset's dimensions are. */
typedef struct {
    bool present;                   /* whether it has any scale or label */
    char letters[IW_MOST_RANK + 1]; /* as iw_view_assign takes them; "" if they cannot be told */
    bool guessed;                   /* whether it took the usual order to tell them */
    iw_coordinates coordinates;
    const char *names[IW_MOST_RANK];
    const char *values[IW_MOST_RANK]; /* the dataset of each one's coordinates, or null */
} iw_dimensions;

iw_dimensions iw_scales_read(iw_input *in, const char *path, const iw_view *view);

/* Coordinates, which may be packed like any variable. */
iw_numbers iw_scales_values(const iw_h5 *h5, const char *scale);

/* The times and step numbers along a dimension, as far as they are recorded. */
void iw_scales_steps(iw_input *in, const char *path, int dimension, iw_numbers *times, iw_numbers *numbers);

/* The time of a dataset without such a dimension, from CF's scalar coordinates; or NaN. */
double iw_scales_time(iw_input *in, const char *path);

/* A name for the layout; null if the dataset has no scales. */
const char *iw_scales_layout(iw_input *in, const char *path);

iw_status iw_scales_place(iw_input *in, const char *path, const iw_view *view,
                          const iw_dimensions *dimensions, iw_variable *variable);

#endif
