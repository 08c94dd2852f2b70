#include "fit/stray.h"

#include "core/elementary.h"
#include "core/fixed.h"

enum { AXIS_CELLS = 3, SAG_PLACES = 512 };

static const double higher_orders = 1.05; /* a margin for what the bound on strays leaves out */

/* Unlike fmin and fmax, these are single instructions. */
static inline double smaller(double a, double b) {
    return a < b ? a : b;
}
static inline double larger(double a, double b) {
    return a > b ? a : b;
}

iw_placer iw_stray_placer(const iw_geometry *geometry, const iw_brick *brick) {
    iw_geometry plain = *geometry;
    for (int a = 0; a < 3 && plain.coordinates == IW_CARTESIAN; a++) {
        plain.origin[a] = 0;
        for (int b = 0; b < 3; b++) plain.basis[a][b] = a == b;
    }
    return iw_placer_of(&plain, brick);
}

/* The decoder puts a point beyond a wall back on it. Beyond an axis it would land on the far side. */
static inline double index_of(const iw_placer *placer, iw_vec point, int axis) {
    return smaller(larger(placer->first[axis] + point[axis], 0),
                   (double)(placer->geometry.samples[axis] - 1));
}

iw_placed_triangle iw_place_triangle(const iw_placer *placer, const iw_mesh *mesh, uint32_t triangle) {
    iw_placed_triangle placed;
    for (size_t k = 0; k < 3; k++) {
        const iw_vec point = placed.points[k] = mesh->points[mesh->corners[3 * (size_t)triangle + k]];
        const double index[3] = {index_of(placer, point, 0), index_of(placer, point, 1),
                                 index_of(placer, point, 2)};
        iw_geometry_place(&placer->geometry, index, placed.world[k]);
    }
    return placed;
}

/* The index of an own coordinate, sought from `near`. Also gives the cell's width there. */
static double index_at(const iw_geometry *geometry, int axis, double own, double near, double *width) {
    const double *ticks = geometry->ticks[axis], step = geometry->basis[axis][axis];
    const double tick = (own - geometry->origin[axis]) / step;
    *width = fabs(step);
    if (!ticks) return tick;
    const int64_t last = iw_geometry_extent(geometry, axis) - 2;
    const bool rising = ticks[1] > ticks[0];
    int64_t cell = iw_clamp((int64_t)near, 0, last);
    while (cell > 0 && (tick < ticks[cell]) == rising) cell--;
    while (cell < last && (tick > ticks[cell + 1]) == rising) cell++;
    *width *= fabs(ticks[cell + 1] - ticks[cell]);
    return (double)cell + (tick - ticks[cell]) / (ticks[cell + 1] - ticks[cell]);
}

/* Turns a place into the grid's own coordinates, with phi near that of the index `flat`. Returns the distance
 * from the axis. */
static double to_own(const iw_geometry *geometry, const double flat[3], double place[3]) {
    const int phi = iw_phi_axis(geometry->coordinates);
    const double across = sqrt(place[0] * place[0] + place[1] * place[1]), height = place[2];
    const double near = iw_geometry_along(geometry, phi, flat[phi]),
                 turn = iw_angle(place[0], place[1]) - near;
    place[phi] = near + turn - 2 * IW_PI * floor(turn / (2 * IW_PI) + 0.5);
    place[0] = phi == 2 ? sqrt(across * across + height * height) : across;
    if (phi == 2) place[1] = iw_angle(height, across);
    return across;
}

iw_vec iw_stray_at(const iw_placer *placer, const iw_placed_triangle *triangle, float u, float v) {
    const iw_geometry *geometry = &placer->geometry;
    const double shares[3] = {1 - (double)u - v, u, v};
    double flat[3] = {0}, own[3] = {0}, widths[3];
    for (int k = 0; k < 3; k++)
        for (int axis = 0; axis < 3; axis++) {
            flat[axis] += shares[k] * index_of(placer, triangle->points[k], axis);
            own[axis] += shares[k] * triangle->world[k][axis];
        }
    const double across = geometry->coordinates == IW_CARTESIAN ? 0 : to_own(geometry, flat, own);
    iw_vec stray = {0};
    for (int axis = 0; axis < 3; axis++)
        stray[axis] = (float)(index_at(geometry, axis, own[axis], flat[axis], &widths[axis]) - flat[axis]);
    if (geometry->coordinates == IW_CARTESIAN) return stray;
    const float off_centre = (float)smaller(own[0] / (AXIS_CELLS * widths[0]), 1);
    stray[1] *= off_centre;
    if (geometry->coordinates == IW_SPHERICAL)
        stray[2] *= off_centre * (float)smaller(across / (AXIS_CELLS * widths[1] * own[0] + 1e-300), 1);
    return stray;
}

iw_vec iw_chord_stray(const iw_placer *placer, iw_vec middle, iw_vec half) {
    const iw_mesh chord = {2, 1, (iw_vec[]){middle - half, middle + half}, (uint32_t[]){0, 1, 1}};
    const iw_placed_triangle placed = iw_place_triangle(placer, &chord, 0);
    return iw_stray_at(placer, &placed, 0.5f, 0);
}

