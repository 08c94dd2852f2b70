/* Attraction is a least-squares problem. Vertices are drawn along their normals to their nearest points, as
 * in the paper. Points also draw their nearest spots of the skin, which reaches ears and tips, and a thin
 * plate's resistance to bending carries the skin over gaps and noise. */
#include "methods/cloud/skin.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "fit/conjugate.h"
#include "fit/shrink_wrap.h"
#include "transform/surface/lift.h"

#include <string.h>

enum { POINTS_PER_VERTEX = 12, SOLVER_ITERATIONS = 12, GRAIN = 4096 };

static const float sliding = 0.03f;  /* a pull's stiffness at right angles to itself */
static const float own_share = 0.2f; /* of the vertices' pulls, beside the points' */

bool iw_skin_create(iw_skin *skin, const iw_polygons *polygons, const iw_vec *points) {
    *skin = (iw_skin){0};
    if (!iw_level_create(&skin->level, polygons, NULL, NULL) || !iw_fan_mesh(polygons, NULL, &skin->mesh))
        return false;
    memcpy(skin->mesh.points, points, polygons->vertex_count * sizeof *points);
    return true;
}

void iw_skin_free(iw_skin *skin) {
    iw_level_free(&skin->level);
    iw_mesh_free(&skin->mesh);
}

bool iw_skin_refine(iw_skin *skin) {
    iw_skin fine = {.rms = skin->rms};
    const bool ok =
        iw_level_refine(&fine.level, &skin->level) && iw_fan_mesh(&fine.level.polygons, NULL, &fine.mesh);
    if (ok) memcpy(fine.mesh.points, skin->mesh.points, skin->mesh.vertex_count * sizeof *fine.mesh.points);
    if (ok) iw_subdivide(IW_BASIS_BICUBIC, &skin->level, fine.mesh.points);
    iw_skin_free(skin);
    *skin = fine;
    return ok;
}

int iw_skin_rounds(const iw_skin *skin) {
    return (int)iw_clampf(1000 / sqrtf((float)skin->mesh.vertex_count), 4, 25);
}

/* A spring along a unit direction, stretched by `length`. */
typedef struct {
    iw_vec direction;
    iw_spot spot;
    float length, weight;
} pull;

typedef struct {
    iw_skin *skin;
    const iw_cloud *cloud;
    iw_locator locator;
    uint32_t stride, pull_count; /* one point in so many pulls */
    float reach;                 /* longer pulls weaken, so that stray points raise no spikes */
    float bending, own_weight;
    pull *pulls, *own_pulls;       /* by sampled point, and by vertex */
    uint32_t *ring_starts, *rings; /* the neighbours that each vertex is compared with */
    iw_vec *bends, *gradient, *eases;
} attraction;

static void find_rings(const attraction *a) {
    const iw_level *level = &a->skin->level;
    uint32_t count = a->ring_starts[0] = 0;
    for (uint32_t v = 0; v < level->polygons.vertex_count; a->ring_starts[++v] = count)
        for (uint32_t s = level->spoke_starts[v]; s < level->spoke_starts[v + 1]; s++) {
            const uint32_t other = iw_umbrella_neighbour(level, v, s);
            if (other != IW_NONE) a->rings[count++] = other;
        }
}

/* Moves each inner vertex within its tangent plane towards the centroid of its triangles. That evens out
 * their areas, and so feeds vertices to the parts that are being stretched. Leaves the normals in
 * `own_pulls`. */
static void relax(attraction *a) {
    const iw_mesh *mesh = &a->skin->mesh;
    iw_vec *normals = memset(a->gradient, 0, mesh->vertex_count * sizeof *normals);
    iw_vec *moments = memset(a->bends, 0, mesh->vertex_count * sizeof *moments);
    double area = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *v = mesh->corners + 3 * (size_t)t;
        const iw_vec normal = iw_mesh_normal(mesh, t);
        iw_vec centre = (mesh->points[v[0]] + mesh->points[v[1]] + mesh->points[v[2]]) / 3;
        centre[3] = 1;
        area += iw_length(normal) / 2;
        for (int k = 0; k < 3; k++) {
            normals[v[k]] += normal;
            moments[v[k]] += (centre - mesh->points[v[k]]) * iw_length(normal);
        }
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        const iw_vec normal = a->own_pulls[v].direction = iw_unit(normals[v]);
        iw_vec move = moments[v] / (moments[v][3] + IW_TINY);
        move[3] = 0;
        if (a->skin->level.vertex_kinds[v] == IW_VERTEX_SMOOTH)
            mesh->points[v] += move - normal * iw_dot(move, normal);
    }
    a->reach =
        iw_maxf(3 * iw_maxf((float)sqrt(area / mesh->vertex_count), a->cloud->pitch), 3 * a->skin->rms);
}

static float weakening(const attraction *a, float distance2) {
    return 1 / (1 + distance2 / (a->reach * a->reach));
}

static void find_pulls(void *context, uint32_t begin, uint32_t end) {
    const attraction *a = context;
    const iw_mesh *mesh = &a->skin->mesh;
    iw_foot foot = {0};
    for (uint32_t k = begin; k < end; k++) {
        const iw_vec point = a->cloud->points[(size_t)k * a->stride];
        foot = iw_locator_nearest(&a->locator, point,
                                  a->pulls[k].weight > 0 ? a->pulls[k].spot.triangle : foot.spot.triangle);
        const iw_vec offset = point - iw_spot_point(mesh, foot.spot);
        const iw_vec direction = iw_unit(
            foot.distance2 > 1e-6f * a->reach * a->reach ? offset : iw_mesh_normal(mesh, foot.spot.triangle));
        const float weight = weakening(a, foot.distance2);
        const bool lonely = iw_cloud_is_lonely(a->cloud, k * a->stride);
        a->pulls[k] = (pull){direction, foot.spot, iw_dot(offset, direction),
                             lonely ? weight * weight * weight : weight};
    }
}

