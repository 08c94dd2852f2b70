/* Parthenon's files. */
#include "tests/support/inputs.h"

#include <stdlib.h>
#include <string.h>

enum { CELLS = 4, MOST_BLOCKS = 9 };

/* Two root blocks side by side on x1, of which the second may be refined. */
typedef struct {
    bool refined, deflated, components_last;
    int ghosts;
    bool fine; /* its variables have twice the cells */
    const char *coordinates;
    double high[3]; /* the domain starts at 0 */
    int phi;        /* 2 if x3 is the second coordinate */
} mesh;

static double face(const mesh *m, int block, int axis, double i) {
    const bool fine = m->refined && block > 0;
    const double root = m->high[axis] / (axis == 0 ? 2 : 1), width = fine ? root / 2 : root;
    return (axis == 0 && block > 0 ? root : 0) + (fine ? ((block - 1) >> axis & 1) * width : 0) +
           (i - m->ghosts) * width / CELLS;
}

/* Component c is (c + 1) times `tilt`. Ghosts and padding hold nonsense. */
static void put_variable(hid_t file, const mesh *m, const char *name, const char *location,
                         hsize_t components) {
    const bool padded = strcmp(location, "Cell") != 0;
    const hsize_t blocks = m->refined ? MOST_BLOCKS : 2,
                  n = (hsize_t)((CELLS << m->fine) + 2 * m->ghosts + padded), count = n * n * n;
    double *values = calloc(blocks * components * count, sizeof *values);
    for (hsize_t at = 0; at < blocks * components * count; at++) {
        const hsize_t c = m->components_last ? at % components : at / count % components,
                      cell = m->components_last ? at / components % count : at % count,
                      index[3] = {cell % n, cell / n % n, cell / n / n};
        double p[3];
        bool real = true;
        for (int k = 0; k < 3; k++) {
            const bool own = (hsize_t)k == c,
                       on_node = *location == 'N' || (*location == 'F' && own) || (*location == 'E' && !own);
            p[k] = face(m, (int)(at / count / components), k,
                        m->ghosts + ldexp((double)index[k] - m->ghosts + (on_node ? 0 : 0.5), -m->fine));
            real &= (int)index[k] >= m->ghosts && (int)index[k] < m->ghosts + (CELLS << m->fine) + on_node;
        }
        values[at] =
            real ? (double)(c + 1) * tilt(p[0], p[m->phi == 2 ? 2 : 1], p[m->phi == 2 ? 1 : 2]) : -1e6;
    }
    const hsize_t *shape = m->components_last ? SHAPE(blocks, n, n, n, components)
                           : components > 1   ? SHAPE(blocks, components, n, n, n)
                                              : SHAPE(blocks, n, n, n);
    put_dataset(file, name, H5T_NATIVE_DOUBLE, shape,
                m->deflated ? deflated(components > 1 ? SHAPE(1, 1, n, n, n) : SHAPE(1, n, n, n))
                            : H5P_DEFAULT,
                values);
    put_string(file, name, "TopologicalLocation", location);
    free(values);
}

static void write_mesh(mesh m) {
    if (m.high[0] == 0) memcpy(m.high, NUMBERS(4, 2, 8), sizeof m.high);
    const hid_t file = create_file("a.phdf");
    put_group(file, "/Info");
    put_number(file, "/Info", "NCycle", 7);
    put_number(file, "/Info", "IncludesGhost", m.ghosts > 0);
    put_number(file, "/Info", "NGhost", m.ghosts ? m.ghosts : 2);
    put_number(file, "/Info", "OutputFormatVersion", m.components_last ? 1 : 4);
    put_string(file, "/Info", "Coordinates", m.coordinates ? m.coordinates : "UniformCartesian");
    put_attribute(file, "/Info", "MeshBlockSize", H5T_NATIVE_INT, 3, NUMBERS(CELLS, CELLS, CELLS));
    put_attribute(file, "/Info", "RootGridSize", H5T_NATIVE_INT, 3, NUMBERS(2 * CELLS, CELLS, CELLS));
    put_attribute(file, "/Info", "RootGridDomain", H5T_NATIVE_DOUBLE, 9,
                  NUMBERS(0, m.high[0], 1, 0, m.high[1], 1, 0, m.high[2], 1));
    put_strings(file, "/Info", "OutputDatasetNames", STRINGS("prim", "B", "E", "phi"));
    put_strings(file, "/Info", "ComponentNames", STRINGS("density", "pressure", "B", "E", "phi"));
    put_attribute(file, "/Info", "NumComponents", H5T_NATIVE_INT, 4, NUMBERS(2, 1, 1, 1));
    const int blocks = m.refined ? MOST_BLOCKS : 2, faces = CELLS + 1 + 2 * m.ghosts;
    for (int axis = 0; axis < 3; axis++) {
        double values[MOST_BLOCKS * (CELLS + 5)];
        for (int i = 0; i < blocks * faces; i++) values[i] = face(&m, i / faces, axis, i % faces);
        put_doubles(file, text("/Locations/%c", 'x' + axis), SHAPE((hsize_t)blocks, (hsize_t)faces), values);
    }
    put_variable(file, &m, "/prim", "Cell", 2);
    put_variable(file, &m, "/B", "Face", 3);
    put_variable(file, &m, "/E", "Edge", 3);
    put_variable(file, &m, "/phi", "Node", 1);
    H5Fclose(file);
}

