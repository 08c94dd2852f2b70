/* The inside of an array, for the files of this folder. All functions here but the last run under the HDF5
 * lock. */
#ifndef IW_VOLUME_ARRAY_HANDLE_H
#define IW_VOLUME_ARRAY_HANDLE_H

#include "volume/array/array.h"
#include "volume/handle.h"
#include "volume/layouts/generic/numpy.h"

/* Its numbers come from the first of the last three that is set. */
struct iw_array {
    iw_field *field; /* holds the input, and nothing else */
    iw_array_info info;
    iw_raw_shape shape;
    const struct iw_packed *packed;
    iw_box_source *source;       /* which has each t as further layers of z, */
    iw_number_type carrier;      /* and whose values, put in this type, have the bits of the numbers */
    const iw_h5_dataset *stored; /* seen through `view`, with t as its first dimension */
    iw_view view;
    struct iw_kept_chunks *chunks; /* null unless those of `stored` are kept */
};

/* Opens the dataset at `path`, the bare array or NumPy's, with its dimensions in their stored order. */
iw_status iw_array_open_dataset(iw_input *in, const char *path, iw_array *array);
iw_status iw_array_open_raw(iw_input *in, iw_array *array);
iw_status iw_array_open_npy(iw_input *in, const iw_npy *npy, iw_array *array);

/* Refuses numbers that a double would round. */
iw_status iw_array_check_type(iw_input *in, const iw_storage *storage);

/* Makes HDF5 read the dataset in its own type. */
iw_status iw_array_use_library(iw_input *in, const iw_storage *storage, iw_array *array);

/* Keeps its chunks from now on, if they are large and filtered. Running out of memory shows in the arena. */
void iw_array_keep_chunks(iw_array *array);

/* Reads a box of `stored`. */
iw_status iw_array_read_stored(const iw_array *array, const iw_array_box *box, void *numbers, iw_error *err);

#endif
