/* FLASH plot files and checkpoints: arrays [block, z, y, x] for an octree, parents included. */
#include "core/elementary.h"
#include "volume/blocks/hierarchy.h"
#include "volume/blocks/stored_points.h"

#include <math.h>

#define INTEGERS "/integer scalars"

static bool recognise(iw_input *in) {
    return iw_h5_is_dataset(&in->h5, "/unknown names") && iw_h5_is_dataset(&in->h5, "/bounding box");
}

/* The row of a table of names and values, or -1. */
static int64_t row_of(iw_input *in, const char *table, const char *name) {
    const iw_strings names = iw_h5_member_strings(&in->h5, table, NULL, "name");
    for (size_t i = 0; i < names.count; i++)
        if (iw_is_one_of(names.at[i], name)) return (int64_t)i;
    return -1;
}

static double scalar(iw_input *in, const char *table, const char *name) {
    const int64_t row = row_of(in, table, name);
    const iw_numbers values = iw_h5_member_numbers(&in->h5, table, NULL, "value");
    return row >= 0 && row < (int64_t)values.count ? values.at[row] : NAN;
}

/* FLASH 2 has one record in place of the tables, and some other names. */
static double recorded(iw_input *in, const char *table, const char *name, const char *old_name) {
    const iw_numbers old = iw_h5_member_numbers(&in->h5, "/simulation parameters", NULL, old_name);
    return old.count == 1 ? old.at[0] : scalar(in, table, name);
}

static iw_step step_of(iw_input *in) {
    return iw_step_of(recorded(in, INTEGERS, "nstep", "number of steps"),
                      recorded(in, "/real scalars", "time", "time"));
}

static const char *geometry_of(iw_input *in) {
    static const char *const tables[] = {"/string scalars", "/string runtime parameters"};
    for (size_t t = 0; t < 2; t++) {
        const int64_t row = row_of(in, tables[t], "geometry");
        const iw_strings values = iw_h5_member_strings(&in->h5, tables[t], NULL, "value");
        if (row >= 0 && row < (int64_t)values.count) return values.at[row];
    }
    return "cartesian";
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    const iw_strings names = iw_h5_strings(&in->h5, "/unknown names", NULL);
    iw_input_entry entry = {.step = step_of(in)};
    for (size_t i = 0; i < names.count; i++) {
        entry.name = names.at[i];
        entry.path = iw_text(in, "/%s", entry.name);
        if (!iw_h5_is_dataset(&in->h5, entry.path)) entry.path = iw_text(in, "/%-4s", entry.name);
        iw_view view;
        in->flat |= iw_h5_shape(&in->h5, entry.path, &view) && view.rank == 4 && view.shape[1] == 1;
        iw_input_add(in, entries, entry);
    }
    return IW_OK;
}

/* Face and scratch variables are not among the unknowns. */
static iw_status list_dataset(iw_input *in, const char *path, iw_input_entries *entries) {
    const iw_strings names = iw_h5_strings(&in->h5, "/unknown names", NULL);
    for (size_t i = 0; i < names.count; i++)
        if (iw_is_one_of(names.at[i], path + 1)) return IW_OK;
    iw_view view, boxes;
    if (iw_h5_shape(&in->h5, path, &view) && iw_h5_shape(&in->h5, "/bounding box", &boxes) &&
        view.rank == 4 && view.shape[0] == boxes.shape[0] && !iw_is_set(in->options->axes))
        iw_input_add(in, entries, (iw_input_entry){.name = path + 1, .path = path, .step = step_of(in)});
    return IW_OK;
}

/* A uniform grid without a fixed block size is written as one block, whatever the run's counts say. */
static bool is_gathered(iw_input *in, const iw_view *view) {
    const double processes =
        scalar(in, INTEGERS, "iprocs") * scalar(in, INTEGERS, "jprocs") * scalar(in, INTEGERS, "kprocs");
    return view->shape[0] == 1 && processes > 1;
}

