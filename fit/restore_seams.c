#include "fit/restore.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "core/forest.h"
#include "core/hash_table.h"

/* What a brick's own vertices can make up for: a share of a film's thickness, and of the area of a loop. A
 * thread along the brick's edge has no own vertices, so a curve that returns to that edge must be truer.
 * Lengths are in cells. */
static const float gap_share = 0.25f, gap_slack = 0.004f;
static const double loop_share = 0.07, loop_slack = 0.03, edge_share = 0.03, edge_slack = 0.004;
static const float corner_error =
    0.02f; /* three such take 8 % off the smallest drop that has a cell's volume */
enum { HALVINGS = 12 };

/* A vertex of the seam. The other fields are of its curve, and kept at the root. */
typedef struct {
    int ends;             /* segments that leave it, less those that arrive */
    uint32_t first, last; /* vertices, or IW_NONE for a loop */
    int64_t areas[2];     /* twice the true and the decoded one */
} seam_point;

typedef struct {
    const iw_slides *slides;
    int face;
    iw_key_set vertices;
    uint32_t *parents;
    seam_point *points;
} seam;

/* A vertex in two shared faces belongs to bricks that do not see this one. */
static bool may_move(const seam *s, uint32_t vertex) {
    const iw_contour *contour = s->slides->contour;
    return (iw_edge_faces(&contour->brick, contour->edges[vertex]) &
            iw_brick_shared_faces(&contour->brick, s->slides->periodic)) == 1u << s->face;
}

static float place_of(const seam *s, const iw_vec *points, uint32_t vertex) {
    return points[vertex][iw_edge_axis(s->slides->contour->edges[vertex])];
}

static void draw_within(const seam *s, uint32_t vertex, float error) {
    const float truth = place_of(s, s->slides->contour->mesh.points, vertex);
    if (may_move(s, vertex) && fabsf(place_of(s, s->slides->points, vertex) - truth) > error)
        iw_slide_to(s->slides, vertex, truth, error);
}

/* Those that only this face shares are left to the rules below. */
static void mend_corners(const seam *s) {
    for (size_t k = 0; k < s->vertices.count; k++) {
        const uint32_t v = (uint32_t)s->vertices.keys[k];
        const float truth = place_of(s, s->slides->contour->mesh.points, v);
        if (!may_move(s, v) && fabsf(place_of(s, s->slides->origins, v) - truth) > corner_error)
            iw_slide_to(s->slides, v, truth, corner_error);
    }
}

/* Two vertices on one line, with a single sample between them. The order of the pairs does not matter, since
 * the errors are those of the origins and a vertex ends within the least of them. */
static bool mend_gaps(const seam *s) {
    const iw_contour *contour = s->slides->contour;
    iw_key_set edges = {0};
    float *errors = NULL;
    const bool ok = iw_key_set_reserve(&edges, s->vertices.count) && IW_NEW(errors, s->vertices.count);
    for (size_t k = 0; ok && k < s->vertices.count; k++) {
        iw_key_set_add(&edges, contour->edges[s->vertices.keys[k]]);
        errors[k] = INFINITY;
    }
    for (uint32_t k = 0; ok && k < s->vertices.count; k++) {
        const iw_edge edge = (iw_edge)edges.keys[k];
        const uint32_t next =
            iw_key_set_find(&edges, edge + (iw_edge_at(1, 0, 0, 0, 0) << 8 * iw_edge_axis(edge)));
        if (next == IW_NONE) continue;
        const uint32_t a = (uint32_t)s->vertices.keys[k], b = (uint32_t)s->vertices.keys[next];
        const float gap = place_of(s, contour->mesh.points, b) - place_of(s, contour->mesh.points, a),
                    allowed = gap_share * gap + gap_slack;
        if (fabsf(place_of(s, s->slides->origins, b) - place_of(s, s->slides->origins, a) - gap) <= allowed)
            continue;
        errors[k] = iw_minf(errors[k], allowed / 2);
        errors[next] = iw_minf(errors[next], allowed / 2);
    }
    for (size_t k = 0; ok && k < s->vertices.count; k++)
        draw_within(s, (uint32_t)s->vertices.keys[k], errors[k]);
    iw_key_set_free(&edges);
    iw_free(errors);
    return ok;
}

