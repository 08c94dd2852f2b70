/* An array of one to four dimensions, as "the stored numbers of this box".
 *
 * It is whatever iw_field_open reads, without periodic axes and caps; or any other HDF5 dataset, bare array
 * or .isg file. A dataset of four dimensions is taken whole, unless the options choose a step or a component.
 * Every message of a failure names the file. Reads may run at once. */
#ifndef IW_VOLUME_ARRAY_ARRAY_H
#define IW_VOLUME_ARRAY_ARRAY_H

#include "core/array.h"
#include "volume/field.h"

typedef struct iw_array iw_array;

/* Slowest first. */
typedef struct {
    int rank;
    int64_t size[IW_ARRAY_AXES];
} iw_raw_shape;

/* `options` may be null. So may `shape`, which takes the place of `options->raw_shape` unless its rank is 0.
 */
iw_status iw_array_open(const char *path, const iw_field_options *options, const iw_raw_shape *shape,
                        iw_array **array, iw_error *err);
void iw_array_close(iw_array **array);

/* Owned by the array. On an even grid, sample (i, j) lies at geometry.origin + i basis[0] + j basis[1]; on
 * any grid, iw_geometry_place says where. */
const iw_array_info *iw_array_describe(const iw_array *array);

/* "", or lines that the user should see once, each ending in a newline. */
const char *iw_array_notice(const iw_array *array);

/* As `placed` in iw_field_info. */
const char *iw_array_placed(const iw_array *array);

/* iw_protect_inputs for the files that hold it. */
iw_status iw_array_protect(const iw_array *array, const char *path, iw_error *err);

/* The most that a read of `count` samples takes besides its result and the cache, and a limit for that. */
size_t iw_array_read_bytes(const iw_array *array, size_t count);
void iw_array_limit_cache(iw_array *array, size_t bytes);

/* Fills `numbers` with a box in the array's own type, to the bit. */
iw_status iw_array_read(iw_array *array, const iw_array_box *box, void *numbers, iw_error *err);

/* The same as the values that they stand for, where the missing ones are not finite. */
iw_status iw_array_read_values(iw_array *array, const iw_array_box *box, double *values, iw_error *err);

#endif
