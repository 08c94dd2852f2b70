#include "fit/match.h"

#include "core/alloc.h"
#include "core/parallel.h"

#include <string.h>

enum { GRAIN = 3 * 1024, CHUNK = 8 * GRAIN };

/* Found by trial. */
static const float sliding =
    0.025f; /* the share of a point's weight with which it resists sliding within the surface */
static const float mesh_share = 0.45f; /* of the weight; the contour's samples have the remainder */
static const float inertia = 0.1f;     /* per area: a triangle that no sample meets still resists moving */
static const float needle_area = 0.1f; /* a needle has hardly any, but must be followed all the same */

static uint32_t sample_count(const iw_match *match, int side) {
    const uint32_t triangles = match->pairing.sides[side]->mesh.triangle_count;
    return match->strides[side] ? (triangles - 1) / match->strides[side] + 1 : 3 * triangles;
}

bool iw_match_create(iw_match *match, const iw_mesh *mesh, const iw_locator *contour, uint32_t mesh_stride,
                     uint32_t contour_stride) {
    const uint32_t count = mesh->vertex_count;
    *match = (iw_match){.strides = {mesh_stride, contour_stride}};
    for (int side = 0; side < 2; side++) {
        const size_t triangles = (side ? &contour->mesh : mesh)->triangle_count;
        if (!IW_NEW(match->pulls[side], CHUNK < 3 * triangles ? CHUNK : 3 * triangles) ||
            !IW_NEW(match->areas[side], triangles))
            return false;
    }
    return iw_locator_create(&match->fitted, mesh) &&
           iw_pairing_create(&match->pairing, &match->fitted, contour) && IW_NEW(match->mesh_slopes, count) &&
           IW_NEW(match->origins, count) && IW_NEW(match->slopes, count) && IW_NEW(match->normals, count) &&
           IW_NEW(match->weights, count) && IW_NEW(match->outlier_weights, count) &&
           IW_NEW(match->stiffnesses, count) && IW_NEW(match->triangle_weights, mesh->triangle_count) &&
           IW_NEW_ZERO(match->scratch, 2 * (size_t)count);
}

