/* The map from a grid's indices to the world. All stages work in cells; this is applied last, to vertices. */
#ifndef IW_CORE_GEOMETRY_H
#define IW_CORE_GEOMETRY_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    IW_CARTESIAN,   /* x, y, z */
    IW_CYLINDRICAL, /* r, phi, z */
    IW_SPHERICAL,   /* r, theta, phi */
    IW_CURVILINEAR  /* indices; each sample has a place of its own: see core/curvilinear.h */
} iw_coordinates;

static inline bool iw_coordinate_is_angle(iw_coordinates coordinates, int k) {
    return (k == 1 && coordinates == IW_CYLINDRICAL) || (k > 0 && coordinates == IW_SPHERICAL);
}

/* Of cylindrical or spherical coordinates. */
static inline int iw_phi_axis(iw_coordinates coordinates) {
    return coordinates == IW_SPHERICAL ? 2 : 1;
}

/* How many of the first axes run across curved surfaces, and may end in an axis or a pole: r, and theta. */
static inline int iw_curved_axes(iw_coordinates coordinates) {
    return coordinates == IW_SPHERICAL ? 2 : coordinates == IW_CYLINDRICAL;
}

/* Such as "spherical", and "theta" for its coordinate 1. */
const char *iw_system_name(iw_coordinates coordinates);
const char *iw_coordinate_name(iw_coordinates coordinates, int k);

/* `world` may be `own`. */
void iw_coordinates_to_world(iw_coordinates coordinates, const double own[3], double world[3]);

/* An index i becomes t = ticks[i], interpolated, or t = i on an axis without ticks. The grid's own
 * coordinates are then origin + t[0] basis[0] + t[1] basis[1] + t[2] basis[2], with angles in radians. */
typedef struct {
    int64_t samples[3]; /* as in iw_grid, with the layers that caps and periodic axes add */
    iw_coordinates coordinates;
    double origin[3];
    double basis[3][3];
    double *ticks[3];  /* null, or iw_geometry_extent() strictly monotonic values; owned */
    unsigned periodic; /* bit a: the last layer on axis a repeats the first */
    unsigned capped;   /* bit a: axis a has a layer of padding at each end, which maps onto the wall */
    struct iw_curvilinear *curved;    /* of a whole curvilinear grid, else null; owned */
    struct iw_refinement *refinement; /* of a refined mesh, else null; owned */
} iw_geometry;

/* Unit spacing, with the first sample at the origin. */
iw_geometry iw_geometry_identity(const int64_t samples[3]);

/* False when out of memory, leaving `copy` safe to free. */
bool iw_geometry_copy(iw_geometry *copy, const iw_geometry *geometry);
void iw_geometry_free(iw_geometry *geometry);

/* The samples along an axis, less the padding of caps. */
static inline int64_t iw_geometry_extent(const iw_geometry *geometry, int axis) {
    return geometry->samples[axis] - (geometry->capped >> axis & 1 ? 2 : 0);
}

/* The world position of a point given in cells from the grid's first sample. The same on every machine.
 * On a curvilinear grid it is NaN but for that sample: patches bring their own places. */
void iw_geometry_place(const iw_geometry *geometry, const double index[3], double world[3]);

/* The same point in the grid's own coordinates, such as r, theta, phi. */
void iw_geometry_locate(const iw_geometry *geometry, const double index[3], double own[3]);

/* The own coordinate along an axis that is not skewed; `index` leaves out the padding of caps. */
double iw_geometry_along(const iw_geometry *geometry, int axis, double index);

/* Of the basis. */
double iw_geometry_determinant(const iw_geometry *geometry);

/* Whether the map turns space inside out, so that triangles must be wound the other way. */
bool iw_geometry_mirrors(const iw_geometry *geometry);

/* Whether straight lines within the domain stay straight. */
bool iw_geometry_is_affine(const iw_geometry *geometry);

/* A world box that holds the image of the index box from `low` to `high`; the smallest, to rounding. */
void iw_geometry_bounds(const iw_geometry *geometry, const double low[3], const double high[3],
                        double world_low[3], double world_high[3]);

/* The world length of the shortest cell edge, leaving aside those that shrink towards an axis or a pole. */
double iw_geometry_finest_spacing(const iw_geometry *geometry);

/* Whether an angle goes once round, in either direction. */
bool iw_is_full_circle(double angle);

/* Whether a row of a basis points off its own axis. */
static inline bool iw_axis_is_skewed(const double row[3], int axis) {
    return row[(axis + 1) % 3] != 0 || row[(axis + 2) % 3] != 0;
}

#endif
