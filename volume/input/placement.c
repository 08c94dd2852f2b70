#include "volume/input/placement.h"

#include "core/elementary.h"
#include "volume/input/input.h"
#include "volume/source/points.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Shares of a cell by which rounded coordinates may be off. */
#define PRINTED 1e-4     /* from an even axis, as after printing them */
#define ROUNDED 0.01     /* the most that is put down to floats, and beyond the range of r or an angle */
#define FULL_CIRCLE 0.02 /* from an angle that closes */

iw_placement iw_placement_identity(void) {
    return (iw_placement){.basis = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                          .reason = "no coordinates in the file: unit spacing from the origin",
                          .length_unit = ""};
}

bool iw_placement_is_identity(const iw_placement *place) {
    bool same = !place->points;
    for (int axis = 0; axis < 3; axis++) {
        same &= !place->nodes[axis] && !place->edges[axis] && place->origin[axis] == 0;
        for (int k = 0; k < 3; k++) same &= place->basis[axis][k] == (k == axis);
    }
    return same;
}

static bool is_monotonic(const double *values, int64_t count, int64_t *fault) {
    for (*fault = 1; *fault < count; ++*fault) {
        const double spacing = values[*fault] - values[*fault - 1];
        if (!isfinite(spacing) || !(values[1] > values[0] ? spacing > 0 : spacing < 0)) return false;
    }
    return true;
}

/* Even to within what writing them as floats or in print would have done to them. */
static bool is_even(const double *values, int64_t count) {
    const double spacing = (values[count - 1] - values[0]) / (double)(count - 1);
    double worst = 0, rounding = 2 * FLT_EPSILON * fmax(fabs(values[0]), fabs(values[count - 1]));
    for (int64_t i = 0; i < count; i++) {
        worst = fmax(worst, fabs(values[i] - (values[0] + (double)i * spacing)));
        if (fabs(values[i]) > FLT_MAX || (float)values[i] != values[i]) rounding = 0;
    }
    return worst <= fmax(PRINTED * fabs(spacing), fmin(rounding, ROUNDED * fabs(spacing)));
}

static double *midpoints(iw_input *in, const double *edges, int64_t edge_count, int64_t count) {
    double *middle = NULL;
    if (!IW_ARENA_NEW(&in->arena, middle, count)) return NULL;
    for (int64_t i = 0; i < count; i++)
        middle[i] = edges[i] + (i + 1 < edge_count ? edges[i + 1] - edges[i] : edges[i] - edges[i - 1]) / 2;
    return middle;
}

/* Leaves the axis either even, or with the nodes of a true stretching. */
static iw_status settle_axis(iw_input *in, iw_placement *place, int axis, int64_t count) {
    const double *edges = place->edges[axis];
    if (edges) place->offset[axis] = 0.5;
    const bool from_edges = edges && !place->nodes[axis];
    if (from_edges) place->nodes[axis] = midpoints(in, edges, count + 1, count);
    const double *nodes = place->nodes[axis];
    if (!nodes) return edges ? iw_fail_memory(in->err) : IW_OK;
    int64_t fault = 0;
    const bool monotonic =
        is_monotonic(nodes, count, &fault) && (!edges || is_monotonic(edges, count + 1, &fault));
    if (!monotonic && !in->options->has_spacing)
        return iw_refuse(
            in,
            "the %s coordinates are not strictly monotonic, at index %lld; correct them, or place "
            "the grid with --spacing and --origin",
            iw_coordinate_name(place->coordinates, axis), (long long)fault);
    if (in->options->has_spacing || (from_edges ? is_even(edges, count + 1) : is_even(nodes, count))) {
        const double spacing = (nodes[count - 1] - nodes[0]) / (double)(count - 1);
        const double corner =
            edges && in->options->has_spacing ? edges[0] : nodes[0] - place->offset[axis] * spacing;
        iw_place_evenly(place, axis, isfinite(corner) ? corner : 0, spacing, place->offset[axis]);
        place->nodes[axis] = place->edges[axis] = NULL;
    }
    return IW_OK;
}

