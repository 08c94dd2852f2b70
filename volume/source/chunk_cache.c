#include "volume/source/chunk_cache.h"

#include "core/alloc.h"
#include "core/pages.h"
#include "core/random.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    BUCKETS = 1 << 14,
    SLAB_BYTES = 2 << 20,  /* a huge page */
    EVICTION_SAMPLES = 32, /* chunks looked at to find one that is wanted late */
    ALIGNMENT = 64
};

#define UNCOUNTED INT64_MAX

struct iw_chunk_cache {
    pthread_mutex_t lock;
    pthread_cond_t loaded;
    iw_cache_budget *budget;
    size_t chunk_bytes;
    iw_chunk *buckets[BUCKETS], *spare;
    iw_chunk **chunks; /* all that exist */
    size_t count, capacity, busy, hand;
    uint8_t **slabs, *room;
    size_t slab_count, slab_capacity, room_left;
    iw_grid grid;      /* of the sweep */
    uint8_t *finished; /* a bit for each of its bricks */
    int64_t clock;
};

static void free_cache(void *object) {
    iw_chunk_cache *cache = object;
    for (size_t i = 0; i < cache->count; i++) iw_free(cache->chunks[i]);
    for (size_t i = 0; i < cache->slab_count; i++) iw_free(cache->slabs[i]);
    iw_free(cache->chunks);
    iw_free(cache->slabs);
    iw_free(cache->finished);
    pthread_cond_destroy(&cache->loaded);
    pthread_mutex_destroy(&cache->lock);
}

iw_chunk_cache *iw_chunk_cache_new(iw_arena *arena, size_t chunk_bytes, iw_cache_budget *budget) {
    iw_chunk_cache *cache = iw_arena_object(arena, sizeof *cache, free_cache);
    if (!cache) return NULL;
    pthread_mutex_init(&cache->lock, NULL);
    pthread_cond_init(&cache->loaded, NULL);
    cache->chunk_bytes = (chunk_bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    cache->budget = budget;
    budget->users++;
    return cache;
}

static bool follows(const iw_chunk_cache *cache, const iw_sweep *sweep) {
    return cache->finished && sweep->grid.brick_cells == cache->grid.brick_cells &&
           memcmp(sweep->grid.samples, cache->grid.samples, sizeof cache->grid.samples) == 0;
}

static bool is_finished(const iw_chunk_cache *cache, int64_t brick) {
    return cache->finished[brick / 8] >> brick % 8 & 1;
}

/* A brick that is read again starts a new sweep. */
bool iw_chunk_cache_begin(iw_chunk_cache *cache, const iw_sweep *sweep) {
    bool done = true;
    pthread_mutex_lock(&cache->lock);
    cache->clock++;
    if (sweep->grid.brick_cells && (!follows(cache, sweep) || is_finished(cache, sweep->brick))) {
        iw_free(cache->finished);
        cache->grid = sweep->grid;
        done = IW_NEW_ZERO(cache->finished, (size_t)iw_grid_brick_count(&sweep->grid) / 8 + 1);
    }
    pthread_mutex_unlock(&cache->lock);
    return done;
}

void iw_chunk_cache_end(iw_chunk_cache *cache, const iw_sweep *sweep) {
    pthread_mutex_lock(&cache->lock);
    if (follows(cache, sweep)) cache->finished[sweep->brick / 8] |= (uint8_t)(1 << sweep->brick % 8);
    pthread_mutex_unlock(&cache->lock);
}

/* The place along an axis of the brick that holds a cell, or of the nearest one. */
static int64_t brick_of_cell(const iw_grid *grid, int axis, int64_t cell) {
    const int64_t count = iw_grid_bricks_along(grid, axis), cells = grid->samples[axis] - 1;
    const int64_t size = cells / count, larger = cells % count;
    cell = iw_least(iw_most(cell, 0), cells - 1);
    return cell < larger * (size + 1) ? cell / (size + 1) : (cell - larger) / size;
}

/* Counts the unfinished bricks that read `box`, this one aside, and finds the first of them after it. */
static int64_t later_uses(const iw_chunk_cache *cache, const iw_sweep *sweep, const iw_box *box,
                          int64_t *wanted) {
    int64_t first[3], last[3], along[3], uses = 0;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t low = box->low[axis] - sweep->shift[axis], high = box->high[axis] - sweep->shift[axis];
        first[axis] = brick_of_cell(&sweep->grid, axis, low - sweep->margin - 1);
        last[axis] = brick_of_cell(&sweep->grid, axis, high - 1 + sweep->margin);
        along[axis] = iw_grid_bricks_along(&sweep->grid, axis);
    }
    *wanted = sweep->brick;
    for (int64_t z = last[2]; z >= first[2]; z--)
        for (int64_t y = last[1]; y >= first[1]; y--)
            for (int64_t x = last[0]; x >= first[0]; x--) {
                const int64_t brick = (z * along[1] + y) * along[0] + x;
                if (brick == sweep->brick || is_finished(cache, brick)) continue;
                uses++;
                if (brick > sweep->brick) *wanted = brick;
            }
    return uses;
}

