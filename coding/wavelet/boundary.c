#include "coding/wavelet/boundary.h"

#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>

enum { FACE_POINT_BITS = 24 };

void iw_boundary_free(iw_boundary *boundary) {
    for (iw_curve_list *list = boundary->groups; list < boundary->groups + IW_CURVE_GROUPS; list++) {
        for (size_t k = 0; k < list->count; k++) iw_free(list->curves[k].points);
        iw_free(list->curves);
    }
    for (uint32_t k = 0; k < boundary->outline_count; k++) iw_free(boundary->outlines[k].points);
    iw_free(boundary->outlines);
    iw_free(boundary->homes);
    *boundary = (iw_boundary){0};
}

iw_status iw_code_curves(iw_model *model, const iw_brick *brick, int group, iw_curve_quality quality,
                         const iw_curve_list *sources, iw_curve_list *list) {
    const uint32_t count = iw_model_gamma(model, sources ? (uint32_t)sources->count : 0);
    for (uint32_t k = 0, points = 0; k < count; k++) {
        if (!IW_RESERVE(list->curves, list->capacity, list->count + 1)) return IW_ERR_MEMORY;
        iw_curve *curve = &list->curves[list->count++];
        const iw_status status = iw_code_curve(model, brick, iw_group_face(group), quality,
                                               sources ? &sources->curves[k] : NULL, curve);
        if (status != IW_OK) return status;
        points += curve->count;
        if (points > IW_MOST_GROUP_POINTS || !iw_curve_points_fit(quality, points)) return IW_ERR_CORRUPT;
    }
    return IW_OK;
}

iw_status iw_code_seams(iw_model *model, const iw_brick *brick, iw_curve_quality quality,
                        const iw_boundary *sources, iw_boundary *boundary) {
    quality = iw_code_curve_quality(model, quality);
    iw_status status = IW_OK;
    for (int group = 0; group < IW_SEAM_GROUPS && status == IW_OK; group += 2)
        if (brick->neighbours[group] >= 0)
            status = iw_code_curves(model, brick, group, quality, sources ? &sources->groups[group] : NULL,
                                    &boundary->groups[group]);
    return status;
}

iw_status iw_code_own_curves(iw_model *model, const iw_brick *brick, iw_curve_quality quality,
                             const iw_boundary *sources, iw_boundary *boundary) {
    /* Away from the walls there are such curves only beside missing data. */
    bool on_walls = false, elsewhere = false;
    bool is_wall[IW_CURVE_GROUPS] = {0};
    for (int group = IW_SEAM_GROUPS; group < IW_CURVE_GROUPS; group++) {
        is_wall[group] = iw_group_face(group) != IW_NO_FACE && brick->neighbours[iw_group_face(group)] < 0;
        if (sources && sources->groups[group].count) *(is_wall[group] ? &on_walls : &elsewhere) = true;
    }
    on_walls = iw_model_uniform(model, 2, on_walls);
    elsewhere = iw_model_fixed_bit(model, 4096, elsewhere);
    if (on_walls || elsewhere) quality = iw_code_curve_quality(model, quality);
    iw_status status = IW_OK;
    for (int group = IW_SEAM_GROUPS; group < IW_CURVE_GROUPS && status == IW_OK; group++)
        if (is_wall[group] ? on_walls : elsewhere)
            status = iw_code_curves(model, brick, group, quality, sources ? &sources->groups[group] : NULL,
                                    &boundary->groups[group]);
    return status;
}

iw_status iw_read_upper_seams(iw_span chunk, const iw_brick *brick, int axis, iw_curve_quality limit,
                              iw_boundary *boundary) {
    const int lower = 2 * axis, upper = lower + 1;
    if (chunk.size == 0 || brick->neighbours[upper] < 0) return IW_OK;
    const iw_brick behind = iw_grid_brick(&brick->grid, brick->neighbours[upper]);
    iw_model model;
    iw_model_start_reading(&model, chunk);
    iw_boundary theirs = {0};
    const iw_status status = iw_code_seams(&model, &behind, limit, NULL, &theirs);
    iw_curve_list *list = &boundary->groups[upper];
    *list = theirs.groups[lower];
    theirs.groups[lower] = (iw_curve_list){0};
    iw_boundary_free(&theirs);
    const uint32_t cells = (uint32_t)brick->cells[axis];
    for (size_t c = 0; status == IW_OK && c < list->count; c++) {
        iw_curve *curve = &list->curves[c];
        curve->face = (uint8_t)upper;
        for (int end = 0; end < 2; end++)
            curve->ends[end] |=
                iw_edge_at(axis == 0 ? cells : 0, axis == 1 ? cells : 0, axis == 2 ? cells : 0, 0, 0);
        for (uint32_t k = 0; k < curve->count; k++)
            curve->points[k].at.at[axis] = (int64_t)cells * IW_FIXED_ONE;
    }
    return status;
}

