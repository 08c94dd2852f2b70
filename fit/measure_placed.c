#include "fit/measure_placed.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "fit/intersect.h"

#include <string.h>

enum { GRAIN = 4096, THINNING = 24, LEAST_SAMPLES = 100, MOST_STEPS = 12, MOST_DEPTH = 9 };

static const float near_share = 0.45f; /* of the largest error: most of a surface lies that near */

/* One triangle of a side, and a near one of the other. */
typedef struct {
    const iw_locator *other;
    const iw_placer *placer;
    iw_placed_triangle triangle;
    uint32_t hint, placed; /* the latter is in `near`, unless IW_NONE */
    iw_placed_triangle near;
} gauge;

static iw_vec flat_point(const gauge *g, float u, float v) {
    const iw_vec *points = g->triangle.points;
    return points[0] + u * (points[1] - points[0]) + v * (points[2] - points[0]);
}

static iw_vec strayed_point(const gauge *g, float u, float v) {
    return flat_point(g, u, v) + iw_stray_at(g->placer, &g->triangle, u, v);
}

static gauge gauge_of(const iw_pairing *pairing, const iw_placer *placer, int side, uint32_t triangle) {
    gauge g = {pairing->sides[!side], placer,
               iw_place_triangle(placer, &pairing->sides[side]->mesh, triangle),
               pairing->hints[side][triangle], .placed = IW_NONE};
    if (g.hint == IW_NONE) g.hint = iw_locator_nearest(g.other, g.triangle.points[0], 0).spot.triangle;
    return g;
}

/* Within `trusted`, a walk's result is taken without a search. */
static iw_foot foot_of(gauge *g, iw_vec point, float trusted) {
    iw_foot foot = iw_locator_walk(g->other, point, g->hint);
    if (foot.distance2 > trusted * trusted) iw_locator_search(g->other, point, NULL, &foot);
    g->hint = foot.spot.triangle;
    return foot;
}

/* From a point to the other surface as placed, never too short. The spot that strays to the nearest place
 * lies about its own stray short of the point, so it is found by iteration. That is damped where cells widen
 * fast. */
static float placed_distance(gauge *g, iw_vec point, float trusted) {
    const iw_mesh *mesh = &g->other->mesh;
    iw_vec stray = {0};
    float least = INFINITY, damping = 1, last = INFINITY;
    for (int step = 0; step < MOST_STEPS; step++) {
        const iw_spot spot = foot_of(g, point - stray, trusted).spot;
        if (spot.triangle != g->placed) g->near = iw_place_triangle(g->placer, mesh, spot.triangle);
        g->placed = spot.triangle;
        const iw_vec own = iw_stray_at(g->placer, &g->near, spot.u, spot.v), change = own - stray;
        least = iw_minf(least, iw_length2(iw_spot_point(mesh, spot) + own - point));
        if (iw_length2(change) <= 0.01f * least + 1e-8f) break;
        if (iw_length2(change) > last / 3) damping = iw_maxf(damping / 2, 0.25f);
        last = iw_length2(change);
        stray += damping * change;
    }
    return sqrtf(least);
}

typedef struct {
    const iw_pairing *pairing;
    const iw_placer *placer;
    float density;
    double *added;
} sampling;

/* Each sample is measured both ways, so that little noise is left in the difference. */
static void sample_side(void *context, uint32_t side, uint32_t end) {
    (void)end;
    const sampling *s = context;
    const iw_mesh *mesh = &s->pairing->sides[side]->mesh;
    const double area = iw_mesh_area(mesh), share = area / fmax(area * s->density / THINNING, LEAST_SAMPLES);
    double sum = 0, due = share / 2;
    for (uint32_t t = 0, sample = 0; t < mesh->triangle_count && share > 0; t++) {
        due -= iw_length(iw_mesh_normal(mesh, t)) / 2;
        while (due < 0) {
            due += share;
            gauge g = gauge_of(s->pairing, s->placer, (int)side, t);
            const iw_spot spot = iw_scattered_spot(t, sample++);
            const float flat2 = foot_of(&g, flat_point(&g, spot.u, spot.v), 1).distance2,
                        placed = placed_distance(&g, strayed_point(&g, spot.u, spot.v), 1);
            sum += placed * placed - flat2;
        }
    }
    s->added[side] = fmax(sum * share, 0);
}

void iw_measure_strays(const iw_pairing *pairing, const iw_placer *placer, float density, double added[2]) {
    iw_parallel_for(2, 1, sample_side, &(sampling){pairing, placer, density, added});
}

typedef struct {
    iw_pairing *pairing;
    const iw_placer *placer;
    int side;
    iw_tolerance tolerance;
    float *strays[2]; /* by triangle: the farthest */
    bool *doubtful[2];
    iw_certificate *parts; /* one for each range */
} proof;

static void find_strays(void *context, uint32_t begin, uint32_t end) {
    const proof *p = context;
    for (uint32_t t = begin; t < end; t++)
        p->strays[p->side][t] =
            iw_farthest_stray(p->placer, iw_mesh_triangle(&p->pairing->sides[p->side]->mesh, t).at, false);
}

/* The distance changes no faster than the place, so a fragment passes by its middle and its radius. `corners`
 * holds each one's u and v. Returns the largest distance met, and stops at a breach. */