/* A triangle along one axis, in the own coordinate. */
typedef struct {
    double low, high, narrowest;
    double stray; /* the most that a stretching causes */
} extent;

/* A point's coordinate is off the straight line from end to end by a mean of what the corners' are. */
static extent extent_of(const iw_geometry *geometry, int axis, double from, double to) {
    const double *ticks = geometry->ticks[axis], step = geometry->basis[axis][axis];
    double ends[2] = {from, to}, narrowest = 1, above = 0, below = 0;
    if (ticks) {
        const int64_t last = iw_geometry_extent(geometry, axis) - 2;
        const int64_t cells[2] = {iw_clamp((int64_t)from, 0, last), iw_clamp((int64_t)to, 0, last)};
        for (int k = 0; k < 2; k++)
            ends[k] =
                ticks[cells[k]] + (ends[k] - (double)cells[k]) * (ticks[cells[k] + 1] - ticks[cells[k]]);
        narrowest = fabs(ticks[cells[0] + 1] - ticks[cells[0]]);
        for (int64_t tick = cells[0] + 1; tick <= cells[1]; tick++) {
            const double off =
                ticks[tick] - ends[0] - (ends[1] - ends[0]) * ((double)tick - from) / (to - from);
            above = larger(above, off);
            below = smaller(below, off);
            narrowest = smaller(narrowest, fabs(ticks[tick + 1] - ticks[tick]));
        }
    }
    for (int k = 0; k < 2; k++) ends[k] = geometry->origin[axis] + step * ends[k];
    return (extent){smaller(ends[0], ends[1]), larger(ends[0], ends[1]), narrowest * fabs(step),
                    (above - below) * fabs(step)};
}

/* The share of an angle by which a chord's points lag, between such distances from the angle's vertex. */
static double lag_of(double near, double far) {
    const double a = sqrt(larger(near, 0)), b = sqrt(larger(far, 0));
    return (b - a) / (a + b + 1e-300);
}

/* Adds how far the triangle sags towards the centre and the poles, and slips round them. */
static void add_bending(iw_coordinates coordinates, bool whole_cells, extent extents[3]) {
    extent *r = &extents[0], *first = &extents[1], *phi = &extents[2];
    const double angle = first->high - first->low, turn = phi->high - phi->low;
    const double off_centre = whole_cells ? 1 : smaller(larger(r->high, 0) / (AXIS_CELLS * r->narrowest), 1);
    r->stray += r->high * angle * angle / 8;
    first->stray += angle * (lag_of(r->low, r->high) + angle * angle / 24);
    if (coordinates == IW_SPHERICAL) {
        /* From the nearer pole. These angles exceed their sines, and so does their ratio. */
        const double least = smaller(first->low, IW_PI - first->high),
                     most = smaller(first->high, IW_PI - first->low);
        r->stray += r->high * smaller(most * most, 1) * turn * turn / 8;
        first->stray += smaller(fabs(most), 0.5) * turn * turn / 8;
        phi->stray += turn * (lag_of(r->low * least, r->high * most) + turn * turn / 24);
        if (!whole_cells) phi->stray *= off_centre * smaller(fabs(most) / (AXIS_CELLS * first->narrowest), 1);
    }
    first->stray *= off_centre;
}

float iw_farthest_stray(const iw_placer *placer, const iw_vec corners[3], bool whole_cells) {
    const iw_vec low = iw_vec_min(iw_vec_min(corners[0], corners[1]), corners[2]),
                 high = iw_vec_max(iw_vec_max(corners[0], corners[1]), corners[2]);
    extent extents[3];
    for (int axis = 0; axis < 3; axis++)
        extents[axis] =
            extent_of(&placer->geometry, axis, index_of(placer, low, axis), index_of(placer, high, axis));
    if (placer->geometry.coordinates != IW_CARTESIAN)
        add_bending(placer->geometry.coordinates, whole_cells, extents);
    double sum = 0;
    for (const extent *e = extents; e < extents + 3; e++)
        sum += e->stray * e->stray / (e->narrowest * e->narrowest);
    return (float)(higher_orders * sqrt(sum));
}

iw_sag iw_sag_of(const iw_placer *placer, const iw_mesh *mesh) {
    float sum = 0, area = 1e-30f, worst = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t += mesh->triangle_count / SAG_PLACES + 1) {
        const uint32_t *v = mesh->corners + 3 * (size_t)t;
        const iw_vec normal = iw_mesh_normal(mesh, t), up = iw_unit(normal), middle = mesh->points[v[0]];
        const iw_vec along = iw_unit(mesh->points[v[1]] - middle), across = iw_cross(up, along);
        for (int k = 0; k < 2; k++) {
            const float sag = fabsf(iw_dot(iw_chord_stray(placer, middle, k ? across : along), up)) / 4;
            sum += iw_length(normal) * sag * sag;
            area += iw_length(normal);
            worst = iw_maxf(worst, sag);
        }
    }
    return (iw_sag){sqrtf(sum / area), worst};
}