/* A curve among all those of the brick. */
typedef struct {
    const iw_curve *curve;
    uint64_t first_key; /* of its first point as coded, or IW_NO_KEY */
    bool reversed;
    uint32_t next; /* the curve that goes on from its end */
} strand;

/* A seam's points are named by the brick that stores them, their face's axis and their order there. */
static void list_strands(const iw_brick *brick, iw_boundary *boundary, strand *strands) {
    for (int group = 0; group < IW_CURVE_GROUPS; group++) {
        const bool reversed = iw_group_is_reversed(group), seam = group < IW_SEAM_GROUPS;
        const uint64_t owner = (uint64_t)(seam && reversed ? brick->neighbours[group] : brick->index);
        uint64_t key = (uint64_t)1 << 63 | (3 * owner + (uint64_t)group / 2) << FACE_POINT_BITS;
        for (size_t k = 0; k < boundary->groups[group].count; k++) {
            iw_curve *curve = &boundary->groups[group].curves[k];
            if (reversed) iw_curve_reverse(curve);
            *strands++ = (strand){curve, seam ? key : IW_NO_KEY, reversed, IW_NONE};
            key += curve->count;
        }
    }
}

/* Sorted by corner, the starts and the ends of the open curves pair off. */
static iw_status link_strands(strand *strands, uint32_t count) {
    uint64_t *starts = NULL;
    if (!IW_NEW(starts, 2 * (size_t)count)) return IW_ERR_MEMORY;
    uint64_t *ends = starts + count;
    uint32_t open = 0;
    for (uint32_t k = 0; k < count; k++) {
        strands[k].next = k;
        if (strands[k].curve->closed) continue;
        starts[open] = (uint64_t)strands[k].curve->ends[0] << 32 | k;
        ends[open++] = (uint64_t)strands[k].curve->ends[1] << 32 | k;
    }
    qsort(starts, open, sizeof *starts, iw_rising_keys);
    qsort(ends, open, sizeof *ends, iw_rising_keys);
    iw_status status = IW_OK;
    for (uint32_t k = 0; k < open; k++) {
        const uint32_t before = (uint32_t)ends[k], after = (uint32_t)starts[k];
        if (starts[k] >> 32 != ends[k] >> 32 || before == after) status = IW_ERR_CORRUPT;
        strands[before].next = after;
    }
    iw_free(starts);
    return status;
}

static void copy_points(const iw_brick *brick, const strand *from, iw_outline_point *points) {
    const iw_curve *curve = from->curve;
    const uint32_t segments = curve->count - 1;
    for (uint32_t k = 0; k < segments; k++) {
        const uint32_t coded = from->reversed ? (segments - k) % segments : k;
        points[k] = (iw_outline_point){curve->points[k].at,
                                       from->first_key == IW_NO_KEY ? IW_NO_KEY : from->first_key + coded,
                                       k == 0 && !curve->closed, from->first_key != IW_NO_KEY, curve->face};
        if (points[k].corner) points[k].key = iw_edge_key(brick, curve->ends[0]);
    }
}

static iw_status trace_outline(const iw_brick *brick, const strand *strands, uint32_t first,
                               iw_boundary *boundary) {
    iw_outline *outline = &boundary->outlines[boundary->outline_count];
    *outline = (iw_outline){0};
    for (uint32_t k = first; outline->count == 0 || k != first; k = strands[k].next) {
        boundary->homes[k] = (iw_curve_home){boundary->outline_count, outline->count};
        outline->count += strands[k].curve->count - 1;
    }
    if (!IW_NEW(outline->points, outline->count)) return IW_ERR_MEMORY;
    boundary->outline_count++;
    uint32_t k = first;
    do copy_points(brick, &strands[k], outline->points + boundary->homes[k].offset);
    while ((k = strands[k].next) != first);
    return IW_OK;
}

iw_status iw_boundary_join(const iw_brick *brick, iw_boundary *boundary) {
    uint32_t count = 0;
    for (int group = 0; group < IW_CURVE_GROUPS; group++) count += (uint32_t)boundary->groups[group].count;
    strand *strands = NULL;
    if (!IW_NEW(boundary->homes, count) || !IW_NEW(boundary->outlines, count) || !IW_NEW_ZERO(strands, count))
        return IW_ERR_MEMORY;
    list_strands(brick, boundary, strands);
    iw_status status = link_strands(strands, count);
    for (uint32_t k = 0; k < count; k++) boundary->homes[k].outline = IW_NONE;
    for (uint32_t k = 0; k < count && status == IW_OK; k++)
        if (boundary->homes[k].outline == IW_NONE) status = trace_outline(brick, strands, k, boundary);
    iw_free(strands);
    return status;
}
