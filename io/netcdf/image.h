/* The HDF5 objects that stand for a classic file, as the netCDF library would write them. */
#ifndef IW_IO_NETCDF_IMAGE_H
#define IW_IO_NETCDF_IMAGE_H

#include "core/status.h"

#include <hdf5.h>

/* Begins the name of a variable that is named as a dimension, but is not its coordinate. */
#define IW_NETCDF_HIDDEN "_nc4_non_coord_"

/* `file` is the library's number. The image is negative after a failure. */
iw_status iw_netcdf_image(int file, hid_t *image, iw_error *err);

/* Fails with the library's words. */
iw_status iw_netcdf_fail(int code, iw_error *err);

#endif
