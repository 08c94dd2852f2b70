#include "fit/shrink_wrap.h"

#include "core/alloc.h"

#include <string.h>

enum {
    COARSE_ROUNDS = 3, /* of moving each level's coarse points */
    FINE_ROUNDS = 4,   /* of moving the finest points freely */
    FACING_REACH = 3,  /* a sheet that faces a vertex's way wins if it is at most so many times as far */
    MOST_PULL = 30     /* the weight of a vertex that the wrap misses by far */
};

/* One level of the wrap. The arrays are by its vertices. */
typedef struct {
    const iw_refinement *refinement;
    const iw_locator *surface;
    double tolerance;
    iw_mesh mesh;
    iw_locator locator;
    iw_vec *normals;
    iw_xyz *pulls;   /* weighted sums */
    iw_xyz *weights; /* the same on every axis */
} wrapper;

static void add_pull(wrapper *w, uint32_t v, double weight, iw_vec towards) {
    w->pulls[v] = iw_xyz_add(w->pulls[v], weight, iw_xyz_from_vec(towards));
    w->weights[v] = iw_xyz_add(w->weights[v], weight, (iw_xyz){{1, 1, 1}});
}

/* Each vertex seeks the nearest part of the surface that faces its way, so that thin sheets keep both sides.
 */
static void pull_to_surface(wrapper *w) {
    const iw_mesh *mesh = &w->mesh;
    iw_mesh_vertex_normals(mesh, w->normals);
    for (uint32_t v = 0, guess = 0; v < mesh->vertex_count; v++) {
        const iw_foot nearest = iw_locator_nearest(w->surface, mesh->points[v], guess);
        iw_foot foot = nearest;
        guess = nearest.spot.triangle;
        if (iw_faces_away(&w->surface->mesh, guess, w->normals[v])) {
            foot.distance2 = FACING_REACH * FACING_REACH * nearest.distance2;
            iw_locator_search(w->surface, mesh->points[v], &w->normals[v], &foot);
        }
        add_pull(w, v, 1, iw_spot_point(&w->surface->mesh, foot.spot) - mesh->points[v]);
    }
}

/* Without this the wrap would miss tips and draw back from boundaries. */
static void pull_from_surface(wrapper *w) {
    const iw_mesh *mesh = &w->mesh, *surface = &w->surface->mesh;
    const double share = (double)mesh->vertex_count / surface->vertex_count;
    for (uint32_t v = 0, guess = 0; v < surface->vertex_count; v++) {
        const iw_foot foot = iw_locator_nearest(&w->locator, surface->points[v], guess);
        const double weight = share * fmin(1 + foot.distance2 / (w->tolerance * w->tolerance), MOST_PULL);
        const double parts[3] = {1 - foot.spot.u - foot.spot.v, foot.spot.u, foot.spot.v};
        guess = foot.spot.triangle;
        for (int k = 0; k < 3; k++)
            add_pull(w, mesh->corners[3 * (size_t)guess + (size_t)k], weight * fmax(parts[k], 0),
                     surface->points[v] - iw_spot_point(mesh, foot.spot));
    }
}

static bool find_pulls(wrapper *w, const iw_xyz *points) {
    iw_mesh *mesh = &w->mesh;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        mesh->points[v] = iw_xyz_to_vec(points[v]);
        w->pulls[v] = w->weights[v] = (iw_xyz){0};
    }
    if (w->locator.nodes)
        iw_locator_refit(&w->locator);
    else if (!iw_locator_create(&w->locator, mesh))
        return false;
    pull_to_surface(w);
    pull_from_surface(w);
    return true;
}

static void follow_pulls(const wrapper *w, uint32_t count, iw_xyz *points) {
    for (uint32_t v = 0; v < count; v++)
        points[v] = iw_xyz_add(points[v], 1 / w->weights[v].at[0], w->pulls[v]);
}

/* The coarse points move first, which leaves less to the details. */
static bool wrap_level(wrapper *w, iw_xyz *points, iw_xyz *fine) {
    const iw_refinement *refinement = w->refinement;
    for (int round = 0; round < COARSE_ROUNDS; round++) {
        memcpy(fine, points, refinement->coarse_count * sizeof *fine);
        iw_refinement_subdivide(refinement, fine);
        if (!find_pulls(w, fine)) return false;
        iw_refinement_run(refinement, &(iw_lifter){IW_TRANSPOSED, .lazy = true, .reals = w->pulls});
        iw_refinement_run(refinement, &(iw_lifter){IW_TRANSPOSED, .lazy = true, .reals = w->weights});
        follow_pulls(w, refinement->coarse_count, points);
    }
    iw_refinement_subdivide(refinement, points);
    return true;
}

bool iw_shrink_wrap_cascade(const iw_cascade *cascade, const iw_locator *surface, double tolerance,
                            iw_xyz *points) {
    bool ok = true;
    for (int k = 0; ok && k < cascade->levels; k++) {
        wrapper w = {&cascade->refinements[k], surface, tolerance, .normals = NULL};
        const uint32_t count = w.refinement->fine.vertex_count;
        iw_xyz *fine = NULL;
        ok = iw_fan_mesh(&w.refinement->fine, NULL, &w.mesh) && IW_NEW(w.normals, count) &&
             IW_NEW(w.pulls, count) && IW_NEW(w.weights, count) && IW_NEW(fine, count) &&
             wrap_level(&w, points, fine);
        for (int round = 0; ok && k + 1 == cascade->levels && round < FINE_ROUNDS; round++) {
            ok = find_pulls(&w, points);
            if (ok) follow_pulls(&w, count, points);
        }
        iw_locator_free(&w.locator);
        iw_mesh_free(&w.mesh);
        IW_FREE(w.normals, w.pulls, w.weights, fine);
    }
    return ok;
}
