/* Chunked datasets. Raw chunks are fetched under the HDF5 lock, and inflated outside it on all threads. */
#ifndef IW_VOLUME_HDF5_CHUNKED_H
#define IW_VOLUME_HDF5_CHUNKED_H

#include "io/hdf5/dataset.h"
#include "volume/source/chunk_cache.h"

/* Borrows `stored`. Null when out of memory. */
iw_box_source *iw_box_source_chunked(iw_arena *arena, const iw_h5_dataset *stored, const iw_view *view,
                                     iw_cache_budget *budget);

#endif
