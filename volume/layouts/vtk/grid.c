#include "volume/layouts/vtk/grid.h"

#include "volume/blocks/hierarchy.h"
#include "volume/blocks/stored_points.h"
#include "volume/layouts/standards/blanking.h"

#include <math.h>
#include <string.h>

enum { DUPLICATE = 1, MOST_GHOST_LAYERS = 64, MOST_COORDINATES = 1 << 27 };

static iw_box box_of(const int64_t extent[6]) {
    return (iw_box){{extent[0], extent[2], extent[4]}, {extent[1] + 1, extent[3] + 1, extent[5] + 1}};
}

static bool is_empty(const iw_box *box) {
    return !iw_box_size(box, 0) || !iw_box_size(box, 1) || !iw_box_size(box, 2);
}

static void enclose(iw_box *all, const iw_box *part, bool first) {
    for (int axis = 0; axis < 3; axis++) {
        all->low[axis] = first ? part->low[axis] : iw_min(all->low[axis], part->low[axis]);
        all->high[axis] = first ? part->high[axis] : iw_max(all->high[axis], part->high[axis]);
    }
}

static void add_part(iw_input *in, iw_vtk_grid *grid, iw_vtk_part part) {
    iw_vtk_part *added = is_empty(&part.points) ? NULL : IW_ARENA_PUSH(&in->arena, grid->parts, grid->count);
    if (!added) return;
    *added = part;
    enclose(&grid->points, &part.points, grid->count == 1);
}

/* A run that is started again, or dies, can leave pieces of different steps under one head. */
static iw_status add_source(iw_input *in, iw_vtk_grid *grid, const iw_vtk_piece *piece) {
    iw_vtk_file *file = NULL;
    if (!IW_ARENA_NEW(&in->arena, file, 1)) return iw_fail_memory(in->err);
    const iw_status status = iw_vtk_file_read(in, piece->source, file);
    if (status != IW_OK) return status;
    const iw_vtk_file *first = grid->count ? grid->parts->file : file;
    if (file->time != first->time && !isnan(file->time + first->time))
        return iw_refuse(in, "its pieces are of different times: %s of %g, and %s of %g", first->path,
                         first->time, file->path, file->time);
    const iw_box wanted = box_of(piece->extent);
    iw_box held = {0};
    for (size_t p = 0, found = 0; p < file->piece_count && file->kind == grid->head->kind; p++) {
        const iw_box own = box_of(file->pieces[p].extent), both = iw_box_meet(&own, &wanted);
        if (file->pieces[p].source || is_empty(&both)) continue;
        add_part(in, grid, (iw_vtk_part){file, file->pieces + p, both});
        enclose(&held, &both, found++ == 0);
    }
    return memcmp(&held, &wanted, sizeof held) == 0
               ? IW_OK
               : iw_refuse(in, "its piece %s does not hold the Extent that is given for it", file->path);
}

iw_status iw_vtk_grid_read(iw_input *in, const iw_vtk_file *head, size_t most, iw_vtk_grid *grid) {
    *grid = (iw_vtk_grid){.head = head};
    iw_status status = IW_OK;
    for (size_t p = 0; p < head->piece_count && grid->count < most && status == IW_OK; p++) {
        const iw_vtk_part part = {head, head->pieces + p, box_of(head->pieces[p].extent)};
        if (!part.piece->source)
            add_part(in, grid, part);
        else if (!is_empty(&part.points))
            status = add_source(in, grid, part.piece);
    }
    if (in->arena.failed) return iw_fail_memory(in->err);
    return status != IW_OK || grid->count
               ? status
               : iw_input_blame(in, head->path, iw_refuse(in, "its grid is empty"));
}

/* Counts the layers of ghosts at one end of an axis, along a line through the middle. */
static iw_status count_ghosts(iw_input *in, const iw_vtk_values *flags, const int64_t size[3], int axis,
                              bool high, int64_t *layers) {
    int64_t at[3] = {size[0] / 2, size[1] / 2, size[2] / 2};
    for (int64_t n = 0; n < iw_min(size[axis], MOST_GHOST_LAYERS); n++) {
        double flag = 0;
        at[axis] = high ? size[axis] - 1 - n : n;
        const iw_status status =
            iw_vtk_values_read(in, flags, at[0] + size[0] * (at[1] + size[1] * at[2]), 1, &flag);
        *layers = n;
        if (status != IW_OK || !(iw_small(flag) & DUPLICATE)) return status;
    }
    *layers = 0;
    return IW_OK;
}

