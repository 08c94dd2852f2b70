/* Reads boxes of an array from large filtered chunks, in the numbers' own type. HDF5 alone would inflate such
 * a chunk again for each box. Here it is kept until all its samples have been read, if the budget allows.
 * Both functions run under the HDF5 lock. */
#ifndef IW_VOLUME_ARRAY_KEPT_CHUNKS_H
#define IW_VOLUME_ARRAY_KEPT_CHUNKS_H

#include "io/hdf5/dataset.h"
#include "volume/source/chunk_cache.h"

typedef struct iw_array_chunks iw_array_chunks;

/* Null if the dataset has no such chunks, or if the arena fails. Borrows all but the view. */
iw_array_chunks *iw_array_chunks_new(iw_arena *arena, const iw_h5_dataset *stored, const iw_view *view,
                                     const iw_array_info *info, iw_cache_budget *budget);

iw_status iw_array_chunks_read(iw_array_chunks *chunks, const iw_array_box *box, void *numbers,
                               iw_error *err);

#endif
