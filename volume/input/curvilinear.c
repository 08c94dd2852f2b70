#include "volume/input/curvilinear.h"

#include "core/alloc.h"
#include "core/elementary.h"
#include "core/xyz.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { LINES_AN_AXIS = 9, MIDDLE_LINE = 4, SLAB_POINTS = 1 << 19 };

/* Of a cell: the most that a point may be off a simple grid, besides the rounding of floats. */
static const double CELL_SHARE = 0.01;

typedef struct {
    int64_t start[3];
    double *values[3]; /* x, y, z of each point */
} line;

typedef struct {
    iw_box_source *points[3];
    int64_t size[3];
    bool in_order;
    line lines[3][LINES_AN_AXIS];
    double tolerance;   /* besides the rounding */
    double rounding[3]; /* of x, y and z */
} probe;

static iw_status read_box(iw_input *in, const probe *grid, const iw_box *box, double *const values[3]) {
    iw_status status = IW_OK;
    for (int k = 0; k < 3 && status == IW_OK; k++) {
        const iw_request request = iw_request_packed(box, true, values[k]);
        status = grid->points[k]->read(grid->points[k], &request, in->err);
    }
    return status;
}

static iw_status read_line(iw_input *in, const probe *grid, int axis, line *along) {
    iw_box box;
    for (int k = 0; k < 3; k++) {
        box.low[k] = along->start[k];
        box.high[k] = k == axis ? grid->size[k] : along->start[k] + 1;
        if (!IW_ARENA_NEW(&in->arena, along->values[k], grid->size[axis])) return iw_fail_memory(in->err);
    }
    return read_box(in, grid, &box, along->values);
}

/* A hundred-thousandth of the grid, and the rounding of floats if that is what they are. */
static void find_tolerance(probe *grid) {
    double span = 0, largest[3] = {0};
    bool floats = true;
    for (int axis = 0; axis < 3; axis++)
        for (int k = 0; k < 3; k++)
            for (int64_t i = 0; i < grid->size[axis]; i++) {
                const double *values = grid->lines[axis][MIDDLE_LINE].values[k];
                span = fmax(span, fabs(values[i] - values[0]));
                largest[k] = fmax(largest[k], fabs(values[i]));
                floats = floats && fabs(values[i]) <= FLT_MAX && (float)values[i] == values[i];
            }
    for (int k = 0; k < 3; k++)
        grid->rounding[k] = (floats ? 4 * FLT_EPSILON : 16 * DBL_EPSILON) * largest[k];
    grid->tolerance = 1e-5 * span;
}

static double most_rounding(const probe *grid) {
    return fmax(grid->rounding[0], fmax(grid->rounding[1], grid->rounding[2]));
}

/* Radii and angles mix the coordinates. Otherwise a northing of millions must not excuse a hill. */
static double rounding_of(const probe *grid, iw_coordinates system, int k) {
    return system == IW_CARTESIAN ? grid->rounding[k] : most_rounding(grid);
}

static iw_status read_probe(iw_input *in, const iw_point_arrays *points, probe *grid) {
    memcpy(grid->size, points->size, sizeof grid->size);
    grid->in_order = points->in_order;
    for (int k = 0; k < 3; k++) {
        grid->points[k] = iw_box_source_spread(&in->arena, &(iw_given_coordinate){.source = points->at[k]},
                                               (const double[3]){0}, grid->size);
        if (!grid->points[k]) return iw_fail_memory(in->err);
    }
    iw_status status = iw_check_thickness(in, grid->size);
    for (int n = 0; n < 3 * LINES_AN_AXIS && status == IW_OK; n++) {
        const int axis = n / LINES_AN_AXIS, u = (axis + 1) % 3, v = (axis + 2) % 3;
        line *along = &grid->lines[axis][n % LINES_AN_AXIS];
        along->start[axis] = 0;
        along->start[u] = iw_min(n % 3 * grid->size[u] / 2, grid->size[u] - 1);
        along->start[v] = iw_min(n / 3 % 3 * grid->size[v] / 2, grid->size[v] - 1);
        status = read_line(in, grid, axis, along);
    }
    if (status == IW_OK) find_tolerance(grid);
    return status;
}

static iw_geometry geometry_of(const probe *grid, const iw_placement *place, const int order[3]) {
    iw_geometry geometry = {.coordinates = place->coordinates};
    memcpy(geometry.origin, place->origin, sizeof geometry.origin);
    memcpy(geometry.basis, place->basis, sizeof geometry.basis);
    for (int k = 0; k < 3; k++) {
        geometry.samples[k] = grid->size[order[k]];
        geometry.ticks[k] = (double *)place->nodes[k];
    }
    return geometry;
}

