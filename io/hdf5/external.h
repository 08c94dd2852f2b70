/* External storage: a dataset's samples in bare files. HDF5 would look for them in the working directory. */
#ifndef IW_IO_HDF5_EXTERNAL_H
#define IW_IO_HDF5_EXTERNAL_H

#include "core/arena.h"
#include "core/status.h"
#include "io/hdf5/hyperslab.h"

/* Counts are in bytes. */
typedef struct {
    const char *name; /* as stored */
    const char *path; /* where it is */
    int64_t first;    /* its place among the dataset's bytes */
    int64_t offset;   /* and in its file */
    int64_t size, held;
} iw_external_file;

typedef struct {
    size_t count;
    iw_external_file *at;
} iw_external_files;

/* Those that hold some of the dataset: beside its file, or in HDF5_EXTFILE_PREFIX. Refuses if one is missing.
 * `creation` has the dataset's properties. */
iw_status iw_external_list(hid_t dataset, hid_t creation, iw_arena *arena, iw_external_files *files,
                           iw_error *err);

/* Reads a region as numbers of the type `memory`, with zeros for what the files are too short to hold. */
iw_status iw_external_read(hid_t dataset, hid_t creation, const iw_region *region, hid_t memory, void *values,
                           iw_error *err);

#endif
