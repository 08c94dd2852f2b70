/* Sibson's natural-neighbour interpolant of a Delaunay network's vertices: the mean of their heights,
 * weighted by the areas that a new site would take from their Voronoi cells. The cells are not clipped, so
 * linear functions are reproduced up to the hull. */
#ifndef IW_METHODS_SCATTER_PLANE_SIBSON_H
#define IW_METHODS_SCATTER_PLANE_SIBSON_H

#include "methods/scatter/plane/tin.h"

typedef struct {
    const iw_tin *tin; /* borrowed */
    uint32_t *stack;
    uint32_t edge;      /* where the next search starts; any corner of a triangle in use */
    uint32_t nearest;   /* after a place within the hull, the site that is nearest to it */
    double outside;     /* how far the last place was from the hull, or 0 */
    uint64_t triangles; /* how many all cavities so far had */
} iw_sibson;

/* For a network of up to that many spots. False when out of memory. */
bool iw_sibson_create(iw_sibson *sibson, const iw_tin *tin, uint32_t spot_count);
void iw_sibson_free(iw_sibson *sibson);

/* Outside the hull, the value at the hull's nearest point. x and y are as exact.h needs them. */
double iw_sibson_at(iw_sibson *sibson, double x, double y);

/* What the three edges of a triangle of the cavity of `p` move between their ends, times the heights of
 * those. Sets its slope along x. */
double iw_sibson_inner_terms(const iw_tin *tin, uint32_t corner, const iw_spot_height *p, double *slope);

#endif
