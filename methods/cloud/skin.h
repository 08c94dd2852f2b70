/* A mesh that is drawn onto a point cloud by turns of subdivision, attraction and relaxation, after Bertram,
 * Duchaineau, Hamann and Joy, "Generalized B-spline Subdivision-Surface Wavelets for Geometry Compression",
 * 2004. */
#ifndef IW_METHODS_CLOUD_SKIN_H
#define IW_METHODS_CLOUD_SKIN_H

#include "methods/cloud/cloud.h"
#include "transform/surface/level.h"

typedef struct {
    iw_level level;
    iw_mesh mesh; /* its points, and each face as a fan from its first corner */
    float rms;    /* of the distances from the cloud at the last attraction, with strays weighing less */
} iw_skin;

/* All return false when out of memory, and the skin is then only fit to be freed. */

/* Starts from a copy of a manifold mesh. */
bool iw_skin_create(iw_skin *skin, const iw_polygons *polygons, const iw_vec *points);
void iw_skin_free(iw_skin *skin);

/* One bicubic subdivision. The points are numbered as transform/surface/level.h says. */
bool iw_skin_refine(iw_skin *skin);

/* Relaxes and attracts, `rounds` times. A `stiffness` of 1 smooths over about the cloud's pitch, or over the
 * skin's edges if they are longer. */
bool iw_skin_attract(iw_skin *skin, const iw_cloud *cloud, int rounds, float stiffness);

/* How many rounds suit a skin that has just been refined: coarse ones are cheap and have far to go. */
int iw_skin_rounds(const iw_skin *skin);

#endif
