/* NetCDF's classic, 64-bit offset and CDF-5 files, through the netCDF library. Such a file is shown as the
 * NetCDF-4 file that it would convert to: an *image* in memory has its variables, dimensions and attributes
 * as HDF5 objects, without their numbers. So all that reads CF's conventions serves both. These functions run
 * under the HDF5 lock, which also guards that library. */
#ifndef IW_IO_NETCDF_CLASSIC_H
#define IW_IO_NETCDF_CLASSIC_H

#include "core/status.h"
#include "core/stored.h"

#include <hdf5.h>

typedef struct iw_classic iw_classic;

/* Refuses a file that is damaged, or shorter than its header says. The caller closes the image, and then the
 * file. After a failure there is neither. Messages give the cause but not the path. */
iw_status iw_classic_open(const char *path, iw_classic **file, hid_t *image, iw_error *err);
void iw_classic_close(iw_classic *file);

/* As it was given. */
const char *iw_classic_path(const iw_classic *file);

/* The variable behind a dataset of the image; negative for a dimension that has none. */
int iw_classic_variable(const iw_classic *file, hid_t dataset);

/* Reads `count` numbers from `start` on each of the variable's own dimensions, in its own type. */
iw_status iw_classic_read(const iw_classic *file, int variable, const int64_t *start, const int64_t *count,
                          void *values, iw_error *err);

/* Reads all its numbers. */
bool iw_classic_read_doubles(const iw_classic *file, int variable, double *values);

/* If what a view sees lies in the file as in one big-endian array of the view's shape: a new descriptor of
 * the file, and where that array would start. Else -1. */
int iw_classic_descriptor(const iw_classic *file, int variable, const iw_view *view, int64_t *offset);

#endif
