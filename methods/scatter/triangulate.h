/* From heights to triangles that are within a bound of each. */
#ifndef IW_METHODS_SCATTER_TRIANGULATE_H
#define IW_METHODS_SCATTER_TRIANGULATE_H

#include "core/monitor.h"
#include "io/mesh/plain.h"
#include "methods/scatter/heights.h"

typedef struct {
    iw_plain_mesh mesh; /* counter-clockwise from above, over the convex hull */
    uint32_t tiles;     /* of the published method, or 0 */
    double largest;     /* error, in the heights' units */
} iw_triangulated;

/* Repeats must have been merged to their middle, and be within the bound. False when out of memory. The
 * caller frees the mesh either way. */
bool iw_triangulate_spots(const iw_spots *spots, const iw_scatter_settings *settings, iw_effort effort,
                          const iw_monitor *monitor, iw_triangulated *result);

#endif
