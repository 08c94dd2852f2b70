/* The worked values of the B-spline wavelets. A curve is a sheet whose values do not change along y. */
#include "core/alloc.h"
#include "core/elementary.h"
#include "tests/support/noise.h"
#include "tests/support/suite.h"
#include "transform/families/integer.h"
#include "transform/families/recognise.h"

#include <string.h>

enum { SPLINES = 3 };

/* A subdivided sheet, with each fine point's column and row. */
typedef struct {
    net base;
    iw_cascade cascade;
    uint32_t count, width;
    uint32_t *places; /* row * width + column */
    iw_xyz *points;
} lattice;

static lattice lattice_of(int basis, uint32_t columns, uint32_t rows, bool wraps, int levels) {
    lattice l = {.base = sheet(columns, rows, wraps), .width = (columns << levels) + !wraps};
    l.cascade = cascade_of(&l.base, (iw_basis)basis, levels);
    const iw_polygons *finest = iw_cascade_finest(&l.cascade);
    net plain = sheet(columns << levels, rows << levels, wraps);
    iw_links links;
    uint32_t *heirs = NULL;
    l.points = new_points(l.count = finest->vertex_count);
    must(iw_links_create(&links, &plain.polygons) && IW_NEW_ZERO(heirs, 4 * (size_t)columns * rows) &&
         IW_NEW_ZERO(l.places, l.count));
    for (uint32_t face = 0; face < columns * rows; face++)
        heirs[4 * (size_t)face] = 4 * (face / columns * (columns << levels) + face % columns) << levels;
    uint32_t *pairs = NULL;
    must(iw_pair_with_cascade(&l.cascade, heirs, &links, &pairs));
    ck_assert_ptr_nonnull(pairs);
    for (uint32_t c = 0; c < iw_polygons_corner_count(finest); c++)
        l.places[finest->corners[c]] = plain.polygons.corners[pairs[c]];
    iw_free(pairs);
    iw_free(heirs);
    iw_links_free(&links);
    net_free(&plain);
    return l;
}

static void lattice_free(lattice *l) {
    iw_cascade_free(&l->cascade);
    net_free(&l->base);
    iw_free(l->places);
    iw_free(l->points);
}

static void expect_analysis(int basis, uint32_t count, const double *samples, const double *expected) {
    lattice l = lattice_of(basis, count / 2, 3, count % 2 == 0, 1);
    for (uint32_t p = 0; p < l.count; p++) l.points[p].at[0] = samples[l.places[p] % count];
    iw_cascade_analyse(&l.cascade, l.points);
    for (uint32_t p = 0; p < l.count; p++)
        ck_assert_double_eq_tol(l.points[p].at[0],
                                l.places[p] / count % 2 ? 0 : expected[l.places[p] % count], 1e-11);
    lattice_free(&l);
}

START_TEST(curves_analyse_as_worked) {
    static const double samples[] = {3, 1, 4, 1, 5, 9, 2, 6},
                        periodic[SPLINES][8] = {
                            {13. / 4, -5. / 2, 5. / 2, -7. / 2, 11. / 2, 11. / 2, 17. / 4, 7. / 2},
                            {113. / 32, -15. / 4, 119. / 32, -5, 199. / 32, 33. / 4, 65. / 32, 13. / 2},
                            {139. / 32, -25. / 4, 285. / 32, -15. / 2, 237. / 32, 55. / 4, -165. / 32, 12}};
    expect_analysis(_i, 8, samples, periodic[_i]);
    if (_i == IW_BASIS_BICUBIC)
        expect_analysis(_i, 7, samples, (double[]){3, -4, 29. / 8, -5, 83. / 16, 11. / 2, 2});
}

