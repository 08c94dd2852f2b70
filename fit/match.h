/* The distance between a fitted mesh and its contour, as a quadratic model in the mesh's points.
 *
 * Points of the contour pull their nearest points of the mesh, which reaches thin sheets and tips, and points
 * of the mesh are pulled to the contour, which keeps it from bulging. The model is half the integral of the
 * squared distance: its slope is exact, and its curvature is that of distances to tangent planes, plus a
 * little in every direction so that points do not slide far within the surface. */
#ifndef IW_FIT_MATCH_H
#define IW_FIT_MATCH_H

#include "fit/certify.h"

/* A point that broke the bound, and pulls harder from then on. */
typedef struct {
    int side;
    iw_spot spot;
    uint32_t hint;
    float weight;
} iw_outlier;

/* What one sample adds to the model. The last lane of the force is the stiffness that it calls for. */
typedef struct {
    iw_vec force;
    iw_spot on_mesh;
    float weight;
} iw_pull;

typedef struct {
    iw_locator fitted;
    iw_pairing pairing;
    uint32_t strides[2]; /* one triangle in so many is sampled, on the mesh and on the contour; 0 takes three
                            points of each */
    iw_vec seam_planes[2]; /* on each axis the lower and the upper place where the mesh has a seam, or
                              infinity */
    float seam_reach;      /* the piece's */
    bool started;
    float *areas[2];     /* by triangle of each side: what it weighs, once started */
    iw_pull *pulls[2];   /* scratch */
    iw_vec *mesh_slopes; /* likewise */
    size_t outlier_count, outlier_capacity;
    iw_outlier *outliers;

    /* The model, by point of the mesh. */
    iw_vec *origins, *slopes, *normals;
    float *weights;          /* the area that pulls on it */
    float *outlier_weights;  /* the part of that which comes from outliers */
    float *stiffnesses;      /* its curvature at right angles to its normal */
    float *triangle_weights; /* by triangle, without the outliers */
    float *scratch;
} iw_match;

/* The mesh, already placed, and the contour's locator are borrowed. False when out of memory; free it either
 * way. */
bool iw_match_create(iw_match *match, const iw_mesh *mesh, const iw_locator *contour, uint32_t mesh_stride,
                     uint32_t contour_stride);
void iw_match_free(iw_match *match);

/* How much an error weighs at a point: more beside a seam. */
static inline float iw_match_emphasis(const iw_match *match, iw_vec point) {
    if (match->seam_reach == 0) return 1;
    const iw_vec apart = iw_vec_min(point - match->seam_planes[0], match->seam_planes[1] - point);
    const float nearness =
        match->seam_reach / (iw_maxf(iw_minf(apart[0], iw_minf(apart[1], apart[2])), 0) + 1.5f);
    return 1 + nearness * nearness;
}

/* Pairs the surfaces anew and builds the model about the mesh as it stands, to which its locator must
 * have been refitted. */
void iw_match_update(iw_match *match, float trusted);

/* Replaces a motion of the first `count` points by the change that it makes to the model's gradient. */
void iw_match_curvature(iw_match *match, uint32_t count, iw_vec *vectors);

/* The model's gradient at the mesh as it stands. */
void iw_match_gradient(iw_match *match, uint32_t count, iw_vec *gradient);

/* Adds an outlier at each breach. False when out of memory. */
bool iw_match_add_outliers(iw_match *match, const iw_certificate *certificate, float weight);

/* least_squares.c, for a plain triangle mesh: moves the vertices from `first_free` on, so that the mesh lies
 * closer to the original from both sides. `trusted` is as in iw_queries. False when out of memory. */
bool iw_least_squares_fit(iw_mesh *mesh, uint32_t first_free, const iw_locator *original, float trusted,
                          int rounds);

#endif
