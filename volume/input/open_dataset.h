/* One HDF5 dataset as a source: by the fastest way that its storage allows, and unpacked. */
#ifndef IW_VOLUME_INPUT_OPEN_DATASET_H
#define IW_VOLUME_INPUT_OPEN_DATASET_H

#include "volume/input/input.h"

/* Completes a view that has its rank and shape. `letters` has one of x, y, z for the three axes, and for each
 * other dimension t (held at `slice`), c (at `component`) or - (at 0). The option `axes` takes their place,
 * or with three letters that of x, y and z. */
iw_status iw_view_assign(iw_input *in, iw_view *view, const char *letters, int64_t slice, int64_t component);

/* z, y, x, with dimensions of one index passed over until three are left; null if more are. */
const char *iw_usual_letters(iw_input *in, const iw_view *view);

/* The letters that iw_view_assign goes by; null, with the message set, if the option does not fit. */
const char *iw_view_letters(iw_input *in, int rank, const char *letters);

/* Sets the variable's source and unit. Fill values become NaN, and CF's scale and offset are applied. */
iw_status iw_dataset_open(iw_input *in, const iw_h5 *h5, const char *path, const iw_view *view,
                          iw_variable *variable);

/* Checks the dataset and describes it, with no source unless it is a virtual one made of boxes. */
iw_status iw_dataset_examine(iw_input *in, const iw_h5 *h5, const char *path, const iw_view *view,
                             iw_storage *storage);

/* Sets the rules and types of a storage that has its dataset. */
iw_status iw_read_value_rules(iw_input *in, const iw_h5 *h5, const char *path, iw_storage *storage);

/* iw_view_assign and iw_dataset_open, for a dataset that must have a dimension for each letter. */
iw_status iw_dataset_open_as(iw_input *in, const iw_h5 *h5, const char *path, const char *letters,
                             int64_t slice, int64_t component, iw_view *view, iw_variable *variable);

/* Adds `entry` under the name of each array of rank 3 in a group. */
void iw_list_arrays(iw_input *in, const char *group, iw_input_entry entry, iw_input_entries *entries);

/* Refuses an array for its count of dimensions. */
iw_status iw_refuse_rank(iw_input *in, const char *name, const iw_view *view);

/* Refuses `path`, saying what it is in place of a 3-D array of numbers. */
iw_status iw_dataset_refuse(iw_input *in, const iw_h5 *h5, const char *path);

#endif
