/* Samples that lie in other files. HDF5 reads fill values, with no error, from any part of a virtual dataset
 * that it cannot open or lock. So each part is checked first, and parts that are plain boxes are read
 * directly. */
#ifndef IW_VOLUME_INPUT_OTHER_FILES_H
#define IW_VOLUME_INPUT_OTHER_FILES_H

#include "io/hdf5/dataset.h"
#include "volume/input/input.h"

/* Refuses a dataset if a file that holds part of the view is missing or still being written.
 * Sets `*joined` for a virtual dataset made of boxes, and else to null. */
iw_status iw_check_storage(iw_input *in, const iw_h5_dataset *stored, const char *path, const iw_view *view,
                           iw_box_source **joined);

/* The same checks for all of a dataset, which the library is to read. */
iw_status iw_check_whole_storage(iw_input *in, const iw_h5_dataset *stored, const char *path);

/* Counts the files of its external storage among the input's, or refuses if one is missing. */
iw_status iw_use_external_files(iw_input *in, const iw_h5_dataset *stored, const char *path);

/* Opens a further HDF5 file, or finds it open, until the input is closed. */
iw_status iw_input_open(iw_input *in, const char *path, const iw_h5 **h5);

#endif