/* Beyond a block's cells an array may have guard cells on both sides, and one more for faces or corners. */
static iw_status find_guards(iw_input *in, const char *path, const iw_view *view, const int order[3],
                             int64_t *guards, iw_site site[3]) {
    for (int axis = 0; axis < 3 && !is_gathered(in, view); axis++) {
        const char *name = iw_text(in, "n%cb", "xyz"[order[axis]]);
        const int64_t cells = iw_whole(recorded(in, INTEGERS, name, name));
        const int64_t more = cells < 2 ? 0 : view->shape[3 - order[axis]] - cells;
        if (more < 0 || (axis > 0 && more / 2 != *guards))
            return iw_refuse(in, "the blocks of %s do not fit nxb, nyb and nzb, with or without guard cells",
                             path);
        *guards = more / 2;
        site[axis] = more % 2 ? IW_AT_NODES : IW_AT_CENTRES;
    }
    return IW_OK;
}

/* A gathered block's box is copied from the runtime parameters, whose angles are in degrees. */
static double unit_of(iw_input *in, const iw_view *view, const iw_numbers *boxes, int stored_axis) {
    const double given = scalar(in, "/real runtime parameters", iw_text(in, "%cmax", "xyz"[stored_axis]));
    const bool copied = view->shape[0] == 1 && scalar(in, INTEGERS, "iprocs") >= 1 &&
                        fabs(boxes->at[2 * stored_axis + 1] - given) < 1e-6 * fabs(given);
    return copied ? IW_PI / 180 : 1;
}

static double cells_of(const iw_hierarchy *tree, const iw_grid_block *block, int axis) {
    return (double)(block->size[axis] - (tree->site[axis] == IW_AT_NODES));
}

/* Plot files hold the boxes as floats, too coarse for deep levels. So blocks are put on the lattice that the
 * domain and the coarsest block give. */
static bool snap_axis(iw_hierarchy *tree, int axis) {
    double low = INFINITY, high = -INFINITY;
    const iw_grid_block *coarsest = tree->blocks;
    for (size_t b = 0; b < tree->count; b++) {
        const iw_grid_block *block = tree->blocks + b;
        low = fmin(low, block->low[axis]);
        high = fmax(high, block->low[axis] + block->spacing[axis] * cells_of(tree, block, axis));
        if (block->level < coarsest->level) coarsest = block;
    }
    const double root =
        ldexp((high - low) / round((high - low) / (coarsest->spacing[axis] * cells_of(tree, coarsest, axis))),
              coarsest->level);
    for (size_t b = 0; b < tree->count; b++) {
        iw_grid_block *block = tree->blocks + b;
        const double width = ldexp(root, -block->level), place = (block->low[axis] - low) / width;
        const double slack = 0.002 + 4e-7 * fmax(fabs(low), fabs(high)) / width;
        if (!(fabs(place - round(place)) <= slack &&
              fabs(block->spacing[axis] * cells_of(tree, block, axis) / width - 1) <= slack))
            return false;
        block->low[axis] = low + round(place) * width;
        block->spacing[axis] = width / cells_of(tree, block, axis);
    }
    return true;
}

