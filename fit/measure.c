#include "fit/measure.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "fit/certify.h"

#include <string.h>

enum { GRAIN = 4096, SPECK_SAMPLES = 2048, USUAL_SEED = 1000 };

/* Far below the area of a contour's smallest triangle. */
static const float least_area = 1e-12f;

static inline float area_of(const iw_mesh *mesh, uint32_t triangle) {
    return iw_maxf(iw_length(iw_mesh_normal(mesh, triangle)) / 2, least_area);
}

/* What the samples of a range add up to. */
typedef struct {
    double weight, squared_distance, fourth_power;
    float largest2;
} tally;

typedef struct {
    iw_sampling *sampling;
    iw_pairing *pairing;
    int side;
    float density, trusted;
    uint64_t seed;
    float *areas;
    tally *tallies;
} measuring;

static void find_areas(void *context, uint32_t begin, uint32_t end) {
    const measuring *m = context;
    const iw_mesh mesh = m->pairing->sides[m->side]->mesh;
    for (uint32_t t = begin; t < end; t++) m->areas[t] = area_of(&mesh, t);
}

/* Samples lie evenly along the sum of the triangles' areas, shifted by the seed's upper half. Those of one
 * triangle follow a sequence of low discrepancy, from a random start. */
static void place_samples(const measuring *m, struct iw_side_samples *samples, double density) {
    const uint32_t triangles = m->pairing->sides[m->side]->mesh.triangle_count;
    /* Each triangle marks its first sample, which a later one takes over if it has none. */
    memset(samples->starts, 0, ((size_t)samples->count + 1) * sizeof *samples->starts);
    const double shift = (double)(m->seed >> 32 ^ 0x80000000u) * 0x1p-32;
    double sum = 0;
    for (uint32_t t = 0; t < triangles; t++) {
        const uint32_t first = (uint32_t)(sum * density + shift);
        samples->starts[first < samples->count ? first : samples->count] = t;
        sum += m->areas[t];
    }
    for (uint32_t k = 0, t = 0; k < samples->count; k++) {
        t = samples->starts[k] > t ? samples->starts[k] : t;
        samples->starts[k] = IW_NONE;
        samples->spots[k] = iw_spread_spot(t, m->seed, k);
        samples->weights[k] = m->side ? 1 : 1 / m->areas[t];
    }
}

static bool take_samples(measuring *m, struct iw_side_samples *samples) {
    const uint32_t triangles = m->pairing->sides[m->side]->mesh.triangle_count;
    if (!IW_NEW(m->areas, triangles)) return false;
    iw_parallel_for(triangles, 4 * GRAIN, find_areas, m);
    samples->area = 0;
    for (uint32_t t = 0; t < triangles; t++) samples->area += m->areas[t];
    samples->count = m->density > 0 ? (uint32_t)fmin(samples->area * m->density + 4, 1 << 26) : SPECK_SAMPLES;
    const bool ok = IW_NEW(samples->spots, samples->count) && IW_NEW(samples->weights, samples->count) &&
                    IW_NEW(samples->starts, (size_t)samples->count + 1);
    if (ok) place_samples(m, samples, samples->count / samples->area);
    iw_free(m->areas);
    return ok;
}

/* The first sample from `k` on that starts a triangle, so that ranges share none. */
static uint32_t range_start(const struct iw_side_samples *samples, uint32_t k) {
    while (k > 0 && k < samples->count && samples->spots[k].triangle == samples->spots[k - 1].triangle) k++;
    return k;
}

