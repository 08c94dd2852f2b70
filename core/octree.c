#include "core/octree.h"

#include "core/refinement.h"

/* The first `larger` bricks of an axis have `size` + 1 cells, and the others `size`. */
typedef struct {
    int64_t bricks, size, larger;
    int halvings;
    int skipped;      /* the halvings beyond those that leave a brick one cell */
    int64_t cells[2]; /* of a brick's lattice: of the others, and of the larger */
    int64_t node_bricks;
} lattice_axis;

static int halvings_along(const iw_grid *grid, int axis) {
    const int64_t largest = (grid->samples[axis] - 2) / iw_grid_bricks_along(grid, axis) + 1;
    int halvings = 0;
    while ((int64_t)1 << halvings < largest) halvings++;
    return halvings;
}

int iw_brick_halvings(const iw_grid *grid) {
    int most = 0;
    for (int axis = 0; axis < 3; axis++)
        if (halvings_along(grid, axis) > most) most = halvings_along(grid, axis);
    return most;
}

static lattice_axis axis_of(const iw_grid *grid, int halvings, int axis) {
    const int64_t bricks = iw_grid_bricks_along(grid, axis), cells = grid->samples[axis] - 1;
    const int32_t size = (int32_t)(cells / bricks);
    const int within = halvings_along(grid, axis);
    return (lattice_axis){.bricks = bricks,
                          .size = size,
                          .larger = cells % bricks,
                          .halvings = halvings,
                          .skipped = halvings > within ? halvings - within : 0,
                          .cells = {iw_lattice_cells(size, halvings), iw_lattice_cells(size + 1, halvings)},
                          .node_bricks = (int64_t)IW_NODE_CELLS << halvings >> within};
}

static int64_t nodes_along(const lattice_axis *along) {
    return (along->bricks - 1) / along->node_bricks + 1;
}

/* The sum over the bricks before `brick` of `each`, or of `each_larger` for the larger ones. */
static int64_t sum_before(const lattice_axis *along, int64_t brick, int64_t each, int64_t each_larger) {
    return brick * each + (brick < along->larger ? brick : along->larger) * (each_larger - each);
}

/* The lattice's cells before a node's first brick, or with any brick past the last, all of them. */
static int64_t cells_before(const lattice_axis *along, int64_t brick) {
    const int64_t cells =
        sum_before(along, brick < along->bricks ? brick : along->bricks, along->cells[0], along->cells[1]);
    return (cells + ((int64_t)1 << along->skipped) - 1) >> along->skipped;
}

static iw_lattice_plane plane_of(const lattice_axis *along, int64_t index) {
    int64_t brick = along->bricks - 1, offset = along->size;
    if (index < cells_before(along, along->bricks)) {
        const int64_t cell = index << along->skipped, in_larger = along->larger * along->cells[1];
        brick =
            cell < in_larger ? cell / along->cells[1] : along->larger + (cell - in_larger) / along->cells[0];
        offset = (cell - sum_before(along, brick, along->cells[0], along->cells[1])) << along->halvings;
    }
    return (iw_lattice_plane){sum_before(along, brick, along->size, along->size + 1) + offset, brick,
                              (int32_t)offset};
}

/* A form of up to so many triangles needs no coarser one. One that is taken has at most a tenth of the last
 * one's, or a quarter if the mesh has no coarser level. */
enum { MANY_TRIANGLES = 1 << 17, USUAL_PARTS = 10, LAST_PARTS = 4 };

uint32_t iw_choose_coarser_meshes(const iw_refinement *mesh, const uint64_t *triangles) {
    uint64_t last = 0, finer = 0;
    for (int h = 0; h <= mesh->halvings; h++) last += triangles[h];
    uint32_t chosen = 0;
    for (uint64_t h = 0, own = last; h <= (uint64_t)mesh->halvings && last > MANY_TRIANGLES; h++) {
        const uint64_t expected = finer + own;
        if (h >= IW_LEAST_HALVINGS &&
            expected * (h < (uint64_t)mesh->halvings ? USUAL_PARTS : LAST_PARTS) <= last) {
            chosen |= 1u << h;
            last = expected;
        }
        finer = (finer + triangles[h]) / 4;
        own -= triangles[h];
    }
    return chosen;
}

