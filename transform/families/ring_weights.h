/* The weights of polar subdivision, and those with which its details update the coarse points. The latter
 * make each wavelet orthogonal to the scaling functions of the points that it updates. */
#ifndef IW_TRANSFORM_FAMILIES_RING_WEIGHTS_H
#define IW_TRANSFORM_FAMILIES_RING_WEIGHTS_H

#include "transform/families/lifter.h"

/* Below this, a pole's rule does not reproduce constants or does not contract. */
enum { IW_LEAST_POLE_VALENCE = 5 };

/* Predicts a pole's spokes from its rim: (5/8 c + c^2 + c^3 / 2) / n, with c the cosine between them. */
#define IW_POLAR_GAMMA ((iw_ring_filter){IW_RING_MODES, {0.5, 1, 0.5, 0.125}})

/* The kernel, k places on. */
double iw_ring_kernel(iw_ring_filter filter, uint32_t k, uint32_t n);

/* A detail between the points j and j + 1 of a ring updates those from j - 2 to j + 3. */
enum { IW_CIRCULAR_REACH = 6 };
void iw_circular_weights(double weights[IW_CIRCULAR_REACH]);

/* A detail on a spoke of a pole with n triangles updates the pole, all of the first ring, and its own spoke's
 * point on the second. */
typedef struct {
    double pole, second;
    double spike; /* on the first ring, for its own spoke, besides the filter's */
    iw_ring_filter first;
} iw_pole_weights;

iw_pole_weights iw_pole_weights_of(uint32_t n);

/* A detail between the rings i - 1 and i, for i from 2, updates these points. Ring 0 is the pole. */
enum { IW_RADIAL_REACH = 8, IW_FIRST_REGULAR_RING = 4 };
typedef struct {
    int ring, spoke; /* from ring i, and from the detail's spoke */
} iw_ring_place;

extern const iw_ring_place IW_RADIAL_PLACES[IW_RADIAL_REACH];
void iw_radial_weights(uint32_t n, int ring, double weights[IW_RADIAL_REACH]);

#endif
