/* From an array to a packed grid, and back. */
#ifndef IW_METHODS_GRID_PACK_H
#define IW_METHODS_GRID_PACK_H

#include "io/container/packed.h"
#include "pipeline/resources.h"
#include "volume/array/array.h"

typedef struct {
    uint64_t bytes;
    double error;   /* the largest */
    iw_error aside; /* where an older file went, or empty */
} iw_pack_result;

/* `bound` is in the values' units, or 0 for none. The bytes depend on neither threads nor memory. Unless
 * `force`, an older grid at `path` that was not packed from this array is kept aside. */
iw_status iw_pack(iw_array *array, int wavelet, double bound, const char *path, bool force,
                  const iw_resources *resources, iw_pack_result *result, iw_error *err);

typedef struct {
    int64_t samples[IW_ARRAY_AXES];
    int64_t lost; /* blocks */
} iw_unpack_result;

/* Writes the HDF5 file of io/hdf5/field_file.h, with each axis halved that many times. With `salvage`, a
 * damaged block's samples become the fill value, or NaN, or in an integer type 0; and it fails only if all
 * are. */
iw_status iw_unpack(const iw_packed *packed, int halvings, bool salvage, const char *path,
                    const iw_resources *resources, iw_unpack_result *result, iw_error *err);

/* Checks every block's checksum. With an array, also finds the largest error, and fails if the promise is not
 * kept or the array has another place or step. */
iw_status iw_packed_verify(const iw_packed *packed, iw_array *against, const iw_resources *resources,
                           double *error, iw_error *err);

#endif