/* Ghosts may be out of date, so they give way to the piece that owns them. Those round the whole grid stay,
 * unless it is a block. */
static iw_status cut_ghosts(iw_input *in, const iw_vtk_grid *grid, iw_vtk_role role, iw_vtk_part *part) {
    const iw_vtk_array *array =
        iw_vtk_find(grid, part, (iw_vtk_choice){IW_VTK_ON_CELLS, .name = IW_GHOST_ARRAY});
    if (!array) array = iw_vtk_find(grid, part, (iw_vtk_choice){role, .name = IW_GHOST_ARRAY});
    if (!array || array->components != 1) return IW_OK;
    int64_t size[3];
    iw_vtk_values flags;
    iw_status status = iw_vtk_part_open(in, part, array, size, &flags);
    iw_box own = box_of(part->piece->extent);
    for (int end = 0; end < 6 && status == IW_OK; end++) {
        const int axis = end / 2;
        int64_t layers = 0;
        status = iw_input_blame(in, part->file->path, count_ghosts(in, &flags, size, axis, end % 2, &layers));
        if (end % 2 == 0 && (grid->is_block || own.low[axis] > grid->points.low[axis]))
            own.low[axis] += layers;
        if (end % 2 == 1 && (grid->is_block || own.high[axis] < grid->points.high[axis]))
            own.high[axis] -= layers;
    }
    part->points = iw_box_meet(&part->points, &own);
    return status;
}

static iw_status blank(iw_input *in, const iw_vtk_grid *grid, iw_vtk_role role, const char *name,
                       iw_variable *variable) {
    const iw_vtk_choice choice = {role, name, .optional = true};
    for (size_t p = 0; p < grid->count; p++) {
        if (!iw_vtk_find(grid, grid->parts + p, choice)) continue;
        iw_variable ghosts = {0};
        const iw_status status = iw_vtk_join(in, grid, choice, 0, &ghosts);
        return status == IW_OK ? iw_blank(in, variable, name, &ghosts,
                                          role != IW_VTK_ON_CELLS ? IW_FLAGS_OF_POINTS
                                          : grid->is_block        ? IW_FLAGS_OF_LEVELS
                                                                  : IW_FLAGS_OF_CELLS)
                               : status;
    }
    return IW_OK;
}

static void place_image(const iw_vtk_grid *grid, iw_placement *place) {
    const iw_vtk_file *head = grid->head->is_placed ? grid->head : grid->parts->file;
    memcpy(place->origin, head->origin, sizeof place->origin);
    for (int axis = 0; axis < 3; axis++)
        for (int k = 0; k < 3; k++) {
            place->basis[axis][k] = head->direction[3 * k + axis] * head->spacing[axis];
            place->origin[k] += (double)grid->points.low[axis] * place->basis[axis][k];
        }
    place->reason = "its extent, origin, spacing and direction";
}

static iw_status read_coordinates(iw_input *in, const iw_vtk_grid *grid, const iw_vtk_part *part, int axis,
                                  double *nodes) {
    const iw_vtk_array *array = iw_vtk_find(grid, part, (iw_vtk_choice){IW_VTK_GEOMETRY, .n = axis});
    if (!array || array->components != 1) return iw_refuse(in, "has no %c coordinates", 'x' + axis);
    iw_vtk_values values;
    const int64_t *extent = part->piece->extent, first = part->points.low[axis];
    const iw_status status =
        iw_vtk_values_open(in, part->file, array, iw_vtk_points_along(extent, axis), &values);
    if (status != IW_OK || is_empty(&part->points)) return status;
    return iw_vtk_values_read(in, &values, first - extent[(size_t)axis * 2], part->points.high[axis] - first,
                              nodes + (first - grid->points.low[axis]));
}