static float prove_fragment(gauge *g, const iw_vec corners[3], iw_tolerance tolerance, int depth) {
    const iw_vec at = (corners[0] + corners[1] + corners[2]) / 3, middle = strayed_point(g, at[0], at[1]);
    float largest = placed_distance(g, middle, tolerance.refuse / 2), radius2 = 0;
    for (int k = 0; k < 3; k++)
        radius2 = iw_maxf(radius2, iw_length2(strayed_point(g, corners[k][0], corners[k][1]) - middle));
    /* The margin is for its sides, which are not quite straight. */
    if (largest + 1.05f * sqrtf(radius2) <= tolerance.prove) return iw_minf(largest, tolerance.refuse);
    if (depth == MOST_DEPTH) return INFINITY;
    iw_vec halves[3];
    for (int k = 0; k < 3; k++) halves[k] = (corners[k] + corners[(k + 1) % 3]) / 2;
    for (int k = 0; k < 4 && largest <= tolerance.refuse; k++) {
        const iw_vec *child =
            k == 3 ? halves : (iw_vec[]){corners[k % 3], halves[k % 3], halves[(k + 2) % 3]};
        largest = iw_maxf(largest, prove_fragment(g, child, tolerance, depth + 1));
    }
    return largest;
}

static void prove_range(void *context, uint32_t begin, uint32_t end) {
    const proof *p = context;
    iw_certificate *part = &p->parts[begin / GRAIN];
    for (uint32_t t = begin; t < end; t++) {
        if (!p->doubtful[p->side][t]) continue;
        gauge g = gauge_of(p->pairing, p->placer, p->side, t);
        const float largest = prove_fragment(&g, (iw_vec[]){{0}, {1}, {0, 1}}, p->tolerance, 0);
        if (largest > p->tolerance.refuse)
            iw_certificate_add(part, &(iw_breach){p->side, {.triangle = t}, {.spot.triangle = g.hint}}, 1);
        else
            part->largest = iw_maxf(part->largest, largest);
    }
}

static void prove_side(proof *p, iw_certificate *certificate) {
    const uint32_t count = p->pairing->sides[p->side]->mesh.triangle_count, part_count = count / GRAIN + 1;
    if (!IW_NEW_ZERO(p->parts, part_count)) {
        certificate->failed = true;
        return;
    }
    iw_parallel_for(count, GRAIN, prove_range, p);
    for (uint32_t k = 0; k < part_count; k++) iw_certificate_absorb(certificate, &p->parts[k]);
    iw_free(p->parts);
}

/* For sides that lie within `proven`: a triangle that strays too far for the rest of the tolerance is in
 * doubt, and so are those of the other side that may have relied on it. Returns whether there is any. */
static bool mark_doubtful(const proof *p, float proven) {
    float allowance = (p->tolerance.prove - proven) / 2, most = 0;
    bool any = false;
    for (int side = 1; side >= 0; side--) {
        const iw_mesh *mesh = &p->pairing->sides[side]->mesh;
        for (uint32_t t = 0; t < mesh->triangle_count; t++) {
            most = iw_maxf(most, iw_minf(p->strays[side][t], allowance));
            if (p->strays[side][t] <= allowance) continue;
            const uint32_t *v = mesh->corners + 3 * (size_t)t;
            any = p->doubtful[side][t] = true;
            iw_locator_mark(p->pairing->sides[!side],
                            (iw_vec[]){mesh->points[v[0]], mesh->points[v[1]], mesh->points[v[2]]}, proven,
                            p->doubtful[!side]);
        }
        allowance = 2 * allowance - most;
    }
    return any;
}

/* Most doubtful triangles lie much nearer than was proven, and it is cheaper to prove that. False when out of
 * memory. */
static bool dispel_doubts(const proof *p) {
    const float near = near_share * p->tolerance.prove;
    iw_certificate far;
    const bool ok = iw_certify(p->pairing, (iw_tolerance){0.8f * near, near}, p->doubtful, &far);
    for (int side = 0; side < 2; side++)
        memset(p->doubtful[side], 0, p->pairing->sides[side]->mesh.triangle_count);
    for (size_t k = 0; k < far.breach_count; k++)
        p->doubtful[far.breaches[k].side][far.breaches[k].spot.triangle] = true;
    mark_doubtful(p, near);
    iw_certificate_free(&far);
    return ok;
}

bool iw_certify_strays(iw_pairing *pairing, const iw_placer *placer, float proven, iw_tolerance tolerance,
                       iw_certificate *certificate) {
    proof p = {pairing, placer, .tolerance = tolerance};
    bool ok = true;
    for (p.side = 0; ok && p.side < 2; p.side++) {
        const uint32_t count = pairing->sides[p.side]->mesh.triangle_count;
        ok = IW_NEW(p.strays[p.side], count) && IW_NEW_ZERO(p.doubtful[p.side], count);
        if (ok) iw_parallel_for(count, GRAIN, find_strays, &p);
    }
    if (ok && mark_doubtful(&p, proven)) {
        ok = dispel_doubts(&p);
        for (p.side = 0; ok && p.side < 2; p.side++) prove_side(&p, certificate);
    }
    IW_FREE(p.strays[0], p.strays[1], p.doubtful[0], p.doubtful[1]);
    return ok && !certificate->failed;
}
