/* Triangles that sag through a curved seam. */
#include "fit/fringes.h"
#include "tests/support/suite.h"

/* Radii from 20, in steps of 0.1 in both angles: a chord over 4 cells sags by half a cell. */
static bool cross(iw_coordinates coordinates, const iw_vec inner[3], int64_t outer_brick,
                  const iw_vec outer[3]) {
    const iw_grid grid = {{17, 17, 9}, .brick_cells = 8};
    iw_geometry geometry = iw_geometry_identity(grid.samples);
    geometry.coordinates = coordinates;
    geometry.origin[0] = 20;
    geometry.origin[1] = 0.8;
    geometry.basis[1][1] = geometry.basis[2][2] = 0.1;
    iw_fringes fringes = {0};
    for (int64_t index = 0; index < 4; index++) {
        const iw_brick brick = iw_grid_brick(&grid, index);
        iw_bytes fringe = {0};
        const iw_mesh mesh = {.vertex_count = 3,
                              .triangle_count = index == 0 || index == outer_brick,
                              .points = (iw_vec *)(index ? outer : inner),
                              .corners = (uint32_t[]){0, 1, 2}};
        iw_fringe_add(&fringe, &geometry, &brick, &mesh);
        ck_assert(iw_fringes_add(&fringes, &geometry, &brick, iw_bytes_span(&fringe)));
        iw_bytes_free(&fringe);
    }
    const bool found = fringes.cross;
    iw_fringes_free(&fringes);
    return found;
}

START_TEST(a_sagging_triangle_is_found_only_where_it_meets_another) {
    const iw_coordinates coordinates = (iw_coordinates)_i;
    const iw_vec outer[3] = {{0.125f, 2, 4}, {0.125f, 6, 4}, {3, 4, 4}};
    const iw_vec near[3] = {{7.875f, 4, 3.5f}, {7.875f, 4, 4.5f}, {6, 4, 4}},
                 far[3] = {{7, 4, 3.5f}, {7, 4, 4.5f}, {6, 4, 4}};
    ck_assert_int_eq(cross(coordinates, near, 1, outer), coordinates != IW_CARTESIAN);
    ck_assert(!cross(coordinates, far, 1, outer));
    ck_assert(!cross(coordinates, near, 3, outer));
    const iw_vec sides[2][3] = {{{8, 2, 4}, {8, 6, 4}, {5, 4, 5}}, {{0, 6, 4}, {0, 2, 4}, {3, 4, 5}}};
    ck_assert(!cross(coordinates, sides[0], 1, sides[1]));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_sagging_triangle_is_found_only_where_it_meets_another, 0, 3);
}
