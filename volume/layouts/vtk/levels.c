/* Image blocks of several spacings as the levels of a refined mesh. Overlapping AMR keeps the coarse cells
 * under the fine ones, and the other kind has only leaves. */
#include "volume/layouts/vtk/levels.h"

#include "core/order.h"

#include <math.h>
#include <stdlib.h>

#define FINER 1.4 /* between what rounding and what halving do to a spacing */

bool iw_vtk_has_levels(const iw_placement *places, size_t count) {
    double finest = INFINITY, widest = 0;
    for (const iw_placement *place = places; place < places + count; place++) {
        for (int axis = 0; axis < 3; axis++)
            if (place->points || place->nodes[axis] || place->edges[axis] ||
                place->coordinates != IW_CARTESIAN || iw_axis_is_skewed(place->basis[axis], axis))
                return false;
        const double volume = place->basis[0][0] * place->basis[1][1] * place->basis[2][2];
        finest = fmin(finest, volume);
        widest = fmax(widest, volume);
    }
    return finest > 0 && widest > FINER * finest;
}

static double cell_volume(const iw_grid_block *block) {
    return block->spacing[0] * block->spacing[1] * block->spacing[2];
}

/* Coarsest first, and then as they are listed. */
static int compare_blocks(const void *left, const void *right) {
    const iw_grid_block *a = left, *b = right;
    const int order = IW_COMPARE(cell_volume(b), cell_volume(a));
    return order ? order : IW_COMPARE(a->level, b->level);
}

static bool holds_middle_of(const iw_grid_block *block, const iw_grid_block *other, bool nodes) {
    for (int axis = 0; axis < 3; axis++) {
        const double middle =
                         other->low[axis] + (double)(other->size[axis] - nodes) * other->spacing[axis] / 2,
                     index = (middle - block->low[axis]) / block->spacing[axis];
        if (!(index >= 0 && index <= (double)(block->size[axis] - nodes))) return false;
    }
    return true;
}

static bool lies_over_roots(const iw_hierarchy *tree, const iw_grid_block *block) {
    for (const iw_grid_block *root = tree->blocks; root->level == 0 && root < block; root++)
        if (holds_middle_of(root, block, tree->site[0] == IW_AT_NODES)) return true;
    return false;
}

static iw_status number_levels(iw_input *in, iw_hierarchy *tree) {
    iw_grid_block *blocks = tree->blocks;
    if (!blocks) return IW_OK;
    qsort(blocks, tree->count, sizeof *blocks, compare_blocks);
    blocks->level = 0;
    size_t refined = 0, over_roots = 0;
    for (size_t b = 1; b < tree->count; b++) {
        blocks[b].level =
            blocks[b - 1].level + (cell_volume(blocks + b - 1) > FINER * cell_volume(blocks + b));
        refined += blocks[b].level > 0;
        over_roots += blocks[b].level > 0 && lies_over_roots(tree, blocks + b);
    }
    if (over_roots == refined) return IW_OK;
    /* A level may have no leaves. */
    tree->leaves_only = true;
    for (size_t b = 1; b < tree->count; b++) {
        const double halvings = log2(blocks->spacing[0] / blocks[b].spacing[0]);
        blocks[b].level = iw_small(round(halvings));
        if (!(fabs(halvings - blocks[b].level) < 0.01))
            return iw_refuse(in, "its blocks neither lie over the coarsest ones, nor refine them by halving");
    }
    return IW_OK;
}

iw_status iw_vtk_join_levels(iw_input *in, const iw_stored_piece *pieces, const iw_placement *places,
                             size_t count, bool cells, iw_variable *variable) {
    const iw_site site = cells ? IW_AT_CENTRES : IW_AT_NODES;
    iw_hierarchy tree = {.site = {site, site, site}};
    for (size_t b = 0; b < count; b++) {
        iw_grid_block *block = iw_hierarchy_add(in, &tree, pieces[b].file, pieces[b].path, &pieces[b].view);
        if (!block) return iw_fail_memory(in->err);
        block->piece = iw_piece_of_source(pieces[b].source, pieces[b].file, pieces[b].path);
        block->level = (int)b;
        for (int axis = 0; axis < 3; axis++) {
            block->low[axis] = places[b].origin[axis];
            block->spacing[axis] = places[b].basis[axis][axis];
        }
    }
    const iw_status status = number_levels(in, &tree);
    return status == IW_OK ? iw_hierarchy_join(in, &tree, "its blocks' origins and spacings", variable)
                           : status;
}
