#include "fit/pairing.h"

#include "core/alloc.h"

#include <string.h>

enum { MOST_BORROWED = 24, NEARBY2 = 3 };

bool iw_pairing_create(iw_pairing *pairing, const iw_locator *approximation, const iw_locator *original) {
    *pairing = (iw_pairing){.sides = {approximation, original}};
    for (int side = 0; side < 2; side++) {
        const size_t count = pairing->sides[side]->mesh.triangle_count;
        if (!IW_NEW(pairing->hints[side], count)) {
            iw_pairing_free(pairing);
            return false;
        }
        memset(pairing->hints[side], 0xff, count * sizeof *pairing->hints[side]);
    }
    if (IW_NEW(pairing->queue,
               (size_t)approximation->mesh.triangle_count + original->mesh.triangle_count + 2))
        return true;
    iw_pairing_free(pairing);
    return false;
}

void iw_pairing_free(iw_pairing *pairing) {
    IW_FREE(pairing->hints[0], pairing->hints[1], pairing->queue);
    *pairing = (iw_pairing){0};
}

typedef struct {
    const uint32_t *counts;
    uint32_t grain, ranges[2];
    iw_range_work *work;
    void *const *contexts;
} both_sides;

static void work_on_sides(void *context, uint32_t first, uint32_t end) {
    const both_sides *both = context;
    for (uint32_t range = first; range < end; range++) {
        const int side = range >= both->ranges[0];
        const uint32_t begin = (side ? range - both->ranges[0] : range) * both->grain,
                       left = both->counts[side] - begin;
        both->work(both->contexts[side], begin, begin + (left < both->grain ? left : both->grain));
    }
}

void iw_for_both_sides(const uint32_t counts[2], uint32_t grain, iw_range_work *work,
                       void *const contexts[2]) {
    both_sides both = {counts, grain, .work = work, .contexts = contexts};
    for (int side = 0; side < 2; side++)
        both.ranges[side] = counts[side] ? (counts[side] - 1) / grain + 1 : 0;
    /* Waking a thread is not worth less than a range. */
    const bool small = (uint64_t)counts[0] + counts[1] <= grain;
    iw_parallel_for(both.ranges[0] + both.ranges[1], small ? 2 : 1, work_on_sides, &both);
}

/* Breadth first, so that each triangle has the hint of the nearest that had one. */
static void spread_hints(void *context, uint32_t side, uint32_t next) {
    (void)next;
    const iw_pairing *pairing = context;
    const uint32_t count = pairing->sides[side]->mesh.triangle_count, *twins = pairing->sides[side]->twins;
    uint32_t *hints = pairing->hints[side],
             *queue = pairing->queue + side * ((size_t)pairing->sides[0]->mesh.triangle_count + 1), end = 0;
    for (uint32_t t = 0; t < count; t++) {
        queue[end] = t;
        end += hints[t] != IW_NONE;
    }
    for (uint32_t head = 0; head < end && end < count; head++) {
        const uint32_t t = queue[head], hint = hints[t];
        for (size_t corner = 3 * (size_t)t; corner < 3 * (size_t)t + 3; corner++) {
            const uint32_t other = queue[end] = twins[corner] == IW_NONE ? t : twins[corner] / 3;
            const uint32_t lacks = hints[other] == IW_NONE;
            hints[other] &= hint | (lacks - 1);
            end += lacks;
        }
    }
}

void iw_pairing_spread(iw_pairing *pairing) {
    for (uint32_t t = 0; t < pairing->sides[0]->mesh.triangle_count; t++)
        if (pairing->hints[0][t] != IW_NONE) pairing->hints[1][pairing->hints[0][t]] = t;
    iw_parallel_for(2, 1, spread_hints, pairing);
}

static inline bool may_read(const iw_queries *queries, uint32_t triangle) {
    return triangle < queries->settled || (triangle >= queries->begin && triangle < queries->end);
}

/* The hint of a neighbour, or of a neighbour's neighbour. */
static uint32_t borrowed_hint(const uint32_t *twins, const uint32_t *hints, const iw_queries *queries,
                              uint32_t triangle) {
    for (int reach = 0; reach < 2; reach++)
        for (uint32_t corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
            const uint32_t twin = twins[corner];
            if (twin == IW_NONE) continue;
            const uint32_t others[2] = {reach ? twins[iw_next_corner(twin)] : twin,
                                        reach ? twins[iw_previous_corner(twin)] : twin};
            for (int k = 0; k <= reach; k++)
                if (may_read(queries, others[k] / 3) && hints[others[k] / 3] != IW_NONE)
                    return hints[others[k] / 3];
        }
    return IW_NONE;
}