static bool matches(const probe *grid, const iw_placement *place, const int order[3]) {
    const iw_geometry geometry = geometry_of(grid, place, order);
    for (int n = 0; n < 3 * LINES_AN_AXIS; n++) {
        const int axis = n / LINES_AN_AXIS;
        const line *along = &grid->lines[axis][n % LINES_AN_AXIS];
        for (int64_t i = 0; i < grid->size[axis]; i++) {
            double point[3];
            for (int k = 0; k < 3; k++) point[k] = (double)(order[k] == axis ? i : along->start[order[k]]);
            iw_geometry_place(&geometry, point, point);
            for (int k = 0; k < 3; k++)
                if (!(fabs(point[k] - along->values[k][i]) <=
                      grid->tolerance + rounding_of(grid, place->coordinates, k)))
                    return false;
        }
    }
    return true;
}

static double own_coordinate(iw_coordinates coordinates, int k, const line *along, int64_t i) {
    const double x = along->values[0][i], y = along->values[1][i], z = along->values[2][i];
    if (coordinates == IW_CARTESIAN || (coordinates == IW_CYLINDRICAL && k == 2)) return along->values[k][i];
    if (k == 0) return sqrt(x * x + y * y + (coordinates == IW_SPHERICAL ? z * z : 0));
    return coordinates == IW_SPHERICAL && k == 1 ? iw_angle(z, sqrt(x * x + y * y)) : iw_angle(x, y);
}

/* Takes each coordinate from the middle line along its axis. */
static bool fit_separable(iw_input *in, const probe *grid, iw_coordinates coordinates, const int order[3],
                          iw_placement *place) {
    *place = iw_placement_identity();
    place->coordinates = coordinates;
    for (int k = 0; k < 3; k++) {
        double *nodes = NULL;
        if (!IW_ARENA_NEW(&in->arena, nodes, grid->size[order[k]])) return false;
        for (int64_t i = 0; i < grid->size[order[k]]; i++) {
            nodes[i] = own_coordinate(coordinates, k, &grid->lines[order[k]][MIDDLE_LINE], i);
            if (i > 0 && iw_coordinate_is_angle(coordinates, k))
                nodes[i] += 2 * IW_PI * round((nodes[i - 1] - nodes[i]) / (2 * IW_PI));
        }
        place->nodes[k] = nodes;
    }
    return matches(grid, place, order);
}

static bool fit_affine(const probe *grid, const int order[3], iw_placement *place) {
    *place = iw_placement_identity();
    for (int k = 0; k < 3; k++) {
        place->origin[k] = grid->lines[0][0].values[k][0];
        for (int axis = 0; axis < 3; axis++) {
            const double *values = grid->lines[axis][0].values[k];
            place->basis[axis][k] =
                (values[grid->size[axis] - 1] - values[0]) / (double)(grid->size[axis] - 1);
        }
    }
    return matches(grid, place, order);
}

static bool fit_simple(iw_input *in, const probe *grid, iw_placement *place, int order[3],
                       const char **kind) {
    static const int orders[6][3] = {{0, 1, 2}, {2, 1, 0}, {1, 0, 2}, {0, 2, 1}, {1, 2, 0}, {2, 0, 1}};
    static const char *const kinds[] = {"rectilinear", "cylindrical", "spherical"};
    for (int n = 0; n < 3 * 6; n++) {
        if (grid->in_order && n % 6) continue;
        memcpy(order, orders[n % 6], sizeof *orders);
        *kind = kinds[n / 6];
        if (fit_separable(in, grid, (iw_coordinates)(n / 6), order, place)) return true;
    }
    memcpy(order, orders[0], sizeof *orders);
    *kind = "skewed";
    return fit_affine(grid, order, place);
}

/* A simple grid, to compare with the arrays row by row. Each row lies on a line or a circle. */
typedef struct {
    const probe *grid;
    iw_geometry geometry;
    int own[3];            /* its axis for each of the arrays' */
    double *tolerances[3]; /* along each of those */
    double *terms[2];      /* along a row: the cosine and sine of the angle, or the length and 0 */
} proof;

static double tick_of(const proof *self, int axis, int64_t i) {
    const double *ticks = self->geometry.ticks[self->own[axis]];
    return ticks ? ticks[i] : (double)i;
}

