/* What block-structured codes say about where their samples lie, beyond the places of the blocks. */
#include "core/elementary.h"
#include "tests/volume/records.h"

#include <stdlib.h>
#include <string.h>

#define DOUBLE H5T_NATIVE_DOUBLE
#define RHO OPTIONS(.dataset = "rho")

/* The least and the greatest value that `sampled` has given. */
static double extremes[2];

static void forget_samples(void) {
    extremes[0] = INFINITY;
    extremes[1] = -INFINITY;
}

static double sampled(double x, double y, double z) {
    extremes[0] = fmin(extremes[0], tilt(x, y, z));
    extremes[1] = fmax(extremes[1], tilt(x, y, z));
    return tilt(x, y, z);
}

static double tilt_in_range(double x, double y, double z) {
    return fmin(fmax(tilt(x, y, z), extremes[0]), extremes[1]);
}

/* The samples of a box of cells, with bit a of `nodes` for one on each face across axis a. */
static double *sample_box(const double corner[3], const double step[3], const int cells[3], int nodes,
                          int ghosts, int size[3]) {
    double first[3];
    for (int k = 0; k < 3; k++) {
        size[k] = cells[k] + (nodes >> k & 1) + 2 * ghosts;
        first[k] = corner[k] + ((nodes >> k & 1 ? 0 : 0.5) - ghosts) * step[k];
    }
    return tabulate(ghosts ? tilt : sampled, "zyx", size, first, step);
}

static void expect_tilt(iw_field *field, const int cells[3], int nodes) {
    expect_formula(field,
                   (int[]){cells[0] + (nodes & 1), cells[1] + (nodes >> 1 & 1), cells[2] + (nodes >> 2)},
                   tilt_in_range, true, 1e-4);
}

static hid_t reopen(const char *path) {
    return H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT);
}

static void add_number(const char *file_path, const char *path, const char *name, double value) {
    const hid_t file = reopen(file_path);
    put_number(file, path, name, value);
    H5Fclose(file);
}

typedef struct {
    bool amrex, split;
    int nodes, first; /* the index of the domain's first cell on level 0 */
} plot;

/* 4 cells a side, of 1 by 0.5 by 0.25 from 1, 2, 3 on, with the middle refined. */
static void write_plot_level(hid_t file, plot p, int level) {
    const char *group = level ? "/level_1" : "/level_0";
    const double step[3] = {ldexp(1, -level), ldexp(0.5, -level), ldexp(0.25, -level)};
    const int at = 2 * level, first = p.first * (level + 1);
    int size[3], box[6], domain[6];
    double *rho = sample_box(NUMBERS(1 + at * step[0], 2 + at * step[1], 3 + at * step[2]), step,
                             (int[]){4, 4, 4}, p.nodes, 0, size);
    const int count = size[0] * size[1] * size[2];
    double *both = calloc(2 * (size_t)count, sizeof *both);
    memcpy(both + count, rho, (size_t)count * sizeof *rho);
    for (int k = 0; k < 6; k++) {
        box[k] = first + at + (k < 3 ? 0 : p.amrex ? size[k - 3] - 1 : 3);
        domain[k] = first + (k < 3 ? 0 : (4 << level) - 1);
    }
    put_doubles(file, text("%s/data:datatype=0", group), SHAPE(p.split ? count : 2 * count), both);
    if (p.split) put_doubles(file, text("%s/data:datatype=1", group), SHAPE(count), rho);
    put_doubles(file, text("%s/data:offsets=0", group), SHAPE(2), NUMBERS(0, p.split ? count : 2 * count));
    put_records(file, text("%s/boxes", group), record_of_ints(BOX_MEMBERS, 6), 1, box);
    put_record_attribute(file, group, "prob_domain", record_of_ints(BOX_MEMBERS, 6), domain);
    put_number(file, group, "dx", step[0]);
    if (p.amrex) {
        put_records(file, text("%s/boxcenter", group), record_of_ints(STRINGS("i", "j", "k"), 3), 1,
                    (int[]){p.nodes & 1, p.nodes >> 1 & 1, p.nodes >> 2});
        put_attribute(file, group, "Vec_dx", DOUBLE, 3, step);
        put_attribute(file, group, "prob_lo", DOUBLE, 3, NUMBERS(1, 2, 3));
        put_attribute(file, group, "prob_hi", DOUBLE, 3, NUMBERS(5, 4, 4));
        put_number(file, group, "steps", 1200 << level);
    }
    free(rho);
    free(both);
}

