/* Any number of files, read by position from any thread, of which only a few are open at a time. */
#ifndef IW_VOLUME_SOURCE_FILE_POOL_H
#define IW_VOLUME_SOURCE_FILE_POOL_H

#include "core/arena.h"
#include "core/status.h"

#include <stdint.h>

typedef struct iw_file_pool iw_file_pool;

/* Null when out of memory. */
iw_file_pool *iw_file_pool_new(iw_arena *arena);

/* Lends a descriptor, to be given back. `path` must last as long as the pool. The message of a failure leaves
 * it out. */
iw_status iw_file_pool_borrow(iw_file_pool *pool, const char *path, int *descriptor, iw_error *err);
void iw_file_pool_return(iw_file_pool *pool, int descriptor);

/* Both of those, round iw_read_fully. */
iw_status iw_file_pool_read(iw_file_pool *pool, const char *path, void *to, size_t size, int64_t offset,
                            iw_error *err);

#endif
