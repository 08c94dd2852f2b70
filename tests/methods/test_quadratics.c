#include "core/alloc.h"
#include "core/random.h"
#include "methods/scatter/plane/lattice.h"
#include "tests/methods/samplings.h"

#include <stdlib.h>

static const double BOUND = 0.01;

/* The least and the largest height of a triangle above a quadratic. */
static void widen_errors(const iw_quadratic *q, const iw_node *a, const iw_node *b, const iw_node *c,
                         double errors[2]) {
    enum { PARTS = 60 };
    for (int i = 0; i <= PARTS; i++)
        for (int j = 0; i + j <= PARTS; j++) {
            const double u = (double)i / PARTS, v = (double)j / PARTS, w = 1 - u - v;
            const iw_pair p = {w * a->at.x + u * b->at.x + v * c->at.x,
                               w * a->at.y + u * b->at.y + v * c->at.y};
            const double error = w * a->z + u * b->z + v * c->z - iw_quadratic_at(q, p);
            errors[0] = fmin(errors[0], error);
            errors[1] = fmax(errors[1], error);
        }
}

static const struct {
    iw_quadratic q;
    double area; /* of the optimal triangle, in bounds; 0 for strips */
} CASES[] = {{{{0, 0, 0, 1, 0, 1}}, 2.598076},
             {{{0, 0, 0, 1, 0, -1}}, 2.309401},
             {{{1, 2, 3, -2, 2, -5}}, 2.598076 / 3},
             {{{1, 2, 3, 0, 4, 0}}, 2.309401 / 2},
             {{{0, 1, 0, 1, 0, 0}}, 0},
             {{{0, 0, 1, -1, 4, -4}}, 0}};

START_TEST(optimal_triangles_have_the_worked_areas_and_use_the_whole_bound) {
    const iw_quadratic *q = &CASES[_i].q;
    const iw_eigen axes = iw_quadratic_axes(q);
    const iw_optimal_triangle shape = iw_optimal_triangle_of(&axes, BOUND);
    ck_assert_double_eq_tol(iw_pair_cross(shape.sides[0], shape.sides[1]) / 2 / BOUND, CASES[_i].area, 1e-6);
    iw_node corners[3] = {{.at = {0, 0}}, {.at = shape.sides[0]}, {.at = shape.sides[1]}};
    for (int k = 0; k < 3; k++) corners[k].z = iw_quadratic_at(q, corners[k].at) + shape.lift;
    double errors[2] = {0};
    widen_errors(q, corners, corners + 1, corners + 2, errors);
    ck_assert_double_eq_tol(errors[0], -BOUND, 1e-12);
    ck_assert_double_eq_tol(errors[1], BOUND, 1e-12);
}
END_TEST

START_TEST(a_strip_has_the_worked_width) {
    double lift = 0;
    ck_assert_double_eq_tol(iw_optimal_strip(-2, BOUND, &lift), 0.2, 1e-15);
    ck_assert_double_eq(lift, BOUND);
}
END_TEST

START_TEST(a_lattice_fills_its_tile_within_the_bound) {
    const iw_pair corners[] = {{-2, -2}, {2, -2}, {2, 2}, {-2, 2}};
    const iw_fitted_tile tile = {
        .corners = corners, .corner_count = 4, .fit = CASES[_i].q, .spot_count = 100000};
    iw_tile_lattice lattice = {0};
    ck_assert(iw_lattice_fill(&lattice, &tile, BOUND));
    double errors[2] = {0}, area = 0;
    for (const iw_node *a = lattice.nodes; a < lattice.nodes + lattice.count; a++) {
        ck_assert(fabs(a->at.x) <= 2 && fabs(a->at.y) <= 2);
        for (int k = 0; k + 1 < IW_LATTICE_LINKS; k++) {
            if (a->links[k] == UINT32_MAX || a->links[k + 1] == UINT32_MAX) continue;
            const iw_node *b = lattice.nodes + a->links[k], *c = lattice.nodes + a->links[k + 1];
            widen_errors(&tile.fit, a, b, c, errors);
            area += fabs(iw_pair_cross(iw_pair_sub(b->at, a->at), iw_pair_sub(c->at, a->at))) / 2;
        }
    }
    ck_assert(errors[0] > -1.000001 * BOUND && errors[0] < -0.8 * BOUND);
    ck_assert(errors[1] < 1.000001 * BOUND && errors[1] > 0.8 * BOUND);
    ck_assert(area > 0.8 * 16 && area < 16);
    iw_free(lattice.nodes);
}
END_TEST

