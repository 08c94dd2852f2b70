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
    return true;
}

void iw_pairing_free(iw_pairing *pairing) {
    iw_free(pairing->hints[0]);
    iw_free(pairing->hints[1]);
    *pairing = (iw_pairing){0};
}

/* The hint of a neighbour, or of a neighbour's neighbour. */
static uint32_t borrowed_hint(const uint32_t *twins, const uint32_t *hints, uint32_t begin,
                              uint32_t triangle) {
    for (int reach = 0; reach < 2; reach++)
        for (uint32_t corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
            const uint32_t twin = twins[corner];
            if (twin == IW_NONE) continue;
            const uint32_t others[2] = {reach ? twins[iw_next_corner(twin)] : twin,
                                        reach ? twins[iw_previous_corner(twin)] : twin};
            for (int k = 0; k <= reach; k++)
                if (others[k] / 3 >= begin && others[k] / 3 < triangle && hints[others[k] / 3] != IW_NONE)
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
        borrowed_hint(pairing->sides[queries->side]->twins, hints, queries->begin, queries->triangles[k]);
    if (start != IW_NONE) return start;
    for (uint32_t back = 1; back <= k && back <= MOST_BORROWED; back++)
        if (iw_length2(queries->points[k] - queries->points[k - back]) < NEARBY2)
            return hints[queries->triangles[k - back]];
    iw_foot foot = {.distance2 = INFINITY};
    iw_locator_search(pairing->sides[!queries->side], queries->points[k], NULL, &foot);
    return foot.spot.triangle;
}

void iw_pairing_find(iw_pairing *pairing, const iw_queries *queries, iw_foot *feet) {
    uint32_t *hints = pairing->hints[queries->side];
    bool fresh[IW_WALK_BATCH];
    for (uint32_t first = 0, end = 0; first < queries->count; first = end) {
        /* Borrowed hints drift from one triangle to the next, so only so many are taken before walking. */
        for (uint32_t borrowed = 0; end < queries->count && borrowed < MOST_BORROWED; end++) {
            uint32_t *hint = &hints[queries->triangles[end]];
            borrowed += fresh[end] = *hint == IW_NONE;
            if (fresh[end]) *hint = first_hint(pairing, queries, end);
            feet[end].spot.triangle = *hint;
        }
        iw_locator_walk_all(pairing->sides[!queries->side], end - first, queries->points + first,
                            feet + first);
        for (uint32_t k = first; k < end; k++) {
            uint32_t *hint = &hints[queries->triangles[k]];
            const float distance2 = feet[k].distance2, trusted2 = queries->trusted * queries->trusted;
            /* Close to where it was, a point has not changed sheets. */
            const bool moved = fresh[k] | ((feet[k].spot.triangle != *hint) & (distance2 > trusted2 / 50));
            if (moved || distance2 > trusted2) second_look(pairing, queries, k, moved, &feet[k]);
            *hint = feet[k].spot.triangle;
        }
    }
}
