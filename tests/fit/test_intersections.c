/* The exact tests of triangles, the search for self-intersections, and the rules for volumes. */
#include "contour/cases.h"
#include "core/alloc.h"
#include "core/fixed.h"
#include "core/random.h"
#include "fit/bodies.h"
#include "fit/intersect.h"
#include "fit/regions.h"
#include "fit/self_intersections.h"
#include "tests/support/fields.h"
#include "tests/support/shapes.h"
#include "tests/support/suite.h"

#define UNIT (1.0f / IW_FIXED_ONE)

/* Each is set against the triangle (0,0,0), (4,0,0), (0,4,0), whose vertices are 0, 1 and 2. */
static const struct {
    iw_triangle triangle;
    bool intersects;
} pairs[] = {
    {{{{1, 1, -1}, {1, 1, 1}, {9, 9, 1}}, {3, 4, 5}}, true},    /* pierces it */
    {{{{1, 1, 0}, {1, 2, 1}, {2, 1, 1}}, {3, 4, 5}}, true},     /* touches it with a vertex */
    {{{{1, 1, UNIT}, {1, 2, 1}, {2, 1, 1}}, {3, 4, 5}}, false}, /* all but does */
    {{{{2, 2, -1}, {2, 2, 1}, {9, 9, 0}}, {3, 4, 5}}, true},    /* touches it edge to edge */
    {{{{2, 2 + UNIT, -1}, {2, 2, 1}, {9, 9, 0}}, {3, 4, 5}}, false},
    {{{{1, 1, 0}, {2, 1, 0}, {1, 2, 0}}, {3, 4, 5}}, true},     /* lies within it */
    {{{{-1, 1, 0}, {5, 1, 0}, {5, 2, 0}}, {3, 4, 5}}, true},    /* lies across it */
    {{{{3, 2, 0}, {5, -1, 0}, {5, 5, 0}}, {3, 4, 5}}, false},   /* lies beside it */
    {{{{0, 0, 0}, {1, 1, 1}, {1, 1, -1}}, {0, 4, 5}}, true},    /* shares a vertex, and cuts in */
    {{{{0, 0, 0}, {9, 9, 1}, {9, 9, -1}}, {0, 4, 5}}, true},    /* and cuts right through */
    {{{{0, 0, 0}, {-1, 1, 1}, {-1, 1, -1}}, {0, 4, 5}}, false}, /* and turns away */
    {{{{0, 0, 0}, {-1, 1, 1}, {-1, 1, -1}}, {3, 4, 5}}, true},  /* the same with a vertex of its own */
    {{{{0, 0, 0}, {-1, 0, 0}, {0, -1, 0}}, {0, 4, 5}}, false},  /* in the plane */
    {{{{0, 0, 0}, {1, 0, 0}, {0, -1, 0}}, {0, 4, 5}}, true},    /* and along an edge */
    {{{{4, 0, 0}, {0, 0, 0}, {1, -1, 0}}, {1, 0, 5}}, false},   /* shares an edge */
    {{{{4, 0, 0}, {0, 0, 0}, {1, 1, UNIT}}, {1, 0, 5}}, false}, /* and is all but folded */
    {{{{4, 0, 0}, {0, 0, 0}, {1, 1, 0}}, {1, 0, 5}}, true}};    /* and is folded */

/* A shear and a stretch in whole numbers change no answer, but take the products beyond doubles. */
static iw_triangle turned(iw_triangle t, int first, bool sheared) {
    iw_triangle result;
    for (int k = 0; k < 3; k++) {
        const iw_vec p = t.at[(first + k) % 3];
        result.at[k] = sheared ? iw_vec_of(7 * p[0] + 5 * p[1] + p[2], 3 * p[0] - 9 * p[1] + 2 * p[2],
                                           11 * p[0] + p[1] - 3 * p[2]) +
                                     iw_vec_of(1, 3, 5) * UNIT
                               : p;
        result.vertices[k] = t.vertices[(first + k) % 3];
    }
    return result;
}

START_TEST(triangles_that_touch_intersect_and_those_a_unit_apart_do_not) {
    const iw_triangle flat = {{{0, 0, 0}, {4, 0, 0}, {0, 4, 0}}, {0, 1, 2}};
    for (int way = 0; way < 18; way++) {
        const iw_triangle one = turned(flat, way % 3, way >= 9),
                          other = turned(pairs[_i].triangle, way / 3 % 3, way >= 9);
        ck_assert(iw_triangles_intersect(&one, &other) == pairs[_i].intersects);
        ck_assert(iw_triangles_intersect(&other, &one) == pairs[_i].intersects);
    }
}
END_TEST

