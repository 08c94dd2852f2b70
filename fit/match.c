#include "fit/match.h"

#include "core/alloc.h"
#include "core/split.h"

#include <string.h>

enum { GRAIN = 3 * 2048 };

#define SLIDING 0.04f

static uint32_t sample_count(const iw_match *match, int side) {
    if (match->strides[side] == 0) return 3 * match->pairing.sides[side]->mesh.triangle_count;
    return (match->pairing.sides[side]->mesh.triangle_count - 1) / match->strides[side] + 1;
}

bool iw_match_create(iw_match *match, const iw_mesh *mesh, const iw_locator *contour, uint32_t mesh_stride,
                     uint32_t contour_stride) {
    const uint32_t count = mesh->vertex_count;
    *match = (iw_match){.strides = {mesh_stride, contour_stride}};
    const bool ok = iw_locator_create(&match->wrapped, mesh) &&
                    iw_pairing_create(&match->pairing, &match->wrapped, contour) &&
                    IW_NEW(match->feet, (size_t)sample_count(match, 0) + sample_count(match, 1)) &&
                    IW_NEW(match->origins, count) && IW_NEW(match->slopes, count) &&
                    IW_NEW(match->normals, count) && IW_NEW(match->weights, count) &&
                    IW_NEW(match->extras, count) && IW_NEW(match->stiffnesses, count) &&
                    IW_NEW(match->triangle_weights, mesh->triangle_count) &&
                    IW_NEW_ZERO(match->scratch, 2 * (size_t)count);
    if (!ok) iw_match_free(match);
    return ok;
}

void iw_match_free(iw_match *match) {
    iw_locator_free(&match->wrapped);
    iw_pairing_free(&match->pairing);
    void *arrays[] = {match->feet,    match->watches,    match->origins, match->slopes,
                      match->normals, match->weights,    match->extras,  match->triangle_weights,
                      match->scratch, match->stiffnesses};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) iw_free(arrays[k]);
    *match = (iw_match){0};
}

/* Samples stay put from one update to the next, so that their walks are short. */
static inline iw_spot sample_spot(const iw_match *match, int side, uint32_t sample) {
    if (match->strides[side] == 0)
        return (iw_spot){sample / 3, sample % 3 == 1 ? 2.0f / 3 : 1.0f / 6,
                         sample % 3 == 2 ? 2.0f / 3 : 1.0f / 6};
    const uint32_t stride = match->strides[side], first = sample * stride,
                   left = match->pairing.sides[side]->mesh.triangle_count - first;
    const uint32_t choice =
        (uint32_t)((uint64_t)(sample * 0x9e3779b9u) * (left < stride ? left : stride) >> 32);
    return (iw_spot){first + choice, 1.0f / 3, 1.0f / 3};
}

typedef struct {
    iw_match *match;
    int side;
    float trusted;
} search;

static void find_feet(void *context, uint32_t begin, uint32_t end) {
    const search *s = context;
    iw_match *match = s->match;
    const iw_mesh *mesh = &match->pairing.sides[s->side]->mesh;
    for (uint32_t k = begin; k < end; k++) {
        const iw_spot spot = sample_spot(match, s->side, k);
        const iw_vec facing = iw_unit(iw_mesh_normal(mesh, spot.triangle));
        match->feet[k] = iw_pairing_find(
            &match->pairing, s->side, match->strides[s->side] ? begin * match->strides[s->side] : begin / 3,
            spot.triangle, iw_spot_point(mesh, spot), &facing, s->trusted);
    }
}

/* A pull that is not along a point's normal needs curvature in every direction, or the point overshoots. */
static inline void pull(iw_match *match, iw_spot on_mesh, iw_spot on_contour, float weight) {
    const iw_mesh *mesh = &match->wrapped.mesh;
    const uint32_t *corners = mesh->corners + 3 * (size_t)on_mesh.triangle;
    const iw_vec offset =
        iw_spot_point(mesh, on_mesh) - iw_spot_point(&match->pairing.sides[1]->mesh, on_contour);
    const float shares[3] = {weight * (1 - on_mesh.u - on_mesh.v), weight * on_mesh.u, weight * on_mesh.v};
    const float length2 = iw_length2(offset), per_length2 = 1 / (length2 + 1e-12f);
    for (int k = 0; k < 3; k++) {
        const float height = iw_dot(offset, match->normals[corners[k]]);
        match->slopes[corners[k]] += shares[k] * offset;
        match->stiffnesses[corners[k]] += shares[k] * (length2 - height * height) * per_length2;
    }
}

