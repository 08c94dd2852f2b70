#include "core/curvilinear.h"

#include "core/alloc.h"

#include <string.h>

bool iw_grid_points_create(iw_grid_points *points, const int64_t origin[3], const int32_t size[3]) {
    const size_t count = (size_t)size[0] * (size_t)size[1] * (size_t)size[2];
    *points = (iw_grid_points){{origin[0], origin[1], origin[2]}, {size[0], size[1], size[2]}, {NULL}};
    points->at[0] = iw_alloc_pages(3 * count * sizeof(double));
    for (int k = 1; k < 3 && points->at[0]; k++) points->at[k] = points->at[k - 1] + count;
    return points->at[0] != NULL;
}

void iw_grid_points_free(iw_grid_points *points) {
    iw_free(points->at[0]);
    *points = (iw_grid_points){0};
}

bool iw_brick_points_create(iw_grid_points *points, const iw_brick *brick) {
    const int64_t origin[3] = {brick->origin[0] - 1, brick->origin[1] - 1, brick->origin[2] - 1};
    const int32_t size[3] = {brick->cells[0] + 3, brick->cells[1] + 3, brick->cells[2] + 3};
    return iw_grid_points_create(points, origin, size);
}

iw_status iw_read_brick_points(const iw_curvilinear *curved, const iw_brick *brick, iw_grid_points *points,
                               iw_error *err) {
    return iw_brick_points_create(points, brick) ? curved->read(curved->context, points, err)
                                                 : iw_fail_memory(err);
}

/* Corners without weight are not read, since they may lack a place. */
static iw_xyz interpolate(const iw_grid_points *points, const double index[3]) {
    int32_t low[3];
    double share[3];
    unsigned between = 0;
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = (int32_t)(index[axis] + 1);
        share[axis] = index[axis] + 1 - low[axis];
        between |= (unsigned)(share[axis] > 0) << axis;
    }
    const iw_xyz base = iw_point_at(points, iw_point_number(points, low));
    iw_xyz place = base;
    for (unsigned corner = between; corner; corner = (corner - 1) & between) {
        int32_t at[3];
        double weight = 1;
        for (int axis = 0; axis < 3; axis++) {
            at[axis] = low[axis] + (int32_t)(corner >> axis & 1);
            weight *= corner >> axis & 1 ? share[axis] : 1 - share[axis];
        }
        const iw_xyz other = iw_point_at(points, iw_point_number(points, at));
        place = iw_xyz_add(place, weight, iw_xyz_between(base.at, other.at));
    }
    return place;
}

iw_status iw_grid_points_place_all(const iw_grid_points *points, const iw_mesh *mesh, double (**places)[3],
                                   iw_error *err) {
    if (!IW_NEW(*places, mesh->vertex_count)) return iw_fail_memory(err);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        const double index[3] = {mesh->points[v][0], mesh->points[v][1], mesh->points[v][2]};
        const iw_xyz place = interpolate(points, index);
        memcpy((*places)[v], place.at, sizeof place.at);
        if (!isfinite(place.at[0] + place.at[1] + place.at[2]))
            return iw_fail(err, IW_ERR_INPUT,
                           "the surface passes where the grid's coordinates are missing, near i, j, k = "
                           "%.0f, %.0f, %.0f; correct them, or place the grid by index with --spacing 1,1,1",
                           (double)points->origin[0] + 1 + index[0], (double)points->origin[1] + 1 + index[1],
                           (double)points->origin[2] + 1 + index[2]);
    }
    return IW_OK;
}

/* The cell's edge along an axis through `index`. On a sample it is the next one, if that has a length. */
static iw_xyz tangent(const iw_grid_points *points, const double index[3], int axis) {
    double from[3] = {index[0], index[1], index[2]}, to[3] = {index[0], index[1], index[2]};
    iw_xyz edge = {0};
    for (int back = 0; back < 2 && !(iw_xyz_dot(edge, edge) > 0); back++) {
        from[axis] = floor(index[axis]) - back;
        to[axis] = from[axis] + 1;
        edge = iw_xyz_between(interpolate(points, from).at, interpolate(points, to).at);
    }
    return edge;
}

iw_vec iw_grid_points_move(const iw_grid_points *points, iw_vec vertex, const double place[3]) {
    const double index[3] = {vertex[0], vertex[1], vertex[2]};
    const iw_xyz gap = iw_xyz_between(interpolate(points, index).at, place);
    const iw_xyz edges[3] = {tangent(points, index, 0), tangent(points, index, 1), tangent(points, index, 2)};
    const double volume = iw_xyz_dot(edges[0], iw_xyz_cross(edges[1], edges[2]));
    const double longest =
        fmax(iw_xyz_length(edges[0]), fmax(iw_xyz_length(edges[1]), iw_xyz_length(edges[2])));
    iw_vec move = {0};
    for (int axis = 0; axis < 3; axis++) {
        const iw_xyz face = iw_xyz_cross(edges[(axis + 1) % 3], edges[(axis + 2) % 3]);
        if (fabs(volume) > 0x1p-24 * longest * iw_xyz_length(face))
            move[axis] = (float)(iw_xyz_dot(gap, face) / volume);
    }
    return move;
}

