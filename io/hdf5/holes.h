/* The samples of a dataset that were never written, which HDF5 reads as zeros with no error: absent chunks,
 * storage that was never allocated, external files cut short, and what a virtual dataset finds in no source.
 * Where the writer set a fill value, absent storage is meant, and is no hole. */
#ifndef IW_IO_HDF5_HOLES_H
#define IW_IO_HDF5_HOLES_H

#include "io/hdf5/dataset.h"
#include "io/hdf5/hyperslab.h"

typedef struct {
    size_t count;
    iw_region *at;
} iw_holes;

/* Those within `region`. A source that is reshaped on its way into a virtual dataset counts as one hole if it
 * has any. `was_read` is for a dataset that is, or may be, being read: it costs reading some chunks. */
iw_status iw_holes_find(const iw_h5_dataset *stored, const iw_region *region, bool was_read, iw_arena *arena,
                        iw_holes *holes, iw_error *err);

typedef struct {
    bool written, unwritten; /* some samples are */
} iw_coverage;

/* Adds what the region has to `coverage`. It must not have been read yet. */
iw_status iw_holes_coverage(const iw_h5_dataset *stored, const iw_region *region, iw_coverage *coverage,
                            iw_error *err);

#endif
