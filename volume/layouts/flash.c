/* FLASH plot files and checkpoints: cell data [block, z, y, x] for an octree, parents included. */
#include "volume/blocks/hierarchy.h"
#include "volume/input/curvilinear.h"
#include "volume/input/dataset.h"
#include "volume/layouts/layouts.h"

#include <math.h>
#include <string.h>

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
    iw_input_entry entry = {
        .step = iw_step_of(scalar(in, "/integer scalars", "nstep"), scalar(in, "/real scalars", "time"))};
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

/* Plot files hold the boxes as floats, too coarse for deep levels. So blocks are put on the lattice that the
 * domain and the coarsest block give. */
static bool snap_axis(iw_hierarchy *tree, int axis) {
    double low = INFINITY, high = -INFINITY;
    const iw_grid_block *coarsest = tree->blocks;
    for (size_t b = 0; b < tree->count; b++) {
        const iw_grid_block *block = tree->blocks + b;
        low = fmin(low, block->low[axis]);
        high = fmax(high, block->low[axis] + block->step[axis] * (double)block->size[axis]);
        if (block->level < coarsest->level) coarsest = block;
    }
    const double root =
        ldexp((high - low) / round((high - low) / (coarsest->step[axis] * (double)coarsest->size[axis])),
              coarsest->level);
    for (size_t b = 0; b < tree->count; b++) {
        iw_grid_block *block = tree->blocks + b;
        const double width = ldexp(root, -block->level), place = (block->low[axis] - low) / width;
        const double slack = 0.002 + 4e-7 * fmax(fabs(low), fabs(high)) / width;
        if (!(fabs(place - round(place)) <= slack &&
              fabs(block->step[axis] * (double)block->size[axis] / width - 1) <= slack))
            return false;
        block->low[axis] = low + round(place) * width;
        block->step[axis] = width / (double)block->size[axis];
    }
    return true;
}

static iw_status add_leaves(iw_input *in, const char *path, iw_view view, const int order[3],
                            iw_hierarchy *tree) {
    const iw_numbers boxes = iw_h5_numbers(&in->h5, "/bounding box", NULL),
                     kinds = iw_h5_numbers(&in->h5, "/node type", NULL);
    const iw_numbers levels = iw_h5_numbers(&in->h5, "/refine level", NULL);
    const size_t count = (size_t)view.shape[0];
    if (boxes.count != 6 * count || (kinds.count && kinds.count != count) ||
        (levels.count && levels.count != count))
        return iw_refuse(in, "/bounding box, /node type and /refine level do not fit the blocks of %s", path);
    for (size_t b = 0; b < count; b++) {
        if (kinds.count && kinds.at[b] != 1) continue;
        view.fixed[0] = (int64_t)b;
        iw_grid_block *block = iw_hierarchy_add(in, tree, in->path, path, &view);
        if (!block) return iw_fail_memory(in->err);
        block->level = levels.count ? iw_small(levels.at[b]) - 1 : 0;
        iw_h5_piece_reorder(&block->piece, order);
        for (int axis = 0; axis < 3; axis++) {
            const double *ends = boxes.at + 6 * b + 2 * (size_t)order[axis];
            block->size[axis] = view.shape[block->piece.view.dimension[axis]];
            block->low[axis] = ends[0];
            block->step[axis] = (ends[1] - ends[0]) / (double)block->size[axis];
        }
    }
    for (int axis = 0; axis < 3 && tree->count; axis++)
        if (!snap_axis(tree, axis))
            return iw_refuse(in, "its blocks differ in size within a level, as on a stretched grid, whose "
                                 "coordinates it does not hold");
    return IW_OK;
}

static iw_status open_blocks(iw_input *in, const iw_input_entry *entry, int64_t component,
                             iw_variable *variable) {
    (void)component;
    iw_view view;
    if (!iw_h5_shape(&in->h5, entry->path, &view) || view.rank != 4)
        return iw_refuse(in, "%s is not [block, z, y, x]", entry->path);

    const char *geometry = geometry_of(in);
    variable->place.coordinates = iw_is_one_of(geometry, "cylindrical polar") ? IW_CYLINDRICAL
                                  : iw_is_one_of(geometry, "spherical")       ? IW_SPHERICAL
                                                                              : IW_CARTESIAN;
    const int straight[3] = {0, 1, 2}, r_z_phi[3] = {0, 2, 1};
    iw_hierarchy tree = {.cell_centred = true, .leaves_only = true};
    const iw_status status =
        add_leaves(in, entry->path, view, iw_is_one_of(geometry, "cylindrical") ? r_z_phi : straight, &tree);
    return status != IW_OK ? status : iw_hierarchy_join(in, &tree, "/bounding box of the leaves", variable);
}

const iw_layout iw_layout_flash = {.name = "FLASH",
                                   .evidence = "the datasets /unknown names and /bounding box",
                                   .recognise = recognise,
                                   .list = list,
                                   .open = open_blocks};
