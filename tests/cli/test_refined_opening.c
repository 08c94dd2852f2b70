/* Whether a refined mesh is read at its own levels, and what opening it costs. */
#include "tests/support/hierarchies.h"
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>

enum { SIDE = 4, MOST_LEAVES = 8000 };

/* Athena++'s blocks. A cell of the root grid is 1/8 long on each axis. */
static struct {
    hsize_t count;
    double levels[MOST_LEAVES], places[MOST_LEAVES][3];
} tree;

typedef bool splitter(int level, const int place[3]);

static void add_leaves(splitter *splits, int level, const int place[3]) {
    if (splits(level, place)) {
        for (int k = 0; k < 8; k++)
            add_leaves(splits, level + 1,
                       (const int[3]){2 * place[0] + k % 2, 2 * place[1] + k / 2 % 2, 2 * place[2] + k / 4});
        return;
    }
    tree.levels[tree.count] = level;
    for (int axis = 0; axis < 3; axis++) tree.places[tree.count][axis] = place[axis];
    tree.count++;
}

static double face(hsize_t leaf, int axis, int index) {
    return ldexp(tree.places[leaf][axis] * SIDE + index, -3 - (int)tree.levels[leaf]);
}

/* A cylindrical cell's centroid lies beyond the middle of its radii. */
static double centre(hsize_t leaf, int axis, int index) {
    const double low = face(leaf, axis, index), high = face(leaf, axis, index + 1);
    return axis ? (low + high) / 2 : 2 * (low * low + low * high + high * high) / 3 / (low + high);
}

/* The field is z. */
static void write_cylinder(int roots, splitter *splits) {
    tree.count = 0;
    for (int k = 0; k < roots * roots * roots; k++)
        add_leaves(splits, 0, (const int[3]){k % roots, k / roots % roots, k / roots / roots});
    const hid_t file = create_file("a.athdf");
    const hsize_t count = tree.count, samples = (hsize_t)SIDE * SIDE * SIDE;
    double *values = calloc(count * samples, sizeof *values);
    for (int axis = 0; axis < 3; axis++) {
        for (hsize_t i = 0; i < count * (SIDE + 1); i++)
            values[i] = face(i / (SIDE + 1), axis, (int)(i % (SIDE + 1)));
        put_doubles(file, text("/x%df", axis + 1), SHAPE(count, SIDE + 1), values);
        for (hsize_t i = 0; i < count * SIDE; i++) values[i] = centre(i / SIDE, axis, (int)(i % SIDE));
        put_doubles(file, text("/x%dv", axis + 1), SHAPE(count, SIDE), values);
    }
    for (hsize_t i = 0; i < count * samples; i++)
        values[i] = centre(i / samples, 2, (int)(i % samples / SIDE / SIDE));
    put_doubles(file, "/prim", SHAPE(1, count, SIDE, SIDE, SIDE), values);
    put_doubles(file, "/Levels", SHAPE(count), tree.levels);
    put_doubles(file, "/LogicalLocations", SHAPE(count, 3), *tree.places);
    put_strings(file, "/", "DatasetNames", STRINGS("prim"));
    put_strings(file, "/", "VariableNames", STRINGS("rho"));
    put_string(file, "/", "Coordinates", "cylindrical");
    ck_assert(H5Fclose(file) >= 0);
    free(values);
}

/* The middle level then has blocks at every radius, and the finest has not. */
static bool in_a_sector(int level, const int place[3]) {
    return level == 0 ? place[1] == 0 : level == 1 && place[0] == 1 && place[1] == 1 && place[2] == 1;
}

START_TEST(centroids_on_a_coarser_level_do_not_make_it_resample) {
    write_cylinder(2, in_a_sector);
    expect_in(isowave("compress a.athdf --iso 0.4 -o a.isw").err, "each at its own resolution");
    ck_assert_double_eq_tol(csv_number(isowave("stats a.isw").out, 0, "volume"), 0.3, 1e-3);
    isowave("verify a.isw --against a.athdf");
}
END_TEST

static bool in_a_corner(int level, const int place[3]) {
    return level < 9 && place[0] + place[1] + place[2] == 0;
}

START_TEST(blocks_are_listed_once_and_not_for_each_level) {
    write_cylinder(12, in_a_corner);
    iw_field *field = open_field("a.athdf", OPTIONS(.level_brick_cells = 128));
    const size_t one = iw_field_describe(field)->index_bytes;
    iw_field_close(&field);
    ck_assert(one > 200 * tree.count && one < 2000 * tree.count);
    expect_peak(isowave("info 'a.athdf:gradient(rho)'"), 32);
}
END_TEST

static const hierarchy BY_THREE = {
    2, {3, 1}, .count = 2, .patches = {{0, {0, 0, 0}, {6, 6, 6}}, {1, {6, 6, 6}, {12, 12, 12}}}};

/* The line on the grid comes with the result. */
START_TEST(resampling_is_told_once_and_before_the_work) {
    write_hierarchy("a.h5", &BY_THREE, STRINGS("f"), (formula[]){along_x});
    const char *said = isowave("compress a.h5:f --iso %s -o a.isw", _i ? "p50" : "7").err;
    const char *note = strstr(said, "resampled to the finest"), *grid = strstr(said, "grid: ");
    ck_assert(note && grid && note < grid && !strstr(note + 1, "resampled to the finest"));
    expect_in(isowave("info a.h5:f --histogram").err, "resampled to the finest");
}
END_TEST

/* They hold more samples than the finest grid, but only three quarters of its cells. */
START_TEST(blocks_of_nodes_that_leave_a_gap_are_no_uniform_grid) {
    hierarchy mesh = {2, {2, 1}, .nodal = 7, .count = 1, .patches = {{0, {0, 0, 0}, {8, 4, 4}}}};
    for (int k = 0; k < 12; k++) {
        const int x = k / 4 * 4, y = k % 2 * 4, z = k / 2 % 2 * 4;
        mesh.patches[mesh.count++] = (amr_patch){1, {x, y, z}, {x + 4, y + 4, z + 4}};
    }
    write_hierarchy("a.h5", &mesh, STRINGS("f"), (formula[]){along_x});
    isowave("compress a.h5:f --iso 14.5 -o a.isw");
    ck_assert_int_eq(csv_number(isowave("stats a.isw").out, 0, "triangles"), 32);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, centroids_on_a_coarser_level_do_not_make_it_resample);
    tcase_add_test(tests, blocks_are_listed_once_and_not_for_each_level);
    tcase_add_loop_test(tests, resampling_is_told_once_and_before_the_work, 0, 2);
    tcase_add_test(tests, blocks_of_nodes_that_leave_a_gap_are_no_uniform_grid);
}
