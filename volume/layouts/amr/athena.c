/* Athena++: cell data [variable, block, z, y, x] for the leaves of an octree. Blocks are joined by their
 * logical places, in cells of the root grid, and the axes are then stretched by the blocks' faces. */
#include "volume/blocks/hierarchy.h"
#include "volume/input/open_dataset.h"

#include <float.h>
#include <math.h>

static bool recognise(iw_input *in) {
    return iw_h5_has(&in->h5, "/", "DatasetNames") && iw_h5_has(&in->h5, "/", "VariableNames");
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    const iw_h5 *h5 = &in->h5;
    const iw_strings datasets = iw_h5_strings(h5, "/", "DatasetNames"),
                     names = iw_h5_strings(h5, "/", "VariableNames");
    iw_input_entry entry = {
        .step = iw_step_of(iw_h5_number(h5, "/", "NumCycles", NAN), iw_h5_number(h5, "/", "Time", NAN))};
    for (size_t d = 0, next = 0; d < datasets.count; d++) {
        iw_view view;
        entry.path = iw_h5_join(h5, "/", datasets.at[d]);
        if (!iw_h5_shape(h5, entry.path, &view) || view.rank != 5)
            return iw_refuse(in, "%s is not [variable, block, z, y, x]", entry.path);
        in->flat |= view.shape[2] == 1 || view.shape[3] == 1 || view.shape[4] == 1;
        for (entry.part = 0; entry.part < view.shape[0] && next < names.count; entry.part++) {
            entry.name = names.at[next++];
            iw_input_add(in, entries, entry);
        }
    }
    return IW_OK;
}

typedef struct {
    iw_numbers faces, centres; /* [block, index] */
    double root[3];            /* the least, the greatest, and the ratio of each cell to the one before */
    int64_t stored, ghosts;
} axis_data;

/* Ghost zones show as faces below the domain. */
static iw_status read_axis(iw_input *in, const iw_view *view, int axis, axis_data *data) {
    const iw_h5 *h5 = &in->h5;
    *data = (axis_data){.faces = iw_h5_numbers(h5, iw_text(in, "/x%df", axis + 1), NULL),
                        .centres = iw_h5_numbers(h5, iw_text(in, "/x%dv", axis + 1), NULL),
                        .root = {-INFINITY, INFINITY, 1},
                        .stored = view->shape[4 - axis]};
    if ((int64_t)data->faces.count != view->shape[1] * (data->stored + 1))
        return iw_refuse(in, "/x%df does not fit its blocks", axis + 1);
    (void)iw_h5_vector(h5, "/", iw_text(in, "RootGridX%d", axis + 1), 3, data->root);
    for (int64_t b = 0; b < view->shape[1]; b++) {
        const double *face = data->faces.at + b * (data->stored + 1);
        while (2 * data->ghosts + 2 < data->stored &&
               (face[data->ghosts] + face[data->ghosts + 1]) / 2 < data->root[0])
            data->ghosts++;
    }
    return IW_OK;
}

static iw_status add_blocks(iw_input *in, const iw_input_entry *entry, iw_view view, const axis_data axes[3],
                            iw_hierarchy *tree) {
    const iw_numbers levels = iw_h5_numbers(&in->h5, "/Levels", NULL),
                     places = iw_h5_numbers(&in->h5, "/LogicalLocations", NULL);
    if ((int64_t)levels.count != view.shape[1] || places.count != 3 * levels.count)
        return iw_refuse(in, "/Levels and /LogicalLocations do not fit its blocks");
    view.fixed[0] = entry->part;
    for (size_t b = 0; b < levels.count; b++) {
        view.fixed[1] = (int64_t)b;
        iw_grid_block *block = iw_hierarchy_add(in, tree, in->path, entry->path, &view);
        if (!block) return iw_fail_memory(in->err);
        block->level = iw_small(levels.at[b]);
        for (size_t axis = 0; axis < 3; axis++) {
            block->piece.skip[axis] = axes[axis].ghosts;
            block->size[axis] -= 2 * axes[axis].ghosts;
            block->spacing[axis] = ldexp(1, -block->level);
            block->low[axis] = places.at[3 * b + axis] * (double)block->size[axis] * block->spacing[axis];
        }
    }
    return IW_OK;
}

/* Divides the cells between known edges as the mesh generator would, each `ratio` times the one before. */
static void fill_edges(double *edges, int64_t count, double ratio) {
    for (int64_t from = 0, to = 1; to <= count; to++) {
        if (isnan(edges[to])) continue;
        double total = 0, width = 1, sum = 0;
        for (int64_t i = from; i < to; i++, width *= ratio) total += width;
        const bool floats = ratio == 1 && fabs(edges[from]) + fabs(edges[to]) < FLT_MAX &&
                            (float)edges[from] == edges[from] && (float)edges[to] == edges[to];
        width = 1;
        for (int64_t i = from + 1; i < to; i++, width *= ratio) {
            sum += width;
            edges[i] = edges[from] + sum / total * (edges[to] - edges[from]);
            if (floats) edges[i] = (float)edges[i]; /* so that an even axis is still known as one */
        }
        from = to;
    }
}

