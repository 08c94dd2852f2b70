/* Arrays that lie in one piece in a file. Reading them takes no lock. */
#ifndef IW_VOLUME_SOURCE_CONTIGUOUS_H
#define IW_VOLUME_SOURCE_CONTIGUOUS_H

#include "volume/source/file_pool.h"
#include "volume/source/tile.h"

/* The array starts `offset` bytes into the file. The source takes over the descriptor, on failure too. */
iw_box_source *iw_box_source_in_file(iw_arena *arena, int descriptor, int64_t offset, iw_sample_type type,
                                     const iw_view *view);

/* The same in a file that the pool opens when it is needed. Borrows `path`, and passes a null pool on. */
iw_box_source *iw_box_source_in_pool(iw_arena *arena, iw_file_pool *pool, const char *path, int64_t offset,
                                     iw_sample_type type, const iw_view *view);

#endif
