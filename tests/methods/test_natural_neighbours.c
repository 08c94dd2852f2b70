#include "core/random.h"
#include "methods/scatter/plane/hierarchy.h"
#include "methods/scatter/plane/sibson_row.h"
#include "tests/methods/samplings.h"

static int sign_of(double value) {
    return (value > 0) - (value < 0);
}

/* Plain arithmetic gets many of these wrong. */
START_TEST(signs_are_exact_beside_a_line_and_a_circle) {
    const iw_spot_height b = {.x = 12, .y = 12}, c = {.x = 24, .y = 24};
    const iw_spot_height ring[3] = {{.x = -3, .y = 4}, {.x = -4, .y = -3}, {.x = 5, .y = 0}};
    for (int i = -32; i <= 32; i++)
        for (int j = -32; j <= 32; j++) {
            const iw_spot_height a = {.x = 0.75 + i * 0x1p-53, .y = 0.75 + j * 0x1p-53};
            ck_assert_int_eq(sign_of(iw_turn(&a, &b, &c)), sign_of(j - i));
            /* Along the tangent it leaves the circle only by the square of the step. */
            const iw_spot_height d = {.x = 3 + i * 0x1p-50, .y = 4 + j * 0x1p-50};
            const int outwards = 3 * i + 4 * j != 0 ? sign_of(3 * i + 4 * j) : i != 0;
            ck_assert_int_eq(sign_of(iw_in_circle(ring, ring + 1, ring + 2, &d)), -outwards);
        }
}
END_TEST

START_TEST(the_quick_turn_agrees_with_the_exact_one) {
    uint64_t seed = 1;
    for (int i = 0; i < 20000; i++) {
        iw_spot_height p[3];
        for (int k = 0; k < 3; k++) {
            p[k].x = ldexp(iw_random_unit(&seed) - 0.5, -(int)(iw_random(&seed) % 20));
            p[k].y = 0.3 * p[k].x + ldexp(iw_random_unit(&seed), -(i % 90));
        }
        const double exact = iw_turn_exactly(p, p + 1, p + 2);
        ck_assert_double_le(fabs(iw_turn(p, p + 1, p + 2) - exact), 1e-10 * fabs(exact));
    }
}
END_TEST

START_TEST(the_quick_circle_test_agrees_with_the_exact_one) {
    uint64_t seed = 2;
    for (int i = 0; i < 20000; i++) {
        iw_spot_height p[4];
        for (int k = 0; k < 4; k++) {
            const double turn =
                1 + ldexp(iw_random_unit(&seed), 2 - (int)(iw_random(&seed) % (uint64_t)(1 + i % 50)));
            p[k] = (iw_spot_height){.x = cos(turn) - i % 2 * cos(1), .y = sin(turn) - i % 2 * sin(1)};
        }
        ck_assert_int_eq(sign_of(iw_in_circle(p, p + 1, p + 2, p + 3)),
                         sign_of(iw_in_circle_exactly(p, p + 1, p + 2, p + 3)));
    }
}
END_TEST

START_TEST(every_circle_is_empty) {
    iw_spots spots = spots_of(sample(_i, 300, 1));
    iw_site_hierarchy all;
    ck_assert(iw_site_hierarchy_of_all(&spots, &all));
    uint32_t faults = 0, rim = 0;
    for (uint32_t c = 0; c < 3 * all.tin.count.slots; c += 3) {
        const iw_spot_height *p = iw_tin_spot(&all.tin, c), *q = iw_tin_spot(&all.tin, c + 1),
                             *r = iw_tin_spot(&all.tin, c + 2);
        faults += iw_turn(p, q, r) <= 0;
        for (uint32_t k = 0; k < 3; k++) rim += all.tin.twins[c + k] == IW_NONE;
        for (uint32_t s = 0; s < spots.count; s++) faults += iw_in_circle(p, q, r, &spots.at[s]) > 0;
    }
    ck_assert_uint_eq(faults, 0);
    ck_assert_uint_eq(all.tin.count.triangles, 2 * spots.count - 2 - rim);
    iw_site_hierarchy_free(&all);
    iw_spots_free(&spots);
}
END_TEST

typedef struct {
    iw_spots spots;
    iw_site_hierarchy all;
    iw_sibson sibson;
} interpolant;

static void interpolate(const samples *given, interpolant *f) {
    f->spots = spots_of(given);
    ck_assert(iw_site_hierarchy_of_all(&f->spots, &f->all) &&
              iw_sibson_create(&f->sibson, &f->all.tin, f->spots.count));
}

