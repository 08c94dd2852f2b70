#include "contour/moments.h"

#include "core/curvilinear.h"
#include "core/elementary.h"

#include <math.h>
#include <string.h>

/* Of a period: a centroid that rounding puts just before the first wall stays there. */
static const double SLACK = 1e-9;

iw_periods iw_periods_of(const iw_geometry *geometry) {
    iw_periods periods = {.geometry = geometry, .phi = -1};
    const iw_coordinates coordinates = geometry->coordinates;
    double start[3];
    iw_geometry_place(geometry, (const double[3]){0}, periods.first);
    iw_geometry_locate(geometry, (const double[3]){0}, start);
    for (int axis = 0; axis < 3; axis++) {
        if (!(geometry->periodic >> axis & 1)) continue;
        double end[3] = {0};
        end[axis] = (double)(geometry->samples[axis] - 1);
        iw_geometry_locate(geometry, end, end);
        if (geometry->curved) {
            memcpy(periods.translations[axis], geometry->curved->periods[axis], sizeof *periods.translations);
            periods.circle |= (unsigned)(iw_xyz_length(iw_xyz_at(periods.translations[axis])) == 0) << axis;
        } else if (coordinates == IW_CARTESIAN || (coordinates == IW_CYLINDRICAL && axis == 2)) {
            for (int c = 0; c < 3; c++) periods.translations[axis][c] = end[c] - start[c];
        } else if (axis != iw_phi_axis(coordinates)) {
            periods.warped |= 1u << axis;
        } else if (iw_is_full_circle(end[axis] - start[axis])) {
            periods.circle = 1u << axis;
        } else {
            periods.phi = axis;
            periods.angle = end[axis] - start[axis];
        }
    }
    return periods;
}

void iw_moments_add_triangle(iw_moments *sum, const double *const corners[3], iw_xyz normal, double area) {
    const double cone = iw_xyz_dot(iw_xyz_at(corners[0]), normal) / 6;
    sum->area += area;
    sum->cone_volume += cone;
    for (int i = 0; i < 3; i++) {
        const double thrice = corners[0][i] + corners[1][i] + corners[2][i];
        sum->area_moment[i] += area * thrice / 3;
        sum->cone_moment[i] += cone * thrice / 4;
        sum->normal[i] += normal.at[i];
        for (int c = 0; c < 3; c++) sum->normal_moment[i][c] += thrice * (1.0 / 3) * normal.at[c];
    }
}

static void rotate(double angle, double *x, double *y) {
    double sine = 0, cosine = 0;
    iw_sine_cosine(angle, &sine, &cosine);
    const double turned = cosine * *x - sine * *y;
    *y = sine * *x + cosine * *y;
    *x = turned;
}

static void rotate_moments(iw_moments *part, double angle) {
    double(*tensor)[3] = part->normal_moment;
    double *const vectors[] = {part->area_moment, part->cone_moment, part->normal,
                               tensor[0],         tensor[1],         tensor[2]};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        rotate(angle, &vectors[k][0], &vectors[k][1]);
    for (int c = 0; c < 3; c++) rotate(angle, &tensor[0][c], &tensor[1][c]);
}

static void translate(const iw_periods *periods, const int32_t turns[3], double point[3]) {
    for (int axis = 0; axis < 3; axis++)
        for (int c = 0; c < 3; c++) point[c] += turns[axis] * periods->translations[axis][c];
}

void iw_periods_move(const iw_periods *periods, const int32_t turns[3], double point[3]) {
    translate(periods, turns, point);
    if (periods->phi < 0 || turns[periods->phi] == 0) return;
    for (int c = 0; c < 2; c++) point[c] += periods->first[c];
    rotate(turns[periods->phi] * periods->angle, &point[0], &point[1]);
    for (int c = 0; c < 2; c++) point[c] -= periods->first[c];
}

void iw_moments_add(iw_moments *sum, iw_moments part, const iw_periods *periods, const int32_t turns[3]) {
    iw_xyz shift = {0};
    if (periods->phi >= 0 && turns[periods->phi] != 0) {
        const double angle = turns[periods->phi] * periods->angle;
        double first[2] = {periods->first[0], periods->first[1]};
        rotate_moments(&part, angle);
        rotate(angle, &first[0], &first[1]);
        for (int c = 0; c < 2; c++) shift.at[c] = first[c] - periods->first[c];
    }
    translate(periods, turns, shift.at);
    translate(periods, turns, part.bounds.low);
    translate(periods, turns, part.bounds.high);
    iw_world_box_add(&sum->bounds, part.bounds.low, part.bounds.high);
    /* Each cone grows by shift . normal / 6, and its centroid moves by three quarters of the shift. */
    const double cone_volume = part.cone_volume + iw_xyz_dot(shift, iw_xyz_at(part.normal)) / 6;
    sum->area += part.area;
    sum->cone_volume += cone_volume;
    for (int i = 0; i < 3; i++) {
        sum->area_moment[i] += part.area_moment[i] + shift.at[i] * part.area;
        sum->cone_moment[i] += part.cone_moment[i] + iw_xyz_dot(shift, iw_xyz_at(part.normal_moment[i])) / 8 +
                               0.75 * shift.at[i] * cone_volume;
    }
}

static double phase_of_phi(const iw_periods *periods, const double point[3]) {
    double start[3], middle[2] = {point[0] + periods->first[0], point[1] + periods->first[1]};
    iw_geometry_locate(periods->geometry, (const double[3]){0}, start);
    rotate(-(start[periods->phi] + periods->angle / 2), &middle[0], &middle[1]);
    return iw_angle(middle[0], middle[1]) / periods->angle + 0.5;
}

double iw_periods_phase(const iw_periods *periods, int axis, const double point[3]) {
    if (axis == periods->phi) return phase_of_phi(periods, point);
    const double(*basis)[3] = periods->geometry->basis;
    const iw_xyz across = periods->geometry->curved ? iw_xyz_at(periods->translations[axis])
                                                    : iw_xyz_cross(iw_xyz_at(basis[(axis + 1) % 3]),
                                                                   iw_xyz_at(basis[(axis + 2) % 3]));
    const double period = iw_xyz_dot(iw_xyz_at(periods->translations[axis]), across);
    return period != 0 ? iw_xyz_dot(iw_xyz_at(point), across) / period : NAN;
}

void iw_moments_centroid(const iw_moments *sum, bool solid, const iw_periods *periods, unsigned crossed,
                         double centroid[3], iw_world_box *bounds) {
    solid &= sum->cone_volume != 0 && !(crossed & periods->warped);
    for (int c = 0; c < 3; c++)
        centroid[c] = solid ? sum->cone_moment[c] / sum->cone_volume : sum->area_moment[c] / sum->area;
    int32_t back[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        const double phase = crossed >> axis & 1 ? iw_periods_phase(periods, axis, centroid) : NAN;
        if (fabs(phase) < INT32_MAX) back[axis] = -(int32_t)floor(phase + SLACK);
    }
    iw_periods_move(periods, back, centroid);
    double shift[3] = {periods->first[0], periods->first[1], periods->first[2]};
    translate(periods, back, shift);
    for (int c = 0; c < 3; c++) {
        centroid[c] += periods->first[c];
        bounds->low[c] = sum->bounds.low[c] + shift[c];
        bounds->high[c] = sum->bounds.high[c] + shift[c];
    }
}