static size_t count_slowly(const iw_mesh *mesh) {
    size_t count = 0;
    for (uint32_t s = 0; s < mesh->triangle_count; s++) {
        const iw_triangle one = iw_mesh_triangle(mesh, s);
        count += iw_is_degenerate(&one);
        for (uint32_t t = 0; t < s; t++) {
            const iw_triangle other = iw_mesh_triangle(mesh, t);
            count += iw_triangles_intersect(&one, &other);
        }
    }
    return count;
}

static void shake(iw_vec *point, float size, uint64_t *seed) {
    for (int axis = 0; axis < 3; axis++)
        (*point)[axis] += (float)iw_nearest(size * IW_FIXED_ONE * (float)(iw_random_unit(seed) - 0.5)) * UNIT;
}

START_TEST(the_search_finds_what_all_pairs_give_also_after_moves) {
    iw_mesh mesh = seeded_contour(_i, 10);
    uint64_t seed = (uint64_t)_i;
    for (uint32_t v = 0; v < mesh.vertex_count; v++) shake(&mesh.points[v], v % 7 ? 0.3f : 3, &seed);
    iw_bins bins;
    iw_index_list found = {0}, moved = {0};
    ck_assert(iw_bins_create(&bins, &mesh, NULL) && iw_find_self_intersections(&bins, &found));
    ck_assert_uint_gt(found.count, 0);
    ck_assert_uint_eq(found.count / 2, count_slowly(&mesh));
    for (uint32_t v = 0; v < mesh.vertex_count; v += 11) {
        const iw_vec before = mesh.points[v];
        shake(&mesh.points[v], 6, &seed);
        iw_bins_move(&bins, v, iw_length(mesh.points[v] - before));
        ck_assert(iw_index_list_add(&moved, v));
    }
    ck_assert(iw_update_self_intersections(&bins, &moved, &found));
    ck_assert_uint_eq(found.count / 2, count_slowly(&mesh));
    iw_bins_free(&bins);
    iw_mesh_free(&mesh);
    IW_FREE(found.items, moved.items);
}
END_TEST

/* This is why the cell coding needs no search. Half of the places are at the ends of their edges. */
START_TEST(no_marching_cubes_case_crosses_itself_wherever_its_vertices_lie) {
    uint64_t seed = 1;
    for (const iw_case *c = iw_cases; c < iw_cases + 256; c++)
        for (int draw = 0; draw < 2000; draw++) {
            iw_vec points[12];
            uint32_t corners[15];
            for (unsigned edge = 0; edge < 12; edge++) {
                const unsigned corner = iw_cell_edge_corner(edge);
                const uint64_t bits = iw_random(&seed),
                               way = 4 + (bits >> 2) % (bits & 1 ? IW_FIXED_ONE - 7 : 3);
                points[edge] = iw_vec_of((float)(corner & 1), (float)(corner >> 1 & 1), (float)(corner >> 2));
                points[edge][edge / 4] += bits & 2 ? (float)way * UNIT : 1 - (float)way * UNIT;
            }
            for (int k = 0; k < 15; k++) corners[k] = c->corners[k];
            if (count_slowly(&(iw_mesh){12, c->triangle_count, points, corners}))
                ck_abort_msg("case %d", (int)(c - iw_cases));
        }
}
END_TEST

/* A hollow ball, whose wall lies between the radii 5.5 and 7.5. */
static iw_block hollow_ball(void) {
    iw_block block = ball_field(21, 6.5);
    float *values = block.values;
    for (size_t k = 0; k < (size_t)21 * 21 * 21; k++) values[k] = 1 - fabsf(values[k]);
    return block;
}

static iw_contour contour_of(const iw_block *block, int32_t brick_cells, int64_t index) {
    const iw_grid grid = iw_field_grid(block, brick_cells);
    const iw_brick brick = iw_grid_brick(&grid, index);
    iw_contour contour;
    ck_assert_int_eq(iw_contour_brick(&brick, block, 0, &contour, NULL), IW_OK);
    return contour;
}