static void write_plot(plot p) {
    const hid_t file = create_file("a.hdf5");
    for (int level = 0; level < 2; level++) write_plot_level(file, p, level);
    put_number(file, "/", "num_components", 2);
    put_string(file, "/", "component_0", "press");
    put_string(file, "/", "component_1", "rho");
    if (!p.amrex) {
        put_attribute(file, "/", "aspect_ratio", DOUBLE, 3, NUMBERS(1, 0.5, 0.25));
        put_attribute(file, "/", "prob_lo", DOUBLE, 3,
                      NUMBERS(1 - p.first, 2 - p.first / 2.0, 3 - p.first / 4.0));
        put_number(file, "/", "data_centering", p.nodes ? p.nodes : 6);
    }
    H5Fclose(file);
}

START_TEST(amrex_has_unequal_cells_any_centring_and_any_first_index) {
    const plot p = {.amrex = true, .split = _i / 8, .nodes = _i % 8, .first = _i % 3 * -3};
    write_plot(p);
    iw_field *field = open_field("a.hdf5", RHO);
    ck_assert_int_eq(iw_field_describe(field)->step.number, 1200);
    expect_tilt(field, (int[]){8, 8, 8}, p.nodes);
    const char *path = p.split ? "/level_1/data:datatype=1" : "/level_1/data:datatype=0[1]";
    expect_tilt(open_field("a.hdf5", OPTIONS(.dataset = path)), (int[]){4, 4, 4}, p.nodes);
}
END_TEST

START_TEST(chombo_has_an_aspect_ratio_and_data_on_nodes) {
    write_plot((plot){.nodes = _i, .first = 4});
    expect_tilt(open_field("a.hdf5", RHO), (int[]){8, 8, 8}, _i);
}
END_TEST

START_TEST(plots_in_unknown_coordinates_are_refused) {
    write_plot((plot){.amrex = true});
    write_text_file("a.map.hdf5", "");
    expect_refusal("a.hdf5", RHO, STRINGS("a.map.hdf5", "--spacing"));
    ck_assert_int_eq(remove("a.map.hdf5"), 0);
    add_number("a.hdf5", _i ? "/" : "/level_0", _i ? "coordinate_system" : "geometry", 2);
    expect_refusal("a.hdf5", RHO, STRINGS("--coordinates"));
    expect_tilt(open_field("a.hdf5", OPTIONS(.dataset = "rho", .has_coordinates = true)), (int[]){8, 8, 8},
                0);
}
END_TEST

START_TEST(plutos_radius_may_be_logarithmic) {
    const hid_t file = create_file("a.hdf5");
    for (int level = 0; level < 2; level++) write_plot_level(file, (plot){0}, level);
    put_number(file, "/", "num_components", 2);
    const char *const *names = STRINGS("geometry", "logr", "domBeg1", "g_x2stretch");
    for (int i = 0; i < 4; i++) put_number(file, "/level_0", names[i], NUMBERS(4, 1, 3, 0.5)[i]);
    H5Fclose(file);
    iw_field *field = open_field("a.hdf5", OPTIONS(.dataset = "component_1"));
    const iw_geometry *geometry = &iw_field_describe(field)->geometry;
    ck_assert_int_eq(geometry->coordinates, IW_SPHERICAL);
    for (int i = 0; i < 8; i++)
        ck_assert_double_eq_tol(iw_geometry_along(geometry, 0, i), 1.5 * (exp(i / 2.0) + exp((i + 1) / 2.0)),
                                1e-11);
    iw_field_close(&field);
}
END_TEST

