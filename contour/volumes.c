#include "contour/volumes.h"

#include "core/alloc.h"

typedef struct {
    const iw_contour *contour;
    const iw_samples *samples;
    double threshold;
    size_t strides[3];
    double *sums; /* at each sample: the volume of the box from the brick's first */
} table;

static bool tabulate(table *self, const iw_grid_points *points, double sign) {
    const int32_t *cells = self->samples->brick.cells;
    const size_t row = self->strides[1] = (size_t)cells[0] + 1,
                 plane = self->strides[2] = row * ((size_t)cells[1] + 1);
    self->strides[0] = 1;
    self->sums = iw_alloc_pages(plane * ((size_t)cells[2] + 1) * sizeof *self->sums);
    if (!self->sums) return false;
    for (size_t n = 0; n < plane; n++) self->sums[n] = 0;
    for (int32_t z = 0; z < cells[2]; z++) {
        double volumes[IW_BRICK_CELLS], layer[IW_BRICK_CELLS + 1] = {0};
        double *to = self->sums + ((size_t)z + 1) * plane;
        for (size_t x = 0; x < row; x++) to[x] = 0;
        for (int32_t y = 0; y < cells[1]; y++) {
            iw_cell_volumes(points, iw_point_number(points, (int32_t[3]){1, y + 1, z + 1}), cells[0], volumes,
                            NULL);
            to += row;
            double along = to[0] = 0;
            for (size_t x = 1; x < row; x++) {
                along += volumes[x - 1];
                layer[x] += sign * along;
                to[x] = (to - plane)[x] + layer[x];
            }
        }
    }
    return true;
}

static const double *sum_at(const table *self, uint32_t x, uint32_t y, uint32_t z) {
    return self->sums + x + y * self->strides[1] + z * self->strides[2];
}

/* A half-edge in a face of constant x bounds a share of that face. A twin cancels it. */
static double face_flux(const table *self, iw_edge cell, uint32_t from, uint32_t to) {
    const iw_edge start = self->contour->edges[from], end = self->contour->edges[to];
    if (iw_edge_axis(start) == 0 || iw_edge_axis(end) == 0 || iw_edge_sample(start ^ end, 0) != 0) return 0;
    const uint32_t y = iw_edge_sample(cell, 1), z = iw_edge_sample(cell, 2);
    const double *low = sum_at(self, iw_edge_sample(start, 0), y, z), *high = low + self->strides[2];
    const size_t next = self->strides[1];
    const iw_vec a = self->contour->mesh.points[from], b = self->contour->mesh.points[to];
    const double middle = ((double)a[1] + b[1]) / 2 - y;
    double flux = ((1 - middle) * (high[0] - low[0]) + middle * (high[next] - low[next])) * (a[2] - b[2]);
    for (int side = 0; side < 2; side++) {
        const iw_edge edge = side ? end : start;
        const size_t at = iw_edge_sample(edge, 1) > y ? next : 0;
        const double share = (double)(side ? b : a)[2] - z;
        if (iw_edge_axis(edge) == 2) flux += (side ? 1 : -1) * (low[at] + share * (high[at] - low[at]));
    }
    return flux;
}

static double triangle_flux(const table *self, uint32_t t) {
    const iw_mesh *mesh = &self->contour->mesh;
    const uint32_t *v = mesh->corners + 3 * (size_t)t;
    const iw_edge cell = self->contour->cells[t];
    const double *at =
        sum_at(self, iw_edge_sample(cell, 0), iw_edge_sample(cell, 1), iw_edge_sample(cell, 2));
    const size_t row = self->strides[1], plane = self->strides[2];
    double columns[2]; /* the volume of the row of cells, up to this one and with it */
    for (size_t x = 0; x < 2; x++) columns[x] = (at[x + row + plane] - at[x + plane]) - (at[x + row] - at[x]);
    const iw_vec a = mesh->points[v[0]], b = mesh->points[v[1]], c = mesh->points[v[2]];
    const double middle = ((double)a[0] + b[0] + c[0]) / 3 - iw_edge_sample(cell, 0);
    const double across = (double)(b[1] - a[1]) * (c[2] - a[2]) - (double)(b[2] - a[2]) * (c[1] - a[1]);
    double flux = (columns[0] + middle * (columns[1] - columns[0])) * across / 2;
    for (int i = 0; i < 3; i++) flux += face_flux(self, cell, v[i], v[(i + 1) % 3]);
    return flux;
}

static bool is_inside(const table *self, const int32_t at[3]) {
    return (iw_sample_at(self->samples, at[0], at[1], at[2]) >= self->threshold) !=
           self->samples->block.inside_below;
}