static double value_at(interpolant *f, double x, double y) {
    return iw_spots_unscale(
        &f->spots, 2,
        iw_sibson_at(&f->sibson, iw_spots_scale(&f->spots, 0, x), iw_spots_scale(&f->spots, 1, y)));
}

static void release(interpolant *f) {
    iw_sibson_free(&f->sibson);
    iw_site_hierarchy_free(&f->all);
    iw_spots_free(&f->spots);
}

START_TEST(the_weights_in_a_square_are_the_worked_ones) {
    static samples square = {{{0, 0}, {1, 0}, {1, 1}, {0, 1}}, 4};
    static const struct {
        double x, y, sixteenths[4];
    } WORKED[] = {{0.25, 0.5, {6, 2, 2, 6}}, {0.25, 0.25, {9, 3, 1, 3}}, {0.25, 0, {12, 4, 0, 0}},
                  {1, 1, {0, 0, 16, 0}},     {2, 0.25, {0, 12, 4, 0}},   {-1, 3, {0, 0, 0, 16}}};
    for (int site = 0; site < 4; site++) {
        for (int k = 0; k < 4; k++) square.at[k][2] = k == site ? 16 : 0;
        interpolant f;
        interpolate(&square, &f);
        for (size_t i = 0; i < sizeof WORKED / sizeof *WORKED; i++)
            ck_assert_double_eq_tol(value_at(&f, WORKED[i].x, WORKED[i].y), WORKED[i].sixteenths[site],
                                    1e-13);
        release(&f);
    }
}
END_TEST

/* On a square every bilinear rule passes, so these weights are counted from the cells, pixel by pixel. */
START_TEST(the_weights_are_the_stolen_areas) {
    const samples *given = sample(RANDOM, 40, 2);
    double sum = 0, area = 0;
    for (int i = 0; i < 1000; i++)
        for (int j = 0; j < 1000; j++) {
            const double x = (i + 0.5) / 1000, y = (j + 0.5) / 1000;
            double least = INFINITY, height = 0;
            for (size_t s = 0; s < given->count; s++) {
                const double *at = given->at[s],
                             square = (at[0] - x) * (at[0] - x) + (at[1] - y) * (at[1] - y);
                if (square < least) height = at[2];
                if (square < least) least = square;
            }
            if ((x - 0.5) * (x - 0.5) + (y - 0.5) * (y - 0.5) >= least) continue;
            sum += height;
            area++;
        }
    interpolant f;
    interpolate(given, &f);
    ck_assert_double_eq_tol(value_at(&f, 0.5, 0.5), sum / area, 0.03);
    release(&f);
}
END_TEST

START_TEST(planes_are_reproduced_up_to_the_hull) {
    samples *given = sample(_i, 400, 3);
    const double x0 = given->at[0][0], y0 = given->at[0][1];
    for (size_t i = 0; i < given->count; i++)
        given->at[i][2] = 2 * (given->at[i][0] - x0) - 3 * (given->at[i][1] - y0);
    interpolant f;
    interpolate(given, &f);
    const double range = iw_spots_unscale(&f.spots, 2, f.spots.high[2] - f.spots.low[2]);
    uint64_t seed = 4;
    for (int i = 0; i < 2000; i++) {
        const double *a = given->at[iw_random(&seed) % 400], *b = given->at[iw_random(&seed) % 400];
        const double share = i % 2 ? 0.5 : iw_random_unit(&seed), x = a[0] + share * (b[0] - a[0]),
                     y = a[1] + share * (b[1] - a[1]);
        ck_assert_double_eq_tol(value_at(&f, x, y) / range, (2 * (x - x0) - 3 * (y - y0)) / range, 1e-9);
    }
    release(&f);
}
END_TEST

enum { WIDTH = 97, ROWS = 17 };

/* Returns how many triangles the rows took, over those that their samples take one by one. */
static double expect_rows_as_samples(const samples *given) {
    interpolant f;
    interpolate(given, &f);
    double xs[WIDTH];
    for (int i = 0; i < WIDTH; i++)
        xs[i] = iw_snapped(f.spots.low[0] + (f.spots.high[0] - f.spots.low[0]) * i / (WIDTH - 1));
    iw_sibson_row rows[2];
    for (int k = 0; k < 2; k++)
        ck_assert(iw_sibson_row_create(&rows[k], &f.all.tin, f.spots.count, xs, WIDTH));
    rows[1].vectors = IW_VECTORS_PORTABLE;
    for (int j = 0; j < ROWS; j++) {
        const double y = iw_snapped(f.spots.low[1] + (f.spots.high[1] - f.spots.low[1]) * j / (ROWS - 1));
        ck_assert(iw_sibson_row_at(&rows[0], y) && iw_sibson_row_at(&rows[1], y));
        ck_assert_mem_eq(rows[0].values, rows[1].values, sizeof xs);
        for (int i = 0; i < WIDTH; i++) {
            ck_assert_double_eq_tol(rows->values[i], iw_sibson_at(&f.sibson, xs[i], y), 1e-9);
            ck_assert_double_eq_tol(rows->outside[i], f.sibson.outside, IW_SPOT_ROUNDING);
        }
    }
    const double share = (double)rows->sibson.triangles / (double)f.sibson.triangles;
    for (int k = 0; k < 2; k++) iw_sibson_row_free(&rows[k]);
    release(&f);
    return share;
}

