#include "core/alloc.h"
#include "core/random.h"
#include "tests/support/suite.h"
#include "transform/surface/lift.h"

#include <string.h>

enum { MOST_POINTS = 2048, LEVELS = 3 };

static iw_level level_of(uint32_t vertex_count, uint32_t face_count, const uint32_t *quads,
                         const bool *corners, const bool *creases) {
    iw_polygons polygons;
    iw_level level;
    ck_assert(iw_polygons_create(&polygons, vertex_count, face_count, 4 * face_count));
    for (uint32_t face = 0; face < face_count; face++) polygons.starts[face] = 4 * face;
    memcpy(polygons.corners, quads, 4 * sizeof *quads * face_count);
    ck_assert(iw_level_create(&level, &polygons, corners, creases));
    iw_polygons_free(&polygons);
    return level;
}

/* Vertex v has the signs of its bits. */
static iw_level cube(iw_vec *points) {
    static const uint32_t quads[] = {0, 2, 3, 1, 4, 5, 7, 6, 0, 1, 5, 4, 2, 6, 7, 3, 0, 4, 6, 2, 1, 3, 7, 5};
    for (int v = 0; v < 8; v++) points[v] = iw_vec_of(v & 1 ? 1 : -1, v & 2 ? 1 : -1, v & 4 ? 1 : -1);
    return level_of(8, 6, quads, NULL, NULL);
}

/* A flat grid with tagged outer corners; with `features`, also an inner corner and a crease that ends in a
 * dart. */
static iw_level grid(uint32_t columns, uint32_t rows, bool features, iw_vec *points) {
    uint32_t quads[4 * 25];
    bool corners[36] = {0}, creases[4 * 25] = {0};
    for (uint32_t y = 0, v = 0; y <= rows; y++)
        for (uint32_t x = 0; x <= columns; x++, v++) {
            points[v] = iw_vec_of((float)x, (float)y, 0);
            corners[v] = (x % columns == 0 && y % rows == 0) || (features && x == 3 && y == 3);
            if (x == columns || y == rows) continue;
            const size_t first = 4 * (size_t)(y * columns + x);
            memcpy(quads + first, (uint32_t[]){v, v + 1, v + columns + 2, v + columns + 1},
                   4 * sizeof *quads);
            creases[first] = features && y == 1 && x < 3;
        }
    return level_of((columns + 1) * (rows + 1), columns * rows, quads, corners, creases);
}

static void randomise(iw_vec *points, uint32_t count, uint64_t seed) {
    for (uint32_t p = 0; p < count; p++)
        points[p] = iw_vec_of((float)iw_random_unit(&seed), (float)iw_random_unit(&seed),
                              (float)iw_random_unit(&seed));
}

START_TEST(a_cube_subdivides_to_the_worked_points) {
    static const float sizes[2][3] = {
        [IW_BASIS_BILINEAR] = {1, 1, 1}, [IW_BASIS_BICUBIC] = {2.0f / 3, 0.75f, 1}};
    iw_vec points[26];
    iw_level level = cube(points);
    iw_subdivide((iw_basis)_i, &level, points);
    for (int p = 0; p < 26; p++) {
        const int kind = (p >= 8) + (p >= 20);
        int zeros = 0;
        for (int axis = 0; axis < 3; axis++) {
            zeros += fabsf(points[p][axis]) < 1e-6f;
            if (fabsf(points[p][axis]) >= 1e-6f)
                ck_assert_float_eq_tol(fabsf(points[p][axis]), sizes[_i][kind], 1e-6f);
        }
        ck_assert_int_eq(zeros, kind);
    }
    iw_level_free(&level);
}
END_TEST

/* By kind of point, and by its squared distance on the flat cube from the vertex that holds the 1. */
START_TEST(an_impulse_on_a_cube_analyses_to_the_worked_values) {
    static const float wanted[2][3][13] = {
        [IW_BASIS_BILINEAR] = {{[0] = 9.0f / 16, [4] = -1.0f / 8, [8] = 1.0f / 48},
                               {[1] = -3.0f / 8, [5] = 1.0f / 16},
                               {[2] = 0.25f}},
        [IW_BASIS_BICUBIC] = {
            {[0] = 25.0f / 16, [4] = -5.0f / 8, [8] = 3.0f / 16}, {[1] = -1.25f, [5] = 3.0f / 8}, {[2] = 1}}};
    iw_vec places[26], values[26] = {{1}};
    iw_level level = cube(places);
    iw_subdivide(IW_BASIS_BILINEAR, &level, places);
    iw_analyse((iw_basis)_i, &level, values);
    for (int p = 0; p < 26; p++)
        ck_assert_float_eq_tol(
            values[p][0], wanted[_i][(p >= 8) + (p >= 20)][iw_nearest(iw_length2(places[p] - places[0]))],
            1e-6f);
    iw_level_free(&level);
}
END_TEST

START_TEST(a_boundary_transforms_as_the_worked_open_curve) {
    static const float given[] = {3, 1, 4, 1, 5, 9, 2},
                       wanted[] = {3, -4, 29.0f / 8, -5, 83.0f / 16, 5.5f, 2};
    iw_vec places[21], values[21];
    iw_level level = grid(3, 1, false, places);
    iw_subdivide(IW_BASIS_BILINEAR, &level, places);
    randomise(values, 21, 1);
    for (int p = 0; p < 21; p++)
        if (places[p][1] == 0) values[p][0] = given[iw_nearest(2 * places[p][0])];
    iw_analyse(IW_BASIS_BICUBIC, &level, values);
    for (int p = 0; p < 21; p++)
        if (places[p][1] == 0)
            ck_assert_float_eq_tol(values[p][0], wanted[iw_nearest(2 * places[p][0])], 1e-5f);
    iw_level_free(&level);
}
END_TEST