/* Axis 0 has an impulse at an even column and axis 1 at an odd one. */
START_TEST(filters_are_the_published_ones) {
    enum { EVEN = 6, REACH = 8 };
    static const double filters[SPLINES][2][2][REACH] = {
        {{{3. / 4, 1. / 4, -1. / 8}, {1, -1. / 2}}, {{1, 1. / 2}, {3. / 4, -1. / 4, -1. / 8}}},
        {{{5. / 4, 5. / 32, -3. / 8, 3. / 32}, {3. / 2, -1, 1. / 4}},
         {{3. / 4, 1. / 2, 1. / 8}, {5. / 8, -5. / 64, -3. / 16, -3. / 64}}},
        {{{77. / 32, -7. / 32, -7. / 8, 15. / 32, -5. / 64}, {5. / 2, -15. / 8, 3. / 4, -1. / 8}},
         {{5. / 8, 15. / 32, 3. / 16, 1. / 32}, {77. / 128, 7. / 128, -7. / 32, -15. / 128, -5. / 256}}}};
    lattice l = lattice_of(_i, 7, 3, true, 1);
    for (uint32_t back = 0; back < 2; back++) {
        for (uint32_t p = 0; p < l.count; p++)
            for (uint32_t axis = 0; axis < 2; axis++)
                l.points[p].at[axis] =
                    l.places[p] % l.width == EVEN + axis && !(back && l.places[p] / l.width % 2);
        (back ? synthesise_cascade : iw_cascade_analyse)(&l.cascade, l.points);
        for (uint32_t p = 0; p < l.count; p++)
            for (uint32_t axis = 0; axis < 2 && l.places[p] < l.width; axis++)
                ck_assert_double_eq_tol(l.points[p].at[axis],
                                        filters[_i][back][back ? axis : l.places[p] % 2]
                                               [iw_abs((int64_t)l.places[p] - EVEN - axis)],
                                        1e-12);
    }
    lattice_free(&l);
}

START_TEST(norms_are_as_tabled) {
    static const double norms[SPLINES][6][3] = {{{1.5, 1.038328, 0.71875},
                                                 {2.75, 1.592217, 0.921875},
                                                 {5.375, 2.919660, 1.585938},
                                                 {10.6875, 5.702783, 3.042969},
                                                 {21.34375, 11.33671, 6.021484},
                                                 {42.67188, 22.63892, 12.01074}},
                                                {{1.09375, 0.722709, 0.477539},
                                                 {1.975586, 0.964594, 0.470970},
                                                 {3.863007, 1.773132, 0.813873},
                                                 {7.683768, 3.476264, 1.572719},
                                                 {15.34663, 6.918412, 3.118888},
                                                 {30.68284, 13.81987, 6.224615}},
                                                {{0.9023, 0.6662, 0.4918},
                                                 {1.6247, 0.9047, 0.5038},
                                                 {3.1751, 1.6722, 0.8807},
                                                 {6.3145, 3.2817, 1.7055},
                                                 {12.6115, 6.5327, 3.3839},
                                                 {25.2142, 13.0501, 6.7543}}};
    static const double limits[SPLINES][2] = {
        {2. / 3, 3. / 16}, {151. / 315, 1045. / 10752}, {655177. / 1663200, 1924517. / 18247680}};
    net base = sheet(8, 8, true);
    iw_cascade cascade = cascade_of(&base, (iw_basis)_i, 6);
    iw_xyz *points = new_points(iw_cascade_finest(&cascade)->vertex_count), squares = {0};
    points[0].at[0] = points[iw_level_first_e(&cascade.refinements[0].level)].at[1] =
        points[iw_level_first_f(&cascade.refinements[0].level)].at[2] = 1;
    for (int k = 0; k < 6; k++) {
        iw_refinement_synthesise(&cascade.refinements[k], points);
        squares = (iw_xyz){0};
        for (int kind = 0; kind < 3; kind++) {
            for (uint32_t p = 0; p < cascade.refinements[k].fine.vertex_count; p++)
                squares.at[kind] += points[p].at[kind] * points[p].at[kind];
            ck_assert_double_eq_tol(sqrt(squares.at[kind]), norms[_i][k][kind],
                                    _i == IW_BASIS_BIQUINTIC ? 6e-5 : 6e-6);
        }
    }
    for (size_t k = 0; k < 2; k++) ck_assert_double_eq_tol(sqrt(squares.at[2 * k]) / 64, limits[_i][k], 3e-4);
    iw_free(points);
    iw_cascade_free(&cascade);
    net_free(&base);
}

