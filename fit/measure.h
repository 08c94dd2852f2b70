/* How far two triangle meshes lie from each other. */
#ifndef IW_FIT_MEASURE_H
#define IW_FIT_MEASURE_H

#include "core/distances.h"
#include "fit/pairing.h"

/* Takes about `density` samples for each unit of area, or at 0 a fixed number on each side, even one that has
 * shrunk to a point. Distances within `trusted` may be slightly overstated. False when out of memory. */
bool iw_measure_pairing(iw_pairing *pairing, float density, float trusted, uint64_t seed,
                        iw_distances *distances);

/* Such samples, kept so that the same surfaces can be measured again, and sooner, after the approximation has
 * moved a little. It starts zeroed. */
typedef struct {
    struct iw_side_samples {
        uint32_t count;
        iw_spot *spots;
        float *weights;   /* the share of the area, in proportion; of the approximation, per area of the
                             triangle */
        uint32_t *starts; /* as in iw_queries */
        double area, fourth_moment; /* the latter of the distances last measured */
    } sides[2];
} iw_sampling;

/* As iw_measure_pairing. The first call takes the samples. */
bool iw_sampling_measure(iw_sampling *sampling, iw_pairing *pairing, float density, float trusted,
                         uint64_t seed, iw_distances *distances);
void iw_sampling_free(iw_sampling *sampling);

/* Measures two meshes from scratch. `*within` tells whether every point of either is proven to lie within
 * `bound` of the other, give or take a hundredth of it. If only one is empty, `largest` is infinite.
 * False when out of memory. */
bool iw_measure(const iw_mesh *approximation, const iw_mesh *original, double bound, iw_distances *distances,
                bool *within);

/* The same for one of many trials against an original, where neither is empty. It takes that share of the
 * samples, and `trusted` is as above. */
bool iw_measure_trial(const iw_mesh *approximation, const iw_locator *original, float share, float trusted,
                      double bound, iw_distances *distances, bool *within);

/* The density at which a surface of that area gives its RMS distance to about a quarter of a percent. It is 0
 * for a speck, as round a sample that equals the isovalue, since the two sides' areas can differ by any
 * factor. */
static inline float iw_measure_density(double area) {
    return area < 0.1 ? 0 : (float)(70000 / (area + 3) + 0.3);
}

/* Zeroed, it is that of two empty meshes. */
typedef struct {
    iw_distances distances;
    bool beyond; /* some point is not proven to lie within the bound */
    bool other_topology;
} iw_comparison;

/* A part of a surface gets its share of the samples. Parts may be alike, so each number samples other places.
 */
typedef struct {
    double sharing; /* the whole is so many times as large */
    uint64_t number;
} iw_portion;

/* Checks a decoded mesh against its original, with none of the encoder's own figures. False when out of
 * memory. */
bool iw_compare_meshes(const iw_mesh *decoded, const iw_mesh *original, double bound, iw_portion portion,
                       iw_comparison *found);

/* The same for meshes that must have the very same triangles, but need be no manifolds. */
bool iw_compare_places(const iw_mesh *decoded, const iw_mesh *original, double bound, iw_portion portion,
                       iw_comparison *found);

void iw_comparison_add(iw_comparison *sum, const iw_comparison *part);

#endif