typedef struct {
    iw_level levels[LEVELS];
    iw_vec points[MOST_POINTS];
    uint32_t count;
} hierarchy;

static hierarchy *featured(bool features) {
    hierarchy *h = NULL;
    ck_assert(IW_NEW_ZERO(h, 1));
    h->levels[0] = grid(5, 5, features, h->points);
    for (int l = 1; l < LEVELS; l++) ck_assert(iw_level_refine(&h->levels[l], &h->levels[l - 1]));
    h->count = iw_level_fine_count(&h->levels[LEVELS - 1]);
    return h;
}

static void release(hierarchy *h) {
    for (int l = 0; l < LEVELS; l++) iw_level_free(&h->levels[l]);
    iw_free(h);
}

START_TEST(analysis_and_synthesis_undo_each_other_at_features) {
    hierarchy *h = featured(true);
    iw_vec before[MOST_POINTS];
    randomise(before, h->count, 2);
    memcpy(h->points, before, sizeof before[0] * h->count);
    for (int l = LEVELS - 1; l >= 0; l--) iw_analyse((iw_basis)_i, &h->levels[l], h->points);
    for (int l = 0; l < LEVELS; l++) iw_synthesise((iw_basis)_i, &h->levels[l], h->points);
    for (uint32_t p = 0; p < h->count; p++) ck_assert_float_lt(iw_length(h->points[p] - before[p]), 1e-4f);
    release(h);
}
END_TEST

START_TEST(a_constant_has_no_details_and_no_weight_is_negative) {
    hierarchy *h = featured(true);
    for (uint32_t p = 0; p < h->count; p++) h->points[p] = iw_vec_of(1, 1, 1);
    for (int l = LEVELS - 1; l >= 0; l--) iw_analyse((iw_basis)_i, &h->levels[l], h->points);
    for (uint32_t p = 0; p < h->count; p++) ck_assert_float_eq_tol(h->points[p][0], p < 36 ? 1 : 0, 1e-5f);
    for (uint32_t v = 0; v < 36; v++) {
        for (uint32_t p = 0; p < 36; p++) h->points[p][0] = p == v;
        for (int l = 0; l < LEVELS; l++) iw_subdivide((iw_basis)_i, &h->levels[l], h->points);
        float least = 0;
        for (uint32_t p = 0; p < h->count; p++) least = iw_minf(least, h->points[p][0]);
        ck_assert_float_ge(least, -1e-6f);
    }
    release(h);
}
END_TEST

START_TEST(a_regular_grid_refines_to_a_regular_grid) {
    hierarchy *h = featured(false);
    for (int l = 0; l < LEVELS; l++) iw_subdivide((iw_basis)_i, &h->levels[l], h->points);
    bool seen[41][41] = {0};
    for (uint32_t p = 0; p < h->count; p++) {
        const iw_vec at = 8 * h->points[p];
        const int x = iw_nearest(at[0]), y = iw_nearest(at[1]);
        ck_assert_float_lt(iw_length(at - iw_vec_of((float)x, (float)y, 0)), 1e-4f);
        ck_assert(!seen[y][x]);
        seen[y][x] = true;
    }
    release(h);
}
END_TEST

START_TEST(the_adjoints_are_transposes) {
    const iw_basis basis = (iw_basis)(_i % 2);
    hierarchy *h = featured(true);
    const iw_level *level = &h->levels[1];
    const uint32_t count = iw_level_fine_count(level), free_count = _i < 2 ? count : iw_level_first_e(level);
    iw_vec x[MOST_POINTS], y[MOST_POINTS];
    double forward = 0, backward = 0;
    randomise(x, count, 3);
    randomise(y, count, 4);
    randomise(h->points, count, 3);
    (_i < 2 ? iw_synthesise : iw_subdivide)(basis, level, h->points);
    for (uint32_t p = 0; p < count; p++) forward += iw_dot(h->points[p], y[p]);
    (_i < 2 ? iw_synthesise_adjoint : iw_subdivide_adjoint)(basis, level, y);
    for (uint32_t p = 0; p < free_count; p++) backward += iw_dot(x[p], y[p]);
    ck_assert_double_eq_tol(forward, backward, 1e-3);
    release(h);
}
END_TEST

START_TEST(fixed_point_follows_floating_point) {
    hierarchy *h = featured(true);
    iw_fix fixed[MOST_POINTS];
    randomise(h->points, h->count, 5);
    for (uint32_t p = 0; p < h->count; p++) fixed[p] = iw_fix_from_vec(h->points[p]);
    for (int l = 0; l < LEVELS; l++) {
        iw_synthesise((iw_basis)_i, &h->levels[l], h->points);
        iw_synthesise_fixed((iw_basis)_i, &h->levels[l], fixed);
    }
    for (uint32_t p = 0; p < h->count; p++)
        ck_assert_float_lt(iw_length(iw_fix_to_vec(fixed[p]) - h->points[p]), 1e-4f);
    release(h);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_cube_subdivides_to_the_worked_points, 0, 2);
    tcase_add_loop_test(tests, an_impulse_on_a_cube_analyses_to_the_worked_values, 0, 2);
    tcase_add_test(tests, a_boundary_transforms_as_the_worked_open_curve);
    tcase_add_loop_test(tests, analysis_and_synthesis_undo_each_other_at_features, 0, 2);
    tcase_add_loop_test(tests, a_constant_has_no_details_and_no_weight_is_negative, 0, 2);
    tcase_add_loop_test(tests, a_regular_grid_refines_to_a_regular_grid, 0, 2);
    tcase_add_loop_test(tests, the_adjoints_are_transposes, 0, 4);
    tcase_add_loop_test(tests, fixed_point_follows_floating_point, 0, 2);
}
