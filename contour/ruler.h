/* The coordinates u, v, w of contour/parts.h, and the fluxes that give volumes in them. */
#ifndef IW_CONTOUR_RULER_H
#define IW_CONTOUR_RULER_H

#include "core/geometry.h"

/* Turns indices along one axis into u, v or w. */
typedef struct {
    const iw_geometry *geometry;
    int axis;
    int own; /* the grid's own coordinate that changes most along the axis */
    double start, scale;
} iw_ruler;

void iw_rulers_of(const iw_geometry *geometry, iw_ruler rulers[3]);

/* That own coordinate at an index, and the reading at such a coordinate. */
double iw_ruler_coordinate(const iw_ruler *along, double index);
double iw_ruler_reading(const iw_ruler *along, double q);

/* Of (u, 0, 0), through a triangle. */
static inline double iw_flux_through(const double a[3], const double b[3], const double c[3]) {
    const double across = (b[1] - a[1]) * (c[2] - a[2]) - (b[2] - a[2]) * (c[1] - a[1]);
    return (a[0] + b[0] + c[0]) * across * (1.0 / 6);
}

/* The share of a wall of constant u that a half-edge in it bounds. Each flag says that the wall may end in a
 * line of constant v through that point. */
static inline double iw_flux_beside(const double a[3], const double b[3], bool ends_at_a, bool ends_at_b) {
    return a[0] * ((a[1] + b[1]) / 2 * (a[2] - b[2]) + (ends_at_b ? b[1] * b[2] : 0) -
                   (ends_at_a ? a[1] * a[2] : 0));
}

#endif