START_TEST(fits_recover_a_quadratic_and_drop_what_a_line_leaves_open) {
    const iw_quadratic truth = {{1, -2, 3, 4, -5, 6}};
    uint64_t seed = 1;
    iw_moments spread = {0}, line = {0};
    for (int i = 0; i < 20; i++) {
        const iw_pair p = {iw_random_unit(&seed), iw_random_unit(&seed)}, on_line = {p.x, 0.3 * p.x};
        iw_moments_add(&spread, p, iw_quadratic_at(&truth, p));
        iw_moments_add(&line, on_line, iw_quadratic_at(&truth, on_line));
    }
    iw_quadratic fit, reduced;
    (void)iw_quadratic_fit(&spread, &fit);
    (void)iw_quadratic_fit(&line, &reduced);
    const double along_line[] = {1, -2 + 0.9, 0, 4 - 1.5 + 0.54, 0, 0};
    for (int k = 0; k < IW_QUADRATIC_TERMS; k++) {
        ck_assert_double_eq_tol(fit.of[k], truth.of[k], 1e-9);
        ck_assert_double_eq_tol(reduced.of[k], along_line[k], 1e-9);
    }
}
END_TEST

static samples *sample_function(int function, uint64_t seed) {
    samples *given = sample(RANDOM, function == 1 ? 1000 : 3000, seed);
    for (size_t i = 0; i < given->count; i++) {
        double *at = given->at[i];
        for (int k = 0; k < 2; k++)
            at[k] = function == 1 ? at[k] - 0.5 : function == 2 ? 4.4 * at[k] - 2.2 : -3 * at[k];
        const double x = at[0], y = at[1];
        at[2] = function == 1   ? x / 2 + y * y - x * fabs(x)
                : function == 2 ? exp(-x * x - y * y)
                                : sin(x * x) * sin(y * y);
    }
    return given;
}

typedef struct {
    int tiles;
    uint32_t spots;
} tally;

static bool count_tile(void *context, const iw_fitted_tile *tile) {
    tally *t = context;
    t->tiles++;
    t->spots += tile->spot_count;
    return true;
}

static int by_tiles(const void *a, const void *b) {
    return ((const tally *)a)->tiles - ((const tally *)b)->tiles;
}

/* Medians of an independent implementation in the order of iw_cut, on other random points. */
static const struct {
    int function;
    double percent, tiles[5];
} COUNTS[] = {{1, 1, {3, 10, 8, 4, 2}},        {1, 0.3, {5, 17, 15, 5, 2}},    {2, 2, {37, 36, 36, 56, 36}},
              {2, 0.5, {76, 80, 79, 116, 71}}, {3, 10, {39, 37, 38, 138, 34}}, {3, 3, {74, 75, 72, 197, 65}}};

START_TEST(every_cut_gives_about_the_known_count_of_tiles) {
    enum { ROUNDS = 9 };
    tally tallies[IW_CUT_SEARCH + 1][ROUNDS] = {0};
    for (int round = 0; round < ROUNDS; round++) {
        iw_spots spots = spots_of(sample_function(COUNTS[_i].function, (uint64_t)round));
        const double bound = 0.8 * COUNTS[_i].percent / 100 * (spots.high[2] - spots.low[2]);
        for (int cut = 0; cut <= IW_CUT_SEARCH; cut++) {
            ck_assert(iw_partition(&spots, cut, bound, count_tile, &tallies[cut][round]));
            ck_assert_uint_eq(tallies[cut][round].spots, spots.count);
        }
        iw_spots_free(&spots);
    }
    for (int cut = 0; cut <= IW_CUT_SEARCH; cut++) {
        qsort(tallies[cut], ROUNDS, sizeof(tally), by_tiles);
        const double known = COUNTS[_i].tiles[cut];
        ck_assert_double_eq_tol(tallies[cut][ROUNDS / 2].tiles, known,
                                2 + (cut == IW_CUT_AFFINE ? 0.3 : 0.15) * known);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, optimal_triangles_have_the_worked_areas_and_use_the_whole_bound, 0, 4);
    tcase_add_test(tests, a_strip_has_the_worked_width);
    tcase_add_loop_test(tests, a_lattice_fills_its_tile_within_the_bound, 0, sizeof CASES / sizeof *CASES);
    tcase_add_test(tests, fits_recover_a_quadratic_and_drop_what_a_line_leaves_open);
    tcase_add_loop_test(tests, every_cut_gives_about_the_known_count_of_tiles, 0,
                        sizeof COUNTS / sizeof *COUNTS);
}