/* Two roots of 4 cells a side, and the 8 children of the second. Returns the file, open. */
static hid_t write_flash(const char *path, int nodes, int guards) {
    const hid_t file = create_file("a.h5");
    double *values = calloc(10 * 13 * 13 * 13, sizeof *values), boxes[10][6], levels[10], kinds[10];
    int size[3];
    for (int b = 0; b < 10; b++) {
        const int child = b - 2;
        const double step = b < 2 ? 1 : 0.5;
        const double *corner =
            b < 2 ? NUMBERS(4 * b, 0, 0) : NUMBERS(4 + 2 * (child & 1), child & 2, (child & 4) >> 1);
        const double *steps = NUMBERS(step, step, step);
        if (b != 1) free(sample_box(corner, steps, (int[]){4, 4, 4}, nodes, 0, size));
        for (int face = 0; face < 6; face++) boxes[b][face] = corner[face / 2] + face % 2 * 4 * step;
        levels[b] = b < 2 ? 1 : 2;
        kinds[b] = b == 1 ? 2 : 1;
        if (b == 1) continue;
        double *block = sample_box(corner, steps, (int[]){4, 4, 4}, nodes, guards, size);
        const int count = size[0] * size[1] * size[2];
        memcpy(values + b * count, block, (size_t)count * sizeof *block);
        free(block);
    }
    put_doubles(file, path, SHAPE(10, size[2], size[1], size[0]), values);
    put_doubles(file, "/bounding box", SHAPE(10, 3, 2), boxes[0]);
    put_doubles(file, "/refine level", SHAPE(10), levels);
    put_doubles(file, "/node type", SHAPE(10), kinds);
    put_strings(file, "/unknown names", NULL, STRINGS("rho "));
    free(values);
    return file;
}

START_TEST(flash_has_guard_cells_corners_and_faces) {
    const int nodes = (const int[]){0, 7, 1, 2, 4}[_i % 5];
    const char *name = _i % 5 < 2 ? "rho" : "fcx1";
    const hid_t file = write_flash(text("/%-4s", name), nodes, _i / 5 * 4);
    put_table(file, "/integer scalars", STRINGS("nxb", "nyb", "nzb", "globalnumblocks"),
              NUMBERS(4, 4, 4, 10));
    H5Fclose(file);
    for (int level = 0; level < 2; level++)
        expect_tilt(open_field("a.h5", OPTIONS(.dataset = name, .has_amr_level = true, .amr_level = level)),
                    (int[]){8 << level, 4 << level, 4 << level}, nodes);
}
END_TEST

START_TEST(flash_2_has_one_record_of_scalars) {
    const hid_t file = write_flash("/rho ", 7, 0);
    put_records(file, "/simulation parameters",
                record_of_ints(STRINGS("time", "number of steps", "nxb", "nyb", "nzb"), 5), 1,
                (int[]){3, 70, 4, 4, 4});
    H5Fclose(file);
    iw_field *field = open_field("a.h5", RHO);
    ck_assert(iw_field_describe(field)->step.number == 70 && iw_field_describe(field)->step.time == 3);
    expect_tilt(field, (int[]){16, 8, 8}, 7);
}
END_TEST

START_TEST(flash_is_refused_where_the_file_lacks_something) {
    static const struct {
        const char *table, *name;
        double value;
        const char *word;
    } cases[] = {{"/integer scalars", "globalnumblocks", 20, "split"},
                 {"/integer scalars", "nyb", 8, "nxb"},
                 {"/logical runtime parameters", "z_stretch", 1, "--spacing"}};
    const hid_t file = write_flash("/rho ", 0, 0);
    put_table(file, cases[_i].table, STRINGS(cases[_i].name), &cases[_i].value);
    H5Fclose(file);
    expect_refusal("a.h5", RHO, STRINGS(cases[_i].word));
}
END_TEST

START_TEST(flash_gathers_a_uniform_grid_with_its_angles_in_degrees) {
    const hid_t file = create_file("a.h5");
    int size[3];
    double *values =
        sample_box(NUMBERS(1, 0, 0), NUMBERS(1, IW_PI / 360, IW_PI / 360), (int[]){8, 8, 8}, 0, 0, size);
    put_doubles(file, "/rho ", SHAPE(1, 8, 8, 8), values);
    put_doubles(file, "/bounding box", SHAPE(1, 3, 2), NUMBERS(1, 9, 0, 4, 0, 4));
    put_strings(file, "/unknown names", NULL, STRINGS("rho "));
    put_table(file, "/integer scalars",
              STRINGS("nxb", "nyb", "nzb", "iprocs", "jprocs", "kprocs", "globalnumblocks"),
              NUMBERS(4, 4, 4, 2, 2, 2, 8));
    put_table(file, "/real runtime parameters", STRINGS("xmax", "ymax", "zmax"), NUMBERS(9, 4, 4));
    const hid_t record = H5Tcreate(H5T_COMPOUND, 32), word = H5Tcopy(H5T_C_S1);
    H5Tset_size(word, 16);
    H5Tinsert(record, "name", 0, word);
    H5Tinsert(record, "value", 16, word);
    put_records(file, "/string scalars", record, 1, (char[2][16]){"geometry", "spherical"});
    H5Fclose(file);
    free(values);
    expect_tilt(open_field("a.h5", RHO), size, 0);
}
END_TEST

