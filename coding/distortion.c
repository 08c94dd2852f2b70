#include "coding/distortion.h"

/* Limits on edges, in cells. Below the shortest, wavelets take several times the bytes that cells do. */
#define SHORTEST_EDGE 3.5
#define LONGEST_EDGE 256.0
#define EDGE_GROWTH 1.125 /* from one limit that is tried to the next */

/* The share of the bounds that straying may take: as a rule, and at the shortest limit. */
#define USUAL_SHARE 0.25
#define LARGEST_SHARE 0.6

/* The RMS distance that straying causes, as a share of its worst. Over an edge its RMS is 0.73 of its peak. A
 * stretching moves a point along an axis, which leaves the surface by the normal's part n along it, while the
 * edge's squared span on that axis is at most 1 - n^2; and n (1 - n^2) is at most 0.385. */
#define CURVED_RMS 0.73
#define STRETCHED_RMS (0.73 * 0.385)

/* Where cells differ in size, the world weighs errors otherwise than the codings do. */
#define UNEVEN_MARGIN 0.85

/* A cell between two angles is not quite a box. */
#define CURVED_MARGIN 0.9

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

typedef struct {
    double worst, rms;
} stray;

static stray stray_of(const iw_geometry *geometry, double span) {
    double squared = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double along = stretch_stray(geometry, axis, span);
        squared += along * along;
    }
    const double curved = curve_stray(geometry, span);
    return (stray){sqrt(squared) + curved, STRETCHED_RMS * sqrt(squared) + CURVED_RMS * curved};
}

static bool takes_at_most(stray off, double share, const iw_goal *goal) {
    return off.worst <= share * goal->max_error && off.rms <= share * goal->rms;
}

static bool limit_edges(const iw_geometry *geometry, iw_goal *goal) {
    double span = SHORTEST_EDGE;
    stray off = stray_of(geometry, span);
    if (!takes_at_most(off, LARGEST_SHARE, goal)) return false;
    while (span < LONGEST_EDGE) {
        const stray more = stray_of(geometry, span * EDGE_GROWTH);
        if (!takes_at_most(more, USUAL_SHARE, goal)) break;
        off = more;
        span *= EDGE_GROWTH;
    }
    goal->longest_edge = span;
    goal->max_error -= off.worst;
    goal->rms -= off.rms;
    return true;
}

bool iw_allow_for_distortion(const iw_geometry *geometry, bool world, bool wavelets, iw_goal *goal) {
    const bool affine = iw_geometry_is_affine(geometry);
    if (world && !affine) goal->rms *= UNEVEN_MARGIN;
    if (geometry->coordinates != IW_CARTESIAN) {
        goal->rms *= CURVED_MARGIN;
        goal->max_error *= CURVED_MARGIN;
    }
    if (!wavelets || goal->keep > 0) return true;
    iw_goal tighter = *goal;
    if (!affine && !limit_edges(geometry, &tighter)) return false;
    /* A vertex beyond a wall is put back on it, which moves its triangles by as much as its own error. */
    if (geometry->capped) tighter.max_error /= 2;
    const bool was_possible = goal->max_error >= IW_FINEST_MAX_ERROR && goal->rms >= IW_FINEST_RMS;
    if (was_possible && (tighter.max_error < IW_FINEST_MAX_ERROR || tighter.rms < IW_FINEST_RMS))
        return false;
    *goal = tighter;
    return true;
}
