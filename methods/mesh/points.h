/* The points of a cloud as its file gave them, placed for fitting and measuring. */
#ifndef IW_METHODS_MESH_POINTS_H
#define IW_METHODS_MESH_POINTS_H

#include "methods/cloud/cloud.h"
#include "methods/mesh/bounds.h"
#include "methods/mesh/frame.h"

typedef struct {
    iw_cloud cloud;       /* with a pitch of 1 */
    iw_geometry geometry; /* a shift and one spacing, from there to the file's units */
} iw_placed_cloud;

/* Refuses points that are too few or all at one place. The caller frees `cloud`, also after a failure. */
iw_status iw_place_cloud(const iw_polymesh *points, iw_placed_cloud *placed, iw_error *err);

static inline double iw_cloud_unit(const iw_placed_cloud *placed) {
    return placed->geometry.basis[0][0];
}

/* The distances, in the file's units, from the points to a mesh in the cells of `geometry`. Moves the mesh to
 * the cloud's. False when out of memory. */
bool iw_measure_from_cloud(const iw_placed_cloud *placed, const iw_geometry *geometry, iw_mesh *mesh,
                           iw_bounds *found);

#endif
