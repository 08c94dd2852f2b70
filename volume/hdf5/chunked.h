/* Chunked datasets. Raw chunks are fetched under the HDF5 lock, and inflated outside it on all threads. */
#ifndef IW_VOLUME_HDF5_CHUNKED_H
#define IW_VOLUME_HDF5_CHUNKED_H

#include "io/hdf5/dataset.h"
#include "volume/source/chunk_cache.h"

/* Borrows `stored`. Null when out of memory. */
iw_box_source *iw_box_source_chunked(iw_arena *arena, const iw_h5_dataset *stored, const iw_view *view,
                                     iw_cache_budget *budget);

/* A deflated chunk that no longer needs its dataset, or the lock. */
typedef struct iw_lone_chunk iw_lone_chunk;

/* Fetches the chunk that holds all of `box` and nothing of another index on the fixed dimensions, as for one
 * block of a refined mesh. Null if there is no such chunk, or no memory. The caller holds the lock. */
iw_lone_chunk *iw_lone_chunk_fetch(const iw_h5_dataset *stored, const iw_view *view, const iw_box *box);

/* Gives the request that box, moved to `part`, and frees the chunk. False if it cannot be inflated. */
bool iw_lone_chunk_copy(iw_lone_chunk *chunk, const iw_box *part, const iw_request *request);

#endif