/* Searches the tree if a walk ended far away or on the wrong sheet. */
static inline void second_look(const iw_pairing *pairing, const iw_queries *queries, uint32_t k, bool moved,
                               iw_foot *foot) {
    const iw_locator *other = pairing->sides[!queries->side];
    const bool far = foot->distance2 > queries->trusted * queries->trusted;
    if (!queries->facing || !(far || moved)) {
        if (far) iw_locator_search(other, queries->points[k], NULL, foot);
        return;
    }
    const iw_vec normal = iw_mesh_normal(&pairing->sides[queries->side]->mesh, queries->triangles[k]);
    const bool away = iw_faces_away(&other->mesh, foot->spot.triangle, normal);
    if (!away && !far) return;
    const float reach = sqrtf(foot->distance2) + (away ? 1.0f : 0);
    iw_foot better = {{IW_NONE, 0, 0}, reach * reach};
    iw_locator_search(other, queries->points[k], &normal, &better);
    if (better.spot.triangle != IW_NONE) *foot = better;
}

/* A triangle that is visited for the first time starts from what was found nearby, or else searches. */
static uint32_t first_hint(const iw_pairing *pairing, const iw_queries *queries, uint32_t k) {
    const uint32_t *hints = pairing->hints[queries->side];
    const uint32_t start =
        borrowed_hint(pairing->sides[queries->side]->twins, hints, queries, queries->triangles[k]);
    if (start != IW_NONE) return start;
    uint32_t nearest = IW_NONE;
    float least =
        NEARBY2 + iw_length(iw_mesh_normal(&pairing->sides[queries->side]->mesh, queries->triangles[k])) * 4;
    for (uint32_t back = 1; back <= k && back <= MOST_BORROWED; back++) {
        const float distance2 = iw_length2(queries->points[k] - queries->points[k - back]);
        nearest = distance2 < least ? k - back : nearest;
        least = iw_minf(distance2, least);
    }
    if (nearest != IW_NONE && hints[queries->triangles[nearest]] != IW_NONE)
        return hints[queries->triangles[nearest]];
    iw_foot foot = {.distance2 = INFINITY};
    iw_locator_search(pairing->sides[!queries->side], queries->points[k], NULL, &foot);
    return foot.spot.triangle;
}

/* Among slivers a first walk seldom arrives, and would be followed by a second look. */
static void search_at_once(iw_pairing *pairing, const iw_queries *queries, iw_foot *feet) {
    for (uint32_t k = 0; k < queries->count; k++) {
        feet[k] = (iw_foot){.distance2 = INFINITY};
        iw_locator_search(pairing->sides[!queries->side], queries->points[k], NULL, &feet[k]);
        pairing->hints[queries->side][queries->triangles[k]] = feet[k].spot.triangle;
        if (queries->starts) queries->starts[k] = feet[k].spot.triangle;
    }
}

void iw_pairing_find(iw_pairing *pairing, const iw_queries *queries, iw_foot *feet) {
    if (pairing->sides[!queries->side]->oriented && !queries->facing && !queries->again) {
        search_at_once(pairing, queries, feet);
        return;
    }
    uint32_t *hints = pairing->hints[queries->side], *starts = queries->starts;
    bool fresh[IW_WALK_BATCH];
    for (uint32_t first = 0, end = 0; first < queries->count; first = end) {
        /* Borrowed hints drift from one triangle to the next, so only so many are taken before walking. */
        for (uint32_t borrowed = 0; end < queries->count && borrowed < MOST_BORROWED; end++) {
            if (starts && starts[end] != IW_NONE) {
                fresh[end] = false;
                feet[end].spot.triangle = starts[end];
                continue;
            }
            uint32_t *hint = &hints[queries->triangles[end]];
            borrowed += fresh[end] = *hint == IW_NONE;
            if (fresh[end]) *hint = first_hint(pairing, queries, end);
            feet[end].spot.triangle = *hint;
            if (starts) starts[end] = *hint;
        }
        iw_locator_walk_all(pairing->sides[!queries->side], end - first, queries->points + first,
                            feet + first);
        for (uint32_t k = first; k < end; k++) {
            uint32_t *hint = starts ? &starts[k] : &hints[queries->triangles[k]];
            const float distance2 = feet[k].distance2, trusted2 = queries->trusted * queries->trusted;
            /* Close to where it was, a point has not changed sheets. */
            const bool left = feet[k].spot.triangle != *hint,
                       moved = fresh[k] | (left & (distance2 > trusted2 / 50));
            /* Nor need it look round again, unless it is only starting. */
            if (moved | ((distance2 > trusted2) & !queries->again))
                second_look(pairing, queries, k, moved, &feet[k]);
            *hint = feet[k].spot.triangle;
            if (fresh[k]) hints[queries->triangles[k]] = *hint;
        }
    }
}
