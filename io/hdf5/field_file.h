/* Writes an array as the dataset /field of an HDF5 file, box by box and from any threads.
 *
 * The dataset is contiguous, with x as its last dimension. Its attributes are CF's for scaled and missing
 * values and `units`; `length_units`, `step` and `time`; and, where the grid is even, `origin` and `spacing`,
 * which start with x. A stretched grid has the datasets /x, /y and /z instead, and a series /step and /time.
 * The attributes that start with `isowave_` hold the whole of an iw_geometry, and the times' clock. */
#ifndef IW_IO_HDF5_FIELD_FILE_H
#define IW_IO_HDF5_FIELD_FILE_H

#include "core/array.h"
#include "io/file/output.h"

/* Zeroed, it is closed. */
typedef struct {
    iw_output output;
    uint64_t start; /* of the samples */
    int64_t samples[IW_ARRAY_AXES];
    size_t sample_bytes;
} iw_field_file;

/* `dataset` is null for "field". The caller ends with iw_output_commit once every sample is written, and in
 * any case with iw_output_close. */
iw_status iw_field_file_open(const char *path, const char *dataset, const iw_array_info *info,
                             iw_field_file *file, iw_error *err);

/* `numbers` are of the array's type. */
iw_status iw_field_file_write(const iw_field_file *file, const iw_array_box *box, const void *numbers,
                              iw_error *err);

#endif
