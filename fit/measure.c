#include "fit/measure.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "fit/certify.h"

enum { GRAIN = 16384, SPECK_SAMPLES = 2048 };

/* Far below the area of a contour's smallest triangle. */
static const float least_area = 1e-12f;

typedef struct {
    iw_pairing *pairing;
    int side;
    float density, trusted;
    uint64_t seed;
    iw_distances *parts; /* one for each range */
} sampling;

static void flush(const sampling *s, iw_queries *queries, const float *weights, iw_distances *part) {
    iw_foot feet[IW_WALK_BATCH];
    iw_pairing_find(s->pairing, queries, feet);
    float sum = 0, largest = 0;
    for (uint32_t k = 0; k < queries->count; k++) {
        sum += weights[k] * feet[k].distance2;
        largest = iw_maxf(largest, feet[k].distance2);
    }
    part->squared_distance[s->side] += sum;
    part->largest = fmax(part->largest, sqrtf(largest));
    queries->count = 0;
}

static void sample_range(void *context, uint32_t begin, uint32_t end) {
    const sampling *s = context;
    const iw_mesh *mesh = &s->pairing->sides[s->side]->mesh;
    iw_distances part = {0};
    iw_queries queries = {.side = s->side, .begin = begin, .trusted = s->trusted};
    float weights[IW_WALK_BATCH];
    for (uint32_t t = begin; t < end; t++) {
        const float area = iw_maxf(iw_length(iw_mesh_normal(mesh, t)) / 2, least_area);
        /* The golden ratio spreads the samples of small triangles evenly along their order. */
        const float wanted = iw_minf(area * s->density, 1e6f),
                    chance = (float)((t + (uint32_t)s->seed) * 0x9e3779b9u >> 8) * 0x1p-24f;
        const uint32_t count = (uint32_t)(wanted + (wanted < 1 ? chance : 0.5f));
        part.area[s->side] += area;
        for (uint32_t k = 0; k < count; k++) {
            weights[queries.count] = wanted < 1 ? 1 / s->density : area / (float)count;
            iw_queries_add(&queries, mesh, iw_scattered_spot(t, s->seed << 20 | k));
            if (queries.count == IW_WALK_BATCH) flush(s, &queries, weights, &part);
        }
    }
    flush(s, &queries, weights, &part);
    s->parts[begin / GRAIN] = part;
}

bool iw_measure_pairing(iw_pairing *pairing, float density, float trusted, uint64_t seed,
                        iw_distances *distances) {
    *distances = (iw_distances){0};
    for (int side = 0; side < 2; side++) {
        const iw_mesh *mesh = &pairing->sides[side]->mesh;
        const uint32_t count = mesh->triangle_count, part_count = count / GRAIN + 1;
        sampling s = {pairing, side, density, trusted, seed + 1, NULL};
        if (density == 0)
            s.density = (float)(SPECK_SAMPLES / (iw_mesh_area(mesh) + (double)count * least_area));
        if (!IW_NEW_ZERO(s.parts, part_count)) return false;
        iw_parallel_for(count, GRAIN, sample_range, &s);
        for (uint32_t k = 0; k < part_count; k++) iw_distances_add(distances, &s.parts[k]);
        iw_free(s.parts);
    }
    return true;
}

bool iw_measure(const iw_mesh *approximation, const iw_mesh *original, double bound, iw_distances *distances,
                bool *within) {
    *distances = (iw_distances){.area = {iw_mesh_area(approximation), iw_mesh_area(original)}};
    *within = approximation->triangle_count == 0 && original->triangle_count == 0;
    if (approximation->triangle_count == 0 || original->triangle_count == 0) {
        distances->largest = *within ? 0 : INFINITY;
        return true;
    }
    iw_locator sides[2] = {0};
    iw_pairing pairing = {0};
    iw_certificate certificate = {0};
    const iw_tolerance tolerance = {.refuse = (float)(bound * 1.002), .prove = (float)(bound * 1.01)};
    const bool ok =
        iw_locator_create(&sides[0], approximation) && iw_locator_create(&sides[1], original) &&
        iw_pairing_create(&pairing, &sides[0], &sides[1]) &&
        iw_measure_pairing(&pairing, iw_measure_density(distances->area[1]), 0, 1000, distances) &&
        iw_certify(&pairing, tolerance, NULL, &certificate);
    if (certificate.largest > distances->largest) distances->largest = certificate.largest;
    for (size_t k = 0; k < certificate.breach_count; k++)
        distances->largest = fmax(distances->largest, sqrtf(certificate.breaches[k].foot.distance2));
    *within = ok && certificate.breach_count == 0;
    iw_certificate_free(&certificate);
    iw_pairing_free(&pairing);
    iw_locator_free(&sides[0]);
    iw_locator_free(&sides[1]);
    return ok;
}

bool iw_compare_meshes(const iw_mesh *decoded, const iw_mesh *original, double bound, iw_comparison *found) {
    if (decoded->triangle_count == 0 && original->triangle_count == 0) return true;
    iw_topology a, b;
    bool within = false;
    if (!iw_mesh_topology(decoded, &a) || !iw_mesh_topology(original, &b) ||
        !iw_measure(decoded, original, bound, &found->distances, &within))
        return false;
    found->beyond = !within;
    found->other_topology = !a.manifold || a.components != b.components ||
                            a.boundary_loops != b.boundary_loops || a.euler != b.euler;
    return true;
}

void iw_comparison_add(iw_comparison *sum, const iw_comparison *part) {
    iw_distances_add(&sum->distances, &part->distances);
    sum->beyond |= part->beyond;
    sum->other_topology |= part->other_topology;
}