/* A root of 6 cells a side, with its high corner refined. On the axes of `low` the last face is left out. */
static void write_enzo(const char *const *names, const int *nodes, bool low, int ghosts) {
    const hid_t file = create_file("a.cpu0000");
    FILE *hierarchy = fopen("a.hierarchy", "w");
    for (int g = 0; g < 2; g++) {
        const double step = g ? 0.5 : 1, corner = 3 * g;
        for (int f = 0; names[f]; f++) {
            int size[3], cells[3];
            for (int k = 0; k < 3; k++) cells[k] = 6 - (low && nodes[f] >> k & 1);
            const double *at = NUMBERS(corner, corner, corner), *steps = NUMBERS(step, step, step);
            free(sample_box(at, steps, cells, nodes[f], 0, size));
            double *values = sample_box(at, steps, cells, nodes[f], ghosts, size);
            put_doubles(file, text("/Grid%08d/%s", g + 1, names[f]), SHAPE(size[2], size[1], size[0]),
                        values);
            free(values);
        }
        (void)fprintf(hierarchy,
                      "Grid = %d\nGridDimension = 12 12 12\nGridStartIndex = 3 3 3\nGridEndIndex = 8 8 8\n"
                      "GridLeftEdge = %g %g %g\nGridRightEdge = 6 6 6\nBaryonFileName = a.cpu0000\n",
                      g + 1, corner, corner, corner);
    }
    ck_assert(fclose(hierarchy) == 0 && H5Fclose(file) >= 0);
}

START_TEST(enzo_has_zeus_velocities_on_the_low_faces) {
    const bool zeus = _i % 2;
    const char *name = STRINGS("x-velocity", "y-velocity", "z-velocity")[_i % 3];
    write_enzo(STRINGS(name), (int[]){zeus << _i % 3}, true, _i / 6 * 3);
    expect_refusal("a.hierarchy", NULL, STRINGS("HydroMethod", "--centering"));
    write_text_file("a", zeus ? "HydroMethod = 2\n" : "HydroMethod = 0\n");
    expect_tilt(open_field("a", NULL), (int[]){12, 12, 12}, 0);
}
END_TEST

START_TEST(zeus_velocities_are_brought_together) {
    write_enzo(STRINGS("x-velocity", "y-velocity", "z-velocity"), (int[]){1, 2, 4}, true, 0);
    write_text_file("a", "HydroMethod = 2\n");
    iw_field *field = open_field("a", OPTIONS(.dataset = "mag(x-velocity,y-velocity,z-velocity)"));
    double *values = read_in_bricks(field, 16);
    ck_assert_double_eq_tol(values[(4 * 11 + 4) * 11 + 4], sqrt(3) * tilt(2.25, 2.25, 2.25), 1e-9);
    free(values);
    iw_field_close(&field);
}
END_TEST

START_TEST(enzo_has_fields_on_all_faces_and_edges) {
    write_enzo(STRINGS("BxF"), (int[]){_i % 8}, false, _i / 8 * 3);
    expect_tilt(open_field("a.hierarchy", NULL), (int[]){12, 12, 12}, _i % 8);
}
END_TEST