static void note_use(iw_chunk_cache *cache, iw_chunk *chunk, const iw_box *box, const iw_request *request) {
    if (follows(cache, &request->sweep)) {
        /* Bricks in progress count as unfinished though they may have come by, so count down as well. */
        chunk->uses = iw_least(chunk->uses - 1, later_uses(cache, &request->sweep, box, &chunk->wanted));
    } else if (chunk->uses == UNCOUNTED) {
        const iw_box inside = iw_box_meet(box, &request->box);
        if (iw_box_count(&inside) == iw_box_count(box)) chunk->uses = 0;
        chunk->wanted = cache->clock;
    }
}

static iw_chunk **link_to(iw_chunk_cache *cache, uint64_t key) {
    iw_chunk **link = &cache->buckets[iw_hash(key) % BUCKETS];
    while (*link && (*link)->key != key) link = &(*link)->next;
    return link;
}

static void unlist(iw_chunk_cache *cache, iw_chunk *chunk) {
    if (chunk->listed) *link_to(cache, chunk->key) = chunk->next;
    chunk->listed = false;
}

static iw_chunk *grow(iw_chunk_cache *cache) {
    if (cache->room_left < cache->chunk_bytes) {
        const size_t bytes = (SLAB_BYTES + cache->chunk_bytes - 1) / cache->chunk_bytes * cache->chunk_bytes;
        if (!IW_RESERVE(cache->slabs, cache->slab_capacity, cache->slab_count + 1)) return NULL;
        uint8_t *slab = iw_alloc_pages(bytes);
        if (!slab) return NULL;
        cache->room = cache->slabs[cache->slab_count++] = slab;
        cache->room_left = bytes;
    }
    iw_chunk *chunk = NULL;
    if (!iw_grow(&cache->chunks, &cache->capacity, cache->count + 1, sizeof(iw_chunk *)) || !IW_NEW(chunk, 1))
        return NULL;
    chunk->data = cache->room;
    cache->room += cache->chunk_bytes;
    cache->room_left -= cache->chunk_bytes;
    return cache->chunks[cache->count++] = chunk;
}

/* Of some idle chunks, the one whose turn is farthest from now: in the future, or in the past if its brick
 * went to another process. There is at least one idle chunk. */
static iw_chunk *evict(iw_chunk_cache *cache, int64_t now) {
    iw_chunk *worst = NULL;
    for (int looked = 0; looked < EVICTION_SAMPLES || !worst; looked++) {
        iw_chunk *chunk = cache->chunks[cache->hand++ % cache->count];
        if (chunk->readers == 0 && (!worst || llabs(chunk->wanted - now) > llabs(worst->wanted - now)))
            worst = chunk;
    }
    unlist(cache, worst);
    return worst;
}

static iw_chunk *find_room(iw_chunk_cache *cache, const iw_sweep *sweep) {
    iw_chunk *chunk = cache->spare;
    if (chunk) {
        cache->spare = chunk->next;
        return chunk;
    }
    const size_t idle = cache->count - cache->busy, each = cache->chunk_bytes + 2 * sizeof *chunk;
    if (idle <= cache->budget->bytes / cache->budget->users / each) chunk = grow(cache);
    if (chunk || idle == 0) return chunk;
    return evict(cache, follows(cache, sweep) ? sweep->brick : cache->clock);
}

iw_chunk_state iw_chunk_take(iw_chunk_cache *cache, uint64_t key, const iw_box *box,
                             const iw_request *request, bool wait, iw_chunk **chunk) {
    pthread_mutex_lock(&cache->lock);
    iw_chunk *found = *link_to(cache, key);
    for (; found && found->loading && wait; found = *link_to(cache, key))
        pthread_cond_wait(&cache->loaded, &cache->lock);
    iw_chunk_state state = !found ? IW_CHUNK_TO_LOAD : found->loading ? IW_CHUNK_BUSY : IW_CHUNK_READY;
    if (!found) {
        found = find_room(cache, &request->sweep);
        if (found) {
            *found = (iw_chunk){
                .data = found->data, .key = key, .loading = true, .listed = true, .uses = UNCOUNTED};
            *link_to(cache, key) = found;
        } else {
            state = IW_CHUNK_NO_MEMORY;
        }
    }
    if (found && state != IW_CHUNK_BUSY) {
        cache->busy += found->readers++ == 0;
        note_use(cache, found, box, request);
        *chunk = found;
    }
    pthread_mutex_unlock(&cache->lock);
    return state;
}

void iw_chunk_loaded(iw_chunk_cache *cache, iw_chunk *chunk, bool done) {
    pthread_mutex_lock(&cache->lock);
    chunk->loading = false;
    if (!done || chunk->unwritten)
        unlist(cache, chunk);
    else
        cache->budget->loads++;
    pthread_cond_broadcast(&cache->loaded);
    pthread_mutex_unlock(&cache->lock);
}

void iw_chunk_release(iw_chunk_cache *cache, iw_chunk *chunk) {
    pthread_mutex_lock(&cache->lock);
    if (--chunk->readers == 0) {
        cache->busy--;
        if (chunk->uses <= 0) unlist(cache, chunk);
        if (!chunk->listed) {
            chunk->next = cache->spare;
            cache->spare = chunk;
        }
    }
    pthread_mutex_unlock(&cache->lock);
}
