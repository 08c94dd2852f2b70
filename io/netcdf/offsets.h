/* Where each variable of a classic file begins. The netCDF library does not tell, and reads zeros beyond the
 * end of a file. */
#ifndef IW_IO_NETCDF_OFFSETS_H
#define IW_IO_NETCDF_OFFSETS_H

#include "core/status.h"

#include <stdint.h>
#include <stdio.h>

enum { IW_CLASSIC_MOST_ITEMS = 1 << 16 }; /* dimensions, variables, or attributes of one */

/* Goes through the header of a file of `size` bytes. Refuses one that is cut short or counts more than it
 * holds. The caller frees `*offsets`, also after a failure. */
iw_status iw_classic_offsets(FILE *file, int64_t size, int64_t **offsets, size_t *count, iw_error *err);

#endif