static void measure_range(void *context, uint32_t begin, uint32_t end) {
    const measuring *m = context;
    const struct iw_side_samples *samples = &m->sampling->sides[m->side];
    const iw_mesh mesh = m->pairing->sides[m->side]->mesh;
    tally *sum = &m->tallies[begin / GRAIN];
    begin = range_start(samples, begin);
    end = range_start(samples, end);
    if (begin == end) return;
    iw_queries queries = {.side = m->side,
                          .begin = samples->spots[begin].triangle,
                          .end = samples->spots[end - 1].triangle + 1,
                          .trusted = m->trusted};
    for (uint32_t first = begin; first < end; first += IW_WALK_BATCH) {
        const uint32_t count = end - first < IW_WALK_BATCH ? end - first : IW_WALK_BATCH;
        float weights[IW_WALK_BATCH], weight = 0, squared = 0, fourth = 0, largest2 = sum->largest2;
        iw_foot feet[IW_WALK_BATCH];
        for (uint32_t k = 0; k < count; k++) {
            const iw_spot spot = samples->spots[first + k];
            queries.triangles[k] = spot.triangle;
            queries.points[k] = iw_spot_point(&mesh, spot);
            /* A triangle that was next to nothing cannot speak for all that have grown. */
            weights[k] =
                m->side ? 1 : iw_minf(samples->weights[first + k] * area_of(&mesh, spot.triangle), 8);
        }
        queries.count = count;
        queries.starts = samples->starts + first;
        queries.again = *queries.starts != IW_NONE;
        iw_pairing_find(m->pairing, &queries, feet);
        for (uint32_t k = 0; k < count; k++) {
            weight += weights[k];
            squared += weights[k] * feet[k].distance2;
            fourth += weights[k] * feet[k].distance2 * feet[k].distance2;
            largest2 = iw_maxf(largest2, feet[k].distance2);
        }
        *sum = (tally){sum->weight + weight, sum->squared_distance + squared, sum->fourth_power + fourth,
                       largest2};
    }
}

static uint32_t range_count(const measuring *m) {
    return m->sampling->sides[m->side].count / GRAIN + 1;
}

/* The original has the more triangles, and so the first turn. */
static iw_status start_sides(void *context, size_t first, size_t end, iw_error *err) {
    (void)err;
    for (size_t turn = first; turn < end; turn++) {
        measuring *m = (measuring *)context + !turn;
        struct iw_side_samples *samples = &m->sampling->sides[m->side];
        if ((!samples->starts && !take_samples(m, samples)) || !IW_NEW_ZERO(m->tallies, range_count(m)))
            return IW_ERR_MEMORY;
    }
    return IW_OK;
}

static void sum_side(const measuring *m, iw_distances *distances) {
    struct iw_side_samples *samples = &m->sampling->sides[m->side];
    tally sum = {0};
    for (const tally *t = m->tallies; t < m->tallies + range_count(m); t++)
        sum = (tally){sum.weight + t->weight, sum.squared_distance + t->squared_distance,
                      sum.fourth_power + t->fourth_power, iw_maxf(sum.largest2, t->largest2)};
    distances->area[m->side] = samples->area * sum.weight / samples->count;
    distances->squared_distance[m->side] = samples->area * sum.squared_distance / samples->count;
    distances->largest = fmax(distances->largest, sqrtf(sum.largest2));
    samples->fourth_moment = sum.fourth_power / sum.weight;
}

bool iw_sampling_measure(iw_sampling *sampling, iw_pairing *pairing, float density, float trusted,
                         uint64_t seed, iw_distances *distances) {
    *distances = (iw_distances){0};
    measuring sides[2] = {{sampling, pairing, 0, density, trusted, .seed = seed},
                          {sampling, pairing, 1, density, trusted, .seed = seed}};
    const bool ok = iw_parallel_try(2, sampling->sides->starts ? 2 : 1, start_sides, sides, NULL) == IW_OK;
    if (ok)
        iw_for_both_sides((uint32_t[]){sampling->sides[0].count, sampling->sides[1].count}, GRAIN,
                          measure_range, (void *[]){sides, sides + 1});
    for (int side = 0; side < 2; side++) {
        if (ok) sum_side(&sides[side], distances);
        iw_free(sides[side].tallies);
    }
    return ok;
}

void iw_sampling_free(iw_sampling *sampling) {
    for (struct iw_side_samples *side = sampling->sides; side < sampling->sides + 2; side++)
        IW_FREE(side->spots, side->weights, side->starts);
    *sampling = (iw_sampling){0};
}

bool iw_measure_pairing(iw_pairing *pairing, float density, float trusted, uint64_t seed,
                        iw_distances *distances) {
    iw_sampling sampling = {0};
    const bool ok = iw_sampling_measure(&sampling, pairing, density, trusted, seed, distances);
    iw_sampling_free(&sampling);
    return ok;
}

