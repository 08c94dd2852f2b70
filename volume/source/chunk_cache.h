/* Inflated chunks, kept until the last brick that overlaps them has been read. */
#ifndef IW_VOLUME_SOURCE_CHUNK_CACHE_H
#define IW_VOLUME_SOURCE_CHUNK_CACHE_H

#include "volume/source/source.h"

#include <stdatomic.h>

/* One limit, shared evenly by the caches of a field. */
typedef struct {
    size_t bytes, users;
    atomic_size_t loads; /* of stored chunks, so far */
} iw_cache_budget;

typedef struct iw_chunk_cache iw_chunk_cache;

typedef struct iw_chunk iw_chunk;
struct iw_chunk {
    uint8_t *data;
    bool shuffled, unwritten; /* set by whoever loads it */
    /* The rest is the cache's own. */
    uint64_t key;
    iw_chunk *next;
    int readers;
    bool loading, listed;
    int64_t uses;   /* by bricks that have yet to come */
    int64_t wanted; /* the brick that comes next, or the time of the last use outside a sweep */
};

typedef enum { IW_CHUNK_READY, IW_CHUNK_TO_LOAD, IW_CHUNK_BUSY, IW_CHUNK_NO_MEMORY } iw_chunk_state;

/* Besides its share of the budget, it holds one chunk for each thread that is reading. */
iw_chunk_cache *iw_chunk_cache_new(iw_arena *arena, size_t chunk_bytes, iw_cache_budget *budget);

/* Each read begins and ends with these. Beginning returns false when out of memory. */
bool iw_chunk_cache_begin(iw_chunk_cache *cache, const iw_sweep *sweep);
void iw_chunk_cache_end(iw_chunk_cache *cache, const iw_sweep *sweep);

/* Takes hold of the chunk `key`, which covers `box`. If it is to be loaded, the caller fills it and calls
 * iw_chunk_loaded. If another thread is loading it, this waits or says that it is busy. */
iw_chunk_state iw_chunk_take(iw_chunk_cache *cache, uint64_t key, const iw_box *box,
                             const iw_request *request, bool wait, iw_chunk **chunk);

/* Wakes those who wait. A chunk that failed or was never written is not kept. */
void iw_chunk_loaded(iw_chunk_cache *cache, iw_chunk *chunk, bool done);

void iw_chunk_release(iw_chunk_cache *cache, iw_chunk *chunk);

#endif
