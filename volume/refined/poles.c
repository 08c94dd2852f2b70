#include "volume/refined/poles.h"

#include "core/elementary.h"

#include <math.h>

/* Evenly spread, so many cancel the first three harmonics. All of a ring would cost its length in each brick.
 */
enum { MERIDIANS = 4 };

/* How far rounding may move a wall: in cells, and for pi as a float. */
static const double ROUNDED = 0.01, ROUNDED_PI = 1e-6;

unsigned iw_find_axis_walls(const iw_geometry *geometry) {
    const int axes = iw_curved_axes(geometry->coordinates);
    unsigned walls = 0;
    for (int wall = 0; wall < 2 * axes; wall++) {
        const int axis = wall / 2;
        const double end = wall % 2 ? (double)(geometry->samples[axis] - 1) : 0;
        const double own = iw_geometry_along(geometry, axis, end),
                     near = ROUNDED * fabs(iw_geometry_along(geometry, axis, fabs(end - 1)) - own);
        walls |= (unsigned)(fabs(own) < near || (axis == 1 && fabs(own - IW_PI) < fmax(near, ROUNDED_PI)))
                 << wall;
    }
    return walls;
}

/* The samples of a wall that are one point have the same index on `line`, which is -1 for the centre. */
typedef struct {
    const iw_walled_view *view;
    int wall, line;
} pole;

/* Of the samples in `wanted` along the line. */
static iw_status find_means(const pole *self, const iw_box *wanted, double *means, iw_error *err) {
    const int axis = self->wall / 2;
    const size_t length = self->line < 0 ? 1 : iw_box_size(wanted, self->line);
    double values[IW_BRICK_CELLS], counts[IW_BRICK_CELLS] = {0};
    for (size_t i = 0; i < length; i++) means[i] = NAN;
    for (int k = 0; k < (self->line < 0 ? MERIDIANS * MERIDIANS : MERIDIANS); k++) {
        iw_box box = iw_wall_samples(self->view, self->wall);
        for (int other = 0, rest = k; other < 3; other++) {
            if (other == axis) continue;
            const int64_t spread = (2 * (rest % MERIDIANS) + 1) * self->view->cells[other] / (2 * MERIDIANS);
            box.low[other] = other == self->line ? wanted->low[other] : spread;
            box.high[other] = other == self->line ? wanted->high[other] : spread + 1;
            if (other != self->line) rest /= MERIDIANS;
        }
        const iw_request request = iw_request_packed(&box, true, values);
        const iw_status status = iw_read_walled(self->view, &request, err);
        if (status != IW_OK) return status;
        for (size_t i = 0; i < length; i++)
            if (isfinite(values[i]))
                means[i] = ++counts[i] == 1 ? values[i] : means[i] + (values[i] - means[i]) / counts[i];
    }
    return IW_OK;
}

iw_status iw_join_at_poles(const iw_walled_view *view, const iw_walled_view *finest, unsigned walls,
                           bool spherical, const iw_request *request, iw_error *err) {
    /* The centre comes last, since the poles reach it too. */
    for (int wall = 3; wall >= 0; wall--) {
        if (!(walls >> wall & 1)) continue;
        const iw_box all = iw_wall_samples(view, wall), box = iw_box_meet(&all, &request->box);
        if (iw_box_count(&box) == 0) continue;
        const int line = !spherical ? 2 : wall < 2 ? -1 : 0;
        double means[IW_BRICK_CELLS];
        const iw_status status = find_means(&(pole){line < 0 ? finest : view, wall, line}, &box, means, err);
        if (status != IW_OK) return status;
        for (size_t n = 0, count = iw_box_count(&box); n < count; n++) {
            int64_t at[3];
            iw_box_nth(&box, n, at);
            double *value = iw_request_at(request, at[0], at[1], at[2]);
            const double mean = means[line < 0 ? 0 : at[line] - box.low[line]];
            if (isfinite(*value) && isfinite(mean)) *value = mean;
        }
    }
    return IW_OK;
}