static bool measure_against(const iw_mesh *approximation, const iw_locator *original, float share,
                            float trusted, uint64_t seed, double bound, iw_distances *distances,
                            bool *within) {
    iw_locator own = {0};
    iw_pairing pairing = {0};
    iw_certificate certificate = {0};
    const iw_tolerance tolerance = {.refuse = (float)(bound * 1.002), .prove = (float)(bound * 1.01)};
    const float density = share * iw_measure_density(iw_mesh_area(&original->mesh));
    *distances = (iw_distances){0};
    const bool ok = iw_locator_create(&own, approximation) && iw_pairing_create(&pairing, &own, original) &&
                    iw_measure_pairing(&pairing, density, trusted, seed, distances) &&
                    iw_certify(&pairing, tolerance, NULL, &certificate);
    if (certificate.largest > distances->largest) distances->largest = certificate.largest;
    for (size_t k = 0; k < certificate.breach_count; k++)
        distances->largest = fmax(distances->largest, sqrtf(certificate.breaches[k].foot.distance2));
    *within = ok && certificate.breach_count == 0;
    iw_certificate_free(&certificate);
    iw_pairing_free(&pairing);
    iw_locator_free(&own);
    return ok;
}

bool iw_measure_trial(const iw_mesh *approximation, const iw_locator *original, float share, float trusted,
                      double bound, iw_distances *distances, bool *within) {
    return measure_against(approximation, original, share, trusted, USUAL_SEED, bound, distances, within);
}

static bool measure_part(const iw_mesh *approximation, const iw_mesh *original, double bound,
                         iw_portion portion, iw_distances *distances, bool *within) {
    *distances = (iw_distances){.area = {iw_mesh_area(approximation), iw_mesh_area(original)}};
    *within = approximation->triangle_count == 0 && original->triangle_count == 0;
    if (approximation->triangle_count == 0 || original->triangle_count == 0) {
        distances->largest = *within ? 0 : INFINITY;
        return true;
    }
    const double area = distances->area[1];
    const float alone = iw_measure_density(area),
                share = alone > 0 ? iw_measure_density(portion.sharing * area) / alone : 1;
    /* Multiples of the golden ratio spread the shifts evenly. */
    const uint64_t seed = USUAL_SEED + portion.number * 0x9e3779b97f4a7c15u;
    iw_locator locator = {0};
    const bool ok = iw_locator_create(&locator, original) &&
                    measure_against(approximation, &locator, share, 0, seed, bound, distances, within);
    iw_locator_free(&locator);
    return ok;
}

bool iw_measure(const iw_mesh *approximation, const iw_mesh *original, double bound, iw_distances *distances,
                bool *within) {
    return measure_part(approximation, original, bound, (iw_portion){1, 0}, distances, within);
}

bool iw_compare_meshes(const iw_mesh *decoded, const iw_mesh *original, double bound, iw_portion portion,
                       iw_comparison *found) {
    if (decoded->triangle_count == 0 && original->triangle_count == 0) return true;
    iw_topology a, b;
    bool within = false;
    if (!iw_mesh_topology(decoded, &a) || !iw_mesh_topology(original, &b) ||
        !measure_part(decoded, original, bound, portion, &found->distances, &within))
        return false;
    found->beyond = !within;
    found->other_topology = !a.manifold || a.components != b.components ||
                            a.boundary_loops != b.boundary_loops || a.euler != b.euler;
    return true;
}

bool iw_compare_places(const iw_mesh *decoded, const iw_mesh *original, double bound, iw_portion portion,
                       iw_comparison *found) {
    const size_t bytes = 3 * (size_t)original->triangle_count * sizeof *original->corners;
    bool within = false;
    if (!measure_part(decoded, original, bound, portion, &found->distances, &within)) return false;
    found->beyond = !within;
    found->other_topology = decoded->triangle_count != original->triangle_count ||
                            (bytes > 0 && memcmp(decoded->corners, original->corners, bytes) != 0);
    return true;
}

void iw_comparison_add(iw_comparison *sum, const iw_comparison *part) {
    iw_distances_add(&sum->distances, &part->distances);
    sum->beyond |= part->beyond;
    sum->other_topology |= part->other_topology;
}
