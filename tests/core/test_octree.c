#include "tests/support/suite.h"

#include "core/octree.h"
#include "core/random.h"

static iw_brick brick_at(const iw_grid *grid, int axis, int64_t place) {
    for (int lower = 0; lower < axis; lower++) place *= iw_grid_bricks_along(grid, lower);
    return iw_grid_brick(grid, place);
}

static void check_planes(const iw_grid *grid, const iw_node *node, int halvings, int axis) {
    const iw_lattice_plane *planes = node->planes[axis] + 1;
    const int32_t cells = node->lattice.cells[axis];
    ck_assert(cells >= 1 && cells <= IW_NODE_CELLS);
    for (int32_t k = 0; k <= cells; k++) {
        const iw_brick brick = brick_at(grid, axis, planes[k].brick);
        const bool last = planes[k].sample == grid->samples[axis] - 1;
        const int64_t step = k > 0 ? planes[k].sample - planes[k - 1].sample : 1;
        if (planes[k].sample != brick.origin[axis] + planes[k].offset || step < 1 || step > 1 << halvings ||
            (last ? planes[k].offset != brick.cells[axis] : planes[k].offset % (1 << halvings) != 0) ||
            (k % cells == 0 && !last && planes[k].offset != 0))
            ck_abort_msg("plane %d of axis %d is at %lld", k, axis, (long long)planes[k].sample);
    }
}

START_TEST(nodes_tile_the_grid_along_the_bricks_own_lattices) {
    uint64_t seed = 1;
    for (int trial = 0; trial < 300; trial++) {
        iw_grid grid = {.brick_cells = 1 + (int32_t)(iw_random(&seed) % (trial % 2 ? 128 : 9))};
        for (int axis = 0; axis < 3; axis++) grid.samples[axis] = 2 + (int64_t)(iw_random(&seed) % 400);
        const int halvings = IW_LEAST_HALVINGS + trial % 9;
        int64_t cells = 0;
        for (int64_t index = 0; index < iw_node_count(&grid, halvings); index++) {
            const iw_node node = iw_node_of(&grid, halvings, index);
            cells += (int64_t)node.box.cells[0] * node.box.cells[1] * node.box.cells[2];
            for (int axis = 0; axis < 3; axis++) {
                check_planes(&grid, &node, halvings, axis);
                if (node.lattice.neighbours[2 * axis + 1] < 0) continue;
                const iw_node next = iw_node_of(&grid, halvings, node.lattice.neighbours[2 * axis + 1]);
                ck_assert_int_eq(next.lattice.origin[axis],
                                 node.lattice.origin[axis] + node.lattice.cells[axis]);
                for (int k = 0; k < 3; k++)
                    ck_assert_int_eq(next.planes[axis][k].sample,
                                     node.planes[axis][node.lattice.cells[axis] + k].sample);
            }
        }
        ck_assert_int_eq(cells, (grid.samples[0] - 1) * (grid.samples[1] - 1) * (grid.samples[2] - 1));
    }
}
END_TEST

START_TEST(a_vertex_keeps_its_place_between_two_planes) {
    /* Bricks of 70 and 69 cells: the planes are 0, 16, ... 64, 70, 86, ... 134, 139. */
    const iw_node node = iw_node_of(&(iw_grid){{140, 3, 2}, .brick_cells = 128}, 4, 0);
    iw_vec points[] = {{0.5f, 0.5f, 1}, {4.5f, 0, 0}, {5.25f, 1, 0}, {10, 0, 0}};
    iw_node_stretch(&node, &(iw_mesh){.vertex_count = 4, .points = points});
    ck_assert(points[0][0] == 8 && points[0][1] == 1 && points[0][2] == 1);
    ck_assert(points[1][0] == 67 && points[2][0] == 74 && points[2][1] == 2 && points[3][0] == 139);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, nodes_tile_the_grid_along_the_bricks_own_lattices);
    tcase_add_test(tests, a_vertex_keeps_its_place_between_two_planes);
}