static bool prepare_proof(iw_input *in, proof *self) {
    const probe *grid = self->grid;
    const iw_coordinates system = self->geometry.coordinates;
    for (int axis = 0; axis < 3; axis++) {
        if (!IW_ARENA_NEW(&in->arena, self->tolerances[axis], grid->size[axis])) return false;
        const double unit = iw_xyz_length(iw_xyz_at(self->geometry.basis[self->own[axis]]));
        for (int64_t i = 0; i < grid->size[axis]; i++) {
            const double cell =
                iw_coordinate_is_angle(system, self->own[axis])
                    ? INFINITY
                    : unit * fabs(tick_of(self, axis, i) - tick_of(self, axis, i ? i - 1 : 1));
            self->tolerances[axis][i] = fmin(grid->tolerance, CELL_SHARE * cell);
        }
    }
    if (!IW_ARENA_NEW(&in->arena, self->terms[0], grid->size[0]) ||
        !IW_ARENA_NEW(&in->arena, self->terms[1], grid->size[0]))
        return false;
    for (int64_t i = 0; i < grid->size[0]; i++) {
        self->terms[0][i] = tick_of(self, 0, i) - tick_of(self, 0, 0);
        if (iw_coordinate_is_angle(system, self->own[0]))
            iw_sine_cosine(self->terms[0][i], &self->terms[1][i], &self->terms[0][i]);
    }
    return true;
}

static bool row_agrees(const proof *self, int64_t y, int64_t z, double *const values[3], size_t first) {
    const iw_coordinates system = self->geometry.coordinates;
    const bool round = iw_coordinate_is_angle(system, self->own[0]);
    const double length = round ? IW_PI : self->terms[0][self->grid->size[0] - 1];
    double start[3] = {0}, places[3][3]; /* at the row's start, and after half and all of that length */
    start[self->own[1]] = (double)y;
    start[self->own[2]] = (double)z;
    iw_geometry_locate(&self->geometry, start, start);
    for (int n = 0; n < 3; n++) {
        for (int k = 0; k < 3; k++)
            places[n][k] = start[k] + n * length / 2 * self->geometry.basis[self->own[0]][k];
        iw_coordinates_to_world(system, places[n], places[n]);
    }
    const double most = fmin(self->tolerances[1][y], self->tolerances[2][z]);
    int wrong = 0;
    for (int k = 0; k < 3; k++) {
        const double base = round ? (places[0][k] + places[2][k]) / 2 : places[0][k];
        const double a = round ? places[0][k] - base : (places[2][k] - base) / length,
                     b = round ? places[1][k] - base : 0;
        const double *row = values[k] + first, rounding = rounding_of(self->grid, system, k);
        for (int64_t i = 0; i < self->grid->size[0]; i++) {
            const double gap = fabs(base + a * self->terms[0][i] + b * self->terms[1][i] - row[i]) - rounding;
            wrong |= (gap > most) | (gap > self->tolerances[0][i]);
        }
    }
    return !wrong;
}

/* The lines may all miss a hill, or a dent in a boundary layer. */
static iw_status prove(iw_input *in, const probe *grid, const iw_placement *place, const int order[3],
                       bool *simple) {
    proof self = {grid, geometry_of(grid, place, order), .own = {0}};
    for (int k = 0; k < 3; k++) self.own[order[k]] = k;
    const int64_t *size = grid->size, rows = iw_max(SLAB_POINTS / size[0], 1);
    const int64_t step[3] = {size[0], iw_min(rows, size[1]), iw_min(iw_max(rows / size[1], 1), size[2])};
    const size_t count = (size_t)(step[0] * step[1] * step[2]);
    double *room = NULL;
    if (!prepare_proof(in, &self) || !IW_NEW(room, 3 * count)) return iw_fail_memory(in->err);
    double *const values[3] = {room, room + count, room + 2 * count};
    iw_status status = IW_OK;
    for (int64_t z = 0; z < size[2] && *simple && status == IW_OK; z += step[2])
        for (int64_t y = 0; y < size[1] && *simple && status == IW_OK; y += step[1]) {
            const iw_box box = {{0, y, z},
                                {size[0], iw_min(y + step[1], size[1]), iw_min(z + step[2], size[2])}};
            const int64_t height = box.high[1] - y;
            status = read_box(in, grid, &box, values);
            for (int64_t row = 0; row < height * (box.high[2] - z) && *simple && status == IW_OK; row++)
                *simple =
                    row_agrees(&self, y + row % height, z + row / height, values, (size_t)(row * size[0]));
        }
    iw_free(room);
    return status;
}

