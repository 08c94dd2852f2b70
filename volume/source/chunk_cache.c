#include "volume/source/chunk_cache.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "core/random.h"
#include "volume/source/sweep.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    BUCKETS = 1 << 12,
    SLAB_BYTES = 2 << 20,  /* a huge page */
    EVICTION_SAMPLES = 32, /* chunks looked at to find one that is wanted late */
    ALIGNMENT = 64,
    SLIVERS_A_CHUNK = 8, /* a sliver is at most this small a part of its chunk */
    SLIVER_BUDGET = 4,   /* and all of them this part of the budget */
    MOST_SHARERS = 27    /* a chunk that more bricks share is not cut */
};

typedef struct chunk {
    iw_chunk_contents contents;
    uint64_t key;
    struct chunk *next;
    int readers;
    bool loading, listed;
    int64_t uses;   /* by bricks that have yet to come; negative when unknown */
    int64_t wanted; /* the brick that comes next, or the time of the last use outside a sweep */
} chunk;

/* One brick's share of a chunk. */
typedef struct sliver {
    struct sliver *next;
    uint64_t key;
    int64_t brick;
    size_t bytes;
    iw_box box;
    bool uniform, wide;
    double value, samples[];
} sliver;

struct iw_chunk_cache {
    pthread_mutex_t lock;
    pthread_cond_t loaded;
    iw_cache_budget *budget;
    size_t chunk_bytes, sliver_bytes;
    chunk *buckets[BUCKETS], *spare;
    sliver *slivers[BUCKETS];
    chunk **chunks; /* all that exist */
    size_t count, capacity, busy, hand;
    uint8_t **slabs, *room;
    size_t slab_count, slab_capacity, room_left;
    iw_progress progress;
    int64_t clock;
    bool keeps_spent;
};

static void drop_slivers(iw_chunk_cache *cache) {
    for (size_t i = 0; i < BUCKETS; i++)
        while (cache->slivers[i]) {
            sliver *first = cache->slivers[i];
            cache->slivers[i] = first->next;
            cache->sliver_bytes -= first->bytes;
            iw_free(first);
        }
}

