/* Blocks of a refined mesh, on one rank and on several. */
#include "tests/ranks/crowd.h"
#include "tests/support/hierarchies.h"

#include "core/random.h"

#include <math.h>
#include <stdlib.h>

static double waves(double x, double y, double z) {
    return sin(x / 4 + 0.3) * cos(y / 5) + sin(z / 3 + 1) * 0.6 + x / 50;
}

static int level_of(const hierarchy *mesh, const amr_patch *patch) {
    int level = 0;
    while (mesh->width[patch->level] << level < mesh->width[0]) level++;
    return level;
}

/* Each patch in two halves, on random ranks. */
static void lend_patches(crowd *all, const hierarchy *mesh, const char *name, formula f, uint64_t seed) {
    for (const amr_patch *patch = mesh->patches; patch < mesh->patches + mesh->count; patch++)
        for (int half = 0; half < 2; half++) {
            const int middle = patch->low[1] + (patch->high[1] - patch->low[1]) / 4 * 2,
                      nodal = mesh->nodal != 0;
            const int64_t first[3] = {patch->low[0], half ? middle : patch->low[1], patch->low[2]};
            const int size[3] = {patch->high[0] - patch->low[0] + nodal,
                                 (half ? patch->high[1] : middle) - (int)first[1] + nodal,
                                 patch->high[2] - patch->low[2] + nodal};
            if (size[1] == nodal) continue;
            const double width = mesh->width[patch->level], offset = nodal ? 0 : 0.5;
            double *values = tabulate(f, "zyx", size,
                                      NUMBERS((first[0] + offset) * width, (first[1] + offset) * width,
                                              (first[2] + offset) * width),
                                      NUMBERS(width, width, width));
            all->copies[all->copy_count++] = values;
            expect_ok(iw_encoder_add_refined_block(
                all->encoders[iw_random(&seed) % (uint64_t)all->count], name, IW_FLOAT64,
                level_of(mesh, patch), first, (int64_t[]){size[0], size[1], size[2]}, values, NULL, &err));
        }
}

static void write_patches(const hierarchy *mesh, int ranks, const char *settings, const char *path) {
    crowd *all = crowd_of(ranks, text("brick=12 spacing=%d centering=%s %s", mesh->width[0],
                                      mesh->nodal ? "node" : "cell", settings));
    lend_patches(all, mesh, "f", waves, 1);
    lend_patches(all, mesh, "t", tilt, 2);
    ck_assert_msg(write_together(all, path) == IW_OK, "%s", all->err.message);
    crowd_free(all);
}

START_TEST(lent_levels_give_the_surface_of_the_same_levels_in_a_file) {
    static const char *const CASES[][2] = {
        {"dataset=f isovalues=0.4 attributes=t", ":f --iso 0.4 --attribute t"},
        {"dataset=f isovalues=p70 attributes=t caps=yes min_volume=20 components=yes",
         ":f --iso p70 --attribute t --caps --min-volume 20"},
        {"dataset=gradient(f) isovalues=0.2 attributes=t", ":'gradient(f)' --iso 0.2 --attribute t"}};
    const hierarchy mesh = random_hierarchy((uint64_t)_i + 1, _i == 3 ? 7 : 0);
    write_hierarchy("mesh.h5", &mesh, STRINGS("f", "t"), (const formula[]){waves, tilt});
    write_patches(&mesh, 1, CASES[_i % 3][0], "alone.isw");
    write_patches(&mesh, 3, CASES[_i % 3][0], "all.isw");
    expect_same("alone.isw", "all.isw");
    isowave("compress mesh.h5%s --brick 12 -o file.isw", CASES[_i % 3][1]);
    double measures[2][3];
    for (int k = 0; k < 2; k++) {
        const char *csv = isowave("stats %s", k ? "file.isw" : "all.isw").out;
        for (int m = 0; m < 3; m++)
            measures[k][m] = csv_number(csv, 0, STRINGS("area", "volume", "triangles")[m]);
    }
    ck_assert_double_gt(measures[0][2], 50);
    for (int m = 0; m < 3; m++)
        ck_assert_double_eq_tol(measures[0][m], measures[1][m], 1e-5 * measures[1][m]);
}
END_TEST

static double globe(double x, double y, double z) {
    return 4.6 - hypot(hypot(x - 7.2, y - 7.7), z - 7.4);
}

/* Of the eight octants the first is refined once, and a corner of that twice. Nothing lies under them. */
static crowd *lend_leaves(int ranks, const char *settings, int left_out) {
    crowd *all = crowd_of(ranks, text("isovalues=0 brick=16 components=yes %s", settings));
    for (int level = 0; level < 3; level++)
        for (int k = 0; k < 8; k++) {
            const int64_t side = 8, start = level < 2 ? 0 : 16;
            const int64_t x = start + (k & 1) * side, y = start + (k >> 1 & 1) * side,
                          z = start + (k >> 2) * side;
            if (8 * level + k != left_out && (level == 2 || k != 7 * level))
                lend_box(all, (k + level) % ranks, NULL, globe, level,
                         (iw_box){{x, y, z}, {x + side, y + side, z + side}});
        }
    return all;
}