static bool stretch_axis(iw_input *in, const iw_hierarchy *tree, const axis_data *data, int axis,
                         iw_variable *variable) {
    iw_placement *place = &variable->place;
    const int64_t count = variable->source->samples[axis];
    const double spacing = place->basis[axis][axis];
    double *edges = NULL, *centres = NULL, ratio = data->root[2] > 0 ? data->root[2] : 1;
    if (!IW_ARENA_NEW(&in->arena, edges, count + 1) || !IW_ARENA_NEW(&in->arena, centres, count + 1))
        return false;
    for (int64_t i = 0; i <= count; i++) edges[i] = centres[i] = NAN;
    const bool has_centres =
        place->coordinates != IW_CARTESIAN && data->centres.count == tree->count * (size_t)data->stored;
    for (size_t b = 0; b < tree->count; b++) {
        const iw_grid_block *block = tree->blocks + b;
        for (int64_t i = 0; i <= block->size[axis]; i++) {
            const double index =
                (block->low[axis] + (double)i * block->spacing[axis] - place->origin[axis]) / spacing;
            if (index != floor(index) || index < 0 || index > (double)count) continue;
            edges[(int64_t)index] = data->faces.at[(int64_t)b * (data->stored + 1) + data->ghosts + i];
            if (has_centres && block->spacing[axis] == spacing && i < block->size[axis])
                centres[(int64_t)index] = data->centres.at[(int64_t)b * data->stored + data->ghosts + i];
        }
    }
    for (int level = 0; ldexp(spacing, level) < 1; level++) ratio = sqrt(ratio);
    fill_edges(edges, count, ratio);
    place->edges[axis] = edges;
    place->nodes[axis] = centres; /* curved cells have their centroids off their middles */
    for (int64_t i = 0; i < count; i++)
        if (isnan(centres[i])) place->nodes[axis] = NULL;
    iw_place_evenly(place, axis, 0, 1, 0.5);
    return true;
}

/* Integers stand for shares of a range that only the run's input file has. */
static iw_status check_type(iw_input *in, const char *path) {
    iw_h5_dataset stored = {.id = IW_H5_CLOSED};
    iw_status status = iw_h5_dataset_open(&stored, &in->h5, path, in->err);
    if (status == IW_OK && stored.type.kind == 'u')
        status = iw_refuse(in,
                           "%s holds integers, scaled from the run's vmin to its vmax, and the file records "
                           "neither; write floats, by Athena++'s data_format",
                           path);
    iw_h5_dataset_close(&stored);
    return status;
}

static iw_status open_blocks(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    iw_view view;
    if (!iw_h5_shape(&in->h5, entry->path, &view)) return iw_dataset_refuse(in, &in->h5, entry->path);
    /* A slice or a sum, though its blocks may lie side by side. */
    if (view.shape[2] == 1 || view.shape[3] == 1 || view.shape[4] == 1)
        return iw_refuse_flat(in, entry->path);

    const char *system = iw_h5_string(&in->h5, "/", "Coordinates");
    if (iw_is_one_of(system, "kerr-schild") && !in->options->has_coordinates)
        return iw_refuse(
            in, "its Coordinates are kerr-schild, whose shape depends on a spin that the file lacks; "
                "--coordinates spherical draws r, theta and phi as they stand");
    if (!iw_is_one_of(system, "cartesian minkowski cylindrical spherical_polar schwarzschild") &&
        !in->options->has_coordinates)
        return iw_refuse(in, "its Coordinates are \"%s\"; say what that is with --coordinates", system);
    variable->place.coordinates = iw_is_one_of(system, "cartesian minkowski") ? IW_CARTESIAN
                                  : iw_is_one_of(system, "cylindrical")       ? IW_CYLINDRICAL
                                                                              : IW_SPHERICAL;
    axis_data axes[3];
    iw_hierarchy tree = {.leaves_only = true};
    iw_status status = check_type(in, entry->path);
    for (int axis = 0; axis < 3 && status == IW_OK; axis++) status = read_axis(in, &view, axis, axes + axis);
    if (status == IW_OK) status = add_blocks(in, entry, view, axes, &tree);
    if (status == IW_OK)
        status = iw_hierarchy_join(in, &tree, "Coordinates, /LogicalLocations and the faces /x1f, /x2f, /x3f",
                                   variable);
    for (int axis = 0; axis < 3 && status == IW_OK; axis++)
        if (!stretch_axis(in, &tree, axes + axis, axis, variable)) status = iw_fail_memory(in->err);
    return status;
}

const iw_layout iw_layout_athena = {.name = "Athena++",
                                    .evidence = "the root attributes DatasetNames and VariableNames",
                                    .recognise = recognise,
                                    .list = list,
                                    .open = open_blocks};