/* Whether a point on the last layer lies on the first, beside the one before it. */
static bool meets(const probe *grid, double *const first[3], size_t start, double *const last[3], size_t end,
                  size_t before) {
    double gap = 0, cell = 0;
    for (int k = 0; k < 3; k++) {
        gap += fabs(last[k][end] - first[k][start]);
        cell += fabs(last[k][end] - last[k][before]);
    }
    return gap <= fmin(CELL_SHARE * cell, grid->tolerance + most_rounding(grid));
}

/* `box` is a part of the first layer. */
static iw_status compare_ends(iw_input *in, const probe *grid, int axis, iw_box box, bool *closed) {
    const size_t points = iw_box_count(&box);
    double *room = NULL;
    if (!IW_NEW(room, 9 * points)) return iw_fail_memory(in->err);
    double *const values[3] = {room, room + 3 * points, room + 6 * points};
    iw_status status = IW_OK;
    for (size_t layer = 0, at = 0; layer < 3 && status == IW_OK; layer++, at += points) {
        box.low[axis] = layer ? grid->size[axis] - (int64_t)layer : 0;
        box.high[axis] = box.low[axis] + 1;
        status = read_box(in, grid, &box, (double *const[3]){values[0] + at, values[1] + at, values[2] + at});
    }
    for (size_t i = 0; i < points && *closed && status == IW_OK; i++)
        *closed = meets(grid, values, i, values, points + i, 2 * points + i);
    iw_free(room);
    return status;
}

/* As on an O-grid. */
static iw_status find_closed(iw_input *in, const probe *grid, int axis, bool *closed) {
    const size_t count = (size_t)grid->size[axis];
    *closed = count > 3;
    for (const line *along = grid->lines[axis]; along < grid->lines[axis] + LINES_AN_AXIS; along++)
        *closed = *closed && meets(grid, along->values, 0, along->values, count - 1, count - 2);
    iw_box box = iw_box_of(grid->size);
    box.high[axis] = 1;
    const int slow = axis == 2 ? 1 : 2;
    const int64_t rows = iw_max(SLAB_POINTS / 3 / grid->size[3 - axis - slow], 1);
    iw_status status = IW_OK;
    for (; box.low[slow] < grid->size[slow] && *closed && status == IW_OK; box.low[slow] += rows) {
        box.high[slow] = iw_min(box.low[slow] + rows, grid->size[slow]);
        status = compare_ends(in, grid, axis, box, closed);
    }
    return status;
}

static iw_status keep_points(iw_input *in, const probe *grid, const iw_point_arrays *points,
                             iw_placement *place) {
    if (!IW_ARENA_NEW(&in->arena, place->points, 1)) return iw_fail_memory(in->err);
    place->coordinates = IW_CURVILINEAR;
    place->reason = iw_text(in, "the points in %s", points->name);
    place->points->name = points->name;
    iw_status status = IW_OK;
    for (int k = 0; k < 3 && status == IW_OK; k++) {
        bool closed = false;
        status = find_closed(in, grid, k, &closed);
        place->points->closed |= (unsigned)closed << k;
        place->points->at[k].source = points->at[k];
    }
    return status;
}

iw_status iw_points_place(iw_input *in, const iw_point_arrays *points, iw_placement *place, int order[3]) {
    probe grid;
    const char *kind = NULL;
    iw_status status = read_probe(in, points, &grid);
    bool simple = status == IW_OK && !points->general && fit_simple(in, &grid, place, order, &kind);
    if (simple && !points->trusted && !in->options->has_spacing)
        status = prove(in, &grid, place, order, &simple);
    if (status != IW_OK) return status;
    if (simple) {
        place->reason = iw_text(in, "the points in %s, which form a %s grid", points->name, kind);
        return IW_OK;
    }
    for (int k = 0; k < 3; k++) order[k] = k;
    *place = iw_placement_identity();
    place->reason = "a curvilinear grid, taken by index";
    return in->options->has_spacing ? IW_OK : keep_points(in, &grid, points, place);
}

void iw_place_cells(iw_placement *place, int axis) {
    place->edges[axis] = place->nodes[axis];
    place->nodes[axis] = NULL;
    place->offset[axis] = 0.5;
}
