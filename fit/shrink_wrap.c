/* The paper reads the signed distance from a grid, which is off by up to half a cell. Here it is exact, and
 * cheaper: each vertex walks to its nearest point from where its parent found one. */
#include "fit/shrink_wrap.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "transform/surface/lift.h"

#include <string.h>

enum { GRAIN = 16 * IW_WALK_BATCH };

/* The arrays are by vertex of the finest level, but for the first. */
typedef struct {
    iw_vec *face_normals, *points, *before;
    uint32_t *hints; /* a triangle of the surface nearby */
    const iw_level *level;
    const iw_locator *surface;
    float reach;
} wrapper;

static void find_face_normals(void *context, uint32_t begin, uint32_t end) {
    const wrapper *w = context;
    for (uint32_t face = begin; face < end; face++)
        w->face_normals[face] = iw_unit(iw_face_normal(&w->level->polygons, w->points, face));
}

static iw_vec normal_at(const wrapper *w, uint32_t v) {
    iw_vec sum = {0};
    for (uint32_t s = w->level->spoke_starts[v]; s < w->level->spoke_starts[v + 1]; s++)
        sum += w->face_normals[w->level->spokes[s].face];
    return iw_unit(sum);
}

/* One step of Newton's method on the signed distance, whose gradient runs along the gap to the foot. */
static void attract_vertex(const wrapper *w, uint32_t v, iw_foot foot) {
    const iw_vec normal = normal_at(w, v);
    const float reach2 = w->reach * w->reach;
    if (foot.distance2 > reach2 || iw_faces_away(&w->surface->mesh, foot.spot.triangle, normal)) {
        foot.distance2 = reach2;
        iw_locator_search(w->surface, w->points[v], &normal, &foot);
        if (foot.distance2 == reach2) return;
    }
    w->hints[v] = foot.spot.triangle;
    const float height = iw_dot(iw_spot_point(&w->surface->mesh, foot.spot) - w->points[v], normal);
    /* A normal that runs nearly along the surface would overshoot. */
    w->points[v] += normal * (height * iw_minf(foot.distance2 / (height * height + 1e-12f), 2));
}

static void attract_range(void *context, uint32_t begin, uint32_t end) {
    const wrapper *w = context;
    for (uint32_t first = begin; first < end; first += IW_WALK_BATCH) {
        const uint32_t count = (uint32_t)iw_min(end - first, IW_WALK_BATCH);
        iw_foot feet[IW_WALK_BATCH];
        for (uint32_t k = 0; k < count; k++) feet[k].spot.triangle = w->hints[first + k];
        iw_locator_walk_all(w->surface, count, w->points + first, feet);
        for (uint32_t k = 0; k < count; k++)
            if (w->level->vertex_kinds[first + k] == IW_VERTEX_SMOOTH) attract_vertex(w, first + k, feet[k]);
    }
}

static void relax_range(void *context, uint32_t begin, uint32_t end) {
    const wrapper *w = context;
    const iw_level *level = w->level;
    for (uint32_t v = begin; v < end; v++) {
        if (level->vertex_kinds[v] != IW_VERTEX_SMOOTH) continue;
        iw_vec sum = {0};
        for (uint32_t s = level->spoke_starts[v]; s < level->spoke_starts[v + 1]; s++)
            sum += w->before[iw_umbrella_neighbour(level, v, s)];
        w->points[v] = (w->before[v] + sum / (float)iw_level_valence(level, v)) / 2;
    }
}

static void wrap_level(wrapper *w, int relaxations) {
    const uint32_t count = w->level->polygons.vertex_count;
    for (int round = 0; round <= relaxations; round++) {
        if (round > 0) {
            memcpy(w->before, w->points, count * sizeof *w->points);
            iw_parallel_for(count, GRAIN, relax_range, w);
        }
        iw_parallel_for(w->level->polygons.face_count, GRAIN, find_face_normals, w);
        iw_parallel_for(count, GRAIN, attract_range, w);
    }
}

static void find_hints(void *context, uint32_t begin, uint32_t end) {
    const wrapper *w = context;
    for (uint32_t v = begin; v < end; v++) {
        iw_foot foot = {.distance2 = INFINITY};
        iw_locator_search(w->surface, w->points[v], NULL, &foot);
        w->hints[v] = foot.spot.triangle;
    }
}

static void inherit_hints(const iw_level *coarse, uint32_t *hints) {
    for (uint32_t e = 0; e < coarse->edge_count; e++)
        hints[iw_level_first_e(coarse) + e] = hints[coarse->edges[e].vertices[0]];
    for (uint32_t face = 0; face < coarse->polygons.face_count; face++)
        hints[iw_level_first_f(coarse) + face] =
            hints[coarse->polygons.corners[coarse->polygons.starts[face]]];
}

bool iw_shrink_wrap(const iw_level *levels, int last, const iw_locator *surface, iw_wrap_rules rules,
                    iw_vec *points) {
    const iw_polygons *finest = &levels[last].polygons;
    wrapper w = {.points = points, .surface = surface, .reach = rules.reach};
    const bool ok = IW_NEW(w.face_normals, finest->face_count) && IW_NEW(w.before, finest->vertex_count) &&
                    IW_NEW(w.hints, finest->vertex_count);
    if (ok) iw_parallel_for(levels[0].polygons.vertex_count, GRAIN / 4, find_hints, &w);
    for (int level = 1; ok && level <= last; level++) {
        iw_subdivide(rules.basis, &levels[level - 1], points);
        inherit_hints(&levels[level - 1], w.hints);
        w.level = &levels[level];
        wrap_level(&w, rules.relaxations);
    }
    IW_FREE(w.face_normals, w.before, w.hints);
    return ok;
}