iw_status iw_curvilinear_place(const iw_curvilinear *curved, const iw_brick *brick, iw_patch *patch,
                               iw_error *err) {
    iw_grid_points points;
    iw_status status = iw_read_brick_points(curved, brick, &points, err);
    if (status == IW_OK) status = iw_grid_points_place_all(&points, &patch->mesh, &patch->places, err);
    iw_grid_points_free(&points);
    return status;
}

iw_status iw_curvilinear_unplace(const iw_curvilinear *curved, const iw_brick *brick, iw_patch *patch,
                                 iw_error *err) {
    iw_grid_points points;
    const iw_status status = iw_read_brick_points(curved, brick, &points, err);
    for (uint32_t v = 0; v < patch->mesh.vertex_count && status == IW_OK; v++) {
        iw_vec *point = &patch->mesh.points[v];
        for (int axis = 0; axis < 3; axis++)
            (*point)[axis] = fmaxf(fminf((*point)[axis], (float)brick->cells[axis]), 0);
        *point += iw_grid_points_move(&points, *point, patch->places[v]);
    }
    iw_grid_points_free(&points);
    return status;
}

static void *copy_of(const void *items, size_t count, size_t size, bool *whole) {
    void *copy = items ? iw_alloc(count, size) : NULL;
    *whole &= !items || copy;
    return copy ? memcpy(copy, items, count * size) : NULL;
}

iw_curvilinear *iw_curvilinear_copy(const iw_curvilinear *curved) {
    bool whole = true;
    iw_curvilinear *copy = copy_of(curved, 1, sizeof *curved, &whole);
    if (!copy) return NULL;
    copy->boxes = copy_of(curved->boxes, iw_box_total(&curved->grid), sizeof *curved->boxes, &whole);
    for (int axis = 0; axis < 3; axis++)
        copy->spacings[axis] =
            copy_of(curved->spacings[axis], (size_t)curved->grid.samples[axis] - 1, sizeof(uint32_t), &whole);
    if (whole) return copy;
    iw_curvilinear_free(copy);
    return NULL;
}

void iw_curvilinear_free(iw_curvilinear *curved) {
    if (curved) IW_FREE(curved->boxes, curved->spacings[0], curved->spacings[1], curved->spacings[2], curved);
}

/* A group has 2^halvings bricks each way. */
typedef struct {
    int halvings;
    int64_t count[3];
} grouping;

static grouping grouping_of(const iw_grid *grid) {
    for (grouping groups = {0};; groups.halvings++) {
        for (int axis = 0; axis < 3; axis++)
            groups.count[axis] = ((iw_grid_bricks_along(grid, axis) - 1) >> groups.halvings) + 1;
        if ((double)groups.count[0] * (double)groups.count[1] * (double)groups.count[2] <= IW_MOST_BOXES)
            return groups;
    }
}

size_t iw_box_total(const iw_grid *grid) {
    const grouping groups = grouping_of(grid);
    return (size_t)(groups.count[0] * groups.count[1] * groups.count[2]);
}

size_t iw_box_of_brick(const iw_grid *grid, int64_t brick) {
    const grouping groups = grouping_of(grid);
    int64_t number = 0, stride = 1;
    for (int axis = 0; axis < 3; stride *= groups.count[axis++]) {
        number += (brick % iw_grid_bricks_along(grid, axis) >> groups.halvings) * stride;
        brick /= iw_grid_bricks_along(grid, axis);
    }
    return (size_t)number;
}

static int64_t brick_of_cell(const iw_grid *grid, int axis, double index) {
    const int64_t cells = grid->samples[axis] - 1, bricks = iw_grid_bricks_along(grid, axis);
    const int64_t cell = (int64_t)fmax(fmin(index, (double)cells - 1), 0), size = cells / bricks;
    const int64_t in_longer = cells % bricks * (size + 1);
    return cell < in_longer ? cell / (size + 1) : cells % bricks + (cell - in_longer) / size;
}

