/* What files without a standard commonly say about a dataset's step and place. */
#ifndef IW_VOLUME_LAYOUTS_HINTS_H
#define IW_VOLUME_LAYOUTS_HINTS_H

#include "volume/input/input.h"

/* The usual names of the lists of coordinates along x, y and z. */
extern const char *const IW_AXIS_LISTS[3];

/* Places a dataset that isowave wrote; false for any other. */
bool iw_written_place(iw_input *in, const char *path, const int64_t samples[3], iw_placement *place);

/* The step of a dataset, from attributes or scalars such as `time` on it or above it, or from a group named
 * like step_10. `*name` is its path, with a * for the part that counts the steps, if there is one. */
iw_step iw_hinted_step(iw_input *in, const char *path, const char **name);

/* Beside t_0.5, the group t_1 is a time and no step number. */
void iw_hinted_whole_times(iw_input_entries *entries);

/* A 1-D dataset beside or above `path` that has one of `names` and `count` values; or empty. */
iw_numbers iw_hinted_list(iw_input *in, const char *path, const char *names, int64_t count);

/* Places a dataset by attributes such as `spacing` and `origin`, or by 1-D datasets x, y and z. */
iw_status iw_hinted_place(iw_input *in, const char *path, const iw_view *view, iw_placement *place);

/* Places a dataset by arrays x, y and z of its own shape, if there are such, and turns the view to suit. */
iw_status iw_hinted_points(iw_input *in, const char *path, iw_view *view, iw_placement *place, bool *found);

/* `letters`, which may be null, with its x, y and z in the first order that fits datasets of those names. */
const char *iw_hinted_axes(iw_input *in, const char *path, const iw_view *view, const char *letters);

#endif
