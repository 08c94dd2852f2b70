#include "contour/dual_pinches.h"

#include "contour/dual.h"
#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>
#include <string.h>

static int by_keys(const void *a, const void *b) {
    const iw_sector *one = a, *other = b;
    return one->joint != other->joint ? IW_COMPARE(one->joint, other->joint)
                                      : IW_COMPARE(one->leaving, other->leaving);
}

/* The one among a joint's sectors whose leaving edge is this one's arriving edge, or null. */
static iw_sector *sector_after(iw_sector *first, const iw_sector *end, const iw_sector *sector) {
    for (iw_sector *other = first; other < end; other++)
        if (other->leaving == sector->arriving) return other;
    return NULL;
}

/* A fan starts with a sector that continues no other. One that goes all the way round is the joint's only
 * fan. */
static void number_fans(iw_sector *first, const iw_sector *end) {
    uint32_t fans = 0;
    for (iw_sector *start = first; start < end; start++) {
        bool continues = false;
        for (const iw_sector *other = first; other < end; other++)
            continues |= other->arriving == start->leaving;
        if (continues) continue;
        iw_sector *sector = start;
        for (ptrdiff_t left = end - first; sector && left > 0;
             left--, sector = sector_after(first, end, sector))
            sector->number = fans % IW_MOST_FANS;
        fans++;
    }
}

void iw_find_pinches(iw_bytes *sectors) {
    iw_sector *all = (iw_sector *)(void *)sectors->data;
    const size_t count = sectors->size / sizeof *all;
    if (count) qsort(all, count, sizeof *all, by_keys);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && all[end].joint == all[first].joint) end++;
        number_fans(all + first, all + end);
    }
    size_t kept = 0;
    for (size_t s = 0; s < count; s++)
        if (all[s].number > 0) all[kept++] = all[s];
    sectors->size = kept * sizeof *all;
}

static iw_status keep_pinched(iw_contour *contour, iw_error *err) {
    uint8_t *all = NULL;
    if (!IW_NEW(all, contour->mesh.vertex_count)) return iw_fail_memory(err);
    memset(all, 1, contour->mesh.vertex_count);
    const iw_status status = iw_contour_select(contour, all, &contour->dual->pinched, err);
    iw_free(all);
    return status;
}

iw_status iw_part_pinches(const iw_bytes *pinches, iw_contour *contour, iw_error *err) {
    if (pinches->size == 0) return IW_OK;
    iw_sectors sectors;
    iw_status status = iw_sectors_of(contour, &sectors) ? IW_OK : iw_fail_memory(err);
    bool any = false;
    for (size_t s = 0; s < sectors.count; s++) {
        const iw_sector *found =
            bsearch(&sectors.at[s], pinches->data, pinches->size / sizeof *found, sizeof *found, by_keys);
        if (found) sectors.at[s].number = found->number;
        any |= found != NULL;
    }
    if (status == IW_OK && any) status = keep_pinched(contour, err);
    if (status == IW_OK && any && !iw_part_fans(contour, &sectors)) status = iw_fail_memory(err);
    if (any)
        contour->dual->sectors = sectors.at;
    else
        iw_free(sectors.at);
    return status;
}