void iw_match_free(iw_match *match) {
    iw_locator_free(&match->fitted);
    iw_pairing_free(&match->pairing);
    IW_FREE(match->pulls[0], match->pulls[1], match->areas[0], match->areas[1], match->mesh_slopes,
            match->outliers, match->origins, match->slopes, match->normals, match->weights,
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

static inline void spread(const iw_match *match, const iw_pull *pull, iw_vec *slopes) {
    const uint32_t *corners = match->fitted.mesh.corners + 3 * (size_t)pull->on_mesh.triangle;
    const iw_vec second = pull->on_mesh.u * pull->force, third = pull->on_mesh.v * pull->force;
    slopes[corners[0]] += pull->force - second - third;
    slopes[corners[1]] += second;
    slopes[corners[2]] += third;
}

typedef struct {
    iw_match *match;
    int side;
    uint32_t first; /* sample */
    float trusted;
} search;

/* The first triangle that a sample may lie on. */
static uint32_t first_triangle(const iw_match *match, int side, uint32_t sample) {
    const uint32_t stride = match->strides[side], count = match->pairing.sides[side]->mesh.triangle_count;
    return stride == 0 ? sample / 3 : (uint64_t)sample * stride < count ? sample * stride : count;
}

static inline float sample_weight(const iw_match *match, int side, uint32_t triangle) {
    return match->areas[side][triangle] * (match->strides[side] ? (float)match->strides[side] : 1.0f / 3);
}

static void find_pulls(void *context, uint32_t begin, uint32_t end) {
    const search *s = context;
    iw_match *match = s->match;
    const int side = s->side;
    const iw_mesh mesh = match->pairing.sides[side]->mesh, other = match->pairing.sides[!side]->mesh;
    const float sign = side ? -1 : 1;
    iw_queries queries = {.side = side,
                          .settled = first_triangle(match, side, s->first),
                          .begin = first_triangle(match, side, s->first + begin),
                          .end = first_triangle(match, side, s->first + end),
                          .facing = true,

                          .trusted = s->trusted};
    for (uint32_t k = begin; k < end; k += queries.count) {
        iw_spot spots[IW_WALK_BATCH];
        iw_foot feet[IW_WALK_BATCH];
        const uint32_t count = end - k < IW_WALK_BATCH ? end - k : IW_WALK_BATCH;
        for (uint32_t q = 0; q < count; q++) {
            spots[q] = sample_spot(match, side, s->first + k + q);
            queries.triangles[q] = spots[q].triangle;
            queries.points[q] = iw_spot_point(&mesh, spots[q]);
        }
        queries.count = count;
        iw_pairing_find(&match->pairing, &queries, feet);
        for (uint32_t q = 0; q < count; q++)
            match->pulls[side][k + q] =
                pull_of(match, side ? feet[q].spot : spots[q],
                        sign * (queries.points[q] - iw_spot_point(&other, feet[q].spot)),
                        sample_weight(match, side, spots[q].triangle));
    }
}

/* Threads find the pulls, and one adds them up in order. The sides add to arrays of their own. The contour's
 * takes longer, so it has the first turn, with which the other thread can then help. */
static void add_samples(void *context, uint32_t turn, uint32_t end) {
    (void)end;
    const uint32_t side = !turn;
    search s = *(const search *)context;
    iw_match *match = s.match;
    s.side = (int)side;
    iw_vec *slopes = side ? match->slopes : match->mesh_slopes;
    memset(slopes, 0, match->fitted.mesh.vertex_count * sizeof *slopes);
    for (const uint32_t total = sample_count(match, s.side); s.first < total; s.first += CHUNK) {
        const uint32_t count = total - s.first < CHUNK ? total - s.first : CHUNK;
        iw_parallel_for(count, GRAIN, find_pulls, &s);
        for (const iw_pull *pull = match->pulls[side]; pull < match->pulls[side] + count; pull++) {
            spread(match, pull, slopes);
            if (side) match->triangle_weights[pull->on_mesh.triangle] += pull->weight;
        }
    }
}

/* The areas hardly change while a mesh is fitted, so they are taken once. */
static void weigh_triangles(void *context, uint32_t begin, uint32_t end) {
    const search *s = context;
    const iw_match *match = s->match;
    const iw_mesh mesh = match->pairing.sides[s->side]->mesh;
    const float share = s->side ? 1 - mesh_share : mesh_share;
    /* One sample cannot speak for a large triangle of the mesh; the contour's many do. */
    const float largest = s->side ? INFINITY : match->strides[0] ? 8 : 24, least = s->side ? needle_area : 0;
    for (uint32_t t = begin; t < end; t++)
        match->areas[s->side][t] = share *
                                   iw_clampf(iw_length(iw_mesh_normal(&mesh, t)) / 2, least, largest) *
                                   iw_match_emphasis(match, mesh.points[mesh.corners[3 * (size_t)t]]);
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
    spread(match, &pull, match->slopes);
    match->outlier_weights[corners[0]] += (1 - pull.on_mesh.u - pull.on_mesh.v) * outlier->weight;
    match->outlier_weights[corners[1]] += pull.on_mesh.u * outlier->weight;
    match->outlier_weights[corners[2]] += pull.on_mesh.v * outlier->weight;
}

static void start_model(iw_match *match) {
    const iw_mesh mesh = match->fitted.mesh;
    const size_t count = mesh.vertex_count;
    memcpy(match->origins, mesh.points, count * sizeof *mesh.points);
    memset(match->outlier_weights, 0, count * sizeof *match->outlier_weights);
    iw_mesh_vertex_normals(&mesh, match->normals);
    for (size_t v = 0; v < count; v++) match->normals[v] = iw_unit(match->normals[v]);
    for (size_t t = 0; t < mesh.triangle_count; t++)
        match->triangle_weights[t] = (inertia / mesh_share + 1) * match->areas[0][t];
}

void iw_match_update(iw_match *match, float trusted) {
    const iw_mesh mesh = match->fitted.mesh;
    search s = {match, .trusted = trusted};
    for (int side = 0; !match->started && side < 2; side++)
        iw_parallel_for(match->pairing.sides[side]->mesh.triangle_count, CHUNK, weigh_triangles,
                        &(search){match, .side = side});
    start_model(match);
    if (match->started) {
        iw_parallel_for(2, 1, add_samples, &s);
    } else {
        add_samples(&s, 1, 2);
        iw_pairing_spread(&match->pairing);
        add_samples(&s, 0, 1);
    }
    match->started = true;
    for (size_t k = 0; k < match->outlier_count; k++) add_outlier(match, &match->outliers[k]);
    memcpy(match->weights, match->outlier_weights, mesh.vertex_count * sizeof *match->outlier_weights);
    for (uint32_t t = 0; t < mesh.triangle_count; t++)
        for (size_t k = 0; k < 3; k++)
            match->weights[mesh.corners[3 * (size_t)t + k]] += match->triangle_weights[t] * (1.0f / 3);
    for (uint32_t v = 0; v < mesh.vertex_count; v++) {
        iw_vec slope = match->slopes[v] + match->mesh_slopes[v];
        match->stiffnesses[v] = slope[3] + sliding * match->weights[v];
        slope[3] = 0;
        match->slopes[v] = slope;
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