static int64_t leading_bricks(const iw_refinement *mesh, int halvings) {
    size_t count = 0;
    while (count < mesh->count && mesh->boxes[count].halvings >= halvings) count++;
    return (int64_t)count;
}

int64_t iw_node_count(const iw_grid *grid, int halvings) {
    if (grid->refinement) return leading_bricks(grid->refinement, halvings);
    int64_t count = 1;
    for (int axis = 0; axis < 3; axis++) {
        const lattice_axis along = axis_of(grid, halvings, axis);
        count *= nodes_along(&along);
    }
    return count;
}

iw_node iw_node_of(const iw_grid *grid, int halvings, int64_t index) {
    if (grid->refinement) return (iw_node){iw_grid_brick(grid, index), .box = iw_grid_brick(grid, index)};
    iw_node node = {.lattice = {.grid.brick_cells = IW_NODE_CELLS, .index = index},
                    .box = {.grid = *grid, .index = index}};
    int64_t stride = 1;
    for (int axis = 0, face = 0; axis < 3; axis++, face += 2) {
        const lattice_axis along = axis_of(grid, halvings, axis);
        const int64_t count = nodes_along(&along), place = index / stride % count;
        const int64_t first = cells_before(&along, place * along.node_bricks);
        const int32_t cells = (int32_t)(cells_before(&along, (place + 1) * along.node_bricks) - first);
        iw_lattice_plane *planes = node.planes[axis] + 1;
        for (int k = -(place > 0); k <= cells + (place + 1 < count); k++)
            planes[k] = plane_of(&along, first + k);
        node.lattice.grid.samples[axis] = cells_before(&along, along.bricks) + 1;
        node.lattice.origin[axis] = first;
        node.lattice.cells[axis] = cells;
        node.box.origin[axis] = planes[0].sample;
        node.box.cells[axis] = (int32_t)(planes[cells].sample - planes[0].sample);
        node.box.neighbours[face] = node.lattice.neighbours[face] = place > 0 ? index - stride : -1;
        node.box.neighbours[face + 1] = node.lattice.neighbours[face + 1] =
            place + 1 < count ? index + stride : -1;
        stride *= count;
    }
    return node;
}

int64_t iw_node_above(const iw_grid *grid, int halvings, int finer_halvings, int64_t index) {
    int64_t above = 0, stride = 1;
    for (int axis = 0; axis < 3; axis++) {
        const lattice_axis along = axis_of(grid, halvings, axis);
        lattice_axis finer = axis_of(grid, finer_halvings, axis);
        if (finer_halvings == 0) finer.node_bricks = 1;
        above += stride * (index % nodes_along(&finer) * finer.node_bricks / along.node_bricks);
        index /= nodes_along(&finer);
        stride *= nodes_along(&along);
    }
    return above;
}

bool iw_bricks_overlap(const iw_brick *a, const iw_brick *b) {
    bool overlap = true;
    for (int axis = 0; axis < 3; axis++)
        overlap &= a->origin[axis] < b->origin[axis] + ((int64_t)b->cells[axis] << b->halvings) &&
                   b->origin[axis] < a->origin[axis] + ((int64_t)a->cells[axis] << a->halvings);
    return overlap;
}

bool iw_move_to_box(const iw_brick *from, const iw_brick *to, iw_vec *point) {
    bool within = true;
    for (int axis = 0; axis < 3; axis++) {
        const double index =
            (double)(from->origin[axis] - to->origin[axis]) + iw_brick_scale(from) * (*point)[axis];
        (*point)[axis] = (float)(index / iw_brick_scale(to));
        within &= (*point)[axis] >= 0 && (*point)[axis] <= (float)to->cells[axis];
    }
    return within;
}

void iw_node_stretch(const iw_node *node, iw_mesh *mesh) {
    if (node->box.grid.refinement) return;
    for (uint32_t v = 0; v < mesh->vertex_count; v++)
        for (int axis = 0; axis < 3; axis++) {
            const double at = mesh->points[v][axis];
            const int32_t last = node->lattice.cells[axis] - 1;
            const int32_t cell = at < 0 ? 0 : at < last ? (int32_t)at : last;
            const iw_lattice_plane *plane = &node->planes[axis][1 + cell];
            mesh->points[v][axis] = (float)((double)(plane[0].sample - node->box.origin[axis]) +
                                            (at - cell) * (double)(plane[1].sample - plane[0].sample));
        }
}