static bool override_stretched(iw_input *in, iw_placement *place, int axis, int64_t count) {
    const iw_field_options *options = in->options;
    const double *nodes = place->nodes[axis], *edges = place->edges[axis];
    const double corner = edges ? edges[0] : nodes[0];
    if (options->centering == IW_CENTERING_NODE && edges) nodes = edges;
    if (options->centering == IW_CENTERING_CELL && !edges) nodes = midpoints(in, nodes, count, count);
    double *moved = NULL;
    if (!nodes || !IW_ARENA_NEW(&in->arena, moved, count)) return false;
    for (int64_t i = 0; i < count; i++)
        moved[i] = options->has_origin ? options->origin[axis] + (nodes[i] - corner) : nodes[i];
    place->nodes[axis] = moved;
    return true;
}

static void note_overrides(iw_input *in, iw_placement *place) {
    const iw_field_options *options = in->options;
    const char *names =
        iw_text(in, "%s%s%s%s%s", iw_is_set(options->axes) ? ", --axes" : "",
                options->has_origin ? ", --origin" : "", options->has_spacing ? ", --spacing" : "",
                options->centering ? ", --centering" : "", options->has_coordinates ? ", --coordinates" : "");
    if (names[0]) place->reason = iw_text(in, "%s; overridden by%s", place->reason, names + 1);
}

static iw_status apply_options(iw_input *in, iw_placement *place, iw_lattice *lattice) {
    const iw_field_options *options = in->options;
    iw_geometry *geometry = &lattice->geometry;
    for (int axis = 0; axis < 3; axis++) {
        if (place->nodes[axis]) {
            if (!override_stretched(in, place, axis, geometry->samples[axis])) return iw_fail_memory(in->err);
            geometry->ticks[axis] = (double *)place->nodes[axis];
            continue;
        }
        for (int k = 0; k < 3; k++)
            geometry->basis[axis][k] = !options->has_spacing ? place->basis[axis][k]
                                       : k == axis           ? options->spacing[axis]
                                                             : 0;
        geometry->origin[axis] += options->has_origin ? options->origin[axis] : place->origin[axis];
        const double offset = options->centering == IW_CENTERING_AUTO   ? place->offset[axis]
                              : options->centering == IW_CENTERING_CELL ? 0.5
                                                                        : 0;
        for (int k = 0; k < 3; k++) geometry->origin[k] += offset * geometry->basis[axis][k];
    }
    note_overrides(in, place);
    const double determinant = iw_geometry_determinant(geometry);
    if (determinant != 0 &&
        isfinite(determinant + geometry->origin[0] + geometry->origin[1] + geometry->origin[2]))
        return IW_OK;
    return iw_refuse(in,
                     "the grid's spacing is zero or its place is no number (%s); give --spacing and --origin",
                     place->reason);
}

static iw_status check_curved(iw_input *in, const iw_geometry *geometry) {
    for (int axis = 0; axis < 3; axis++) {
        const bool angle = iw_coordinate_is_angle(geometry->coordinates, axis);
        const bool polar = axis == 1 && geometry->coordinates == IW_SPHERICAL;
        if (iw_axis_is_skewed(geometry->basis[axis], axis))
            return iw_refuse(in, "a skewed grid cannot be cylindrical or spherical; give --spacing");
        const double ends[2] = {iw_geometry_along(geometry, axis, 0),
                                iw_geometry_along(geometry, axis, (double)(geometry->samples[axis] - 1))};
        const double low = fmin(ends[0], ends[1]), high = fmax(ends[0], ends[1]);
        const double slack = ROUNDED * (high - low) / (double)geometry->samples[axis];
        if (((axis == 0 || polar) && low < -slack) || (polar && high > IW_PI + slack) ||
            (angle && high - low > 2 * IW_PI + slack))
            return iw_refuse(
                in,
                "%s runs from %g to %g, but r is never negative, theta lies from 0 to pi and phi "
                "spans at most 2 pi, in radians; see --axes, --origin, --spacing and --coordinates",
                iw_coordinate_name(geometry->coordinates, axis), ends[0], ends[1]);
    }
    return IW_OK;
}

static double spacing_to_first(const iw_placement *place, const iw_geometry *geometry, int axis) {
    const double *ticks = geometry->ticks[axis], *edges = place->edges[axis];
    const int64_t last = geometry->samples[axis] - 1;
    if (!ticks) return geometry->basis[axis][axis];
    if (edges) return edges[last + 1] - edges[0] - (ticks[last] - ticks[0]);
    return (ticks[1] - ticks[0] + ticks[last] - ticks[last - 1]) / 2;
}