static iw_status add_leaves(iw_input *in, const char *path, iw_view view, const int order[3],
                            iw_coordinates coordinates, iw_hierarchy *tree) {
    const iw_numbers boxes = iw_h5_numbers(&in->h5, "/bounding box", NULL),
                     kinds = iw_h5_numbers(&in->h5, "/node type", NULL);
    const iw_numbers levels = iw_h5_numbers(&in->h5, "/refine level", NULL);
    const size_t count = (size_t)view.shape[0];
    if (boxes.count != 6 * count || (kinds.count && kinds.count != count) ||
        (levels.count && levels.count != count))
        return iw_refuse(in, "/bounding box, /node type and /refine level do not fit the blocks of %s", path);
    int64_t guards = 0;
    const iw_status status = find_guards(in, path, &view, order, &guards, tree->site);
    if (status != IW_OK) return status;
    double units[3];
    for (int axis = 0; axis < 3; axis++)
        units[axis] = iw_coordinate_is_angle(coordinates, axis) ? unit_of(in, &view, &boxes, order[axis]) : 1;
    for (size_t b = 0; b < count; b++) {
        if (kinds.count && kinds.at[b] != 1) continue;
        view.fixed[0] = (int64_t)b;
        iw_grid_block *block = iw_hierarchy_add(in, tree, in->path, path, &view);
        if (!block) return iw_fail_memory(in->err);
        block->level = levels.count ? iw_small(levels.at[b]) - 1 : 0;
        iw_piece_reorder(&block->piece, order);
        for (int axis = 0; axis < 3; axis++) {
            const double *ends = boxes.at + 6 * b + 2 * (size_t)order[axis];
            block->size[axis] = view.shape[block->piece.view.dimension[axis]] - 2 * guards;
            block->piece.skip[axis] = guards;
            block->low[axis] = ends[0] * units[axis];
            block->spacing[axis] = (ends[1] - ends[0]) * units[axis] / cells_of(tree, block, axis);
        }
    }
    for (int axis = 0; axis < 3 && tree->count; axis++)
        if (!snap_axis(tree, axis))
            return iw_refuse(in, "its blocks differ in size within a level, as on a stretched grid, whose "
                                 "coordinates it does not hold");
    return IW_OK;
}

/* What the run's settings say is not in the file. */
static iw_status check_complete(iw_input *in, const iw_view *view) {
    const double blocks = scalar(in, INTEGERS, "globalnumblocks");
    if (blocks > (double)view->shape[0] &&
        (!is_gathered(in, view) || scalar(in, "/integer runtime parameters", "outputsplitnum") > 1))
        return iw_refuse(
            in,
            "it holds %lld of the run's %.0f blocks, as one part of a split output does; join the "
            "parts, or write with outputSplitNum = 1",
            (long long)view->shape[0], blocks);
    for (int axis = 0; axis < 3 && !in->options->has_spacing; axis++)
        if (scalar(in, "/logical runtime parameters", iw_text(in, "%c_stretch", "xyz"[axis])) > 0)
            return iw_refuse(
                in,
                "its grid is stretched (%c_stretch), by coordinates that it does not hold; --spacing "
                "places it evenly",
                "xyz"[axis]);
    return IW_OK;
}

static iw_status open_blocks(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    iw_view view;
    if (!iw_h5_shape(&in->h5, entry->path, &view) || view.rank != 4)
        return iw_refuse(in, "%s is not [block, z, y, x]", entry->path);
    if (view.shape[1] == 1) return iw_refuse_flat(in, entry->path);

    const char *geometry = geometry_of(in);
    if (geometry[0] && !iw_is_one_of(geometry, "cartesian cylindrical polar spherical") &&
        !in->options->has_coordinates)
        return iw_refuse(in, "its geometry is \"%s\"; say what that is with --coordinates", geometry);
    variable->place.coordinates = iw_is_one_of(geometry, "cylindrical polar") ? IW_CYLINDRICAL
                                  : iw_is_one_of(geometry, "spherical")       ? IW_SPHERICAL
                                                                              : IW_CARTESIAN;
    const int straight[3] = {0, 1, 2}, r_z_phi[3] = {0, 2, 1};
    iw_hierarchy tree = {.leaves_only = true};
    iw_status status = check_complete(in, &view);
    if (status == IW_OK)
        status = add_leaves(in, entry->path, view, iw_is_one_of(geometry, "cylindrical") ? r_z_phi : straight,
                            variable->place.coordinates, &tree);
    return status != IW_OK ? status : iw_hierarchy_join(in, &tree, "/bounding box of the leaves", variable);
}

const iw_layout iw_layout_flash = {.name = "FLASH",
                                   .evidence = "the datasets /unknown names and /bounding box",
                                   .recognise = recognise,
                                   .list = list,
                                   .list_dataset = list_dataset,
                                   .open = open_blocks};
