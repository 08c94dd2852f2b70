#include "volume/source/points.h"

#include "core/xyz.h"
#include "volume/source/boundaries.h"

#include <pthread.h>
#include <string.h>

/* In shares of the cell that closes a periodic axis: how far it may be from what the cells beside it suggest,
 * and below which a part of the period is put down to that guess. */
static const double MISFIT = 0.5, NEGLIGIBLE = 0.05;

enum { PROBES = 9 };

typedef struct {
    iw_box_source source;
    iw_lattice_points *points;
    iw_box_source *inner; /* one period of it */
    int k;
} coordinate;

struct iw_lattice_points {
    coordinate coordinates[3];
    unsigned periodic, closed;
    pthread_mutex_t lock; /* over the periods */
    bool has_periods;
    double periods[3][3];
};

static iw_status read_point(const iw_lattice_points *self, const int64_t index[3], iw_xyz *point,
                            iw_error *err) {
    const iw_box box = {{index[0], index[1], index[2]}, {index[0] + 1, index[1] + 1, index[2] + 1}};
    iw_status status = IW_OK;
    for (int k = 0; k < 3 && status == IW_OK; k++) {
        const iw_request request = iw_request_packed(&box, true, &point->at[k]);
        status = self->coordinates[k].inner->read(self->coordinates[k].inner, &request, err);
    }
    return status;
}

/* On one line along the axis: the period if the closing cell is the mean of its neighbours, and that cell. */
static iw_status probe(const iw_lattice_points *self, int axis, int line, iw_xyz *period, double *cell,
                       iw_error *err) {
    const int64_t *samples = self->coordinates->inner->samples;
    const int u = (axis + 1) % 3, v = (axis + 2) % 3;
    int64_t index[3];
    index[u] = line % 3 * (samples[u] - 1) / 2;
    index[v] = line / 3 * (samples[v] - 1) / 2;
    iw_xyz ends[4] = {0};
    iw_status status = IW_OK;
    for (int n = 0; n < 4 && status == IW_OK; n++) {
        index[axis] = n < 2 ? n : samples[axis] - 4 + n;
        status = read_point(self, index, &ends[n], err);
    }
    const iw_xyz twice =
        iw_xyz_add(iw_xyz_between(ends[0].at, ends[1].at), 1, iw_xyz_between(ends[2].at, ends[3].at));
    *period = iw_xyz_add(iw_xyz_between(ends[0].at, ends[3].at), 0.5, twice);
    *cell = iw_xyz_length(twice) / 2;
    return status;
}

/* Lines that lack a place count for nothing. */
static iw_status find_period(const iw_lattice_points *self, int axis, double period[3], iw_error *err) {
    iw_xyz each[PROBES], sum = {0};
    double cells[PROBES], shortest = INFINITY, count = 0;
    bool ring = true;
    for (int line = 0; line < PROBES; line++) {
        const iw_status status = probe(self, axis, line, &each[line], &cells[line], err);
        if (status != IW_OK) return status;
        if (!isfinite(cells[line])) continue;
        ring &= iw_xyz_length(each[line]) <= MISFIT * cells[line];
        sum = iw_xyz_add(sum, 1, each[line]);
        shortest = fmin(shortest, cells[line]);
        count++;
    }
    bool fits = count > 0;
    for (int k = 0; k < 3; k++)
        period[k] = ring || fabs(sum.at[k]) < NEGLIGIBLE * shortest * count ? 0 : sum.at[k] / count;
    for (int line = 0; line < PROBES; line++)
        fits &= !(iw_xyz_length(iw_xyz_between(period, each[line].at)) > MISFIT * cells[line]);
    return fits ? IW_OK
                : iw_fail(err, IW_ERR_INPUT,
                          "the two ends of the curved grid's %c axis neither meet nor are shifted copies of "
                          "each other; leave it out of --periodic",
                          'x' + axis);
}

iw_status iw_lattice_periods(iw_lattice_points *points, double periods[3][3], iw_error *err) {
    iw_status status = IW_OK;
    pthread_mutex_lock(&points->lock);
    const bool known = points->has_periods;
    memcpy(periods, points->periods, sizeof points->periods);
    pthread_mutex_unlock(&points->lock);
    /* Reading may run other tasks, so it cannot hold the lock. Whoever works them out gets the same. */
    for (int axis = 0; axis < 3 && !known && status == IW_OK; axis++)
        if ((points->periodic & ~points->closed) >> axis & 1)
            status = find_period(points, axis, periods[axis], err);
    if (known || status != IW_OK) return status;
    pthread_mutex_lock(&points->lock);
    memcpy(points->periods, periods, sizeof points->periods);
    points->has_periods = true;
    pthread_mutex_unlock(&points->lock);
    return IW_OK;
}

/* Adds a period to what lies beyond each end, once for each time that the box goes round. */
static void add_periods(const iw_request *request, int axis, int64_t samples, double period) {
    const iw_box *box = &request->box;
    for (int64_t i = box->low[axis]; i < box->high[axis]; i++) {
        const double shift = floor((double)i / (double)samples) * period;
        iw_box layer = *box;
        layer.low[axis] = i;
        layer.high[axis] = i + 1;
        for (int64_t z = layer.low[2]; z < layer.high[2] && shift != 0; z++)
            for (int64_t y = layer.low[1]; y < layer.high[1]; y++)
                for (int64_t x = layer.low[0]; x < layer.high[0]; x++)
                    *(double *)iw_request_at(request, x, y, z) += shift;
    }
}

static iw_status read_coordinate(iw_box_source *source, const iw_request *request, iw_error *err) {
    const coordinate *self = (const coordinate *)source;
    double periods[3][3];
    iw_status status = iw_lattice_periods(self->points, periods, err);
    if (status == IW_OK) status = iw_read_wrapped(self->inner, self->points->periodic, request, err);
    for (int axis = 0; axis < 3 && status == IW_OK; axis++)
        if (periods[axis][self->k] != 0)
            add_periods(request, axis, self->inner->samples[axis], periods[axis][self->k]);
    return status;
}

static void release(void *points) {
    pthread_mutex_destroy(&((iw_lattice_points *)points)->lock);
}

/* A layer that repeats the first is not read, so that no rounding parts the two. */
iw_lattice_points *iw_lattice_points_new(iw_arena *arena, const iw_lattice *lattice) {
    iw_lattice_points *self = iw_arena_object(arena, sizeof *self, release);
    if (!self) return NULL;
    pthread_mutex_init(&self->lock, NULL);
    const iw_geometry *geometry = &lattice->geometry;
    self->periodic = geometry->periodic | lattice->wraps;
    self->closed = lattice->points->closed;
    int64_t period[3];
    for (int axis = 0; axis < 3; axis++)
        period[axis] = geometry->samples[axis] - (geometry->periodic >> axis & 1);
    for (int k = 0; k < 3; k++) {
        iw_box_source *inner =
            iw_box_source_spread(arena, &lattice->points->at[k], geometry->origin, geometry->samples);
        if (inner) inner = iw_box_source_window(arena, inner, (const int64_t[3]){0}, period);
        if (!inner) return NULL;
        self->coordinates[k] = (coordinate){
            iw_box_source_of(read_coordinate, geometry->samples, true, inner->read_bytes), self, inner, k};
    }
    return self;
}

iw_box_source *iw_lattice_coordinate(iw_lattice_points *points, int k) {
    return points ? &points->coordinates[k].source : NULL;
}