/* Two blocks along z, each `depth` cells deep. */
static void write_athena(const char *coordinates, hid_t type, int depth) {
    const hid_t file = create_file("a.athdf");
    double zeros[16] = {0};
    put_dataset(file, "/prim", type, SHAPE(1, 2, depth, 2, 2), H5P_DEFAULT, zeros);
    put_doubles(file, "/x1f", SHAPE(2, 3), NUMBERS(1, 2, 3, 1, 2, 3));
    put_doubles(file, "/x2f", SHAPE(2, 3), NUMBERS(1, 2, 3, 1, 2, 3));
    put_doubles(file, "/x3f", SHAPE(2, depth + 1),
                depth == 1 ? NUMBERS(0, 2, 2, 4) : NUMBERS(0, 1, 2, 2, 3, 4));
    put_doubles(file, "/Levels", SHAPE(2), zeros);
    put_doubles(file, "/LogicalLocations", SHAPE(2, 3), NUMBERS(0, 0, 0, 0, 0, 1));
    put_strings(file, "/", "DatasetNames", STRINGS("prim"));
    put_strings(file, "/", "VariableNames", STRINGS("rho"));
    put_string(file, "/", "Coordinates", coordinates);
    H5Fclose(file);
}

START_TEST(athena_is_refused_where_values_or_places_are_unknown) {
    write_athena("cartesian", H5T_STD_U16BE, 2);
    expect_refusal("a.athdf", RHO, STRINGS("vmin", "data_format"));
    write_athena("cartesian", DOUBLE, 1);
    expect_refusal("a.athdf", RHO, STRINGS("2-D"));
    write_athena("kerr-schild", DOUBLE, 2);
    expect_refusal("a.athdf", RHO, STRINGS("spin", "--coordinates spherical"));
    iw_field *field = open_field("a.athdf", OPTIONS(.has_coordinates = true, .coordinates = IW_SPHERICAL));
    iw_field_close(&field);
}
END_TEST

static double poisoned_above(double x, double y, double z) {
    return z > 6.5 ? 2.8e238 : sampled(x, y, z);
}

/* The boundary points are filled, but for the two layers at the top. */
START_TEST(carpet_drops_only_the_walls_that_are_unfilled) {
    const char *path = "/A::f it=0 tl=0 rl=0", *globals = "/Parameters and Global Attributes";
    const hid_t file = create_file("a.h5");
    put_formula(file, path, poisoned_above, "zyx", (int[]){9, 9, 9}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_attribute(file, path, "origin", DOUBLE, 3, NUMBERS(0, 0, 0));
    put_attribute(file, path, "delta", DOUBLE, 3, NUMBERS(1, 1, 1));
    put_attribute(file, path, "cctk_nghostzones", DOUBLE, 3, NUMBERS(2, 2, 2));
    put_attribute(file, path, "cctk_bbox", DOUBLE, 6, NUMBERS(1, 1, 1, 1, 1, 1));
    if (_i) put_strings(file, text("%s/All Parameters", globals), NULL, STRINGS("IOHDF5::out3D_ghosts = no"));
    H5Fclose(file);
    expect_tilt(open_field("a.h5", NULL), (int[]){9, 9, 7}, 0);
    add_number("a.h5", path, "MapIsCartesian", 0);
    expect_refusal("a.h5", NULL, STRINGS("MapIsCartesian", "--coordinates"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_checked_fixture(tests, forget_samples, NULL);
    tcase_add_loop_test(tests, amrex_has_unequal_cells_any_centring_and_any_first_index, 0, 16);
    tcase_add_loop_test(tests, chombo_has_an_aspect_ratio_and_data_on_nodes, 0, 8);
    tcase_add_loop_test(tests, plots_in_unknown_coordinates_are_refused, 0, 2);
    tcase_add_test(tests, plutos_radius_may_be_logarithmic);
    tcase_add_loop_test(tests, flash_has_guard_cells_corners_and_faces, 0, 10);
    tcase_add_test(tests, flash_2_has_one_record_of_scalars);
    tcase_add_loop_test(tests, flash_is_refused_where_the_file_lacks_something, 0, 3);
    tcase_add_test(tests, flash_gathers_a_uniform_grid_with_its_angles_in_degrees);
    tcase_add_loop_test(tests, enzo_has_zeus_velocities_on_the_low_faces, 0, 12);
    tcase_add_test(tests, zeus_velocities_are_brought_together);
    tcase_add_loop_test(tests, enzo_has_fields_on_all_faces_and_edges, 0, 16);
    tcase_add_test(tests, athena_is_refused_where_values_or_places_are_unknown);
    tcase_add_loop_test(tests, carpet_drops_only_the_walls_that_are_unfilled, 0, 2);
}