static void find_own_pulls(void *context, uint32_t begin, uint32_t end) {
    const attraction *a = context;
    for (uint32_t v = begin; v < end; v++) {
        const iw_vec at = a->skin->mesh.points[v], offset = iw_cloud_nearest(a->cloud, at) - at;
        pull *own = &a->own_pulls[v];
        /* A boundary is drawn in to where the points end. */
        if (a->skin->level.vertex_kinds[v] != IW_VERTEX_SMOOTH && iw_length(offset) > a->cloud->pitch)
            own->direction = iw_unit(offset);
        own->length = iw_dot(offset, own->direction);
        own->weight = a->own_weight * weakening(a, iw_length2(offset));
    }
}

static inline iw_vec resistance(const pull *p, iw_vec move) {
    return p->weight * (p->direction * iw_dot(p->direction, move) + sliding * move);
}

static inline void spread(const iw_mesh *mesh, iw_spot spot, iw_vec force, iw_vec *forces) {
    const uint32_t *v = mesh->corners + 3 * (size_t)spot.triangle;
    forces[v[0]] += (1 - spot.u - spot.v) * force;
    forces[v[1]] += spot.u * force;
    forces[v[2]] += spot.v * force;
}

/* Sets `forces` to the slope of the sum of squared distances from each vertex to its ring's mean. */
static void bend(const attraction *a, const iw_vec *points, iw_vec *forces) {
    const uint32_t count = a->skin->mesh.vertex_count;
    memset(forces, 0, count * sizeof *forces);
    for (uint32_t v = 0; v < count; v++) {
        const uint32_t *first = a->rings + a->ring_starts[v], *end = a->rings + a->ring_starts[v + 1];
        const float share = 1 / (float)(end - first);
        iw_vec sum = {0};
        for (const uint32_t *other = first; other < end; other++) sum += points[v] - points[*other];
        const iw_vec force = a->bending * share * sum;
        forces[v] += force;
        for (const uint32_t *other = first; other < end; other++) forces[*other] -= share * force;
    }
}

static void curvature(void *context, const float *change, float *response) {
    const attraction *a = context;
    iw_mesh moves = a->skin->mesh;
    moves.points = memcpy(a->bends, change, moves.vertex_count * sizeof *moves.points);
    iw_vec *forces = (iw_vec *)response;
    bend(a, moves.points, forces);
    for (uint32_t v = 0; v < moves.vertex_count; v++)
        forces[v] += resistance(&a->own_pulls[v], moves.points[v]);
    for (const pull *p = a->pulls; p < a->pulls + a->pull_count; p++)
        spread(&moves, p->spot, resistance(p, iw_spot_point(&moves, p->spot)), forces);
}

static bool descend(attraction *a) {
    const iw_mesh *mesh = &a->skin->mesh;
    const iw_vec ones = iw_vec_of(1, 1, 1);
    bend(a, mesh->points, a->gradient);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        const pull *own = &a->own_pulls[v];
        a->gradient[v] -= own->weight * own->length * own->direction;
        a->eases[v] = ones * (own->weight + 1.2f * a->bending);
    }
    double squares = 0, weights = 0;
    for (const pull *p = a->pulls; p < a->pulls + a->pull_count; p++) {
        spread(mesh, p->spot, -p->weight * p->length * p->direction, a->gradient);
        spread(mesh, p->spot, ones * p->weight / 2, a->eases);
        squares += p->weight * p->weight * p->length * p->length;
        weights += p->weight * p->weight;
    }
    a->skin->rms = (float)sqrt(squares / (weights + 1e-30));
    for (uint32_t v = 0; v < mesh->vertex_count; v++) a->eases[v] = ones / a->eases[v][0];
    return iw_descend(&(iw_objective){4 * (size_t)mesh->vertex_count, curvature, a, (float *)a->eases},
                      SOLVER_ITERATIONS, (float *)a->gradient, (float *)mesh->points);
}

bool iw_skin_attract(iw_skin *skin, const iw_cloud *cloud, int rounds, float stiffness) {
    const uint32_t count = skin->mesh.vertex_count;
    attraction a = {skin, cloud, .stride = cloud->count / count / POINTS_PER_VERTEX + 1};
    a.pull_count = (cloud->count - 1) / a.stride + 1;
    const float density = (float)a.pull_count / (float)count;
    a.bending = stiffness * iw_maxf(0.1f * density, 0.5f / density);
    a.own_weight = own_share * density;
    bool ok = iw_locator_create(&a.locator, &skin->mesh) && IW_NEW_ZERO(a.pulls, a.pull_count) &&
              IW_NEW(a.own_pulls, count) && IW_NEW(a.ring_starts, (size_t)count + 1) &&
              IW_NEW(a.rings, 2 * (size_t)skin->level.edge_count) && IW_NEW(a.bends, count) &&
              IW_NEW(a.gradient, count) && IW_NEW(a.eases, count);
    if (ok) find_rings(&a);
    for (int round = 0; ok && round < rounds; round++) {
        relax(&a);
        iw_locator_refit(&a.locator);
        iw_parallel_for(a.pull_count, GRAIN, find_pulls, &a);
        iw_parallel_for(count, GRAIN, find_own_pulls, &a);
        ok = descend(&a);
    }
    iw_locator_free(&a.locator);
    void *arrays[] = {a.pulls, a.own_pulls, a.ring_starts, a.rings, a.bends, a.gradient, a.eases};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) iw_free(arrays[k]);
    return ok;
}
