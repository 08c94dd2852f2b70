#include "contour/sieve.h"

#include "contour/dual_march.h"
#include "contour/dual_pinches.h"
#include "core/alloc.h"

#include <string.h>

/* Of a component that has a volume: 1 if what would go with it is inside and holds the domain's corner, and
 * -1 if that is outside. One that is not closed takes its smaller side with it. */
static int corners_of(const iw_part *whole, double domain_volume) {
    if (iw_part_is_closed(whole)) return whole->corners;
    return fabs(whole->flux) <= domain_volume / 2 ? 0 : whole->flux < 0 ? 1 : -1;
}

/* The share of a volume that may be lost or gained, and that by which each leeway is less than the one
 * before. */
static const double VOLUME_SHARE = 0.09;
static const float LEEWAY_RATIO = 0.8125f;

enum { KEPT = 1, LEAST_LEEWAY = 64 };

/* `cells` is the component's volume in those of the grid. */
static uint8_t leeway_code(const iw_part *whole, double cells) {
    const double allowed = VOLUME_SHARE * cells / whole->sweep;
    uint8_t code = KEPT;
    if (!iw_part_is_closed(whole) || allowed >= 1) return code;
    for (float leeway = 1; code < LEAST_LEEWAY && leeway > allowed; code++) leeway *= LEEWAY_RATIO;
    return code;
}

bool iw_sieve_judge(iw_sieve *sieve, const iw_census *census, const iw_geometry *gauge, double min_volume) {
    const double domain_volume = iw_domain_volume(gauge);
    double cell = domain_volume;
    for (int axis = 0; axis < 3; axis++) cell /= (double)(iw_geometry_extent(gauge, axis) - 1);
    sieve->gaps = census->gaps;
    if (!IW_NEW(sieve->keep, census->count)) return false;
    for (size_t i = 0; i < census->count; i++) {
        const iw_part *whole = &census->parts[census->nodes[i].parent];
        const int corners = corners_of(whole, domain_volume);
        const double volume = fabs(whole->flux + corners * domain_volume);
        sieve->keep[i] = !iw_part_has_volume(whole) || volume >= min_volume;
        if (sieve->keep[i] && sieve->has_leeways) sieve->keep[i] = leeway_code(whole, volume / cell);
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
    iw_bytes_free(&sieve->pinches);
    *sieve = (iw_sieve){0};
}

/* For the vertices that will be kept. */
static bool give_leeways(iw_contour *contour, const uint8_t *codes, const uint32_t *labels) {
    float leeways[LEAST_LEEWAY + 1] = {[KEPT + 1] = LEEWAY_RATIO}, *next = NULL;
    for (int code = KEPT + 2; code <= LEAST_LEEWAY; code++) leeways[code] = leeways[code - 1] * LEEWAY_RATIO;
    if (!IW_NEW(next, contour->mesh.vertex_count)) return false;
    contour->dual->leeways = next;
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++)
        if (codes[labels[v]]) *next++ = leeways[codes[labels[v]]];
    return true;
}

/* Leaves the parts that are kept, or those that are not. */
static iw_status select_parts(const iw_sieve *sieve, bool kept, iw_contour *contour, iw_error *err) {
    const size_t *first = &sieve->first_parts[contour->brick.index];
    uint32_t *labels = NULL;
    uint8_t *keep = NULL;
    iw_status status = IW_OK;
    const bool room = IW_NEW(labels, contour->mesh.vertex_count) && IW_NEW(keep, contour->mesh.vertex_count);
    if (room && iw_mesh_components(&contour->mesh, labels) != first[1] - first[0]) {
        status = iw_fail(err, IW_ERR_INPUT, "the field changed while it was being read");
    } else if (!room || (sieve->has_leeways && !give_leeways(contour, sieve->keep + first[0], labels))) {
        status = iw_fail_memory(err);
    } else {
        for (uint32_t v = 0; v < contour->mesh.vertex_count; v++)
            keep[v] = (sieve->keep[first[0] + labels[v]] > 0) == kept;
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
    iw_status status = samples->block.surround ? iw_contour_refined(samples, sieve->isovalue, contour, err)
                                               : iw_contour_brick(&samples->brick, &samples->block,
                                                                  sieve->isovalue, contour, err);
    if (status == IW_OK && iw_sieve_has_verdicts(sieve)) status = select_parts(sieve, true, contour, err);
    return status == IW_OK ? iw_part_pinches(&sieve->pinches, contour, err) : status;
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
