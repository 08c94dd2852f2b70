#include "methods/scatter/plane/greedy.h"

#include "core/alloc.h"
#include "core/heap.h"
#include "methods/scatter/plane/delaunay.h"
#include "methods/scatter/plane/order.h"

/* So many spots, or triangles, fit the cache, and a tile has a share of that. */
enum { CACHED_SPOTS = 1 << 17, CACHED_TRIANGLES = 1 << 15, SPOTS_IN_TILE = 1 << 13, MOST_TILES_ACROSS = 64 };

/* The fields of an entry: an error's exponent, its tile if any, the rest of the error, and the spot. */
enum { EXPONENT_SHIFT = 53, TILE_BITS = 12, SPOT_MASK = IW_MOST_SPOTS - 1 };

/* The queue holds spots. An entry counts if its spot is still the worst of the triangle that named it last.
 */
typedef struct {
    iw_terrain *terrain;
    iw_greedy_order order;
    uint32_t tiles_across; /* 0 while there are none */
    iw_heap queue;
    uint64_t *entry_of;    /* for each triangle its entry, or 0 */
    uint32_t *triangle_of; /* for each spot */
} refinement;

static bool outgrows_cache(const iw_terrain *terrain) {
    return terrain->spots->count > CACHED_SPOTS && terrain->tin.count.triangles > CACHED_TRIANGLES;
}

static uint64_t tile_of(const refinement *r, uint32_t spot) {
    const iw_spots *spots = r->terrain->spots;
    const double along = (spots->at[spot].x - spots->low[0]) / (spots->high[0] - spots->low[0]);
    return (uint64_t)spot * r->tiles_across / spots->count * r->tiles_across +
           (uint64_t)(along * (r->tiles_across - 0x1p-10));
}

static uint64_t entry_for(const refinement *r, iw_miss miss) {
    const uint64_t key = iw_largest_first(miss.error, 0), exponent = key >> EXPONENT_SHIFT << EXPONENT_SHIFT;
    if (r->order != IW_GREEDY_STRICT) return key >> (EXPONENT_SHIFT - 1) << (EXPONENT_SHIFT - 1) | miss.spot;
    if (r->tiles_across == 0) return key | miss.spot;
    return exponent | tile_of(r, miss.spot) << (EXPONENT_SHIFT - TILE_BITS) |
           ((key - exponent) >> TILE_BITS & ~(uint64_t)SPOT_MASK) | miss.spot;
}

static bool assess(refinement *r, uint32_t triangle) {
    const iw_miss worst = iw_terrain_worst(r->terrain, triangle, r->terrain->bound);
    r->entry_of[triangle] = 0;
    if (worst.spot == IW_NONE) return true;
    const uint64_t entry = entry_for(r, worst);
    r->entry_of[triangle] = entry;
    r->triangle_of[worst.spot] = triangle;
    return iw_heap_push(&r->queue, entry);
}

static bool mend_by_flip(iw_terrain *terrain, uint32_t triangle) {
    iw_tin *tin = &terrain->tin;
    for (uint32_t edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        const uint32_t twin = tin->twins[edge];
        if (!iw_tin_can_flip(tin, edge) || iw_tin_is_fixed(tin, edge)) continue;
        iw_tin_flip(tin, edge);
        if (iw_terrain_worst(terrain, triangle, terrain->bound).spot == IW_NONE &&
            iw_terrain_worst(terrain, twin / 3, terrain->bound).spot == IW_NONE)
            return true;
        iw_tin_undo(tin);
    }
    return false;
}

static void mend(refinement *r, uint32_t triangle, uint32_t spot) {
    iw_tin *tin = &r->terrain->tin;
    iw_tin_mark(tin);
    if (r->order == IW_GREEDY_FLIPPING && mend_by_flip(r->terrain, triangle)) return;
    const uint32_t hiding = iw_tin_corner_on(tin, triangle, &tin->spots[spot]); /* another place there */
    if (hiding != IW_NONE)
        iw_tin_move(tin, tin->corners[hiding], spot);
    else
        iw_delaunay_insert(tin, triangle, spot);
}

bool iw_insert_worst(iw_terrain *terrain, iw_greedy_order order) {
    iw_tin *tin = &terrain->tin;
    refinement r = {.terrain = terrain, .order = order};
    bool room = IW_NEW(r.entry_of, iw_tin_capacity(terrain->place_count)) &&
                IW_NEW(r.triangle_of, terrain->spots->count);
    /* A spot on an edge may be named by both triangles and lose the later one, so it takes a last look at
     * all. */
    for (bool done = false; room && !done;) {
        for (uint32_t t = 0; room && t < tin->count.slots; t++)
            room = !iw_tin_in_use(tin, t) || assess(&r, t);
        done = r.queue.count == 0;
        while (room && r.queue.count > 0) {
            const uint64_t entry = iw_heap_pop(&r.queue);
            const uint32_t spot = (uint32_t)entry & SPOT_MASK, triangle = r.triangle_of[spot];
            if (r.entry_of[triangle] != entry) continue;
            mend(&r, triangle, spot);
            for (uint32_t i = 0; room && i < tin->change_count; i++)
                room = assess(&r, tin->changes[i].triangle);
            if (order == IW_GREEDY_STRICT && r.tiles_across == 0 && outgrows_cache(terrain)) {
                r.tiles_across =
                    (uint32_t)fmin(sqrt((double)terrain->spots->count / SPOTS_IN_TILE), MOST_TILES_ACROSS);
                r.queue.count = 0;
            }
        }
        if (!done && outgrows_cache(terrain)) iw_tin_sort(tin, terrain->place_count);
    }
    iw_heap_free(&r.queue);
    iw_free(r.entry_of);
    iw_free(r.triangle_of);
    return room;
}
