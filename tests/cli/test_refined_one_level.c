/* Surfaces that lie within one level of a refined mesh. */
#include "core/xyz.h"
#include "tests/support/hierarchies.h"
#include "tests/support/labels.h"
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>

static double junk(double x, double y, double z) {
    return 1000 * sin(x * y + z);
}

/* The ball at 0 lies in the middle level. Those at 14 and at 11 lie in the finest, and cross its border. */
static const hierarchy NESTED = {
    3,
    {4, 2, 1},
    .count = 3,
    .patches = {{0, {0, 0, 0}, {20, 20, 20}}, {1, {6, 6, 6}, {34, 34, 34}}, {2, {30, 30, 30}, {50, 50, 50}}},
    .covered = junk};

static double depth(double x, double y, double z) {
    return 22 - iw_xyz_length((iw_xyz){{x - 40.3, y - 39.6, z - 40.1}});
}

/* With a speck of the middle level beside the ball. */
static double specked(double x, double y, double z) {
    return x == 17 && y == 17 && z == 17 ? 17.8 : depth(x, y, z);
}

static void write_mesh(void) {
    write_hierarchy("a.h5", &NESTED, STRINGS("f", "g", "x"), (formula[]){depth, specked, along_x});
}

static double stat(const char *path, const char *column) {
    return csv_number(isowave("stats %s", path).out, 0, column);
}

static bool has_wavelets(const char *words) {
    return strstr(isowave("compress %s --force -o a.isw", words).out, "base mesh") != NULL;
}

START_TEST(it_gets_wavelets_and_the_measures_of_the_leaves) {
    static const char *const fields[] = {"a.h5:f --iso 0", "a.h5:f --iso 14", "a.h5:f --iso 0 --inside below",
                                         "a.h5:f --iso 0 --inside below --periodic x --brick 16"};
    write_mesh();
    isowave("compress %s --basis cells -o cells.isw", fields[_i]);
    ck_assert(has_wavelets(text("%s %s", fields[_i], _i ? "--basis bicubic" : "")));
    for (const char *const *column = STRINGS("triangles", "area", "volume"); *column; column++)
        ck_assert_double_eq_tol(stat("a.isw", *column) / stat("cells.isw", *column), 1, 1e-5);
    isowave("verify a.isw --against a.h5");
}
END_TEST

START_TEST(one_across_a_border_or_at_a_wall_is_told_why_not) {
    write_mesh();
    expect_in(isowave("compress a.h5:%s --basis bicubic -o a.isw", _i ? "x --iso 6" : "f --iso 11").err,
              "within one level");
}
END_TEST

START_TEST(that_is_told_of_any_isovalue) {
    write_mesh();
    expect_in(isowave("compress a.h5:f --iso 0.0,11.0 --basis bicubic -o a.isw").err, "within one level");
}
END_TEST

/* The restarted run has refined elsewhere, so that the ball now crosses a border. */
START_TEST(an_appended_step_hides_its_earlier_self_on_other_levels) {
    hierarchy meshes[2] = {NESTED, NESTED};
    meshes[!_i].patches[2].high[0] = 66;
    for (int run = 0; run < 2; run++) {
        write_hierarchy("a.h5", &meshes[run], STRINGS("f"), (formula[]){depth});
        isowave("compress a.h5:f --iso 0 --basis bicubic --append --force -o series.isw");
    }
    expect_in(isowave("info series.isw").out, "1 surface,");
}
END_TEST

START_TEST(min_volume_is_in_the_finest_cells_all_the_same) {
    write_mesh();
    isowave("compress a.h5:g --iso 0 --components --basis cells -o cells.isw");
    const char *table = isowave("stats cells.isw --components").out;
    const double speck = fmin(csv_number(table, 0, "volume"), csv_number(table, 1, "volume"));
    for (int kept = 0; kept < 2; kept++) {
        ck_assert(
            has_wavelets(text("a.h5:g --iso 0 --basis bicubic --min-volume %g", speck * (kept ? 0.9 : 1.1))));
        ck_assert_int_eq(stat("a.isw", "components"), 1 + kept);
        isowave("verify a.isw --against a.h5");
    }
}
END_TEST

START_TEST(attributes_come_along) {
    write_mesh();
    ck_assert(has_wavelets("a.h5:f --iso 0 --basis bicubic --attribute x"));
    isowave("verify a.isw --against a.h5");
    isowave("decode a.isw -o c.ply");
    iw_mesh surface = read_ply("c.ply");
    double *values = ply_values("c.ply", "x");
    for (uint32_t v = 0; v < surface.vertex_count; v++)
        ck_assert_double_eq_tol(values[v], surface.points[v][0], 0.5);
    free(values);
    iw_mesh_free(&surface);
}
END_TEST

START_TEST(each_isovalue_of_a_job_goes_its_own_way_and_is_kept) {
    write_mesh();
    static const char job[] = "[input]\nfiles = a.h5\ndataset = f\n[contour]\nisovalues = 0, 11, 10, 14\n"
                              "[output]\npath = out/{iso}.isw\n";
    write_file("job.ini", (iw_span){(const uint8_t *)job, sizeof job - 1});
    isowave("run job.ini --verify");
    for (const char *const *iso = STRINGS("0", "11", "14"); *iso; iso++) {
        isowave("compress a.h5:f --iso %s --force -o a.isw", *iso);
        expect_same("a.isw", text("out/%s.isw", *iso));
    }
    shell("cp -r out before && touch a.h5");
    expect_in(isowave("run job.ini --verify").out, "4 up to date");
    expect_same("out", "before");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, it_gets_wavelets_and_the_measures_of_the_leaves, 0, 4);
    tcase_add_loop_test(tests, one_across_a_border_or_at_a_wall_is_told_why_not, 0, 2);
    tcase_add_test(tests, that_is_told_of_any_isovalue);
    tcase_add_loop_test(tests, an_appended_step_hides_its_earlier_self_on_other_levels, 0, 2);
    tcase_add_test(tests, min_volume_is_in_the_finest_cells_all_the_same);
    tcase_add_test(tests, attributes_come_along);
    tcase_add_test(tests, each_isovalue_of_a_job_goes_its_own_way_and_is_kept);
}
