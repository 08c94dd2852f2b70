/* A dataset's dimensions, places and times from HDF5's labels and scales, as CF and Dedalus use them. */
#ifndef IW_VOLUME_LAYOUTS_CF_SCALES_H
#define IW_VOLUME_LAYOUTS_CF_SCALES_H

#include "volume/input/input.h"

/* An object in the file that holds it, which behind an external link is not the input. */
typedef struct {
    const iw_h5 *h5;
    const char *path;
} iw_h5_object;

typedef struct {
    bool present;                   /* whether it has any scale or label */
    char letters[IW_MOST_RANK + 1]; /* as iw_view_assign takes them; "" if they cannot be told */
    iw_coordinates coordinates;
    iw_h5_object home; /* the dataset; the paths below are in its file */
    const char *names[IW_MOST_RANK];
    const char *scales[IW_MOST_RANK]; /* each one's first, or null */
    const char *values[IW_MOST_RANK]; /* the dataset of each one's coordinates, or null */
} iw_dimensions;

iw_dimensions iw_scales_read(iw_input *in, const char *path, const iw_view *view);

/* Where the input's dataset is. Its scales and the names in its attributes belong to that file. */
iw_h5_object iw_scales_home(iw_input *in, const char *path);

/* A role is x, y, z, t or c as in iw_view_assign; r, h (theta) or p (phi); or ? when unknown. */
char iw_role_of_name(const char *name);
char iw_role_of_attributes(const iw_h5 *h5, const char *scale);

/* Whether it is a length, a pressure or degrees. */
bool iw_is_unit_of_place(const char *unit);

const char *iw_scale_name(const iw_h5 *h5, const char *scale);

/* Coordinates, which may be packed like any variable. Those never written are NaN. */
iw_numbers iw_scales_values(const iw_h5 *h5, const char *scale);

/* The variable that a field's attributes mean by a name, or null. */
const char *iw_scales_find(iw_input *in, iw_h5_object field, const char *name);

/* The paths of the variables that CF's attribute `coordinates` names. */
iw_strings iw_scales_auxiliaries(iw_input *in, iw_h5_object field);

/* A name for the layout; null if the dataset has no scales. */
const char *iw_scales_layout(iw_input *in, const char *path);

/* Replaces the times and step numbers along a dimension, as far as scales record them, and sets the clock of
 * the times. With the dimension -1 it is the one time of CF's scalar coordinates. */
iw_status iw_scales_steps(iw_input *in, const char *path, int dimension, iw_numbers *times,
                          iw_numbers *numbers, iw_clock *clock);

/* Refuses coordinates that it cannot use, unless the options say what to do without them. */
iw_status iw_scales_place(iw_input *in, const char *path, const iw_view *view,
                          const iw_dimensions *dimensions, iw_variable *variable);

#endif