START_TEST(a_row_has_the_values_of_its_samples) {
    ck_assert_double_le(expect_rows_as_samples(sample(_i, 600, 6)), 1.01);
}
END_TEST

/* A circle, an arc, an ellipse, a square's rim with samples on it, and two lines. */
START_TEST(samples_in_an_empty_inside_share_their_triangles) {
    samples *given = sample(RANDOM, 768, 7);
    for (size_t i = 0; i < given->count; i++) {
        double *at = given->at[i];
        const double turn = (_i == 1 ? 4 : 6.283185307179586) * at[0], along = (double)(i / 4) / 192;
        const double rim[4][2] = {{along, 0}, {1, along}, {1 - along, 1}, {0, 1 - along}};
        at[0] = _i < 3 ? cos(turn) : rim[_i == 3 ? i % 4 : i % 2 * 2][0];
        at[1] = _i < 3 ? sin(turn) * (_i == 2 ? 0.7 : 1) : rim[_i == 3 ? i % 4 : i % 2 * 2][1];
    }
    ck_assert_double_lt(expect_rows_as_samples(given), 0.25);
}
END_TEST

/* An update that missed a changed spot would leave its old error behind. */
static void expect_true_errors(const iw_spots *spots, const iw_site_hierarchy *made) {
    iw_sibson sibson;
    ck_assert(iw_sibson_create(&sibson, &made->tin, spots->count));
    double squares = 0, largest = 0;
    for (const iw_spot_height *p = spots->at; p < spots->at + spots->count; p++) {
        const double error = fabs(iw_sibson_at(&sibson, p->x, p->y) - p->z);
        squares += error * error;
        largest = fmax(largest, error);
    }
    ck_assert_double_eq_tol(made->largest, largest, 1e-8);
    ck_assert_double_eq_tol(made->rms, sqrt(squares / spots->count), 1e-8);
    iw_sibson_free(&sibson);
}

START_TEST(the_hierarchy_meets_its_goals_and_its_levels_nest) {
    iw_spots spots = spots_of(sample(_i, 700, 5));
    const uint32_t few = spots.hull_count + 20;
    const iw_site_hierarchy_goal goals[] = {{few, INFINITY, INFINITY},
                                            {few + 60, INFINITY, INFINITY},
                                            {spots.count, 0.01, INFINITY},
                                            {spots.count, INFINITY, 0.02}};
    iw_site_hierarchy made[4];
    for (int k = 0; k < 4; k++) {
        ck_assert(iw_site_hierarchy_build(&spots, goals[k], NULL, &made[k]));
        expect_true_errors(&spots, &made[k]);
        ck_assert(made[k].rms <= goals[k].rms && made[k].largest <= goals[k].largest);
        ck_assert(k < 2 ? made[k].count == goals[k].sites : made[k].count < spots.count);
    }
    ck_assert_mem_eq(made[0].sites, made[1].sites, few * sizeof *made->sites);
    ck_assert_double_lt(made[1].rms, made[0].rms);
    for (int k = 0; k < 4; k++) iw_site_hierarchy_free(&made[k]);
    iw_spots_free(&spots);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, signs_are_exact_beside_a_line_and_a_circle);
    tcase_add_test(tests, the_quick_turn_agrees_with_the_exact_one);
    tcase_add_test(tests, the_quick_circle_test_agrees_with_the_exact_one);
    tcase_add_loop_test(tests, every_circle_is_empty, 0, SAMPLINGS);
    tcase_add_test(tests, the_weights_in_a_square_are_the_worked_ones);
    tcase_add_test(tests, the_weights_are_the_stolen_areas);
    tcase_add_loop_test(tests, planes_are_reproduced_up_to_the_hull, 0, SAMPLINGS);
    tcase_add_loop_test(tests, a_row_has_the_values_of_its_samples, 0, SAMPLINGS);
    tcase_add_loop_test(tests, samples_in_an_empty_inside_share_their_triangles, 0, 5);
    tcase_add_loop_test(tests, the_hierarchy_meets_its_goals_and_its_levels_nest, 0, SAMPLINGS);
}