static iw_status place_rectilinear(iw_input *in, const iw_vtk_grid *grid, iw_placement *place) {
    iw_status status = IW_OK;
    for (int axis = 0; axis < 3 && status == IW_OK; axis++) {
        const size_t count = iw_box_size(&grid->points, axis);
        size_t held = 0;
        for (size_t p = 0; p < grid->count; p++) held += iw_box_size(&grid->parts[p].points, axis);
        double *nodes = NULL;
        if (count > MOST_COORDINATES || count > held)
            return iw_refuse(
                in, "its pieces do not give %c coordinates for all %zu points, or those are more than %d",
                'x' + axis, count, MOST_COORDINATES);
        if (!IW_ARENA_NEW(&in->arena, nodes, count)) return iw_fail_memory(in->err);
        for (size_t i = 0; i < count; i++) nodes[i] = NAN;
        place->nodes[axis] = nodes;
        for (const iw_vtk_part *part = grid->parts; part < grid->parts + grid->count && status == IW_OK;
             part++)
            status = iw_input_blame(in, part->file->path, read_coordinates(in, grid, part, axis, nodes));
    }
    place->reason = "its coordinates";
    return status;
}

/* A grid that is spherical, say, may have r, theta and phi in another order than its indices. */
static iw_status place_points(iw_input *in, const iw_vtk_grid *grid, iw_variable *variable) {
    iw_stored_piece points[3], *values = NULL;
    for (int k = 0; k < 3; k++) {
        iw_variable coordinate = {0};
        const iw_status status =
            iw_vtk_join(in, grid, (iw_vtk_choice){.role = IW_VTK_GEOMETRY}, k, &coordinate);
        if (status != IW_OK) return status;
        points[k] = iw_piece_of_source(coordinate.source, grid->head->path, "Points");
    }
    int order[3];
    const iw_status status = iw_curvilinear_fit(in, points, &variable->place, order);
    if (status != IW_OK || (order[0] == 0 && order[1] == 1)) return status;
    if (!IW_ARENA_NEW(&in->arena, values, 1)) return iw_fail_memory(in->err);
    *values = iw_piece_of_source(variable->source, grid->head->path, "the values");
    iw_piece_reorder(values, order);
    return iw_pieces_join(in, values, 1, values->box.high, variable);
}

static iw_status place(iw_input *in, const iw_vtk_grid *grid, bool cells, iw_variable *variable) {
    iw_placement *own = &variable->place;
    iw_status status = IW_OK;
    if (grid->head->kind == IW_VTK_IMAGE) place_image(grid, own);
    if (grid->head->kind == IW_VTK_RECTILINEAR) status = place_rectilinear(in, grid, own);
    if (grid->head->kind == IW_VTK_CURVED) status = place_points(in, grid, variable);
    for (int axis = 0; axis < 3 && cells; axis++) iw_place_cells(own, axis);
    own->reason = iw_text(in, "%s; %s data", own->reason, cells ? "cell" : "point");
    if (grid->count > 1) own->reason = iw_text(in, "%s in %zu pieces", own->reason, grid->count);
    return status;
}

iw_status iw_vtk_grid_open(iw_input *in, iw_vtk_grid *grid, iw_vtk_role role, const char *name,
                           iw_variable *variable) {
    int64_t points[3];
    for (int axis = 0; axis < 3; axis++) points[axis] = (int64_t)iw_box_size(&grid->points, axis);
    iw_status status = iw_check_thickness(in, points);
    for (size_t p = 0; p < grid->count && (grid->count > 1 || grid->is_block) && status == IW_OK; p++)
        status = cut_ghosts(in, grid, role, grid->parts + p);
    for (size_t p = 0; p < grid->count && grid->is_block; p++)
        enclose(&grid->points, &grid->parts[p].points, p == 0);
    if (status == IW_OK && is_empty(&grid->points))
        return iw_input_blame(in, grid->head->path, iw_refuse(in, "has only ghosts"));
    if (status == IW_OK)
        status = iw_vtk_join(in, grid, (iw_vtk_choice){role, .name = name}, variable->component, variable);
    for (int n = 0; n < IW_BLANKING_ARRAYS && status == IW_OK && !iw_is_blanking(name); n++) {
        status = blank(in, grid, IW_VTK_ON_POINTS, IW_BLANKING_NAMES[n], variable);
        if (status == IW_OK) status = blank(in, grid, IW_VTK_ON_CELLS, IW_BLANKING_NAMES[n], variable);
    }
    return status == IW_OK ? place(in, grid, role == IW_VTK_ON_CELLS, variable) : status;
}
