#include "contour/ruler.h"

#include "core/elementary.h"

#include <math.h>

double iw_ruler_coordinate(const iw_ruler *along, double index) {
    double place[3] = {0}, own[3];
    place[along->axis] = index;
    iw_geometry_locate(along->geometry, place, own);
    return own[along->own];
}

/* The integral of this coordinate's factor in the element of volume. */
static double integrated(const iw_ruler *along, double q) {
    const iw_coordinates coordinates = along->geometry->coordinates;
    if (coordinates == IW_CYLINDRICAL && along->own == 0) return q * q / 2;
    if (coordinates == IW_SPHERICAL && along->own == 0) return q * q * q / 3;
    if (coordinates != IW_SPHERICAL || along->own != 1) return q;
    double sine = 0, cosine = 0;
    iw_sine_cosine(q, &sine, &cosine);
    return -cosine;
}

double iw_ruler_reading(const iw_ruler *along, double q) {
    return fabs(integrated(along, q) - along->start) * along->scale;
}

void iw_rulers_of(const iw_geometry *geometry, iw_ruler rulers[3]) {
    double skew = iw_geometry_determinant(geometry);
    for (int axis = 0; axis < 3; axis++) {
        const double *basis = geometry->basis[axis];
        iw_ruler *along = &rulers[axis];
        *along = (iw_ruler){.geometry = geometry, .axis = axis, .scale = 1};
        for (int c = 1; c < 3; c++)
            if (fabs(basis[c]) > fabs(basis[along->own])) along->own = c;
        along->start = integrated(along, iw_ruler_coordinate(along, 0));
        skew /= basis[along->own];
    }
    rulers[0].scale = fabs(skew);
}
