#include "core/brick.h"

#include "core/refinement.h"

#include <math.h>

int64_t iw_grid_bricks_along(const iw_grid *grid, int axis) {
    return (grid->samples[axis] - 2) / grid->brick_cells + 1;
}

int64_t iw_grid_brick_count(const iw_grid *grid) {
    if (grid->refinement) return (int64_t)grid->refinement->count;
    return iw_grid_bricks_along(grid, 0) * iw_grid_bricks_along(grid, 1) * iw_grid_bricks_along(grid, 2);
}

static iw_brick refined_brick(const iw_grid *grid, int64_t index) {
    const iw_level_box *box = &grid->refinement->boxes[index];
    iw_brick brick = {*grid, index, .neighbours = {-1, -1, -1, -1, -1, -1}, .halvings = box->halvings};
    for (int axis = 0; axis < 3; axis++) {
        brick.origin[axis] =
            box->low[axis] * ((int64_t)1 << box->halvings) + (grid->refinement->capped >> axis & 1);
        brick.cells[axis] = box->cells[axis];
    }
    return brick;
}

iw_brick iw_grid_brick(const iw_grid *grid, int64_t index) {
    if (grid->refinement) return refined_brick(grid, index);
    iw_brick brick = {.grid = *grid, .index = index};
    int64_t stride = 1;
    for (int axis = 0, face = 0; axis < 3; axis++, face += 2) {
        const int64_t count = iw_grid_bricks_along(grid, axis), place = index / stride % count;
        const int64_t cells = grid->samples[axis] - 1, size = cells / count, larger = cells % count;
        brick.origin[axis] = place * size + (place < larger ? place : larger);
        brick.cells[axis] = (int32_t)(size + (place < larger));
        brick.neighbours[face] = place > 0 ? index - stride : -1;
        brick.neighbours[face + 1] = place + 1 < count ? index + stride : -1;
        stride *= count;
    }
    return brick;
}

uint64_t iw_edge_key(const iw_brick *brick, iw_edge edge) {
    uint64_t sample = 0;
    for (int axis = 2; axis >= 0; axis--)
        sample = sample * (uint64_t)brick->grid.samples[axis] + (uint64_t)brick->origin[axis] +
                 iw_edge_sample(edge, axis);
    return sample << 3 | (edge & 7);
}

unsigned iw_edge_faces(const iw_brick *brick, iw_edge edge) {
    unsigned faces = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (axis == iw_edge_axis(edge)) continue;
        const uint32_t sample = iw_edge_sample(edge, axis);
        if (sample == 0) faces |= 1u << 2 * axis;
        if (sample == (uint32_t)brick->cells[axis]) faces |= 2u << 2 * axis;
    }
    return faces;
}

double iw_block_threshold(const iw_block *block, double isovalue) {
    return block->inside_below ? nextafter(isovalue, INFINITY) : isovalue;
}
