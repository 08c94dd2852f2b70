#include "coding/distortion.h"

#include "core/curvilinear.h"

/* The share of the largest error that is kept for strays. Where they need more, it is checked in detail. */
#define STRAY_SHARE 0.2

/* An outline's segments are from one to two cells long. A strip along one may be off by two thirds of what
 * strays leave of the largest error, so the shortest may stray by the first share of it. Longer ones are for
 * gentle grids. */
#define MOST_OUTLINE_STRAY 0.4
#define USUAL_OUTLINE_STRAY 0.1
#define SPAN_GROWTH 1.2

/* A stretching moves a point along an axis. That leaves the surface by the normal's part n along the axis,
 * while the edge spans at most the root of 1 - n^2 on it; and their product is at most a half. */
#define STRETCHED_SHARE 0.5

/* Strays are measured from few samples. */
#define STRAY_MARGIN 0.993

/* Where cells differ in size, the world weighs errors otherwise than the codings do. */
#define UNEVEN_MARGIN 0.85

/* A cell between two angles is not quite a box. */
#define CURVED_MARGIN 0.9

/* A chart's tolerance, in shares of the bounds and at the most, which keeps cells from turning over. Its
 * errors are as often of either sign, and have nothing to do with the cell coding's. */
#define CHART_OF_RMS 0.5
#define CHART_OF_MAX_ERROR 0.05
#define MOST_CHART_TOLERANCE 0.05
#define CHARTED_MARGIN 0.8 /* what that leaves of the RMS */

static double spacing_at(const iw_geometry *geometry, int axis, int64_t cell) {
    const double *ticks = geometry->ticks[axis];
    return ticks ? fabs(ticks[cell + 1] - ticks[cell]) : 1;
}

static int64_t distinct_cells(const iw_geometry *geometry, int axis) {
    return geometry->ticks[axis] ? iw_geometry_extent(geometry, axis) - 1 : 1;
}

static double largest_spacing(const iw_geometry *geometry, int axis) {
    double largest = 0;
    for (int64_t cell = 0; cell < distinct_cells(geometry, axis); cell++)
        largest = fmax(largest, spacing_at(geometry, axis, cell));
    return largest;
}

static double last_index(const iw_geometry *geometry, int axis) {
    return (double)(iw_geometry_extent(geometry, axis) - 1);
}

/* By Gershgorin's bound on the largest singular value, which is exact for axes at right angles. */
double iw_widest_cell(const iw_geometry *geometry) {
    if (geometry->curved) return geometry->curved->widest;
    const double radius = fmax(fabs(iw_geometry_along(geometry, 0, 0)),
                               fabs(iw_geometry_along(geometry, 0, last_index(geometry, 0))));
    double scale[3], widest = 0;
    for (int axis = 0; axis < 3; axis++)
        scale[axis] = largest_spacing(geometry, axis) *
                      (iw_coordinate_is_angle(geometry->coordinates, axis) ? radius : 1);
    for (int a = 0; a < 3; a++) {
        double sum = 0;
        for (int b = 0; b < 3; b++) {
            const double *u = geometry->basis[a], *v = geometry->basis[b];
            sum += fabs(u[0] * v[0] + u[1] * v[1] + u[2] * v[2]) * scale[a] * scale[b];
        }
        widest = fmax(widest, sqrt(sum));
    }
    return widest;
}

/* How many cells a chord over `span` cells strays along a stretched axis. The worst is always at a tick. */
static double stretch_stray(const iw_geometry *geometry, int axis, double span) {
    double worst = 0;
    for (int64_t tick = 1; tick < distinct_cells(geometry, axis); tick++)
        for (int quarter = 1; quarter < 4; quarter++) {
            const double at = (double)tick, from = fmax(at - span * quarter / 4, 0);
            const double to = fmin(at + span * (4 - quarter) / 4, last_index(geometry, axis));
            const double first = iw_geometry_along(geometry, axis, from),
                         last = iw_geometry_along(geometry, axis, to);
            const double off =
                first + (at - from) / (to - from) * (last - first) - iw_geometry_along(geometry, axis, at);
            const double spacing = spacing_at(geometry, axis, (off > 0) == (last > first) ? tick : tick - 1);
            worst = fmax(worst, fabs(off) / (spacing * fabs(geometry->basis[axis][axis])));
        }
    return worst;
}

