#include "fit/match.h"

#include "core/alloc.h"
#include "core/parallel.h"

#include <string.h>

/* A range that spans several layers of cells finds most of its first hints within itself. */
enum { GRAIN = 3 * 4096, CHUNK = 8 * GRAIN };

/* Found by trial. */
static const float sliding =
    0.04f; /* the share of a point's weight with which it resists sliding within the surface */
static const float mesh_share = 0.45f; /* of the weight; the contour's samples have the remainder */
static const float inertia = 0.15f;    /* per area: a triangle that no sample meets still resists moving */
static const float needle_area = 0.1f; /* a needle has hardly any, but must be followed all the same */

static uint32_t sample_count(const iw_match *match, int side) {
    const uint32_t triangles = match->pairing.sides[side]->mesh.triangle_count;
    return match->strides[side] ? (triangles - 1) / match->strides[side] + 1 : 3 * triangles;
}

bool iw_match_create(iw_match *match, const iw_mesh *mesh, const iw_locator *contour, uint32_t mesh_stride,
                     uint32_t contour_stride) {
    const uint32_t count = mesh->vertex_count;
    *match = (iw_match){.strides = {mesh_stride, contour_stride}};
    const size_t larger = 3 * ((size_t)mesh->triangle_count + contour->mesh.triangle_count);
    return iw_locator_create(&match->fitted, mesh) &&
           iw_pairing_create(&match->pairing, &match->fitted, contour) &&
           IW_NEW(match->pulls, CHUNK < larger ? CHUNK : larger) && IW_NEW(match->origins, count) &&
           IW_NEW(match->slopes, count) && IW_NEW(match->normals, count) && IW_NEW(match->weights, count) &&
           IW_NEW(match->outlier_weights, count) && IW_NEW(match->stiffnesses, count) &&
           IW_NEW(match->triangle_weights, mesh->triangle_count) &&
           IW_NEW_ZERO(match->scratch, 2 * (size_t)count);
}

void iw_match_free(iw_match *match) {
    iw_locator_free(&match->fitted);
    iw_pairing_free(&match->pairing);
    IW_FREE(match->pulls, match->outliers, match->origins, match->slopes, match->normals, match->weights,
            match->outlier_weights, match->triangle_weights, match->scratch, match->stiffnesses);
    *match = (iw_match){0};
}

/* Samples stay put from one update to the next, so that their walks are short. */
static inline iw_spot sample_spot(const iw_match *match, int side, uint32_t sample) {
    const uint32_t stride = match->strides[side];
    if (stride == 0)
        return (iw_spot){sample / 3, sample % 3 == 1 ? 2.0f / 3 : 1.0f / 6,
                         sample % 3 == 2 ? 2.0f / 3 : 1.0f / 6};
    const uint32_t first = sample * stride, left = match->pairing.sides[side]->mesh.triangle_count - first;
    const uint32_t choice =
        (uint32_t)((uint64_t)(sample * 0x9e3779b9u) * (left < stride ? left : stride) >> 32);
    return (iw_spot){first + choice, 1.0f / 3, 1.0f / 3};
}

/* A pull that is not along the mesh's normal needs curvature in every direction, or the points overshoot. */
static inline iw_pull pull_of(const iw_match *match, iw_spot on_mesh, iw_vec offset, float weight) {
    const iw_mesh normals = {.points = match->normals, .corners = match->fitted.mesh.corners};
    const float height = iw_dot(offset, iw_spot_point(&normals, on_mesh)), length2 = iw_length2(offset);
    offset[3] = (length2 - height * height) / (length2 + 1e-12f);
    return (iw_pull){weight * offset, on_mesh, weight};
}

static inline void spread(const iw_match *match, const iw_pull *pull) {
    const uint32_t *corners = match->fitted.mesh.corners + 3 * (size_t)pull->on_mesh.triangle;
    const iw_vec second = pull->on_mesh.u * pull->force, third = pull->on_mesh.v * pull->force;
    match->slopes[corners[0]] += pull->force - second - third;
    match->slopes[corners[1]] += second;
    match->slopes[corners[2]] += third;
}