/* Whole, or as each of its eighths, of which the last holds the centre at its origin. */
START_TEST(the_wall_of_a_shell_is_a_region_that_must_keep_its_volume) {
    iw_block block = hollow_ball();
    iw_contour contour = contour_of(&block, _i < 8 ? 10 : 20, _i % 8);
    const double share = (_i < 8 ? 1.0 / 8 : 1) * 4.18879, box = _i < 8 ? 1000 : 8000;
    iw_regions regions;
    ck_assert(iw_regions_create(&regions, &contour, 0));
    ck_assert_uint_eq(regions.count, 2);
    const double volumes[3] = {share * 166.4, share * (421.9 - 166.4), box - share * 421.9};
    for (int k = 0; k < 3; k++) {
        int matches = 0;
        for (int r = 0; r < 3; r++) matches += fabs(regions.regions[r].volume / volumes[k] - 1) < 0.04;
        ck_assert_int_eq(matches, 1);
    }
    /* A change that the wall can bear, and one that it cannot. */
    for (int large = 0; large < 2; large++) {
        const double enclosed[2] = {regions.regions[0].enclosed + (large ? 0.12 : 0.04) * volumes[1],
                                    regions.regions[1].enclosed};
        double wanted[2];
        ck_assert(iw_judge_volumes(&regions, enclosed, wanted));
        ck_assert(large ? wanted[0] < -0.02 * volumes[1] : wanted[0] == 0);
        ck_assert(wanted[1] == 0);
    }
    iw_regions_free(&regions);
    iw_contour_free(&contour);
    iw_free(block.values);
}
END_TEST

/* A ball across eight bricks is drawn out from their common corner by a factor, or turned inside out. */
START_TEST(bodies_are_summed_across_bricks_and_compared) {
    static const float factors[] = {1, 1.03f, 0.97f, 1.04f, 0.96f, -1};
    iw_block block = ball_field(21, 6.5);
    iw_bodies bodies[2] = {0};
    for (int k = 0; k < 16; k++) {
        iw_contour contour = contour_of(&block, 10, k / 2);
        const iw_vec centre =
            iw_vec_of(10, 10, 10) - iw_vec_of((float)contour.brick.origin[0], (float)contour.brick.origin[1],
                                              (float)contour.brick.origin[2]);
        iw_patch patch;
        iw_patch_bodies found;
        ck_assert_int_eq(iw_contour_to_patch(&contour, &patch, NULL), IW_OK);
        for (uint32_t v = 0; k % 2 == 0 && v < patch.mesh.vertex_count; v++)
            patch.mesh.points[v] = centre + fabsf(factors[_i]) * (patch.mesh.points[v] - centre);
        for (uint32_t *v = patch.mesh.corners;
             k % 2 == 0 && factors[_i] < 0 && v < patch.mesh.corners + 3 * (size_t)patch.mesh.triangle_count;
             v += 3) {
            const uint32_t first = v[0];
            v[0] = v[1];
            v[1] = first;
        }
        ck_assert(iw_find_bodies(&patch, &contour.brick, &found) && iw_bodies_add(&bodies[k % 2], &found) &&
                  !found.misplaced);
        iw_patch_bodies_free(&found);
        patch.mesh.points[0][k % 3] = -UNIT;
        ck_assert(iw_find_bodies(&patch, &contour.brick, &found) && found.misplaced);
        iw_patch_bodies_free(&found);
        iw_patch_free(&patch);
        iw_contour_free(&contour);
    }
    ck_assert(iw_bodies_agree(&bodies[0], &bodies[1], 1) == (_i < 3));
    ck_assert_uint_eq(bodies[1].count, 1);
    for (int side = 0; side < 2; side++) iw_bodies_free(&bodies[side]);
    iw_free(block.values);
}
END_TEST

START_TEST(a_hull_far_larger_than_the_mesh_finds_all_of_it) {
    enum { COUNT = 200 };
    iw_mesh mesh;
    ck_assert(iw_mesh_create(&mesh, 3 * COUNT, COUNT));
    for (uint32_t v = 0; v < 3 * COUNT; v++) {
        const uint32_t t = v / 3;
        mesh.points[v] = iw_vec_of((float)(t + (v % 3 == 1)) / 256, (float)(v % 3 == 2) / 256, 0);
        mesh.corners[v] = v;
    }
    iw_bins bins;
    iw_index_list near = {0};
    ck_assert(iw_bins_create(&bins, &mesh, NULL));
    const iw_hull all = iw_hull_of(&bins, mesh.points, 1, 10);
    ck_assert(iw_bins_near(&bins, &all, &near));
    ck_assert_uint_eq(near.count, COUNT);
    iw_free(near.items);
    iw_bins_free(&bins);
    iw_mesh_free(&mesh);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_hull_far_larger_than_the_mesh_finds_all_of_it);
    tcase_add_loop_test(tests, triangles_that_touch_intersect_and_those_a_unit_apart_do_not, 0,
                        sizeof pairs / sizeof *pairs);
    tcase_add_loop_test(tests, the_search_finds_what_all_pairs_give_also_after_moves, 0, 4);
    tcase_add_test(tests, no_marching_cubes_case_crosses_itself_wherever_its_vertices_lie);
    tcase_add_loop_test(tests, the_wall_of_a_shell_is_a_region_that_must_keep_its_volume, 0, 9);
    tcase_add_loop_test(tests, bodies_are_summed_across_bricks_and_compared, 0, 6);
}
