/* An open dataset of samples, and reading it through the HDF5 library's own filters. */
#ifndef IW_IO_HDF5_DATASET_H
#define IW_IO_HDF5_DATASET_H

#include "core/array.h"
#include "core/stored.h"
#include "io/hdf5/file.h"

typedef struct {
    hid_t id;       /* negative when closed */
    hid_t creation; /* its properties */
    hid_t memory;   /* the type that samples are read as */
    iw_sample_type type;
    bool as_stored;     /* false for rare types, such as 16-bit floats, which HDF5 converts */
    bool external;      /* its samples lie in bare files */
    bool rounded;       /* the conversion loses digits, as from long doubles */
    iw_number_type own; /* the dataset's type, or one that holds its values */
    size_t chunk_bytes; /* 0 unless it is chunked */
} iw_stored;

/* Refuses a dataset that needs a filter which is not installed. */
iw_status iw_stored_open(iw_stored *stored, const iw_h5 *h5, const char *path, iw_error *err);
void iw_stored_close(iw_stored *stored);

/* Opens a second handle, through which samples are read in their `own` type. */
void iw_stored_share_as_bits(iw_stored *stored, const iw_stored *other);

/* A new handle of that type. */
hid_t iw_h5_number_type(iw_number_type type);

/* The bytes of the chunk whose first sample is `start`: zero if it was never written, negative if unknown. */
int64_t iw_stored_chunk_size(const iw_stored *stored, const hsize_t *start);

/* Reads those bytes, and the mask of the filters that were skipped for them. */
bool iw_stored_read_chunk(const iw_stored *stored, const hsize_t *start, size_t size, uint32_t *skipped,
                          void *to);

/* Reads `count` samples from `start` on each dimension into the low corner of an array of `shape`. Leading
 * dimensions beyond the dataset's rank have one index. Only for a chunk may `shape` be larger than `count`.
 */
iw_status iw_stored_read(const iw_stored *stored, int rank, const int64_t *start, const int64_t *count,
                         const int64_t *shape, void *values, iw_error *err);

#endif
