/* The cells of a refined mesh that lie under finer ones, and derivatives across the levels. */
#include "core/random.h"
#include "tests/support/hierarchies.h"
#include "tests/support/labels.h"
#include "tests/support/program.h"

#include <stdlib.h>

static hierarchy mesh;

static double ripples(double x, double y, double z) {
    return 3 + sin(x / 5) * cos(y / 7) + sin(z / 6 + x / 9);
}

static double stale(double x, double y, double z) {
    uint64_t state = iw_hash((uint64_t)(2 * x) + ((uint64_t)(2 * y) << 20) + ((uint64_t)(2 * z) << 40));
    return iw_random_unit(&state) < 0.2 ? NAN : 100 * iw_random_unit(&state) - 50;
}

static void expect_same_under_junk(const char *words) {
    for (int junk = 0; junk < 3; junk++) {
        mesh.covered = (formula[]){NULL, nothing, stale}[junk];
        write_hierarchy("a.h5", &mesh, STRINGS("f"), (formula[]){ripples});
        isowave("compress %s --basis cells --effort fast --force -o %s", words, junk ? "b.isw" : "a.isw");
        if (junk) expect_same("a.isw", "b.isw");
    }
    ck_assert_double_gt(csv_number(isowave("stats a.isw").out, 0, "triangles"), 100);
    isowave("verify a.isw --against a.h5");
}

START_TEST(nothing_depends_on_what_lies_under_finer_patches) {
    static const char *const words[] = {"a.h5:f --iso 3.1", "'a.h5:gradient(f)' --iso 0.15",
                                        "a.h5:f --iso p40 --periodic xy --attribute 'gradient(f)'"};
    mesh = random_hierarchy(1200 + (uint64_t)_i, _i % 3 == 1 ? (unsigned)_i % 8 : 0);
    expect_same_under_junk(words[_i % 3]);
}
END_TEST

START_TEST(nor_where_the_levels_are_resampled) {
    mesh = (hierarchy){
        3,
        {9, 3, 1},
        .count = 3,
        .patches = {{0, {0, 0, 0}, {4, 4, 4}}, {1, {0, 3, 3}, {9, 9, 9}}, {2, {0, 12, 12}, {18, 24, 21}}}};
    expect_same_under_junk("a.h5:f --iso 3.1 --attribute 'gradient(f)'");
}
END_TEST

START_TEST(zeros_under_a_ratio_of_four_make_no_surface) {
    mesh = (hierarchy){2,
                       {4, 1},
                       .count = 2,
                       .patches = {{0, {0, 0, 0}, {8, 8, 8}}, {1, {8, 8, 0}, {24, 24, 24}}},
                       .covered = nothing};
    write_hierarchy("a.h5", &mesh, STRINGS("f"), (formula[]){ripples});
    isowave("compress a.h5:f --iso 0.99 -o a.isw");
    ck_assert_int_eq(csv_number(isowave("stats a.isw").out, 0, "triangles"), 0);
}
END_TEST

static double bowl(double x, double y, double z) {
    return 400 - (x - 32) * (x - 32) - (y - 31) * (y - 31) - (z - 33) * (z - 33);
}

/* The patch holds half of the sphere. Straight interpolation is off by 23 % at its border, or by 81 %. */
START_TEST(curvature_is_even_across_a_border) {
    const int ratio = 2 << _i;
    mesh = (hierarchy){
        2,
        {ratio, 1},
        .count = 2,
        .patches = {{0, {0, 0, 0}, {64 / ratio, 64 / ratio, 64 / ratio}}, {1, {4, 4, 24}, {40, 44, 60}}}};
    write_hierarchy("a.h5", &mesh, STRINGS("f"), (formula[]){bowl});
    isowave("compress a.h5:f --iso 0 --effort fast --attribute 'k=curvature(f)' -o a.isw");
    iw_mesh surface = decoded("a.isw");
    isowave("decode a.isw -o c.ply");
    double *values = ply_values("c.ply", "k"), worst = 0;
    for (uint32_t v = 0; v < surface.vertex_count; v++) worst = fmax(worst, fabs(fabs(values[v]) * 20 - 1));
    ck_assert_double_lt(worst, _i ? 0.2 : 0.03);
    free(values);
    iw_mesh_free(&surface);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, nothing_depends_on_what_lies_under_finer_patches, 0, 9);
    tcase_add_test(tests, nor_where_the_levels_are_resampled);
    tcase_add_test(tests, zeros_under_a_ratio_of_four_make_no_surface);
    tcase_add_loop_test(tests, curvature_is_even_across_a_border, 0, 2);
}