static void add_samples(iw_match *match, int side, float trusted) {
    const iw_mesh *mesh = &match->pairing.sides[side]->mesh;
    const float share = side ? 1 - 0.45f : 0.45f;
    iw_split(sample_count(match, side), GRAIN, find_feet, &(search){match, side, trusted});
    for (uint32_t k = 0; k < sample_count(match, side); k++) {
        const iw_spot spot = sample_spot(match, side, k);
        const iw_foot foot = match->feet[k];
        const float area = iw_length(iw_mesh_normal(mesh, spot.triangle)) / 2 *
                           (match->strides[side] ? (float)match->strides[side] : 1.0f / 3);
        /* One sample cannot speak for a large triangle of the mesh; the contour's many do. */
        const float weight = share * (side ? area : iw_minf(area, 2.0f));
        pull(match, side ? foot.spot : spot, side ? spot : foot.spot, weight);
        match->triangle_weights[side ? foot.spot.triangle : spot.triangle] += weight;
    }
}

static void add_watch(iw_match *match, iw_watch *watch) {
    const iw_locator *other = match->pairing.sides[!watch->side];
    const iw_vec point = iw_spot_point(&match->pairing.sides[watch->side]->mesh, watch->spot);
    iw_foot foot = iw_locator_walk(other, point, watch->hint);
    iw_locator_search(other, point, NULL, &foot);
    watch->hint = foot.spot.triangle;
    const iw_spot on_mesh = watch->side ? foot.spot : watch->spot;
    const uint32_t *corners = match->wrapped.mesh.corners + 3 * (size_t)on_mesh.triangle;
    pull(match, on_mesh, watch->side ? watch->spot : foot.spot, watch->weight);
    match->extras[corners[0]] += (1 - on_mesh.u - on_mesh.v) * watch->weight;
    match->extras[corners[1]] += on_mesh.u * watch->weight;
    match->extras[corners[2]] += on_mesh.v * watch->weight;
}

void iw_match_update(iw_match *match, float trusted) {
    const iw_mesh mesh = match->wrapped.mesh;
    const size_t count = mesh.vertex_count;
    iw_locator_refit(&match->wrapped);
    memcpy(match->origins, mesh.points, count * sizeof *mesh.points);
    memset(match->slopes, 0, count * sizeof *match->slopes);
    memset(match->normals, 0, count * sizeof *match->normals);
    memset(match->extras, 0, count * sizeof *match->extras);
    memset(match->stiffnesses, 0, count * sizeof *match->stiffnesses);
    for (uint32_t t = 0; t < mesh.triangle_count; t++) {
        const iw_vec normal = iw_mesh_normal(&mesh, t);
        /* A triangle that no sample meets still resists moving. */
        match->triangle_weights[t] = 0.15f / 2 * iw_length(normal);
        for (const uint32_t *v = mesh.corners + 3 * (size_t)t, *end = v + 3; v < end; v++)
            match->normals[*v] += normal;
    }
    for (size_t v = 0; v < count; v++) match->normals[v] = iw_unit(match->normals[v]);
    for (int side = 0; side < 2; side++) add_samples(match, side, trusted);
    for (size_t k = 0; k < match->watch_count; k++) add_watch(match, &match->watches[k]);
    memcpy(match->weights, match->extras, count * sizeof *match->extras);
    for (uint32_t c = 0; c < 3 * mesh.triangle_count; c++)
        match->weights[mesh.corners[c]] += match->triangle_weights[c / 3] * (1.0f / 3);
    for (size_t v = 0; v < count; v++)
        match->stiffnesses[v] = 1 * match->stiffnesses[v] + SLIDING * match->weights[v];
}

void iw_match_curvature(iw_match *match, uint32_t count, iw_vec *vectors) {
    const iw_mesh mesh = match->wrapped.mesh;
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
            sums[p] / 12 + ((match->weights[p] + 3 * match->extras[p]) / 4 - even) * heights[p];
        vectors[p] = even * vectors[p] + along * match->normals[p];
    }
}

void iw_match_gradient(iw_match *match, uint32_t count, iw_vec *gradient) {
    for (uint32_t p = 0; p < count; p++) gradient[p] = match->wrapped.mesh.points[p] - match->origins[p];
    iw_match_curvature(match, count, gradient);
    for (uint32_t p = 0; p < count; p++) gradient[p] += match->slopes[p];
}

bool iw_match_watch(iw_match *match, const iw_certificate *certificate, float weight) {
    if (!IW_RESERVE(match->watches, match->watch_capacity, match->watch_count + certificate->breach_count))
        return false;
    for (const iw_breach *breach = certificate->breaches;
         breach < certificate->breaches + certificate->breach_count; breach++)
        match->watches[match->watch_count++] =
            (iw_watch){breach->side, breach->spot, breach->foot.spot.triangle, weight};
    return true;
}
