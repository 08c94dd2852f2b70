/* From a point cloud to a triangle mesh. */
#ifndef IW_METHODS_CLOUD_WRAP_H
#define IW_METHODS_CLOUD_WRAP_H

#include "core/polygons.h"
#include "methods/cloud/cloud.h"

/* The mesh has the topology and the winding of the manifold `base`, or if that is null those of a box. It
 * follows the points as far as it takes to come well within `rms` of them, unless they are too rough for
 * that. The cloud's pitch must be about 1. False when out of memory. */
bool iw_wrap_cloud(const iw_cloud *cloud, const iw_polygons *base, const iw_vec *base_points, float rms,
                   iw_mesh *mesh);

#endif
