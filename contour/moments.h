/* The sums over triangles that give a centroid, in the world and about the grid's first sample. They can be
 * moved by whole periods, so that the parts of a body on either side of a periodic wall add up. */
#ifndef IW_CONTOUR_MOMENTS_H
#define IW_CONTOUR_MOMENTS_H

#include "contour/component.h"
#include "core/geometry.h"
#include "core/xyz.h"

/* A triangle's normal is twice its area long. */
typedef struct {
    double area, area_moment[3];
    double cone_volume, cone_moment[3];    /* of the cones from the first sample */
    double normal[3], normal_moment[3][3]; /* row i is the normal times the centre's coordinate i */
    iw_world_box bounds; /* which move with a translation, but stay where a period turns them */
} iw_moments;

/* How one period along each axis moves a point: by a translation, or by an angle about z. */
typedef struct {
    const iw_geometry *geometry; /* borrowed */
    double first[3], translations[3][3], angle;
    int phi;         /* the axis that turns by `angle`, or -1 */
    unsigned circle; /* the bit of a periodic phi that goes all the way round, and so moves nothing */
    unsigned warped; /* the bits of a periodic r or theta, whose walls no rigid motion brings together */
} iw_periods;

iw_periods iw_periods_of(const iw_geometry *geometry);

/* The next two take a point that is counted from the first sample. */

/* How many periods it lies beyond the axis's first wall; NaN unless a period moves it. */
double iw_periods_phase(const iw_periods *periods, int axis, const double point[3]);

/* Moves it so many periods along each axis. */
void iw_periods_move(const iw_periods *periods, const int32_t turns[3], double point[3]);

/* `area` is the triangle's as it is to count, and its corners are counted from the first sample. */
void iw_moments_add_triangle(iw_moments *sum, const double *const corners[3], iw_xyz normal, double area);

/* Adds `part` as if it lay `turns` periods farther along each axis. */
void iw_moments_add(iw_moments *sum, iw_moments part, const iw_periods *periods, const int32_t turns[3]);

/* In the world: of the enclosed volume if `solid`, else of the area. It is put back in the domain along the
 * axes whose bits are in `crossed`, and the bounds go with it. */
void iw_moments_centroid(const iw_moments *sum, bool solid, const iw_periods *periods, unsigned crossed,
                         double centroid[3], iw_world_box *bounds);

#endif
