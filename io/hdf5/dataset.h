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
    bool as_stored; /* false for rare types, such as 16-bit floats, which HDF5 converts */
    bool external;  /* its samples lie in bare files */
    bool is_virtual, filtered;
    bool rounded;                     /* the conversion loses digits, as from long doubles */
    iw_number_type own;               /* the dataset's type, or one that holds its values */
    size_t chunk_bytes;               /* 0 unless it is chunked */
    const struct iw_classic *classic; /* null, or the NetCDF file that has its samples */
    int variable;                     /* in that file */
} iw_h5_dataset;

/* Refuses a dataset that needs a filter which is not installed. */
iw_status iw_h5_dataset_open(iw_h5_dataset *stored, const iw_h5 *h5, const char *path, iw_error *err);
void iw_h5_dataset_close(iw_h5_dataset *stored);

/* Room for one, which is closed with the arena; null when out of memory. */
iw_h5_dataset *iw_h5_dataset_new(iw_arena *arena);

/* What unwritten samples read as. */
double iw_h5_dataset_fill(const iw_h5_dataset *stored);

/* The file that holds it, which behind an external link is not the one that it was opened in. */
bool iw_h5_dataset_file(const iw_h5_dataset *stored, char path[IW_H5_LONGEST_NAME]);

/* If the samples of a view lie in that file as in one array: a new descriptor of the file, where the array
 * starts, and its type. Else -1. */
int iw_h5_dataset_descriptor(const iw_h5_dataset *stored, const iw_view *view, int64_t *offset,
                             iw_sample_type *type);

/* Returns the rank of its chunks, or 0 if it has none. The shape is 1 beyond that. */
int iw_h5_dataset_chunk_shape(const iw_h5_dataset *stored, int64_t shape[IW_MOST_RANK]);

enum { IW_H5_SHUFFLE, IW_H5_DEFLATE, IW_H5_FLETCHER, IW_H5_KNOWN_FILTERS };

/* Whether its chunks have only these filters, in this order. Sets the bit that each one has in a chunk's
 * mask. */
bool iw_h5_dataset_filters(const iw_h5_dataset *stored, uint32_t bits[IW_H5_KNOWN_FILTERS]);

/* Opens a second handle, through which samples are read in their `own` type. */
void iw_h5_dataset_share_as_bits(iw_h5_dataset *stored, const iw_h5_dataset *other);

/* A new handle of that type. */
hid_t iw_h5_number_type(iw_number_type type);

/* The bytes of the chunk whose first sample is `start`: zero if it was never written, negative if unknown. */
int64_t iw_h5_dataset_chunk_size(const iw_h5_dataset *stored, const hsize_t *start);

/* Reads those bytes, and the mask of the filters that were skipped for them. */
bool iw_h5_dataset_read_chunk(const iw_h5_dataset *stored, const hsize_t *start, size_t size,
                              uint32_t *skipped, void *to);

/* Reads `count` samples from `start` on each dimension into the low corner of an array of `shape`. Leading
 * dimensions beyond the dataset's rank have one index. Only for a chunk may `shape` be larger than `count`.
 */
iw_status iw_h5_dataset_read(const iw_h5_dataset *stored, int rank, const int64_t *start,
                             const int64_t *count, const int64_t *shape, void *values, iw_error *err);

#endif