/* How many cells a triangle with edges of `span` cells sags towards the centre, or slips sideways as the
 * angular cells widen along it. Close to the axis, where cells shrink to nothing, a cell is no measure of
 * distance. */
static double curve_stray(const iw_geometry *geometry, double span) {
    const double radial = fabs(geometry->basis[0][0]);
    double angle = 0, bend = 0;
    for (int axis = 1; axis < 3; axis++)
        if (iw_coordinate_is_angle(geometry->coordinates, axis))
            angle = fmax(angle, largest_spacing(geometry, axis) * fabs(geometry->basis[axis][axis]));
    for (int64_t cell = 0; angle > 0 && cell < iw_geometry_extent(geometry, 0) - 1; cell++) {
        const double radius = fmax(iw_geometry_along(geometry, 0, (double)cell),
                                   iw_geometry_along(geometry, 0, (double)cell + 1));
        bend = fmax(bend, radius * angle * angle / (spacing_at(geometry, 0, cell) * radial));
    }
    return span * span * fmax(bend, angle) / 6;
}

static double worst_stray(const iw_geometry *geometry, double span) {
    double stretched = 0;
    for (int axis = 0; axis < 3; axis++) stretched = fmax(stretched, stretch_stray(geometry, axis, span));
    return STRETCHED_SHARE * stretched + curve_stray(geometry, span);
}

/* The encoder measures its own triangles' strays. But outlines must be the same in every brick, and its last
 * resort must not fail, so those go by the worst place of the grid. */
static bool allow_for_strays(const iw_geometry *geometry, iw_goal *goal) {
    const double bound = fmin(goal->max_error, 10 * goal->rms);
    if (worst_stray(geometry, 1) > MOST_OUTLINE_STRAY * bound) return false;
    goal->outline_spacing = 1;
    while (goal->outline_spacing < 2 &&
           worst_stray(geometry, SPAN_GROWTH * goal->outline_spacing) <= USUAL_OUTLINE_STRAY * bound)
        goal->outline_spacing *= SPAN_GROWTH;
    goal->geometry = geometry;
    goal->stray = STRAY_SHARE * goal->max_error;
    goal->max_error -= goal->stray;
    goal->rms *= STRAY_MARGIN;
    return true;
}

iw_goal iw_goal_as_placed(const iw_geometry *geometry, iw_goal goal) {
    goal.max_error += goal.stray;
    if (geometry->coordinates == IW_CURVILINEAR) goal.rms /= CHARTED_MARGIN;
    return goal;
}

bool iw_allow_for_distortion(const iw_geometry *geometry, bool world, bool wavelets, iw_goal *goal) {
    const bool affine = iw_geometry_is_affine(geometry);
    if (world && !affine) goal->rms *= UNEVEN_MARGIN;
    if (geometry->coordinates == IW_CURVILINEAR) {
        goal->stray =
            IW_CHART_REACH *
            fmin(fmin(CHART_OF_RMS * goal->rms, CHART_OF_MAX_ERROR * goal->max_error), MOST_CHART_TOLERANCE);
        goal->max_error -= goal->stray;
        goal->rms *= CHARTED_MARGIN;
        return !wavelets;
    }
    if (geometry->coordinates != IW_CARTESIAN) {
        goal->rms *= CURVED_MARGIN;
        goal->max_error *= CURVED_MARGIN;
    }
    if (!geometry->refinement && iw_curved_axes(geometry->coordinates)) goal->tapered = geometry;
    if (geometry->refinement && !affine) goal->geometry = geometry;
    if (!wavelets || goal->keep > 0) return true;
    /* Caps are flattened onto the walls, where a wavelet surface's triangles would overlap. */
    if (geometry->capped) return false;
    iw_goal tighter = *goal;
    if (!affine && !allow_for_strays(geometry, &tighter)) return false;
    const bool was_possible = goal->max_error >= IW_FINEST_MAX_ERROR && goal->rms >= IW_FINEST_RMS;
    if (was_possible && (tighter.max_error < IW_FINEST_MAX_ERROR || tighter.rms < IW_FINEST_RMS))
        return false;
    *goal = tighter;
    return true;
}