START_TEST(leaves_alone_give_one_closed_surface) {
    for (int ranks = 1; ranks <= 4; ranks += 3) {
        crowd *all = lend_leaves(ranks, "centering=cell", -1);
        ck_assert_msg(write_together(all, text("%d.isw", ranks)) == IW_OK, "%s", all->err.message);
        crowd_free(all);
    }
    expect_same("1.isw", "4.isw");
    const char *csv = isowave("stats --components 4.isw").out;
    ck_assert_int_eq(count_lines(csv), 2);
    ck_assert_double_eq_tol(csv_number(csv, 0, "volume"), 4 * M_PI / 3 * pow(4.6, 3), 12);
    iw_mesh mesh = decoded("4.isw");
    for (uint32_t v = 0; v < mesh.vertex_count; v++)
        ck_assert_double_eq_tol(
            globe(mesh.points[v][0] - 0.5, mesh.points[v][1] - 0.5, mesh.points[v][2] - 0.5), 0, 0.3);
    ck_assert_int_eq(2 * (int64_t)mesh.vertex_count - mesh.triangle_count, 4);
    iw_mesh_free(&mesh);
}
END_TEST

static double under_globe(double x, double y, double z) {
    return fmin(x, fmin(y, z)) >= 4 && fmax(x, fmax(y, z)) < 10 ? -99 : globe(x, y, z);
}

/* The finest level lies inside the ball, or the surface crosses it. */
START_TEST(what_lies_under_finer_blocks_does_not_count) {
    for (int ranks = 1; ranks <= 3; ranks += 2) {
        crowd *all = crowd_of(ranks, text("isovalues=%d basis=bicubic brick=8 centering=cell", _i ? 1 : -1));
        lend_box(all, 0, NULL, ranks == 1 ? globe : under_globe, 0, (iw_box){{0}, {16, 16, 8}});
        lend_box(all, 1 % ranks, NULL, ranks == 1 ? globe : under_globe, 0,
                 (iw_box){{0, 0, 8}, {16, 16, 16}});
        lend_box(all, 2 % ranks, NULL, globe, 2, (iw_box){{16, 16, 16}, {40, 40, 40}});
        ck_assert_msg(write_together(all, text("%d.isw", ranks)) == IW_OK, "%s", all->err.message);
        crowd_free(all);
    }
    expect_same("1.isw", "3.isw");
    ck_assert_int_eq(csv_number(isowave("stats 3.isw").out, 0, "components"), 1);
}
END_TEST

static double deep_globe(double x, double y, double z) {
    return globe(x / 2, y / 2, z / 2);
}

START_TEST(a_surface_within_one_level_gets_wavelets) {
    for (int ranks = 1; ranks <= 3; ranks += 2) {
        crowd *all = crowd_of(ranks, text("isovalues=%g basis=bicubic brick=12 centering=cell", 3.8 * _i));
        for (int k = 0; k < 4; k++)
            lend_box(all, k % ranks, NULL, deep_globe, 0,
                     (iw_box){{0, 0, 8 * (int64_t)k}, {32, 32, 8 * (int64_t)k + 8}});
        lend_box(all, ranks - 1, NULL, deep_globe, 1, (iw_box){{24, 24, 24}, {36, 36, 36}});
        ck_assert_msg(write_together(all, text("%d.isw", ranks)) == IW_OK, "%s", all->err.message);
        crowd_free(all);
    }
    expect_same("1.isw", "3.isw");
    expect_in(isowave("info 3.isw").out, "bicubic for");
}
END_TEST

START_TEST(levels_that_make_no_mesh_are_refused) {
    static const char *const CASES[][2] = {{"", "need the key 'centering'"},
                                           {"centering=cell", "covers all of level 0's cell 6, 4, 4"}};
    crowd *all = lend_leaves(2, CASES[_i][0], 17);
    ck_assert_int_eq(write_together(all, "a.isw"), IW_ERR_USAGE);
    expect_in(all->err.message, CASES[_i][1]);
    crowd_free(all);
}
END_TEST

START_TEST(a_whole_finest_level_is_a_plain_grid) {
    crowd *all = crowd_of(2, "isovalues=0 brick=16 centering=cell spacing=2");
    lend_box(all, 0, NULL, tilt, 0, (iw_box){{0}, {16, 16, 16}});
    lend_box(all, 1, NULL, globe, 1, (iw_box){{0}, {32, 32, 32}});
    ck_assert_int_eq(write_together(all, "all.isw"), IW_OK);
    crowd *alone = crowd_of(1, "isovalues=0 brick=16 centering=cell spacing=2");
    lend_box(alone, 0, NULL, globe, 1, (iw_box){{0}, {32, 32, 32}});
    ck_assert_int_eq(write_together(alone, "alone.isw"), IW_OK);
    expect_same("alone.isw", "all.isw");
    ck_assert_double_eq_tol(csv_number(isowave("stats all.isw").out, 0, "area"), 4 * M_PI * 9.2 * 9.2, 10);
    crowd_free(all);
    crowd_free(alone);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, lent_levels_give_the_surface_of_the_same_levels_in_a_file, 0, 6);
    tcase_add_test(tests, leaves_alone_give_one_closed_surface);
    tcase_add_loop_test(tests, what_lies_under_finer_blocks_does_not_count, 0, 2);
    tcase_add_loop_test(tests, a_surface_within_one_level_gets_wavelets, 0, 2);
    tcase_add_loop_test(tests, levels_that_make_no_mesh_are_refused, 0, 2);
    tcase_add_test(tests, a_whole_finest_level_is_a_plain_grid);
}