static void free_cache(void *object) {
    iw_chunk_cache *cache = object;
    drop_slivers(cache);
    for (size_t i = 0; i < cache->count; i++) iw_free(cache->chunks[i]);
    for (size_t i = 0; i < cache->slab_count; i++) iw_free(cache->slabs[i]);
    IW_FREE(cache->chunks, cache->slabs, cache->progress.finished);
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

void iw_chunk_cache_keep_spent(iw_chunk_cache *cache) {
    cache->keeps_spent = true;
}

bool iw_chunk_cache_begin(iw_chunk_cache *cache, const iw_sweep *sweep) {
    bool done = true;
    pthread_mutex_lock(&cache->lock);
    cache->clock++;
    if (iw_progress_is_over(&cache->progress, sweep)) {
        drop_slivers(cache);
        done = iw_progress_restart(&cache->progress, &sweep->grid);
    }
    pthread_mutex_unlock(&cache->lock);
    return done;
}

void iw_chunk_cache_end(iw_chunk_cache *cache, const iw_sweep *sweep) {
    pthread_mutex_lock(&cache->lock);
    if (iw_progress_follows(&cache->progress, sweep)) iw_progress_finish(&cache->progress, sweep->brick);
    pthread_mutex_unlock(&cache->lock);
}

/* The functions from here to is_loading run under the lock, unless they say otherwise. */

static size_t own_budget(const iw_chunk_cache *cache) {
    return cache->budget->bytes / cache->budget->users;
}

static chunk **link_to_chunk(iw_chunk_cache *cache, uint64_t key) {
    chunk **link = &cache->buckets[iw_hash(key) % BUCKETS];
    while (*link && (*link)->key != key) link = &(*link)->next;
    return link;
}

static sliver **link_to_sliver(iw_chunk_cache *cache, uint64_t key, int64_t brick) {
    sliver **link = &cache->slivers[iw_hash(key ^ iw_hash((uint64_t)brick)) % BUCKETS];
    while (*link && ((*link)->key != key || (*link)->brick != brick)) link = &(*link)->next;
    return link;
}

static void unlist(iw_chunk_cache *cache, chunk *held) {
    if (held->listed) *link_to_chunk(cache, held->key) = held->next;
    held->listed = false;
}

static chunk *grow(iw_chunk_cache *cache) {
    if (cache->room_left < cache->chunk_bytes) {
        /* The first comes alone, since it may be all that a small field needs. */
        const size_t bytes =
            (cache->count ? (SLAB_BYTES - 1) / cache->chunk_bytes + 1 : 1) * cache->chunk_bytes;
        if (!IW_RESERVE(cache->slabs, cache->slab_capacity, cache->slab_count + 1)) return NULL;
        uint8_t *slab = iw_alloc_pages(bytes);
        if (!slab) return NULL;
        cache->room = cache->slabs[cache->slab_count++] = slab;
        cache->room_left = bytes;
    }
    chunk *added = NULL;
    if (!iw_grow(&cache->chunks, &cache->capacity, cache->count + 1, sizeof(chunk *)) || !IW_NEW(added, 1))
        return NULL;
    added->contents.data = cache->room;
    cache->room += cache->chunk_bytes;
    cache->room_left -= cache->chunk_bytes;
    return cache->chunks[cache->count++] = added;
}

/* Of some idle chunks, the one whose turn is farthest from now: in the future, or in the past if its brick
 * went to another process. There is at least one idle chunk. */
static chunk *evict(iw_chunk_cache *cache, int64_t now) {
    chunk *worst = NULL;
    for (int looked = 0; looked < EVICTION_SAMPLES || !worst; looked++) {
        chunk *other = cache->chunks[cache->hand++ % cache->count];
        if (other->readers == 0 && (!worst || llabs(other->wanted - now) > llabs(worst->wanted - now)))
            worst = other;
    }
    unlist(cache, worst);
    return worst;
}

static chunk *find_room(iw_chunk_cache *cache, const iw_sweep *sweep) {
    chunk *room = cache->spare;
    if (room) {
        cache->spare = room->next;
        return room;
    }
    const size_t idle = cache->count - cache->busy,
                 allowed = own_budget(cache) - own_budget(cache) / SLIVER_BUDGET;
    if (idle <= allowed / (cache->chunk_bytes + 2 * sizeof *room)) room = grow(cache);
    if (room || idle == 0) return room;
    return evict(cache, iw_progress_follows(&cache->progress, sweep) ? sweep->brick : cache->clock);
}

/* Counts the bricks that will come for the chunk itself. */
static void note_use(iw_chunk_cache *cache, chunk *held, const iw_box *box, const iw_request *request) {
    const iw_sweep *sweep = &request->sweep;
    if (!iw_progress_follows(&cache->progress, sweep)) {
        const iw_box inside = iw_box_meet(box, &request->box);
        if (held->uses < 0 && iw_box_count(&inside) == iw_box_count(box)) held->uses = 0;
        if (held->uses < 0) held->wanted = cache->clock;
        return;
    }
    int64_t uses = 0;
    held->wanted = sweep->brick;
    for (iw_sharers others = iw_sharers_of(&cache->progress, sweep, box); iw_sharers_next(&others);) {
        if (*link_to_sliver(cache, held->key, others.brick)) continue;
        if (held->wanted == sweep->brick && others.brick > sweep->brick) held->wanted = others.brick;
        uses++;
    }
    /* Bricks in progress count as unfinished though they may have come by, so count down as well. */
    held->uses = held->uses < 0 ? uses : iw_max(iw_min(held->uses - 1, uses), 0);
}

static void release(iw_chunk_cache *cache, chunk *held) {
    if (--held->readers > 0) return;
    cache->busy--;
    if (held->uses == 0 && cache->keeps_spent) {
        held->uses = -1;
        held->wanted = INT64_MAX;
    }
    if (held->uses == 0) unlist(cache, held);
    if (held->listed) return;
    held->next = cache->spare;
    cache->spare = held;
}

/* The request's own sliver, which is no longer the cache's; or null. */
static sliver *take_sliver(iw_chunk_cache *cache, const iw_chunk_wish *wish, const iw_request *request) {
    if (!iw_progress_follows(&cache->progress, &request->sweep)) return NULL;
    sliver **link = link_to_sliver(cache, wish->key, request->sweep.brick), *found = *link;
    if (!found) return NULL;
    const iw_box needed = iw_box_meet(&wish->tile.box, &request->box),
                 held = iw_box_meet(&needed, &found->box);
    if (iw_box_count(&held) < iw_box_count(&needed) || found->wide != request->wide) return NULL;
    *link = found->next;
    cache->sliver_bytes -= found->bytes;
    return found;
}

/* Empty slivers, not yet listed, for the bricks that need little of a chunk. */
static sliver *plan_slivers(iw_chunk_cache *cache, const chunk *held, const iw_box *box,
                            const iw_request *request) {
    sliver *planned = NULL;
    iw_sharers others = iw_sharers_of(&cache->progress, &request->sweep, box);
    while (iw_box_count(&others.places) <= MOST_SHARERS && iw_sharers_next(&others)) {
        const bool uniform = held->contents.uniform;
        const size_t bytes =
            sizeof *planned + (uniform ? 0 : iw_box_count(&others.share) * iw_sample_bytes(request->wide));
        if (bytes > cache->chunk_bytes / SLIVERS_A_CHUNK ||
            cache->sliver_bytes + bytes > own_budget(cache) / SLIVER_BUDGET ||
            *link_to_sliver(cache, held->key, others.brick))
            continue;
        sliver *added = iw_alloc(bytes, 1);
        if (!added) break;
        *added = (sliver){planned,      held->key, others.brick,  bytes,
                          others.share, uniform,   request->wide, held->contents.value};
        cache->sliver_bytes += bytes;
        planned = added;
    }
    return planned;
}

static void list_slivers(iw_chunk_cache *cache, sliver *cut) {
    for (sliver *next = NULL; cut; cut = next) {
        next = cut->next;
        cut->next = NULL;
        *link_to_sliver(cache, cut->key, cut->brick) = cut;
    }
}

/* Needs no lock. */
static void copy_contents(const iw_chunk_contents *contents, iw_tile tile, const iw_request *request) {
    tile.data = contents->data;
    tile.shuffled = contents->shuffled;
    if (contents->uniform)
        iw_request_fill(request, &tile.box, contents->value);
    else
        iw_tile_copy(&tile, request);
}

/* Needs no lock. */
static void copy_sliver(sliver *part, const iw_request *request) {
    const iw_request packed = iw_request_packed(&part->box, part->wide, NULL);
    const iw_tile tile = {
        .type = {'f', part->wide ? 8 : 4, false}, .box = part->box, .stride = {1, packed.row, packed.plane}};
    copy_contents(
        &(iw_chunk_contents){(uint8_t *)part->samples, .uniform = part->uniform, .value = part->value}, tile,
        request);
    iw_free(part);
}

/* Lets go of the lock while it loads and cuts. */
static iw_status load(iw_chunk_cache *cache, chunk *held, const iw_chunk_wish *wish,
                      const iw_request *request) {
    pthread_mutex_unlock(&cache->lock);
    const iw_status status = wish->load(wish->context, &held->contents);
    pthread_mutex_lock(&cache->lock);
    const bool worth_keeping = status == IW_OK && !held->contents.unwritten;
    sliver *cut = worth_keeping ? plan_slivers(cache, held, &wish->tile.box, request) : NULL;
    if (cut) {
        pthread_mutex_unlock(&cache->lock);
        for (sliver *part = cut; part; part = part->next) {
            const iw_request into = iw_request_packed(&part->box, part->wide, part->samples);
            if (!part->uniform) copy_contents(&held->contents, wish->tile, &into);
        }
        pthread_mutex_lock(&cache->lock);
        list_slivers(cache, cut);
    }
    cache->budget->loads += worth_keeping;
    if (!worth_keeping) unlist(cache, held);
    held->loading = false;
    pthread_cond_broadcast(&cache->loaded);
    return status;
}

static iw_status copy_chunk(iw_chunk_cache *cache, const iw_chunk_wish *wish, const iw_request *request,
                            iw_error *err) {
    chunk *held = *link_to_chunk(cache, wish->key);
    if (!held) {
        held = find_room(cache, &request->sweep);
        if (!held) return iw_fail_memory(err);
        *held = (chunk){.contents.data = held->contents.data,
                        .key = wish->key,
                        .loading = true,
                        .listed = true,
                        .uses = -1};
        *link_to_chunk(cache, wish->key) = held;
    }
    cache->busy += held->readers++ == 0;
    const iw_status status = held->loading ? load(cache, held, wish, request) : IW_OK;
    note_use(cache, held, &wish->tile.box, request);
    pthread_mutex_unlock(&cache->lock);
    if (status == IW_OK) copy_contents(&held->contents, wish->tile, request);
    pthread_mutex_lock(&cache->lock);
    release(cache, held);
    return status;
}

static bool is_loading(iw_chunk_cache *cache, uint64_t key) {
    const chunk *held = *link_to_chunk(cache, key);
    return held && held->loading;
}

struct iw_chunk_task {
    iw_chunk_cache *cache;
    const iw_request *request;
    iw_chunk_worker *work;
    const void *context;
    bool *done; /* by chunk */
    bool wait;  /* for chunks that another thread is loading */
    size_t next, end;
};

bool iw_chunk_task_next(iw_chunk_task *task, size_t *number) {
    while (task->next < task->end && task->done[task->next]) task->next++;
    *number = task->next++;
    return *number < task->end;
}

iw_status iw_chunk_task_copy(iw_chunk_task *task, const iw_chunk_wish *wish, iw_error *err) {
    iw_chunk_cache *cache = task->cache;
    pthread_mutex_lock(&cache->lock);
    while (task->wait && is_loading(cache, wish->key)) pthread_cond_wait(&cache->loaded, &cache->lock);
    const bool ready = task->done[task->next - 1] = !is_loading(cache, wish->key);
    sliver *part = ready ? take_sliver(cache, wish, task->request) : NULL;
    const iw_status status = ready && !part ? copy_chunk(cache, wish, task->request, err) : IW_OK;
    pthread_mutex_unlock(&cache->lock);
    if (part) copy_sliver(part, task->request);
    return status;
}

static iw_status run_task(void *all, size_t first, size_t end, iw_error *err) {
    iw_chunk_task task = *(const iw_chunk_task *)all;
    task.next = first;
    task.end = end;
    return task.work(task.context, &task, err);
}

iw_status iw_chunk_cache_read(iw_chunk_cache *cache, const iw_request *request, size_t count, size_t grain,
                              iw_chunk_worker *work, const void *context, iw_error *err) {
    iw_chunk_task all = {cache, request, work, context, .wait = false};
    if (!IW_NEW_ZERO(all.done, count)) return iw_fail_memory(err);
    iw_status status = iw_parallel_try(count, grain, run_task, &all, err);
    all.wait = true;
    if (status == IW_OK) status = run_task(&all, 0, count, err);
    iw_free(all.done);
    return status;
}