/* On a regular grid the RMS gain is the mean energy that a curve keeps of an impulse. */
START_TEST(noise_gains_on_a_grid_are_exact) {
    static const double gains[SPLINES][4] = {
        {0.508, 0.265, 0.138, 0.071}, {0.661, 0.728, 1.004, 1.526}, {1.517, 11.67, 105.0, 1146}};
    static const double worst[SPLINES][4] = {
        {1.5, 1.63, 1.69, 1.70}, {2.5, 4.12, 7.45, 12.4}, {5.69, 27.0, 124, 560}};
    for (int k = 1; k <= 4; k++) {
        lattice l = lattice_of(_i, 16, 3, true, k);
        double energy = 0, sizes = 0;
        for (uint32_t column = 0; column < 1u << k; column++) {
            for (uint32_t p = 0; p < l.count; p++) l.points[p].at[0] = l.places[p] % l.width == column;
            iw_cascade_analyse(&l.cascade, l.points);
            for (uint32_t p = 0; p < 16; p++) sizes += fabs(l.points[p].at[0]);
            iw_cascade_subdivide(&l.cascade, 0, l.points);
            for (uint32_t p = 0; p < l.count; p++)
                energy += l.places[p] < l.width ? l.points[p].at[0] * l.points[p].at[0] : 0;
        }
        ck_assert_double_eq_tol(energy / (1 << k), gains[_i][k - 1], 5e-4 + 5e-4 * gains[_i][k - 1]);
        ck_assert_double_eq_tol(sizes, worst[_i][k - 1], 0.005 * worst[_i][k - 1]);
        lattice_free(&l);
    }
}

START_TEST(noise_gains_on_a_cube) {
    static const double expected[SPLINES][4] = {
        {0.509, 0.264, 0.138, 0.070}, {0.660, 0.720, 0.96, 1.45}, {1.506, 11.6, 102, 1040}};
    double gains[6];
    measure_noise(prism(4, 1, true), (noise_test){(iw_basis)_i, 6, 2, false}, gains);
    for (int k = 0; k < 4; k++) ck_assert_double_eq_tol(gains[k] / expected[_i][k], 1, k < 2 ? 0.03 : 0.15);
}

/* Which of a coarse vertex, its neighbours, its face diagonals, its edges, its faces' other edges and its
 * faces a point of the 26-point cube is; 6 for the rest. */
static int column_of(iw_xyz place, iw_xyz corner) {
    static const int COLUMNS[3][7] = {{6, 6, 2, 6, 1, 6, 0}, {6, 6, 6, 4, 6, 3, 6}, {6, 6, 6, 6, 5, 6, 6}};
    return COLUMNS[3 - lround(iw_xyz_dot(place, place))][3 + lround(iw_xyz_dot(place, corner))];
}

START_TEST(the_cube_subdivides_as_worked) {
    static const double expected[SPLINES][3] = {{1, 1, 1}, {2. / 3, 3. / 4, 1}, {1. / 2, 7. / 12, 7. / 9}};
    net cube = prism(4, 1, true), flat = subdivided(&cube, IW_BASIS_BILINEAR, 1),
        fine = subdivided(&cube, (iw_basis)_i, 1);
    ck_assert_uint_eq(fine.polygons.vertex_count, 26);
    for (uint32_t p = 0; p < 26; p++)
        for (int axis = 0; axis < 3; axis++)
            ck_assert_double_eq_tol(fine.points[p].at[axis],
                                    expected[_i][(p >= 8) + (p >= 20)] * flat.points[p].at[axis], 1e-14);
    for (net **mesh = (net *[]){&cube, &flat, &fine, NULL}; *mesh; mesh++) net_free(*mesh);
}

START_TEST(the_cube_analyses_as_worked) {
    static const struct {
        iw_basis basis;
        iw_form form;
        double values[7];
    } cases[] = {{IW_BASIS_BILINEAR, IW_FORM_REAL, {9. / 16, -1. / 8, 1. / 48, -3. / 8, 1. / 16, 1. / 4}},
                 {IW_BASIS_BICUBIC, IW_FORM_REAL, {25. / 16, -5. / 8, 3. / 16, -5. / 4, 3. / 8, 1}},
                 {IW_BASIS_BILINEAR, IW_FORM_FULL_SCALE, {56, -12, 2, -37, 6, 25}},
                 {IW_BASIS_BICUBIC, IW_FORM_FULL_SCALE, {156, -62, 19, -125, 38, 100}},
                 {IW_BASIS_BICUBIC, IW_FORM_SHRINKING, {39, -16, 5, -62, 19, 100}}};
    net cube = prism(4, 1, true), flat = subdivided(&cube, IW_BASIS_BILINEAR, 1);
    iw_cascade cascade = cascade_of(&cube, cases[_i].basis, 1);
    iw_xyz reals[26] = {{{1}}};
    iw_fix wholes[26] = {{{100}}};
    uint8_t spares[26];
    const bool real = cases[_i].form == IW_FORM_REAL;
    if (real)
        iw_cascade_analyse(&cascade, reals);
    else
        iw_integer_analyse(cascade.refinements, cases[_i].form, wholes, spares);
    for (uint32_t p = 0; p < 26; p++)
        ck_assert_double_eq_tol(real ? reals[p].at[0] : (double)wholes[p].at[0],
                                cases[_i].values[column_of(flat.points[p], flat.points[0])], 1e-14);
    iw_cascade_free(&cascade);
    net_free(&cube);
    net_free(&flat);
}

