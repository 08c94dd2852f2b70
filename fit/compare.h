/* Checks a decoded mesh against its original, with none of the encoder's own figures. */
#ifndef IW_FIT_COMPARE_H
#define IW_FIT_COMPARE_H

#include "core/distances.h"
#include "core/mesh.h"

/* Zeroed, it is that of two empty meshes. */
typedef struct {
    iw_distances distances;
    bool beyond; /* some point is not proven to lie within the bound */
    bool other_topology;
} iw_comparison;

/* False when out of memory. */
bool iw_compare_meshes(const iw_mesh *decoded, const iw_mesh *original, double bound, iw_comparison *found);

void iw_comparison_add(iw_comparison *sum, const iw_comparison *part);

#endif