typedef struct {
    iw_match *match;
    int side;
    uint32_t first; /* sample */
    float trusted;
} search;

static void find_pulls(void *context, uint32_t begin, uint32_t end) {
    const search *s = context;
    iw_match *match = s->match;
    const int side = s->side;
    const iw_mesh *mesh = &match->pairing.sides[side]->mesh, *other = &match->pairing.sides[!side]->mesh;
    const float triangles = match->strides[side] ? (float)match->strides[side] : 1.0f / 3;
    const float share = (side ? 1 - mesh_share : mesh_share) * triangles;
    /* One sample cannot speak for a large triangle of the mesh; the contour's many do. */
    const float largest_area = side ? INFINITY : 8 / triangles;
    const float least_area = side ? needle_area : 0;
    iw_queries queries = {.side = side,
                          .begin = sample_spot(match, side, s->first + begin).triangle,
                          .facing = true,
                          .trusted = s->trusted};
    for (uint32_t k = begin; k < end; k += queries.count) {
        iw_spot spots[IW_WALK_BATCH];
        iw_foot feet[IW_WALK_BATCH];
        float areas[IW_WALK_BATCH];
        for (queries.count = 0; queries.count < IW_WALK_BATCH && k + queries.count < end;) {
            const iw_spot spot = spots[queries.count] =
                sample_spot(match, side, s->first + k + queries.count);
            areas[queries.count] = iw_length(iw_mesh_normal(mesh, spot.triangle)) / 2;
            iw_queries_add(&queries, mesh, spot);
        }
        iw_pairing_find(&match->pairing, &queries, feet);
        for (uint32_t q = 0; q < queries.count; q++) {
            const iw_vec offset = queries.points[q] - iw_spot_point(other, feet[q].spot);
            match->pulls[k + q] = pull_of(match, side ? feet[q].spot : spots[q], side ? -offset : offset,
                                          share * iw_clampf(areas[q], least_area, largest_area) *
                                              iw_match_emphasis(match, queries.points[q]));
        }
    }
}

/* Threads find the pulls, and one adds them up in order. */
static void add_samples(iw_match *match, int side, float trusted) {
    for (uint32_t first = 0, total = sample_count(match, side); first < total; first += CHUNK) {
        const uint32_t count = total - first < CHUNK ? total - first : CHUNK;
        iw_parallel_for(count, GRAIN, find_pulls, &(search){match, side, first, trusted});
        for (const iw_pull *pull = match->pulls; pull < match->pulls + count; pull++) {
            spread(match, pull);
            match->triangle_weights[pull->on_mesh.triangle] += pull->weight;
        }
    }
}

static void add_outlier(iw_match *match, iw_outlier *outlier) {
    const iw_locator *other = match->pairing.sides[!outlier->side];
    const iw_vec point = iw_spot_point(&match->pairing.sides[outlier->side]->mesh, outlier->spot);
    const iw_foot foot = iw_locator_nearest(other, point, outlier->hint);
    outlier->hint = foot.spot.triangle;
    const iw_vec offset = point - iw_spot_point(&other->mesh, foot.spot);
    const iw_pull pull = pull_of(match, outlier->side ? foot.spot : outlier->spot,
                                 outlier->side ? -offset : offset, outlier->weight);
    const uint32_t *corners = match->fitted.mesh.corners + 3 * (size_t)pull.on_mesh.triangle;
    spread(match, &pull);
    match->outlier_weights[corners[0]] += (1 - pull.on_mesh.u - pull.on_mesh.v) * outlier->weight;
    match->outlier_weights[corners[1]] += pull.on_mesh.u * outlier->weight;
    match->outlier_weights[corners[2]] += pull.on_mesh.v * outlier->weight;
}