static seam_point *curve_of(seam *s, uint32_t vertex) {
    return &s->points[iw_root_of(s->parents, iw_key_set_find(&s->vertices, vertex))];
}

static void trace_curves(seam *s) {
    const iw_contour *contour = s->slides->contour;
    for (const iw_seam_segment *g = contour->seams; g < contour->seams + contour->seam_count; g++) {
        if (g->face != s->face) continue;
        const uint32_t ends[2] = {g->from, g->to};
        uint32_t roots[2];
        for (int end = 0; end < 2; end++) {
            const size_t known = s->vertices.count;
            const uint32_t k = iw_key_set_add(&s->vertices, ends[end]);
            if (k == known) s->points[s->parents[k] = k] = (seam_point){0, IW_NONE, IW_NONE, {0}};
            s->points[k].ends += end ? -1 : 1;
            roots[end] = iw_root_of(s->parents, k);
        }
        s->parents[roots[1]] = roots[0];
    }
    for (uint32_t k = 0; k < s->vertices.count; k++) {
        seam_point *curve = &s->points[iw_root_of(s->parents, k)];
        if (s->points[k].ends)
            *(s->points[k].ends > 0 ? &curve->first : &curve->last) = (uint32_t)s->vertices.keys[k];
    }
}

/* In integers, since the other side adds in another order. */
static void add_segment(seam *s, uint32_t from, uint32_t to) {
    const iw_vec *sides[2] = {s->slides->contour->mesh.points, s->slides->points};
    seam_point *curve = curve_of(s, from);
    for (int side = 0; side < 2; side++)
        curve->areas[side] +=
            iw_fix_wide_cross(iw_fix_from_vec(sides[side][from]), iw_fix_from_vec(sides[side][to]))
                .at[s->face / 2];
}

static void measure_curves(seam *s) {
    const iw_contour *contour = s->slides->contour;
    for (size_t k = 0; k < s->vertices.count; k++) s->points[k].areas[0] = s->points[k].areas[1] = 0;
    for (const iw_seam_segment *g = contour->seams; g < contour->seams + contour->seam_count; g++)
        if (g->face == s->face) add_segment(s, g->from, g->to);
    for (size_t k = 0; k < s->vertices.count; k++)
        if (s->points[k].first != IW_NONE) add_segment(s, s->points[k].last, s->points[k].first);
}

static bool loses_area(const seam *s, const seam_point *curve) {
    const iw_contour *contour = s->slides->contour;
    const double unit = 2.0 * IW_FIXED_ONE * IW_FIXED_ONE, area = (double)iw_abs(curve->areas[0]) / unit,
                 change = (double)iw_abs(curve->areas[1] - curve->areas[0]) / unit;
    if (curve->first == IW_NONE) return change > loop_share * area + loop_slack;
    const unsigned faces = iw_edge_faces(&contour->brick, contour->edges[curve->first]) &
                           iw_edge_faces(&contour->brick, contour->edges[curve->last]);
    return faces != 1u << s->face && change > edge_share * area + edge_slack;
}

static void mend_areas(seam *s) {
    bool any = true;
    for (int halving = 2; any && halving < HALVINGS; halving++) {
        measure_curves(s);
        any = false;
        for (uint32_t k = 0; k < s->vertices.count; k++) {
            if (!loses_area(s, &s->points[iw_root_of(s->parents, k)])) continue;
            draw_within(s, (uint32_t)s->vertices.keys[k], 1 / (float)(1 << halving));
            any = true;
        }
    }
}

bool iw_restore_seams(const iw_slides *slides) {
    const size_t most = 2 * (size_t)slides->contour->seam_count;
    if (most == 0) return true;
    seam s = {.slides = slides};
    bool ok = IW_NEW(s.parents, most) && IW_NEW(s.points, most);
    for (; ok && s.face < 6; s.face++) {
        ok = iw_key_set_reserve(&s.vertices, most);
        if (ok) trace_curves(&s);
        if (ok) mend_corners(&s);
        ok = ok && mend_gaps(&s);
        if (ok) mend_areas(&s);
        iw_key_set_free(&s.vertices);
        s.vertices = (iw_key_set){0};
    }
    IW_FREE(s.parents, s.points);
    return ok;
}
