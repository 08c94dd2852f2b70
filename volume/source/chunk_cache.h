/* What bricks share of inflated chunks. A brick that needs only a sliver of a chunk, as for its halo, gets
 * that cut out for it; and the chunk itself stays only until the last brick that needs more has come. */
#ifndef IW_VOLUME_SOURCE_CHUNK_CACHE_H
#define IW_VOLUME_SOURCE_CHUNK_CACHE_H

#include "volume/source/tile.h"

#include <stdatomic.h>

/* One limit, shared evenly by the caches of a field. */
typedef struct {
    size_t bytes, users;
    atomic_size_t loads; /* of stored chunks, so far */
} iw_cache_budget;

typedef struct iw_chunk_cache iw_chunk_cache;

/* A chunk as its loader leaves it. */
typedef struct {
    uint8_t *data;
    size_t shuffled; /* as in iw_tile */
    bool uniform;    /* all its samples are `value`, and `data` need not say so */
    bool unwritten;  /* then too, and it costs nothing to find that again */
    double value;
} iw_chunk_contents;

typedef struct {
    uint64_t key;
    iw_tile tile; /* but for its data and their shuffling */
    iw_status (*load)(void *context, iw_chunk_contents *contents);
    void *context;
} iw_chunk_wish;

/* Besides its share of the budget, it holds one chunk for each thread that is reading. */
iw_chunk_cache *iw_chunk_cache_new(iw_arena *arena, size_t chunk_bytes, iw_cache_budget *budget);

/* Chunks that no brick of this pass needs any more then stay for the next, until their room is needed. */
void iw_chunk_cache_keep_spent(iw_chunk_cache *cache);

/* Each read begins and ends with these. Beginning returns false when out of memory. */
bool iw_chunk_cache_begin(iw_chunk_cache *cache, const iw_sweep *sweep);
void iw_chunk_cache_end(iw_chunk_cache *cache, const iw_sweep *sweep);

/* One thread's share of a request's chunks. A worker calls the first of these until it returns false, and
 * after each the second with that chunk's wish, which gives the request its part of it. */
typedef struct iw_chunk_task iw_chunk_task;
bool iw_chunk_task_next(iw_chunk_task *task, size_t *number);
iw_status iw_chunk_task_copy(iw_chunk_task *task, const iw_chunk_wish *wish, iw_error *err);

typedef iw_status iw_chunk_worker(const void *context, iw_chunk_task *task, iw_error *err);

/* Goes through `count` chunks in parallel, `grain` to a task. Those that another thread is loading just then
 * are left for a second round. */
iw_status iw_chunk_cache_read(iw_chunk_cache *cache, const iw_request *request, size_t count, size_t grain,
                              iw_chunk_worker *work, const void *context, iw_error *err);

#endif
