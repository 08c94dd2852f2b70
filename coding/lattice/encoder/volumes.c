#include "coding/lattice/encoder/volumes.h"

#include "coding/nudges.h"
#include "core/alloc.h"
#include "fit/restore.h"

#include <string.h>

static bool lies_on_axis(const iw_brick *brick, const iw_goal *goal, iw_edge edge) {
    for (int wall = 0; goal->axis_walls >> wall; wall++) {
        const int axis = wall / 2;
        const int64_t padding = goal->capped >> axis & 1,
                      sample = wall % 2 ? brick->grid.samples[axis] - 1 - padding : padding;
        if (goal->axis_walls >> wall & 1 && iw_edge_axis(edge) != axis &&
            brick->origin[axis] + iw_edge_sample(edge, axis) == sample)
            return true;
    }
    return false;
}

/* The crossings round an axis are one point of the world, and rounding them apart would slit the surface.
 * Each brick puts them where the contour has them, so all agree. */
static void close_axes(const iw_slides *slides, const iw_goal *goal) {
    const iw_contour *contour = slides->contour;
    for (uint32_t v = 0; goal->axis_walls && v < contour->mesh.vertex_count; v++)
        if (lies_on_axis(&contour->brick, goal, contour->edges[v]))
            iw_slide_to(slides, v, contour->mesh.points[v][iw_edge_axis(contour->edges[v])], 0);
}

static bool untwist(const iw_slides *slides, const iw_goal *goal, iw_untwisting *untwisting) {
    const iw_contour *contour = slides->contour;
    bool *pinned = NULL;
    if (goal->axis_walls && !IW_NEW(pinned, contour->mesh.vertex_count)) return false;
    for (uint32_t v = 0; pinned && v < contour->mesh.vertex_count; v++)
        pinned[v] = lies_on_axis(&contour->brick, goal, contour->edges[v]);
    const bool ok = iw_untwist(slides, untwisting->grid, pinned, &untwisting->allowance);
    iw_free(pinned);
    return ok;
}

bool iw_write_nudges(const iw_rounding *rounding, const iw_regions *regions, const iw_goal *goal,
                     iw_untwisting *untwisting, iw_vec *points, iw_coder *coder, bool *moved) {
    const iw_contour *contour = &rounding->contour;
    const uint32_t count = contour->mesh.vertex_count;
    iw_vec *origins = NULL;
    double *enclosed = NULL;
    bool ok = IW_NEW(origins, count) && IW_NEW(enclosed, regions->count);
    if (ok) memcpy(origins, points, count * sizeof *points);
    const iw_slides slides = {contour, goal->periodic, (float)rounding->tolerance / IW_FIXED_ONE, origins,
                              points};
    ok = ok && iw_restore_seams(&slides);
    if (ok) close_axes(&slides, goal);
    ok = ok && iw_restore_volumes(&slides, regions, NULL, enclosed);
    const double allowance = untwisting->allowance;
    ok = ok && (!untwisting->grid || untwist(&slides, goal, untwisting));
    /* The volumes have the last word, and seldom need it. */
    ok = ok && (untwisting->allowance == allowance || iw_restore_volumes(&slides, regions, NULL, enclosed));
    *moved = ok && iw_code_nudges(&(iw_nudge_coder){.top = IW_TOP_SLIDE}, coder, origins, contour->edges,
                                  count, points);
    IW_FREE(origins, enclosed);
    return ok;
}
