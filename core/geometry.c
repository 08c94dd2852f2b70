#include "core/geometry.h"

#include "core/alloc.h"
#include "core/curvilinear.h"
#include "core/elementary.h"
#include "core/refinement.h"

#include <math.h>
#include <string.h>

const char *iw_system_name(iw_coordinates coordinates) {
    static const char *const names[] = {"cartesian", "cylindrical", "spherical", "curvilinear"};
    return names[coordinates];
}

const char *iw_coordinate_name(iw_coordinates coordinates, int k) {
    static const char *const names[][3] = {
        {"x", "y", "z"}, {"r", "phi", "z"}, {"r", "theta", "phi"}, {"i", "j", "k"}};
    return names[coordinates][k];
}

iw_geometry iw_geometry_identity(const int64_t samples[3]) {
    return (iw_geometry){.samples = {samples[0], samples[1], samples[2]},
                         .basis = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
}

bool iw_geometry_copy(iw_geometry *copy, const iw_geometry *geometry) {
    *copy = *geometry;
    if (geometry->curved) copy->curved = iw_curvilinear_copy(geometry->curved);
    if (geometry->refinement) copy->refinement = iw_refinement_copy(geometry->refinement);
    bool done = (!geometry->curved || copy->curved) && (!geometry->refinement || copy->refinement);
    for (int axis = 0; axis < 3; axis++) {
        if (!geometry->ticks[axis]) continue;
        const size_t count = (size_t)iw_geometry_extent(geometry, axis);
        if (IW_NEW(copy->ticks[axis], count))
            memcpy(copy->ticks[axis], geometry->ticks[axis], count * sizeof(double));
        else
            done = false;
    }
    return done;
}

void iw_geometry_free(iw_geometry *geometry) {
    for (int axis = 0; axis < 3; axis++) {
        iw_free(geometry->ticks[axis]);
        geometry->ticks[axis] = NULL;
    }
    iw_curvilinear_free(geometry->curved);
    geometry->curved = NULL;
    iw_free(geometry->refinement);
    geometry->refinement = NULL;
}

static double clamp(double x, double low, double high) {
    return x > low ? (x < high ? x : high) : low;
}

/* Beyond its ends, an axis goes on as its last cell does. */
static double tick_at(const iw_geometry *geometry, int axis, double index) {
    const double last = (double)(iw_geometry_extent(geometry, axis) - 1);
    if (geometry->capped >> axis & 1) index = clamp(index - 1, 0, last);
    if (!geometry->ticks[axis]) return index;
    const int64_t cell = (int64_t)clamp(index, 0, last - 1);
    const double *tick = geometry->ticks[axis] + cell;
    return tick[0] + (index - (double)cell) * (tick[1] - tick[0]);
}

void iw_geometry_locate(const iw_geometry *geometry, const double index[3], double own[3]) {
    const double x = tick_at(geometry, 0, index[0]), y = tick_at(geometry, 1, index[1]),
                 z = tick_at(geometry, 2, index[2]);
    for (int k = 0; k < 3; k++)
        own[k] = geometry->origin[k] +
                 (x * geometry->basis[0][k] + y * geometry->basis[1][k] + z * geometry->basis[2][k]);
}

double iw_geometry_along(const iw_geometry *geometry, int axis, double index) {
    double point[3] = {0};
    point[axis] = index + (geometry->capped >> axis & 1);
    iw_geometry_locate(geometry, point, point);
    return point[axis];
}

void iw_coordinates_to_world(iw_coordinates coordinates, const double own[3], double world[3]) {
    double across = own[0], phi = own[1], height = own[2], sine = 0, cosine = 0;
    if (coordinates == IW_CARTESIAN) {
        memmove(world, own, 3 * sizeof *own);
        return;
    }
    if (coordinates == IW_SPHERICAL) {
        iw_sine_cosine(own[1], &sine, &cosine);
        across = own[0] * sine;
        height = own[0] * cosine;
        phi = own[2];
    }
    iw_sine_cosine(phi, &sine, &cosine);
    world[0] = across * cosine;
    world[1] = across * sine;
    world[2] = height;
}

bool iw_is_full_circle(double angle) {
    const double tolerance = 1e-5; /* admits 2 pi as a float, or written to six digits */
    return fabs(fabs(angle) - 2 * IW_PI) < tolerance;
}

/* The end of a full circle takes the angle of its start, so that no rounding parts the two sides of the seam.
 */
static void close_seam(const iw_geometry *geometry, const double index[3], double own[3]) {
    const int phi = iw_phi_axis(geometry->coordinates);
    if (!(geometry->periodic >> phi & 1) || index[phi] != (double)(geometry->samples[phi] - 1)) return;
    double start[3] = {0};
    iw_geometry_locate(geometry, start, start);
    if (iw_is_full_circle(own[phi] - start[phi])) own[phi] = start[phi];
}

/* Whether the point lies in a wall across the axis that a refined mesh has on an axis, a pole or the centre.
 */
static bool is_on_axis(const iw_geometry *geometry, const double index[3], int axis) {
    const unsigned walls = geometry->refinement ? geometry->refinement->axis_walls >> 2 * axis : 0;
    const double padding = geometry->capped >> axis & 1;
    return (walls & 1 && index[axis] <= padding) ||
           (walls & 2 && index[axis] >= (double)(geometry->samples[axis] - 1) - padding);
}

void iw_geometry_place(const iw_geometry *geometry, const double index[3], double world[3]) {
    if (geometry->coordinates == IW_CARTESIAN) {
        iw_geometry_locate(geometry, index, world);
        return;
    }
    if (geometry->coordinates == IW_CURVILINEAR) {
        const bool first = geometry->curved && index[0] == 0 && index[1] == 0 && index[2] == 0;
        for (int k = 0; k < 3; k++) world[k] = first ? geometry->curved->first[k] : NAN;
        return;
    }
    double own[3];
    iw_geometry_locate(geometry, index, own);
    close_seam(geometry, index, own);
    if (is_on_axis(geometry, index, 0)) own[0] = 0;
    if (geometry->coordinates == IW_SPHERICAL && is_on_axis(geometry, index, 1)) {
        world[0] = world[1] = 0;
        world[2] = own[1] < 1 ? own[0] : -own[0];
        return;
    }
    iw_coordinates_to_world(geometry->coordinates, own, world);
}

double iw_geometry_determinant(const iw_geometry *geometry) {
    const double(*b)[3] = geometry->basis;
    return b[0][0] * (b[1][1] * b[2][2] - b[1][2] * b[2][1]) -
           b[0][1] * (b[1][0] * b[2][2] - b[1][2] * b[2][0]) +
           b[0][2] * (b[1][0] * b[2][1] - b[1][1] * b[2][0]);
}

/* Curved coordinates keep the handedness, since r is never negative and theta lies in [0, pi]. */
bool iw_geometry_mirrors(const iw_geometry *geometry) {
    if (geometry->curved) return geometry->curved->mirrors;
    bool mirrors = iw_geometry_determinant(geometry) < 0;
    for (int axis = 0; axis < 3; axis++)
        if (geometry->ticks[axis] && geometry->ticks[axis][1] < geometry->ticks[axis][0]) mirrors = !mirrors;
    return mirrors;
}

bool iw_geometry_is_affine(const iw_geometry *geometry) {
    return geometry->coordinates == IW_CARTESIAN && !geometry->ticks[0] && !geometry->ticks[1] &&
           !geometry->ticks[2];
}

static void widen(const double point[3], double low[3], double high[3]) {
    for (int k = 0; k < 3; k++) {
        if (point[k] < low[k]) low[k] = point[k];
        if (point[k] > high[k]) high[k] = point[k];
    }
}

/* Where a coordinate between `low` and `high` can give an extreme: its ends, and an angle's quarter turns. */
static int extremes(double low, double high, bool angle, double values[6]) {
    int count = 0;
    values[count++] = low;
    values[count++] = high;
    for (int turn = 0; angle && turn < 4; turn++) {
        const double quarter = (ceil(low / (IW_PI / 2)) + turn) * (IW_PI / 2);
        if (quarter < high) values[count++] = quarter;
    }
    return count;
}

void iw_geometry_bounds(const iw_geometry *geometry, const double low[3], const double high[3],
                        double world_low[3], double world_high[3]) {
    if (geometry->curved) {
        iw_curvilinear_bounds(geometry->curved, low, high, world_low, world_high);
        return;
    }
    double own_low[3] = {INFINITY, INFINITY, INFINITY}, own_high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (int corner = 0; corner < 8; corner++) {
        double point[3];
        for (int k = 0; k < 3; k++) point[k] = corner >> k & 1 ? high[k] : low[k];
        iw_geometry_locate(geometry, point, point);
        widen(point, own_low, own_high);
    }
    double values[3][6];
    int counts[3];
    for (int k = 0; k < 3; k++) {
        counts[k] =
            extremes(own_low[k], own_high[k], iw_coordinate_is_angle(geometry->coordinates, k), values[k]);
        world_low[k] = INFINITY;
        world_high[k] = -INFINITY;
    }
    for (int i = 0; i < counts[0] * counts[1] * counts[2]; i++) {
        double point[3] = {values[0][i % counts[0]], values[1][i / counts[0] % counts[1]],
                           values[2][i / counts[0] / counts[1]]};
        iw_coordinates_to_world(geometry->coordinates, point, point);
        widen(point, world_low, world_high);
    }
}

double iw_geometry_finest_spacing(const iw_geometry *geometry) {
    if (geometry->curved) return geometry->curved->finest;
    double finest = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        if (iw_coordinate_is_angle(geometry->coordinates, axis)) continue;
        const double *basis = geometry->basis[axis], *ticks = geometry->ticks[axis];
        double spacing = ticks ? INFINITY : 1;
        for (int64_t i = 1; ticks && i < iw_geometry_extent(geometry, axis); i++)
            spacing = fmin(spacing, fabs(ticks[i] - ticks[i - 1]));
        finest =
            fmin(finest, spacing * sqrt(basis[0] * basis[0] + basis[1] * basis[1] + basis[2] * basis[2]));
    }
    return finest;
}
