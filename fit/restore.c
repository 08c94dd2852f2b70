#include "fit/restore.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "core/order.h"

#include <stdlib.h>

/* At first vertices go towards their true places, and in one round all go there. After that only shared ones
 * can be at fault, and the rest must make up for them. */
enum { EXACT_ROUND = 8, MOST_ROUNDS = 24 };

enum { MARGIN = 4 }; /* in fixed point: as the contour keeps from its samples */

void iw_slide_to(const iw_slides *slides, uint32_t vertex, float place, float error) {
    const iw_edge edge = slides->contour->edges[vertex];
    const int axis = iw_edge_axis(edge);
    const int64_t first = (int64_t)iw_edge_sample(edge, axis) * IW_FIXED_ONE + MARGIN,
                  last = first + IW_FIXED_ONE - 2 * MARGIN;
    const int64_t origin = iw_nearest(slides->origins[vertex][axis] * IW_FIXED_ONE),
                  wish = iw_clamp(iw_nearest(place * IW_FIXED_ONE), first, last);
    int64_t at = wish;
    for (int shift = 1; shift <= IW_TOP_SLIDE; shift++) {
        const int64_t coarser = origin + iw_round_shift(wish - origin, shift) * (1 << shift);
        if (coarser >= first && coarser <= last && (float)iw_abs(coarser - wish) <= error * IW_FIXED_ONE)
            at = coarser;
    }
    slides->points[vertex][axis] = (float)at / IW_FIXED_ONE;
}

typedef struct {
    uint32_t vertex;
    float gain; /* of the wanted change of volume */
} candidate;

static int by_gain(const void *a, const void *b) {
    const candidate *p = a, *q = b;
    return p->gain != q->gain ? IW_COMPARE(q->gain, p->gain) : IW_COMPARE(p->vertex, q->vertex);
}

typedef struct {
    const iw_slides *slides;
    const iw_regions *regions;
    double *wanted;
    bool *failing;     /* by part */
    iw_mesh mesh;      /* the triangles of those */
    float *slopes;     /* by vertex: of its part's volume along its edge */
    double *steepness; /* by part: the sum of their sizes */
    candidate *candidates;
} restorer;

static void select_triangles(restorer *r) {
    const iw_mesh *all = &r->slides->contour->mesh;
    uint32_t *corner = r->mesh.corners;
    for (const uint32_t *v = all->corners; v < all->corners + 3 * (size_t)all->triangle_count; v += 3)
        if (r->failing[r->regions->labels[v[0]]])
            for (int k = 0; k < 3; k++) r->slopes[ *corner++ = v[k]] = 0;
    r->mesh.triangle_count = (uint32_t)((corner - r->mesh.corners) / 3);
}

static void measure(restorer *r, double *enclosed) {
    for (uint32_t p = 0; p < r->regions->count; p++) enclosed[p] = r->failing[p] ? 0 : enclosed[p];
    iw_add_enclosed(&r->mesh, &r->slides->contour->brick, r->regions->labels, enclosed);
}

static size_t list_candidates(restorer *r) {
    const iw_contour *contour = r->slides->contour;
    const unsigned shared = iw_brick_shared_faces(&contour->brick, r->slides->periodic);
    for (uint32_t t = 0; t < r->mesh.triangle_count; t++) {
        const iw_vec normal = iw_mesh_normal(&r->mesh, t) / 6;
        for (const uint32_t *v = r->mesh.corners + 3 * (size_t)t, *end = v + 3; v < end; v++)
            r->slopes[*v] += normal[iw_edge_axis(contour->edges[*v])];
    }
    size_t count = 0;
    for (uint32_t v = 0; v < r->mesh.vertex_count; v++) {
        const uint32_t part = r->regions->labels[v];
        if (!r->failing[part] || iw_edge_faces(&contour->brick, contour->edges[v]) & shared) continue;
        const float gain =
            r->slopes[v] * (contour->mesh.points[v] - r->mesh.points[v])[iw_edge_axis(contour->edges[v])];
        r->candidates[count++] = (candidate){v, r->wanted[part] > 0 ? gain : -gain};
        r->steepness[part] += fabsf(r->slopes[v]);
    }
    qsort(r->candidates, count, sizeof *r->candidates, by_gain);
    return count;
}

static void move_vertices(restorer *r, int round) {
    const iw_slides *slides = r->slides;
    const size_t count = list_candidates(r);
    for (const candidate *c = r->candidates; c < r->candidates + count; c++) {
        const uint32_t part = r->regions->labels[c->vertex];
        const int axis = iw_edge_axis(slides->contour->edges[c->vertex]);
        const float truth = slides->contour->mesh.points[c->vertex][axis],
                    now = slides->points[c->vertex][axis];
        double *wanted = &r->wanted[part];
        if (round == EXACT_ROUND) {
            iw_slide_to(slides, c->vertex, truth, 0);
        } else if (round > EXACT_ROUND) {
            const float way =
                (float)(*wanted / (r->steepness[part] + 1e-30)) * (r->slopes[c->vertex] < 0 ? -1.0f : 1.0f);
            const float error = iw_minf(fabsf(way), slides->tolerance) / 4, room = slides->tolerance - error;
            iw_slide_to(slides, c->vertex, iw_clampf(now + way, truth - room, truth + room), error);
        } else if (*wanted != 0 && (c->gain > 0 || r->slopes[c->vertex] * r->slopes[c->vertex] < 1e-6f)) {
            /* A part that has shrunk to nothing has no slopes. */
            iw_slide_to(slides, c->vertex, truth, fabsf(truth - now) / (float)(3 + round));
            const double left = *wanted - r->slopes[c->vertex] * (slides->points[c->vertex][axis] - now);
            *wanted = left * *wanted > 0 ? left : 0;
        }
    }
}

/* Makes room, which most bricks never need. */
static bool prepare(restorer *r) {
    const iw_mesh *all = &r->slides->contour->mesh;
    return r->slopes || (IW_NEW(r->mesh.corners, 3 * (size_t)all->triangle_count) &&
                         IW_NEW(r->candidates, all->vertex_count) && IW_NEW(r->slopes, all->vertex_count));
}

bool iw_restore_volumes(const iw_slides *slides, const iw_regions *regions, const bool *chosen,
                        double *enclosed) {
    if (!regions->any) return true;
    const iw_mesh *all = &slides->contour->mesh;
    restorer r = {slides, regions, .mesh = {all->vertex_count, 0, slides->points, NULL}};
    bool ok = IW_NEW_ZERO(r.wanted, regions->count) && IW_NEW(r.failing, regions->count) &&
              IW_NEW(r.steepness, regions->count);
    if (ok)
        iw_add_enclosed(&(iw_mesh){all->vertex_count, all->triangle_count, slides->points, all->corners},
                        &slides->contour->brick, regions->labels, r.wanted);
    for (uint32_t p = 0; ok && p < regions->count; p++)
        enclosed[p] = !chosen || chosen[p] ? r.wanted[p] : enclosed[p];
    for (int round = 0; ok && round < MOST_ROUNDS; round++) {
        ok = iw_judge_volumes(regions, enclosed, r.wanted);
        bool any = false;
        for (uint32_t p = 0; ok && p < regions->count; p++) {
            any |= r.failing[p] = r.wanted[p] != 0 && (!chosen || chosen[p]);
            r.steepness[p] = 0;
        }
        if (!any || !(ok = prepare(&r))) break;
        select_triangles(&r);
        move_vertices(&r, round);
        measure(&r, enclosed);
    }
    IW_FREE(r.wanted, r.failing, r.steepness, r.mesh.corners, r.candidates, r.slopes);
    return ok;
}