static bool is_valid_cell(const iw_samples *samples, const int32_t at[3]) {
    for (int corner = 0; corner < 8; corner++)
        if (!isfinite(iw_sample_at(samples, at[0] + corner % 2, at[1] + corner / 2 % 2, at[2] + corner / 4)))
            return false;
    return true;
}

/* The terms at the corners of each row's runs of valid cells. */
static double corners_among_gaps(const table *self) {
    const int32_t *cells = self->samples->brick.cells;
    double sum = 0;
    for (int32_t row = 0; row < cells[1] * cells[2]; row++) {
        bool before = false;
        for (int32_t x = 0, y = row % cells[1], z = row / cells[1]; x <= cells[0]; x++) {
            const bool valid = x < cells[0] && is_valid_cell(self->samples, (int32_t[3]){x, y, z});
            for (int corner = 0; corner < 4 && valid != before; corner++) {
                const int32_t at[3] = {x, y + corner % 2, z + corner / 2};
                const double term = *sum_at(self, (uint32_t)at[0], (uint32_t)at[1], (uint32_t)at[2]);
                if (is_inside(self, at)) sum += before == (corner % 3 == 0) ? term : -term;
            }
            before = valid;
        }
    }
    return sum;
}

/* For the brick's last edge on each axis: the volume of the bricks whose paths run along it. They go along x
 * to the wall, then along y, and then along z. */
static void weigh_edges(const iw_brick *brick, const double *before, double weights[3]) {
    const int64_t along = iw_grid_bricks_along(&brick->grid, 0),
                  slab = along * iw_grid_bricks_along(&brick->grid, 1);
    const double row_start = before[brick->index / along * along],
                 slab_start = before[brick->index / slab * slab];
    weights[0] = before[brick->index] - row_start;
    weights[1] = brick->neighbours[1] < 0 ? row_start - slab_start : 0;
    weights[2] = brick->neighbours[1] < 0 && brick->neighbours[3] < 0 ? slab_start : 0;
}

/* The corners' share goes by the samples, since the contour may have lost components to a sieve. */
static void add_paths(const table *self, const double weights[3], iw_brick_parts *parts) {
    const int32_t *cells = self->samples->brick.cells;
    for (int axis = 0; axis < 3; axis++)
        for (int32_t i = 0; i < cells[axis]; i++) {
            int32_t cell[3] = {cells[0] - 1, cells[1] - 1, cells[2] - 1},
                    at[3] = {cells[0], cells[1], cells[2]};
            cell[axis] = at[axis] = i;
            const bool starts_inside = is_inside(self, at);
            at[axis]++;
            if (starts_inside != is_inside(self, at) && is_valid_cell(self->samples, cell))
                parts->corner_volume -= starts_inside ? weights[axis] : -weights[axis];
        }
    for (uint32_t v = 0; v < self->contour->mesh.vertex_count; v++) {
        const int axis = iw_edge_axis(self->contour->edges[v]) % 3;
        int32_t at[3];
        bool on_path = true;
        for (int c = 0; c < 3; c++) {
            at[c] = (int32_t)iw_edge_sample(self->contour->edges[v], c);
            on_path &= c == axis || at[c] == cells[c];
        }
        if (on_path)
            parts->parts[parts->labels[v]].flux += is_inside(self, at) ? weights[axis] : -weights[axis];
    }
}

bool iw_curved_volumes(const iw_contour *contour, const iw_samples *samples, double threshold,
                       const iw_curvilinear *curved, const iw_grid_points *points, iw_brick_parts *parts) {
    const iw_brick *brick = &samples->brick;
    const double *before = curved->volumes_before;
    table self = {contour, samples, threshold, .sums = NULL};
    if (points->at[0] && !tabulate(&self, points, curved->mirrors ? -1 : 1)) return false;
    for (uint32_t p = 0; p < parts->count; p++) parts->parts[p].flux = 0;
    for (uint32_t t = 0; t < contour->mesh.triangle_count && self.sums; t++)
        parts->parts[parts->labels[contour->mesh.corners[3 * (size_t)t]]].flux += triangle_flux(&self, t);
    if (parts->gaps)
        parts->corner_volume = self.sums ? corners_among_gaps(&self) : 0;
    else
        parts->corner_volume =
            is_inside(&self, brick->cells) ? before[brick->index + 1] - before[brick->index] : 0;
    double weights[3];
    weigh_edges(brick, before, weights);
    add_paths(&self, weights, parts);
    iw_free(self.sums);
    return true;
}
