#include "coding/chart/encoder/stacking.h"

#include "coding/chart/encoder/correct.h"
#include "core/alloc.h"

enum { SIDE = 32 }; /* of the piece, in cells */

/* A surface has about so many such pieces at the least, to share the bytes of the spacings. */
enum { PIECES = 8 };

/* A lag costs more on a surface of many sheets than the piece shows. */
static const double LAG_MARGIN = 1.15;

typedef struct {
    iw_chart_site site;
    iw_chart_truth truth;
    iw_mesh piece;
    iw_stacking best;
    double bytes; /* of the best */
    iw_chart chart;
} trial;

/* Across the diagonal of a cell, so that it favours no axis. */
static bool make_piece(const iw_brick *brick, iw_mesh *piece) {
    if (!iw_mesh_create(piece, 3 * SIDE * SIDE, 0)) return false;
    piece->vertex_count = 0;
    for (int n = 0; n < 3 * SIDE * SIDE; n++) {
        const int axis = n % 3, u = n / 3 % SIDE - SIDE / 2, v = n / 3 / SIDE - SIDE / 2;
        iw_vec point = {0};
        bool inside = true;
        for (int k = 0; k < 3; k++) {
            const int32_t at = brick->cells[k] / 2 + (k == axis ? -u - v : k == (axis + 1) % 3 ? u : v);
            inside &= at >= 0 && at < brick->cells[k] && iw_abs(u + v) <= SIDE / 2;
            point[k] = (float)at + (k == axis ? 0.5f : 0);
        }
        if (inside) piece->points[piece->vertex_count++] = point;
    }
    return true;
}

static iw_status try_stacking(trial *self, iw_stacking stacking, iw_error *err) {
    iw_curvilinear *curved = self->site.geometry->curved;
    stacking.stretched &= curved->spacings[stacking.axis] != NULL;
    curved->stacking = stacking;
    iw_bytes stream = {0};
    iw_chart_lattice_make(&self->chart.lattice, &self->site, IW_FINEST_CHART);
    const iw_status status = iw_chart_write(&self->chart, &self->piece, &self->truth, &stream, err);
    const double bytes =
        (double)stream.size + (stacking.stretched ? (double)curved->grid.samples[stacking.axis] / PIECES : 0);
    if (bytes * (stacking.lag ? LAG_MARGIN : 1) < self->bytes) {
        self->best = stacking;
        self->bytes = bytes * (stacking.lag ? LAG_MARGIN : 1);
    }
    iw_bytes_free(&stream);
    return status;
}

/* First the axis, as if it were a stack of straight lines, and then the other ways along that axis. */
static iw_status try_stackings(trial *self, iw_error *err) {
    static const int lags[] = {IW_MOST_LAG, 2, 0};
    iw_status status = IW_OK;
    for (int axis = 0; axis < 3 && status == IW_OK; axis++)
        status =
            try_stacking(self, (iw_stacking){axis, IW_MOST_LAG, .straight = true, .stretched = true}, err);
    const int axis = self->best.axis;
    for (size_t n = 0; n < sizeof lags / sizeof *lags && status == IW_OK; n++)
        status = try_stacking(self, (iw_stacking){axis, lags[n], .stretched = true}, err);
    return status == IW_OK ? try_stacking(self, (iw_stacking){0}, err) : status;
}

iw_status iw_choose_stacking(const iw_geometry *geometry, const iw_goal *goal, iw_error *err) {
    const iw_grid *grid = &geometry->curved->grid;
    int64_t middle = 0;
    for (int axis = 2; axis >= 0; axis--)
        middle = middle * iw_grid_bricks_along(grid, axis) + (iw_grid_bricks_along(grid, axis) - 1) / 2;
    const iw_brick brick = iw_grid_brick(grid, middle);
    iw_grid_points points = {0};
    trial *self = NULL;
    if (!IW_NEW(self, 1)) return iw_fail_memory(err);
    *self = (trial){{geometry, &brick, NULL}, iw_brick_truth(&points, goal), .bytes = INFINITY};
    iw_status status = make_piece(&brick, &self->piece)
                           ? iw_read_brick_points(geometry->curved, &brick, &points, err)
                           : iw_fail_memory(err);
    if (status == IW_OK) status = try_stackings(self, err);
    geometry->curved->stacking = self->best;
    iw_chart_free(&self->chart);
    iw_mesh_free(&self->piece);
    iw_grid_points_free(&points);
    iw_free(self);
    return status;
}