static void start_model(iw_match *match) {
    const iw_mesh mesh = match->fitted.mesh;
    const size_t count = mesh.vertex_count;
    memcpy(match->origins, mesh.points, count * sizeof *mesh.points);
    memset(match->slopes, 0, count * sizeof *match->slopes);
    memset(match->normals, 0, count * sizeof *match->normals);
    memset(match->outlier_weights, 0, count * sizeof *match->outlier_weights);
    for (uint32_t t = 0; t < mesh.triangle_count; t++) {
        const iw_vec normal = iw_mesh_normal(&mesh, t);
        match->triangle_weights[t] = inertia / 2 * iw_length(normal);
        for (const uint32_t *v = mesh.corners + 3 * (size_t)t, *end = v + 3; v < end; v++)
            match->normals[*v] += normal;
    }
    for (size_t v = 0; v < count; v++) match->normals[v] = iw_unit(match->normals[v]);
}

void iw_match_update(iw_match *match, float trusted) {
    const iw_mesh mesh = match->fitted.mesh;
    start_model(match);
    for (int side = 0; side < 2; side++) add_samples(match, side, trusted);
    for (size_t k = 0; k < match->outlier_count; k++) add_outlier(match, &match->outliers[k]);
    memcpy(match->weights, match->outlier_weights, mesh.vertex_count * sizeof *match->outlier_weights);
    for (uint32_t t = 0; t < mesh.triangle_count; t++)
        for (size_t k = 0; k < 3; k++)
            match->weights[mesh.corners[3 * (size_t)t + k]] += match->triangle_weights[t] * (1.0f / 3);
    for (uint32_t v = 0; v < mesh.vertex_count; v++) {
        match->stiffnesses[v] = match->slopes[v][3] + sliding * match->weights[v];
        match->slopes[v][3] = 0;
    }
}

void iw_match_curvature(iw_match *match, uint32_t count, iw_vec *vectors) {
    const iw_mesh mesh = match->fitted.mesh;
    float *heights = match->scratch, *sums = heights + mesh.vertex_count;
    for (uint32_t p = 0; p < count; p++) heights[p] = iw_dot(match->normals[p], vectors[p]);
    memset(sums, 0, mesh.vertex_count * sizeof *sums);
    /* The mass matrix of linear elements: a twelfth of a triangle's weight for each pair, twice that for each
     * point. */
    for (uint32_t t = 0; t < mesh.triangle_count; t++) {
        const uint32_t *v = mesh.corners + 3 * (size_t)t;
        const float share = (heights[v[0]] + heights[v[1]] + heights[v[2]]) * match->triangle_weights[t];
        sums[v[0]] += share;
        sums[v[1]] += share;
        sums[v[2]] += share;
    }
    for (uint32_t p = 0; p < count; p++) {
        const float even = match->stiffnesses[p];
        const float along =
            sums[p] / 12 + ((match->weights[p] + 3 * match->outlier_weights[p]) / 4 - even) * heights[p];
        vectors[p] = even * vectors[p] + along * match->normals[p];
    }
}

void iw_match_gradient(iw_match *match, uint32_t count, iw_vec *gradient) {
    for (uint32_t p = 0; p < count; p++) gradient[p] = match->fitted.mesh.points[p] - match->origins[p];
    iw_match_curvature(match, count, gradient);
    for (uint32_t p = 0; p < count; p++) gradient[p] += match->slopes[p];
}

bool iw_match_add_outliers(iw_match *match, const iw_certificate *certificate, float weight) {
    if (!IW_RESERVE(match->outliers, match->outlier_capacity,
                    match->outlier_count + certificate->breach_count))
        return false;
    for (const iw_breach *breach = certificate->breaches;
         breach < certificate->breaches + certificate->breach_count; breach++)
        match->outliers[match->outlier_count++] =
            (iw_outlier){breach->side, breach->spot, breach->foot.spot.triangle, weight};
    return true;
}
