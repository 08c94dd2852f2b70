#include "volume/input/curvilinear.h"

#include "core/elementary.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { LINES_AN_AXIS = 9, MIDDLE_LINE = 4 };

typedef struct {
    int64_t start[3];
    double *values[3]; /* x, y, z of each point */
} line;

typedef struct {
    int64_t size[3];
    line lines[3][LINES_AN_AXIS];
    double tolerance;
} probe;

static iw_status read_line(iw_input *in, iw_piece_reader *reader, const iw_stored_piece points[3], int axis,
                           line *along) {
    iw_box box;
    for (int k = 0; k < 3; k++) {
        box.low[k] = along->start[k];
        box.high[k] = k == axis ? points->box.high[k] : along->start[k] + 1;
    }
    iw_status status = IW_OK;
    for (int k = 0; k < 3 && status == IW_OK; k++) {
        if (!IW_ARENA_NEW(&in->arena, along->values[k], iw_box_count(&box))) return iw_fail_memory(in->err);
        const iw_request request = iw_request_packed(&box, true, along->values[k]);
        status = iw_piece_read_locked(reader, points + k, &request, in->err);
    }
    return status;
}

/* A hundred-thousandth of the grid, plus the rounding of floats if that is what they are. */
static double tolerance_of(const probe *grid) {
    double span = 0, largest = 0;
    bool floats = true;
    for (int axis = 0; axis < 3; axis++)
        for (int k = 0; k < 3; k++)
            for (int64_t i = 0; i < grid->size[axis]; i++) {
                const double *values = grid->lines[axis][MIDDLE_LINE].values[k];
                span = fmax(span, fabs(values[i] - values[0]));
                largest = fmax(largest, fabs(values[i]));
                floats = floats && fabs(values[i]) <= FLT_MAX && (float)values[i] == values[i];
            }
    return 1e-5 * span + (floats ? 4 * FLT_EPSILON * largest : 0);
}

static iw_status read_probe(iw_input *in, const iw_stored_piece points[3], probe *grid) {
    iw_piece_reader *reader = iw_piece_reader_new(&in->arena, in->options->ignore_locks);
    if (!reader) return iw_fail_memory(in->err);
    memcpy(grid->size, points->box.high, sizeof grid->size);
    iw_status status = iw_check_thickness(in, grid->size);
    for (int n = 0; n < 3 * LINES_AN_AXIS && status == IW_OK; n++) {
        const int axis = n / LINES_AN_AXIS, u = (axis + 1) % 3, v = (axis + 2) % 3;
        line *along = &grid->lines[axis][n % LINES_AN_AXIS];
        along->start[axis] = 0;
        along->start[u] = iw_min(n % 3 * grid->size[u] / 2, grid->size[u] - 1);
        along->start[v] = iw_min(n / 3 % 3 * grid->size[v] / 2, grid->size[v] - 1);
        status = read_line(in, reader, points, axis, along);
    }
    if (status == IW_OK) grid->tolerance = tolerance_of(grid);
    return status;
}

static bool matches(const probe *grid, const iw_placement *place, const int order[3]) {
    iw_geometry geometry = {.coordinates = place->coordinates};
    memcpy(geometry.origin, place->origin, sizeof geometry.origin);
    memcpy(geometry.basis, place->basis, sizeof geometry.basis);
    for (int k = 0; k < 3; k++) {
        geometry.samples[k] = grid->size[order[k]];
        geometry.ticks[k] = (double *)place->nodes[k];
    }
    for (int n = 0; n < 3 * LINES_AN_AXIS; n++) {
        const int axis = n / LINES_AN_AXIS;
        const line *along = &grid->lines[axis][n % LINES_AN_AXIS];
        for (int64_t i = 0; i < grid->size[axis]; i++) {
            double point[3];
            for (int k = 0; k < 3; k++) point[k] = (double)(order[k] == axis ? i : along->start[order[k]]);
            iw_geometry_place(&geometry, point, point);
            for (int k = 0; k < 3; k++)
                if (!(fabs(point[k] - along->values[k][i]) <= grid->tolerance)) return false;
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

iw_status iw_curvilinear_fit(iw_input *in, const iw_stored_piece points[3], iw_placement *place,
                             int order[3]) {
    static const int orders[6][3] = {{0, 1, 2}, {2, 1, 0}, {1, 0, 2}, {0, 2, 1}, {1, 2, 0}, {2, 0, 1}};
    static const char *const kinds[] = {"rectilinear", "cylindrical", "spherical"};
    probe grid;
    const iw_status status = read_probe(in, points, &grid);
    if (status != IW_OK) return status;
    for (int n = 0; n < 3 * 6; n++) {
        memcpy(order, orders[n % 6], sizeof *orders);
        if (!fit_separable(in, &grid, (iw_coordinates)(n / 6), order, place)) continue;
        place->reason = iw_text(in, "the points in %s, which form a %s grid", points->path, kinds[n / 6]);
        return IW_OK;
    }
    memcpy(order, orders[0], sizeof *orders);
    if (fit_affine(&grid, order, place)) {
        place->reason = iw_text(in, "the points in %s, which form a skewed grid", points->path);
        return IW_OK;
    }
    *place = iw_placement_identity();
    place->reason = "a curvilinear grid, taken by index";
    if (in->options->has_spacing) return IW_OK;
    return iw_refuse(in,
                     "the points in %s form a curvilinear grid that is not rectilinear, skewed, cylindrical "
                     "or spherical; --spacing 1,1,1 places it by index",
                     points->path);
}

void iw_place_cells(iw_placement *place, int axis) {
    place->edges[axis] = place->nodes[axis];
    place->nodes[axis] = NULL;
    place->offset[axis] = 0.5;
}

void iw_piece_reorder(iw_stored_piece *piece, const int order[3]) {
    const iw_stored_piece before = *piece;
    for (int k = 0; k < 3; k++) {
        piece->view.dimension[k] = before.view.dimension[order[k]];
        piece->skip[k] = before.skip[order[k]];
        piece->box.low[k] = before.box.low[order[k]];
        piece->box.high[k] = before.box.high[order[k]];
    }
}
