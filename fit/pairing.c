#include "fit/pairing.h"

#include "core/alloc.h"

#include <string.h>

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

/* A first visit walks from what a neighbour has just found, so it cannot wait for the batch. */
static uint32_t first_hint(const iw_pairing *pairing, const iw_queries *queries, uint32_t k) {
    const iw_locator *other = pairing->sides[!queries->side];
    uint32_t start = borrowed_hint(pairing->sides[queries->side]->twins, pairing->hints[queries->side],
                                   queries->begin, queries->triangles[k]);
    if (start == IW_NONE && k > 0 && iw_length2(queries->points[k] - queries->points[k - 1]) < 4.0f)
        start = pairing->hints[queries->side][queries->triangles[k - 1]];
    iw_foot foot = {.distance2 = INFINITY};
    if (start != IW_NONE)
        foot = iw_locator_walk(other, queries->points[k], start);
    else
        iw_locator_search(other, queries->points[k], NULL, &foot);
    second_look(pairing, queries, k, true, &foot);
    return foot.spot.triangle;
}

void iw_pairing_find(iw_pairing *pairing, const iw_queries *queries, iw_foot *feet) {
    uint32_t *hints = pairing->hints[queries->side];
    for (uint32_t k = 0; k < queries->count; k++) {
        uint32_t *hint = &hints[queries->triangles[k]];
        if (*hint == IW_NONE) *hint = first_hint(pairing, queries, k);
        feet[k].spot.triangle = *hint;
    }
    iw_locator_walk_all(pairing->sides[!queries->side], queries->count, queries->points, feet);
    for (uint32_t k = 0; k < queries->count; k++) {
        uint32_t *hint = &hints[queries->triangles[k]];
        /* Close to where it was, a point has not changed sheets. */
        const bool moved = (feet[k].spot.triangle != *hint) &
                           (feet[k].distance2 > 0.02f * queries->trusted * queries->trusted);
        if (moved || feet[k].distance2 > queries->trusted * queries->trusted)
            second_look(pairing, queries, k, moved, &feet[k]);
        *hint = feet[k].spot.triangle;
    }
}