void iw_curvilinear_bounds(const iw_curvilinear *curved, const double low[3], const double high[3],
                           double world_low[3], double world_high[3]) {
    const grouping groups = grouping_of(&curved->grid);
    int64_t first[3], last[3], box[6] = {IW_BOX_STEPS, IW_BOX_STEPS, IW_BOX_STEPS};
    /* The outermost cell is in its neighbour's box too. */
    for (int axis = 0; axis < 3; axis++) {
        const double middle = (low[axis] + high[axis]) / 2;
        first[axis] = brick_of_cell(&curved->grid, axis, fmin(low[axis] + 1, middle)) >> groups.halvings;
        last[axis] =
            brick_of_cell(&curved->grid, axis, fmax(ceil(high[axis]) - 2, middle)) >> groups.halvings;
    }
    for (int64_t z = first[2]; z <= last[2]; z++)
        for (int64_t y = first[1]; y <= last[1]; y++)
            for (int64_t x = first[0]; x <= last[0]; x++) {
                const uint16_t *own = curved->boxes[(z * groups.count[1] + y) * groups.count[0] + x];
                for (int k = 0; k < 3; k++) {
                    box[k] = iw_min(box[k], own[k]);
                    box[3 + k] = iw_max(box[3 + k], own[3 + k]);
                }
            }
    for (int k = 0; k < 3; k++) {
        const double step = (curved->high[k] - curved->low[k]) / IW_BOX_STEPS;
        world_low[k] = curved->low[k] + (double)box[k] * step;
        world_high[k] = curved->high[k] - (double)(IW_BOX_STEPS - box[3 + k]) * step;
    }
}

enum { ROW = IW_BRICK_CELLS + 2 };

/* Each cell's edges through its centre: edges[axis][component][cell]. */
static void centre_edges(const iw_grid_points *points, size_t first, int32_t count, double edges[3][3][ROW]) {
    const size_t row = (size_t)points->size[0], plane = row * (size_t)points->size[1];
    for (int k = 0; k < 3; k++) {
        const double *a = points->at[k] + first, *b = a + row, *c = a + plane, *d = c + row;
#pragma omp simd
        for (int32_t i = 0; i < count; i++) {
            edges[0][k][i] =
                ((a[i + 1] - a[i]) + (b[i + 1] - b[i]) + (c[i + 1] - c[i]) + (d[i + 1] - d[i])) / 4;
            edges[1][k][i] =
                ((b[i] - a[i]) + (d[i] - c[i]) + (b[i + 1] - a[i + 1]) + (d[i + 1] - c[i + 1])) / 4;
            edges[2][k][i] =
                ((c[i] - a[i]) + (d[i] - b[i]) + (c[i + 1] - a[i + 1]) + (d[i + 1] - b[i + 1])) / 4;
        }
    }
}

static inline double dot_at(double a[3][ROW], double b[3][ROW], int32_t i) {
    return a[0][i] * b[0][i] + a[1][i] * b[1][i] + a[2][i] * b[2][i];
}

/* The widest is Gershgorin's bound on the largest singular value. Comparisons pass over NaN. */
static void widen_extremes(double edges[3][3][ROW], int32_t count, double extremes[2]) {
    double finest = extremes[0], widest = extremes[1];
#pragma omp simd reduction(min : finest) reduction(max : widest)
    for (int32_t i = 0; i < count; i++) {
        const double own[3] = {dot_at(edges[0], edges[0], i), dot_at(edges[1], edges[1], i),
                               dot_at(edges[2], edges[2], i)};
        const double xy = fabs(dot_at(edges[0], edges[1], i)), yz = fabs(dot_at(edges[1], edges[2], i)),
                     zx = fabs(dot_at(edges[2], edges[0], i));
        const double sums[3] = {own[0] + xy + zx, own[1] + xy + yz, own[2] + yz + zx};
        for (int axis = 0; axis < 3; axis++) {
            const double length = own[axis] > 0 ? own[axis] : INFINITY;
            finest = length < finest ? length : finest;
            widest = sums[axis] > widest ? sums[axis] : widest;
        }
    }
    extremes[0] = finest;
    extremes[1] = widest;
}

void iw_cell_volumes(const iw_grid_points *points, size_t first, int32_t count, double *volumes,
                     double extremes[2]) {
    double e[3][3][ROW];
    centre_edges(points, first, count, e);
#pragma omp simd
    for (int32_t i = 0; i < count; i++) {
        const double volume = e[0][0][i] * (e[1][1][i] * e[2][2][i] - e[1][2][i] * e[2][1][i]) +
                              e[0][1][i] * (e[1][2][i] * e[2][0][i] - e[1][0][i] * e[2][2][i]) +
                              e[0][2][i] * (e[1][0][i] * e[2][1][i] - e[1][1][i] * e[2][0][i]);
        volumes[i] = isnan(volume) ? 0 : volume;
    }
    if (extremes) widen_extremes(e, count, extremes);
}
