/* Keeps the curves in a face from crossing, turning inside out or changing places. It reads nothing but those
 * curves, so the bricks on both sides of a seam come to the same. */
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"
#include "fit/self_intersections.h"

/* Each curve, a cell above its source, is joined to that by a strip. If no strips intersect, the curves lie
 * as their sources do. */
typedef struct {
    iw_mesh mesh;
    iw_curve_point *(*spans)[2]; /* by triangle: the first and last point of the source that it depends on */
} strips;

static uint32_t add_line(iw_mesh *mesh, const iw_curve *curve, float height) {
    const int flat = curve->face / 2;
    const uint32_t first = mesh->vertex_count;
    for (uint32_t k = 0; k < curve->count - curve->closed; k++) {
        const iw_vec at = iw_fix_to_vec(curve->points[k].at);
        mesh->points[mesh->vertex_count++] = iw_vec_of(at[(flat + 1) % 3], at[(flat + 2) % 3], height);
    }
    return first;
}

/* The last point of a closed line is its first. */
static uint32_t vertex_of(uint32_t first, uint32_t end, uint32_t point) {
    return first + point < end ? first + point : first;
}

static void add_strip(strips *s, const iw_curve *source, const iw_curve *curve) {
    const uint32_t below = add_line(&s->mesh, source, 0), above = add_line(&s->mesh, curve, 1);
    const uint32_t end = s->mesh.vertex_count;
    for (uint32_t i = 0, j = 0; i + 1 < source->count;) {
        const uint32_t t = s->mesh.triangle_count++;
        uint32_t *corners = s->mesh.corners + 3 * (size_t)t;
        s->spans[t][0] = source->points + iw_min((int64_t)curve->points[j].place, i);
        corners[0] = below + i;
        corners[1] = vertex_of(above, end, j);
        corners[2] = iw_strip_follows_curve(curve, j, source->count, i) ? vertex_of(above, end, ++j)
                                                                        : vertex_of(below, above, ++i);
        s->spans[t][1] = source->points + iw_max((int64_t)ceil(curve->points[j].place), i);
    }
}

/* A source's `offset` is free, and tells that a point is to become finer. */
static bool mark_intersections(const iw_curve_list *sources, const iw_curve *curves) {
    uint32_t points = 0;
    for (size_t k = 0; k < sources->count; k++) points += sources->curves[k].count + curves[k].count;
    strips s = {0};
    iw_index_list pairs = {0};
    bool ok = iw_mesh_create(&s.mesh, points, points) && IW_NEW(s.spans, points);
    s.mesh.vertex_count = s.mesh.triangle_count = 0;
    for (size_t k = 0; ok && k < sources->count; k++) add_strip(&s, &sources->curves[k], &curves[k]);
    ok = ok && iw_mesh_self_intersections(&s.mesh, &pairs);
    for (size_t k = 0; ok && k < pairs.count; k++)
        for (iw_curve_point *p = s.spans[pairs.items[k]][0]; p <= s.spans[pairs.items[k]][1]; p++)
            p->offset = 1;
    iw_mesh_free(&s.mesh);
    IW_FREE(s.spans, pairs.items);
    return ok;
}

/* Between the curve and the chord that joins its ends, in square cells. */
static double area_of(const iw_curve *curve) {
    const iw_fix first = curve->points[0].at;
    const int flat = curve->face / 2;
    double sum = 0;
    for (const iw_curve_point *p = curve->points + 1; p + 1 < curve->points + curve->count; p++)
        sum += (double)iw_fix_wide_cross(iw_fix_sub(p[0].at, first), iw_fix_sub(p[1].at, first)).at[flat];
    return sum / 2 / IW_FIXED_ONE / IW_FIXED_ONE;
}

/* The pieces that end on a loop could not make up for a much greater error of its area. */
static bool loses_area(const iw_curve *source, const iw_curve *curve) {
    const double share = 0.25, slack = 0.01, area = area_of(source);
    const float chord2 =
        iw_length2(iw_fix_to_vec(iw_fix_sub(source->points[source->count - 1].at, source->points[0].at)));
    return fabs(area_of(curve) - area) > share * (fabs(area) + chord2) + slack;
}

/* False if no point could become finer. */
static bool refine(iw_curve *source, bool everywhere) {
    iw_curve_point *first = source->points, *last = first + source->count - 1;
    if (source->closed) first->offset = last->offset |= first->offset;
    bool refined = false;
    for (iw_curve_point *p = first; p <= last; p++->offset = 0) {
        if (!(everywhere || p->offset) || p->fineness == IW_FINEST_POINT) continue;
        p->fineness++;
        refined = true;
    }
    return refined;
}

iw_status iw_refine_face_curves(const iw_wavelet_encoder *encoder, iw_curve_list *sources) {
    if (sources->count == 0) return IW_OK;
    const int face = sources->curves[0].face;
    const bool shared = encoder->input.brick->neighbours[face] >= 0 || encoder->goal.periodic >> face / 2 & 1;
    iw_curve *curves = NULL;
    if (!IW_NEW_ZERO(curves, sources->count)) return IW_ERR_MEMORY;
    iw_model mute;
    iw_model_start_writing(&mute, NULL, NULL);
    iw_status status = IW_OK;
    for (bool again = true; again && status == IW_OK;) {
        for (size_t k = 0; k < sources->count && status == IW_OK; k++)
            if (!curves[k].points)
                status = iw_code_curve(&mute, encoder->input.brick, face, encoder->curve_quality,
                                       &sources->curves[k], &curves[k]);
        if (status == IW_OK && !mark_intersections(sources, curves)) status = IW_ERR_MEMORY;
        again = false;
        for (size_t k = 0; k < sources->count && status == IW_OK; k++) {
            if (!refine(&sources->curves[k], shared && loses_area(&sources->curves[k], &curves[k]))) continue;
            iw_free(curves[k].points);
            curves[k].points = NULL;
            again = true;
        }
    }
    for (size_t k = 0; k < sources->count; k++) iw_free(curves[k].points);
    iw_free(curves);
    return status;
}
