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

iw_foot iw_pairing_find(iw_pairing *pairing, int side, uint32_t begin, uint32_t triangle, iw_vec point,
                        const iw_vec *facing, float trusted) {
    const iw_locator *other = pairing->sides[!side];
    uint32_t *hints = pairing->hints[side];
    const uint32_t start = hints[triangle] != IW_NONE
                               ? hints[triangle]
                               : borrowed_hint(pairing->sides[side]->twins, hints, begin, triangle);
    iw_foot foot = {.distance2 = INFINITY};
    if (start != IW_NONE)
        foot = iw_locator_walk(other, point, start);
    else
        iw_locator_search(other, point, NULL, &foot);
    if (facing && iw_faces_away(&other->mesh, foot.spot.triangle, *facing)) {
        const float reach = sqrtf(foot.distance2) + 1.0f;
        iw_foot better = {{IW_NONE, 0, 0}, reach * reach};
        iw_locator_search(other, point, facing, &better);
        if (better.spot.triangle != IW_NONE) foot = better;
    } else if (start != IW_NONE && foot.distance2 > trusted * trusted) {
        iw_locator_search(other, point, facing, &foot);
    }
    hints[triangle] = foot.spot.triangle;
    return foot;
}