/* An angle that goes all the way round is periodic, whether or not the user says so. */
static void close_circle(iw_lattice *lattice) {
    iw_geometry *geometry = &lattice->geometry;
    const int axis = iw_phi_axis(geometry->coordinates);
    const double span = iw_geometry_along(geometry, axis, (double)(geometry->samples[axis] - 1)) -
                        iw_geometry_along(geometry, axis, 0);
    const double circle = copysign(2 * IW_PI, span), spacing = lattice->wrap_spacing[axis];
    const bool repeats = fabs(circle - span) < FULL_CIRCLE * fabs(spacing);
    if (!repeats && fabs(circle - span - spacing) >= FULL_CIRCLE * fabs(spacing)) return;
    lattice->wraps = repeats ? lattice->wraps & ~(1u << axis) : lattice->wraps | 1u << axis;
    if (repeats) geometry->periodic |= 1u << axis;
    lattice->wrap_spacing[axis] = circle - span;
    if (!geometry->ticks[axis])
        geometry->basis[axis][axis] = circle / (double)(geometry->samples[axis] - repeats);
}

static iw_status resolve_points(iw_input *in, iw_placement *place, iw_lattice *lattice) {
    const iw_field_options *options = in->options;
    if (in->is_array)
        return iw_refuse(in,
                         "its grid is curvilinear, by %s, and only a surface can keep that; --spacing 1,1,1 "
                         "takes it by index",
                         place->reason);
    if (options->has_origin || (options->has_coordinates && options->coordinates != IW_CARTESIAN))
        return iw_refuse(
            in, "its grid is curvilinear, by %s, so %s applies only with --spacing, which takes it by index",
            place->reason, options->has_origin ? "--origin" : "--coordinates");
    lattice->points = place->points;
    lattice->geometry.coordinates = IW_CURVILINEAR;
    const iw_status status = apply_options(in, place, lattice);
    for (int axis = 0; axis < 3; axis++) {
        const unsigned bit = place->points->closed & 1u << axis;
        bool repeats = false;
        for (int k = 0; k < 3; k++)
            repeats |= place->points->at[k].source->samples[axis] == lattice->geometry.samples[axis];
        lattice->wraps = repeats ? lattice->wraps & ~bit : lattice->wraps | bit;
        if (repeats) lattice->geometry.periodic |= bit;
        lattice->wrap_spacing[axis] = 1;
    }
    return status;
}

iw_status iw_placement_resolve(iw_input *in, iw_placement *place, const int64_t samples[3],
                               iw_lattice *lattice) {
    iw_status status = iw_check_thickness(in, samples);
    if (status != IW_OK) return status;
    *lattice = (iw_lattice){.geometry = iw_geometry_identity(samples), .wraps = in->options->periodic & 7};
    if (place->points) return resolve_points(in, place, lattice);
    if (in->options->has_coordinates) place->coordinates = in->options->coordinates;
    lattice->geometry.coordinates = place->coordinates;
    for (int axis = 0; axis < 3 && status == IW_OK; axis++)
        status = settle_axis(in, place, axis, samples[axis]);
    if (status == IW_OK) status = apply_options(in, place, lattice);
    if (status != IW_OK) return status;
    for (int axis = 0; axis < 3; axis++)
        lattice->wrap_spacing[axis] = spacing_to_first(place, &lattice->geometry, axis);
    if (place->coordinates == IW_CARTESIAN) return IW_OK;
    status = check_curved(in, &lattice->geometry);
    if (status == IW_OK) close_circle(lattice);
    return status;
}

bool iw_lattice_extend(iw_input *in, const iw_lattice *lattice, iw_geometry *geometry) {
    *geometry = lattice->geometry;
    if (lattice->points) memset(geometry->origin, 0, sizeof geometry->origin);
    geometry->periodic |= lattice->wraps;
    geometry->capped = in->options->caps ? 7 & ~geometry->periodic : 0;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t count = geometry->samples[axis];
        const double *ticks = geometry->ticks[axis];
        if (geometry->capped >> axis & 1) geometry->samples[axis] += 2;
        if (!(lattice->wraps >> axis & 1)) continue;
        geometry->samples[axis]++;
        if (!ticks) continue;
        if (!IW_ARENA_NEW(&in->arena, geometry->ticks[axis], count + 1)) return false;
        memcpy(geometry->ticks[axis], ticks, (size_t)count * sizeof *ticks);
        geometry->ticks[axis][count] = ticks[count - 1] + lattice->wrap_spacing[axis];
    }
    return true;
}
