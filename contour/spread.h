/* How an attribute is spread over a surface, by area. It is taken to be linear on each triangle. */
#ifndef IW_CONTOUR_SPREAD_H
#define IW_CONTOUR_SPREAD_H

#include "contour/component.h"
#include "core/mesh.h"

/* Zeroed, it is that of no surface. */
typedef struct {
    double area; /* on which the attribute is not missing */
    double mean;
    double squares; /* the integral of the squared difference from the mean */
    double low, high;
} iw_spread;

/* Fills the zeroed `spreads[stride * part]` of each of `count` parts. `parts` has each vertex's, or is null
 * if there is only one. Triangles without area, or with a missing value, are left out. False when out of
 * memory. */
bool iw_spreads_of(const iw_mesh *mesh, const double *areas, const double *values, const uint32_t *parts,
                   uint32_t count, size_t stride, iw_spread *spreads);

/* By the pairwise formulas of Chan, Golub and LeVeque. */
void iw_spread_add(iw_spread *sum, const iw_spread *more);

iw_statistics iw_spread_statistics(const iw_spread *spread);

#endif