/* The limit point and a tangent at a vertex among quads. */
static void apply_masks(const net *mesh, uint32_t v, double a, iw_xyz *limit, iw_xyz *tangent) {
    iw_links links;
    must(iw_links_create(&links, &mesh->polygons));
    const uint32_t n = iw_links_fan(&links, v);
    *tangent = (iw_xyz){0};
    *limit = iw_xyz_add(*tangent, 4. / 9, mesh->points[v]);
    for (uint32_t c = links.firsts[v], i = 0; i < n; c = iw_links_turn(&links, c), i++) {
        const iw_xyz p = mesh->points[iw_links_end(&links, c)],
                     q = mesh->points[iw_links_end(&links, iw_links_next(&links, c))];
        const double here = cos(2 * IW_PI * i / n), next = cos(2 * IW_PI * (i + 1) / n);
        *limit = iw_xyz_add(iw_xyz_add(*limit, 4. / 9 / n, p), 1. / 9 / n, q);
        *tangent = iw_xyz_add(iw_xyz_add(*tangent, a * here, p), here + next, q);
    }
    iw_links_free(&links);
}

START_TEST(limit_masks_are_eigenvectors) {
    static const double cases[][3] = {{3, 2.561553, 0.410097},
                                      {4, 4, 0.5},
                                      {5, 4.799814, 0.549988},
                                      {6, 5.274917, 0.579682},
                                      {8, 5.777864, 0.611117}};
    const uint32_t n = (uint32_t)cases[_i][0], top = 6 * n; /* after 2n v, 3n e and n f points */
    net base = prism(n, 1, true), coarse = subdivided(&base, IW_BASIS_BICUBIC, 2);
    iw_xyz limits[2], tangents[2];
    apply_masks(&coarse, 0, 0, limits, tangents);
    if (n == 4) ck_assert_double_eq_tol(limits[0].at[0], 5. / 9, 1e-14);
    shake(coarse.points, coarse.polygons.vertex_count, 0.1, (uint64_t[]){n});
    net fine = subdivided(&coarse, IW_BASIS_BICUBIC, 1);
    apply_masks(&coarse, top, cases[_i][1], limits, tangents);
    apply_masks(&fine, top, cases[_i][1], limits + 1, tangents + 1);
    for (int axis = 0; axis < 3; axis++) {
        ck_assert_double_eq_tol(limits[1].at[axis], limits[0].at[axis], 1e-14);
        ck_assert_double_eq_tol(tangents[1].at[axis], cases[_i][2] * tangents[0].at[axis], 1e-5);
    }
    for (net **mesh = (net *[]){&base, &coarse, &fine, NULL}; *mesh; mesh++) net_free(*mesh);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, curves_analyse_as_worked, 0, SPLINES);
    tcase_add_loop_test(tests, filters_are_the_published_ones, 0, SPLINES);
    tcase_add_loop_test(tests, norms_are_as_tabled, 0, SPLINES);
    tcase_add_loop_test(tests, noise_gains_on_a_grid_are_exact, 0, SPLINES);
    tcase_add_loop_test(tests, noise_gains_on_a_cube, 0, SPLINES);
    tcase_add_loop_test(tests, the_cube_subdivides_as_worked, 0, SPLINES);
    tcase_add_loop_test(tests, the_cube_analyses_as_worked, 0, 5);
    tcase_add_loop_test(tests, limit_masks_are_eigenvectors, 0, 5);
}
