#include "contour/sieve.h"

#include "core/alloc.h"

#include <string.h>

/* Of a component that has a volume: 1 if what would go with it is inside and holds the domain's corner, and
 * -1 if that is outside. One that is not closed takes its smaller side with it. */
static int corners_of(const iw_part *whole, double domain_volume) {
    if (iw_part_is_closed(whole)) return whole->corners;
    return fabs(whole->flux) <= domain_volume / 2 ? 0 : whole->flux < 0 ? 1 : -1;
}

bool iw_sieve_judge(iw_sieve *sieve, const iw_census *census, double domain_volume, double min_volume) {
    if (!IW_NEW(sieve->keep, census->count)) return false;
    for (size_t i = 0; i < census->count; i++) {
        const iw_part *whole = &census->parts[census->nodes[i].parent];
        const int corners = corners_of(whole, domain_volume);
        sieve->keep[i] =
            !iw_part_has_volume(whole) || fabs(whole->flux + corners * domain_volume) >= min_volume;
        if (sieve->keep[i]) sieve->triangles += census->parts[i].triangles;
        if (sieve->keep[i] || census->nodes[i].parent != i) continue;
        sieve->dropped++;
        sieve->corner_shift -= corners;
    }
    return true;
}

void iw_sieve_free(iw_sieve *sieve) {
    iw_free(sieve->first_parts);
    iw_free(sieve->keep);
    *sieve = (iw_sieve){0};
}

/* Leaves the parts that are kept, or those that are not. */
static iw_status select_parts(const iw_sieve *sieve, bool kept, iw_contour *contour, iw_error *err) {
    const size_t *first = &sieve->first_parts[contour->brick.index];
    uint32_t *labels = NULL;
    uint8_t *keep = NULL;
    iw_status status = IW_OK;
    if (!IW_NEW(labels, contour->mesh.vertex_count) || !IW_NEW(keep, contour->mesh.vertex_count)) {
        status = iw_fail_memory(err);
    } else if (iw_mesh_components(&contour->mesh, labels) != first[1] - first[0]) {
        status = iw_fail(err, IW_ERR_INPUT, "the field changed while it was being read");
    } else {
        for (uint32_t v = 0; v < contour->mesh.vertex_count; v++)
            keep[v] = sieve->keep[first[0] + labels[v]] == kept;
        status = iw_contour_keep(contour, keep, err);
    }
    iw_free(labels);
    iw_free(keep);
    return status;
}

iw_status iw_sieve_contour(const iw_sieve *sieve, const iw_samples *samples, iw_contour *contour,
                           iw_error *err) {
    *contour = (iw_contour){.brick = samples->brick};
    if (!samples->block.values) return IW_OK;
    const iw_status status =
        iw_contour_brick(&samples->brick, &samples->block, sieve->isovalue, contour, err);
    return status == IW_OK && sieve->dropped > 0 ? select_parts(sieve, true, contour, err) : status;
}

iw_status iw_sieve_dropped(const iw_sieve *sieve, const iw_samples *samples, iw_contour *contour,
                           iw_error *err) {
    *contour = (iw_contour){.brick = samples->brick};
    if (sieve->dropped == 0) return IW_OK;
    const size_t *first = &sieve->first_parts[samples->brick.index];
    if (!memchr(sieve->keep + first[0], 0, first[1] - first[0])) return IW_OK;
    const iw_status status =
        iw_contour_brick(&samples->brick, &samples->block, sieve->isovalue, contour, err);
    return status == IW_OK ? select_parts(sieve, false, contour, err) : status;
}