static double twice_tilt(double x, double y, double z) {
    return 2 * tilt(x, y, z);
}

static iw_field *open_root(const char *name) {
    return open_field("a.phdf", OPTIONS(.dataset = name, .has_amr_level = true));
}

START_TEST(blocks_make_one_grid) {
    write_mesh((mesh){.refined = _i % 2,
                      .ghosts = _i / 2 % 2 * 2,
                      .deflated = _i / 4 == 1,
                      .components_last = _i / 4 == 2});
    iw_field *field = open_root("density");
    ck_assert_int_eq(iw_field_describe(field)->step.number, 7);
    expect_formula(field, (int[]){8, 4, 4}, tilt, false, 1e-4);
    expect_formula(open_root("pressure"), (int[]){8, 4, 4}, twice_tilt, false, 1e-4);
}
END_TEST

START_TEST(faces_edges_and_nodes_have_their_places) {
    write_mesh((mesh){.ghosts = _i});
    expect_formula(open_root("B[0]"), (int[]){9, 4, 4}, tilt, false, 1e-9);
    expect_formula(open_root("B[1]"), (int[]){8, 5, 4}, twice_tilt, false, 1e-9);
    expect_formula(open_root("E[1]"), (int[]){9, 4, 5}, twice_tilt, false, 1e-9);
    expect_formula(open_root("phi"), (int[]){9, 5, 5}, tilt, false, 1e-9);
}
END_TEST

START_TEST(fine_variables_have_twice_the_cells) {
    write_mesh((mesh){.refined = _i, .ghosts = 2 * _i, .fine = true});
    expect_formula(open_root("density"), (int[]){16, 8, 8}, tilt, false, 1e-4);
    expect_formula(open_root("phi"), (int[]){17, 9, 9}, tilt, false, 1e-4);
}
END_TEST

START_TEST(a_cylinder_shows_which_axis_is_phi) {
    write_mesh(
        (mesh){.coordinates = "UniformCylindrical", .high = {4, _i ? 10 : 3, _i ? 3 : 10}, .phi = 1 + _i});
    iw_field *field = open_root("density");
    ck_assert_int_eq(iw_field_describe(field)->geometry.coordinates, IW_CYLINDRICAL);
    expect_formula(field, (int[]){8, 4, 4}, tilt, true, 1e-9);

    write_mesh((mesh){.coordinates = "UniformCylindrical", .high = {4, 1, 2}, .phi = 1 + _i});
    expect_refusal("a.phdf", OPTIONS(.dataset = "density"), STRINGS("--axes zyx", "--axes yzx"));
    expect_formula(open_field("a.phdf", OPTIONS(.dataset = "density", .axes = _i ? "yzx" : "zyx")),
                   (int[]){8, 4, 4}, tilt, true, 1e-9);
}
END_TEST

START_TEST(unfinished_files_and_own_coordinates_are_refused) {
    write_mesh((mesh){.coordinates = "GRCoordinates"});
    expect_refusal("a.phdf", OPTIONS(.dataset = "density"), STRINGS("GRCoordinates", "--coordinates"));
    const hid_t file = H5Fopen("a.phdf", H5F_ACC_RDWR, H5P_DEFAULT);
    ck_assert_int_ge(H5Adelete_by_name(file, "/Info", "OutputDatasetNames", H5P_DEFAULT), 0);
    H5Fclose(file);
    expect_refusal("a.phdf", OPTIONS(.dataset = "density"), STRINGS("unfinished"));
}
END_TEST

START_TEST(a_mapped_grid_is_refused) {
    write_mesh((mesh){0});
    const hid_t file = H5Fopen("a.phdf", H5F_ACC_RDWR, H5P_DEFAULT);
    put_group(file, "/Input");
    put_string(file, "/Input", "File",
               text("<coordinates>\ntransform = null\nbase      = %s # a note\n<other>\nbase = cartesian\n",
                    _i == 0 ? "spherical_ks" : "cartesian_minkowski"));
    if (_i == 1) put_variable(file, &(mesh){.high = {4, 2, 8}}, "/g.n.coord", "Node", 3);
    H5Fclose(file);
    write_text_file("a.phdf.xdmf",
                    text("<Xdmf><Topology TopologyType='%s'/></Xdmf>", _i == 2 ? "3DSMesh" : "3DRectMesh"));
    if (_i < 3)
        expect_refusal("a.phdf", OPTIONS(.dataset = "density"),
                       STRINGS(STRINGS("input deck", "g.n.coord", "3DSMesh")[_i], "--coordinates"));
    expect_formula(open_field("a.phdf", OPTIONS(.dataset = "density", .has_coordinates = _i < 3)),
                   (int[]){8, 4, 4}, tilt, false, 1e-9);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, blocks_make_one_grid, 0, 12);
    tcase_add_loop_test(tests, faces_edges_and_nodes_have_their_places, 0, 2);
    tcase_add_loop_test(tests, fine_variables_have_twice_the_cells, 0, 2);
    tcase_add_loop_test(tests, a_cylinder_shows_which_axis_is_phi, 0, 2);
    tcase_add_test(tests, unfinished_files_and_own_coordinates_are_refused);
    tcase_add_loop_test(tests, a_mapped_grid_is_refused, 0, 4);
}
