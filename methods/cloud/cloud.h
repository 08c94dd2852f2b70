/* A point cloud, sorted into a k-d tree. */
#ifndef IW_METHODS_CLOUD_CLOUD_H
#define IW_METHODS_CLOUD_CLOUD_H

#include "core/mesh.h"

typedef struct {
    uint32_t count;
    iw_vec *points; /* neighbours in space lie close in this order */
    uint8_t *axes;  /* on which each point splits its part of the tree */
    float *pitches; /* at each point, the root of the area that a point has to itself */
    float pitch;    /* their median */
    float spacing;  /* the mean distance to the nearest other point; 0 if there is none */
} iw_cloud;

/* Takes over `points`, also when it runs out of memory and returns false. There must be at least one.
 * Copies of a point are dropped. */
bool iw_cloud_create(iw_cloud *cloud, iw_vec *points, uint32_t count);
void iw_cloud_free(iw_cloud *cloud);

/* Multiplies all lengths. */
void iw_cloud_scale(iw_cloud *cloud, float factor);

/* Whether a point has so few neighbours that it may be a stray. */
static inline bool iw_cloud_is_lonely(const iw_cloud *cloud, uint32_t point) {
    return cloud->pitches[point] > 3 * cloud->pitch;
}

iw_vec iw_cloud_nearest(const iw_cloud *cloud, iw_vec point);

/* The RMS and the largest distance from the points to a mesh that has a triangle. False when out of memory.
 */
bool iw_cloud_distance(const iw_cloud *cloud, const iw_mesh *mesh, double *rms, double *largest);

#endif
