/* Files written to each standard's pattern. Their samples are a formula of their true positions, so a field
 * is right only if every sample is put there. */
#include "core/elementary.h"
#include "tests/support/inputs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define DOUBLE H5T_NATIVE_DOUBLE

static const int SIZE[3] = {5, 4, 3};

static void expect_tilt(const char *path, const iw_field_options *options, const int size[3],
                        const char *layout, double time) {
    iw_field *field = open_field(path, options);
    const iw_field_info *info = iw_field_describe(field);
    ck_assert_str_eq(info->layout, layout);
    ck_assert_str_eq(info->notice, "");
    ck_assert_msg(isnan(time) ? !info->step.has_time : fabs(info->step.time - time) < 1e-12, "at time %g",
                  info->step.time);
    expect_formula(field, size, tilt, false, 1e-3);
}

static double half_tilt(double x, double y, double z) {
    return tilt(x, y, z) / 2;
}

static double tilt_and_4(double x, double y, double z) {
    return sqrt(2 * tilt(x, y, z) * tilt(x, y, z) + 16);
}

/* The record's attributes run y, z, x, in centimetres; its components are staggered. */
START_TEST(openpmd_follows_its_labels_order_units_and_positions) {
    const bool fortran = _i;
    const hid_t file = create_file("a.h5");
    put_string(file, "/", "openPMD", "1.1.0");
    put_string(file, "/", "meshesPath", "fields/");
    for (int step = 20; step <= 100; step += 80) {
        const char *record = strdup(text("/data/%d/fields/E", step)), *order = fortran ? "xzy" : "yzx";
        put_formula(file, text("%s/x", record), half_tilt, order, SIZE, NUMBERS(0.035, 0.01, 0.02),
                    NUMBERS(0.01, 0.02, 0.04));
        put_formula(file, text("%s/y", record), half_tilt, order, SIZE, NUMBERS(0.03, 0.02, 0.02),
                    NUMBERS(0.01, 0.02, 0.04));
        put_group(file, text("%s/z", record));
        put_number(file, text("%s/z", record), "value", 2);
        put_attribute(file, text("%s/z", record), "shape", H5T_STD_U64LE, 3,
                      fortran ? NUMBERS(5, 3, 4) : NUMBERS(4, 3, 5));
        for (int k = 0; k < 3; k++) {
            put_number(file, text("%s/%c", record, 'x' + k), "unitSI", 2);
            put_attribute(file, text("%s/%c", record, 'x' + k), "position", DOUBLE, 3,
                          NUMBERS(k == 1 ? 0.5 : 0, 0, k == 0 ? 0.5 : 0));
        }
        put_strings(file, record, "axisLabels", STRINGS("y", "z", "x"));
        put_string(file, record, "dataOrder", fortran ? "F" : "C");
        put_attribute(file, record, "gridSpacing", DOUBLE, 3, NUMBERS(2, 4, 1));
        put_attribute(file, record, "gridGlobalOffset", DOUBLE, 3, NUMBERS(1, 2, 3));
        put_number(file, record, "gridUnitSI", 0.01);
        put_number(file, record, "timeOffset", 1);
        put_number(file, text("/data/%d", step), "time", step);
        put_number(file, text("/data/%d", step), "timeUnitSI", 0.5);
        free((char *)record);
    }
    put_doubles(file, "/data/20/fields/rho", SHAPE(3, 4, 4), NULL);
    put_string(file, "/data/20/fields/rho", "geometry", "thetaMode");
    H5Fclose(file);
    expect_tilt("a.h5", OPTIONS(.dataset = "E/x", .pick = IW_PICK_INDEX, .number = 1), SIZE, "openPMD", 50.5);
    expect_tilt("a.h5", OPTIONS(.dataset = "/data/20/fields/E/y"), SIZE, "openPMD", 10.5);
    expect_formula(open_field("a.h5", OPTIONS(.dataset = "mag(E)", .pick = IW_PICK_STEP, .number = 20)),
                   (int[]){4, 3, 3}, tilt_and_4, false, 1e-9);
    expect_refusal("a.h5", OPTIONS(.dataset = "rho"), STRINGS("thetaMode"));
}
END_TEST

static double turned_tilt(double u, double v, double w) {
    return tilt(7 - v, 8 + u, 9 + w);
}

START_TEST(vtkhdf_has_extent_direction_cells_and_steps) {
    const hid_t file = create_file("a.vtkhdf");
    put_formula(file, "/VTKHDF/CellData/c", turned_tilt, "zyx", (int[]){4, 3, 2}, NUMBERS(2.5, 1, -1.5),
                NUMBERS(1, 2, 3));
    double *values = tabulate(turned_tilt, "zyx", SIZE, NUMBERS(2, 0, -3), NUMBERS(1, 2, 3)),
           series[2][60][3] = {0};
    for (int i = 0; i < 60; i++) series[1][i][2] = values[i];
    free(values);
    put_doubles(file, "/VTKHDF/PointData/v", SHAPE(2, 3, 4, 5, 3), &series[0][0][0]);
    put_doubles(file, "/VTKHDF/Steps/Values", SHAPE(2), NUMBERS(0.5, 0.75));
    put_string(file, "/VTKHDF", "Type", "ImageData");
    put_attribute(file, "/VTKHDF", "WholeExtent", H5T_STD_I64LE, 6, NUMBERS(2, 6, 0, 3, -1, 1));
    put_attribute(file, "/VTKHDF", "Origin", DOUBLE, 3, NUMBERS(7, 8, 9));
    put_attribute(file, "/VTKHDF", "Spacing", DOUBLE, 3, NUMBERS(1, 2, 3));
    put_attribute(file, "/VTKHDF", "Direction", DOUBLE, 9, NUMBERS(0, -1, 0, 1, 0, 0, 0, 0, 1));
    H5Fclose(file);
    expect_tilt("a.vtkhdf", OPTIONS(.dataset = "c"), (int[]){4, 3, 2}, "VTKHDF", NAN);
    expect_tilt("a.vtkhdf", OPTIONS(.dataset = "v[2]", .pick = IW_PICK_TIME, .time = 1), SIZE, "VTKHDF",
                0.75);
}
END_TEST

static double lattice_tilt(double i, double j, double k) {
    return tilt(i / 5 + k / 3, 2 * j / 4, i / 5 - k / 3);
}

START_TEST(mpb_spans_its_lattice_vectors_round_the_origin) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/data", lattice_tilt, "xyz", SIZE, NUMBERS(-2.5, -2, -1.5), NUMBERS(1, 1, 1));
    put_doubles(file, "/lattice vectors", SHAPE(3, 3), NUMBERS(1, 0, 1, 0, 2, 0, 1, 0, -1));
    H5Fclose(file);
    expect_tilt("a.h5", NULL, SIZE, "MPB", NAN);
    iw_field *field = open_field("a.h5", OPTIONS(.dataset = "vorticity(data,data,data)"));
    ck_assert(iw_geometry_mirrors(&iw_field_describe(field)->geometry));
    double *values = read_in_bricks(field, 3);
    ck_assert_double_eq_tol(values[7], sqrt(90 * 90 + 99 * 99 + 9 * 9), 1e-9);
    free(values);
    iw_field_close(&field);
}
END_TEST

static double squared_tilt(double x, double y, double z) {
    return tilt(x, y, z * z + 0.25); /* the middle of (z - 1/2)^2 and (z + 1/2)^2 */
}

START_TEST(pflotran_has_cell_edges_and_times_in_names) {
    const hid_t file = create_file("a.h5");
    put_doubles(file, "/Coordinates/X [m]", SHAPE(6), NUMBERS(0, 2, 4, 6, 8, 10));
    put_doubles(file, "/Coordinates/Y [m]", SHAPE(5), NUMBERS(1, 2, 3, 4, 5));
    put_doubles(file, "/Coordinates/Z [m]", SHAPE(4), NUMBERS(0, 1, 4, 9));
    put_doubles(file, "/Time:  1.00000E+01 y/Liquid_Pressure [Pa]", SHAPE(5, 4, 3), NULL);
    put_formula(file, "/Time:  5.00000E-01 y/Liquid_Pressure [Pa]", squared_tilt, "xyz", SIZE,
                NUMBERS(1, 1.5, 0.5), NUMBERS(2, 1, 1));
    H5Fclose(file);
    expect_tilt("a.h5", OPTIONS(.dataset = "Liquid_Pressure", .pick = IW_PICK_INDEX), SIZE, "PFLOTRAN", 0.5);
    const hid_t flat = H5Fopen("a.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    ck_assert(H5Ldelete(flat, "/Coordinates/Y [m]", H5P_DEFAULT) >= 0);
    put_doubles(flat, "/Coordinates/Y [m]", SHAPE(2), NUMBERS(0, 1));
    H5Fclose(flat);
    iw_error err;
    ck_assert(iw_field_steps("a.h5", NULL, &(iw_step *){NULL}, &(size_t){0}, &err) != IW_OK &&
              strstr(err.message, "2-D"));
}
END_TEST

/* x, y and z of each point of an even grid in some coordinates, as floats; and `tilt` there, if it is named.
 */
static void put_points(hid_t file, const char *group, const char *field, iw_coordinates coordinates,
                       const int size[3], const double origin[3], const double step[3]) {
    const int count = size[0] * size[1] * size[2];
    double *values = malloc(4 * (size_t)count * sizeof *values);
    for (int i = 0; i < count; i++) {
        const int index[3] = {i % size[0], i / size[0] % size[1], i / size[0] / size[1]};
        double p[3];
        for (int k = 0; k < 3; k++) p[k] = origin[k] + index[k] * step[k];
        iw_coordinates_to_world(coordinates, p, p);
        for (int k = 0; k < 4; k++) values[k * count + i] = k < 3 ? p[k] : tilt(p[0], p[1], p[2]);
    }
    for (int k = 0; k < (field ? 4 : 3); k++)
        put_dataset(file, k < 3 ? text("%s/%c", group, 'X' + k) : field, H5T_NATIVE_FLOAT,
                    SHAPE(size[2], size[1], size[0]), H5P_DEFAULT, values + k * count);
    free(values);
}

START_TEST(pluto_points_are_recognised_in_each_system) {
    const iw_coordinates coordinates = (iw_coordinates)_i;
    const double step[3] = {0.5, _i == 1 ? IW_PI / 2 : 0.7, _i == 2 ? 2 * IW_PI / 3 : 1};
    const hid_t file = create_file("a.dbl.h5");
    put_points(file, "/node_coords", NULL, coordinates, (int[]){6, 5, 4}, NUMBERS(0, 0, 0), step);
    put_points(file, "/cell_coords", "/Timestep_7/vars/rho", coordinates, SIZE,
               NUMBERS(step[0] / 2, step[1] / 2, step[2] / 2), step);
    put_points(file, "/unused", "/Timestep_7/stag_vars/Bx1s", coordinates, (int[]){6, 4, 3},
               NUMBERS(0, step[1] / 2, step[2] / 2), step);
    put_number(file, "/Timestep_7", "Time", 3);
    H5Fclose(file);
    expect_tilt("a.dbl.h5", OPTIONS(.dataset = "rho", .pick = IW_PICK_STEP, .number = 7),
                (int[]){5, 4 + (_i == 1), 3 + (_i == 2)}, "PLUTO", 3);
    expect_tilt("a.dbl.h5", OPTIONS(.dataset = "Bx1s"), (int[]){6, 4 + (_i == 1), 3 + (_i == 2)}, "PLUTO", 3);
}
END_TEST

START_TEST(netcdf_axes_are_known_by_their_attributes) {
    const hid_t file = create_file("a.nc");
    double *values = tabulate(tilt, "yxz", SIZE, NUMBERS(10, 60, 0), NUMBERS(5, -10, 2)), series[2][60] = {0};
    memcpy(series[1], values, sizeof series[1]);
    free(values);
    put_doubles(file, "/v", SHAPE(2, 4, 5, 3), series[0]);
    put_doubles(file, "/a", SHAPE(2), NUMBERS(6, 12));
    put_doubles(file, "/b", SHAPE(4), NUMBERS(60, 50, 40, 30));
    put_doubles(file, "/d", SHAPE(5), NUMBERS(10, 15, 20, 25, 30));
    put_doubles(file, "/e", SHAPE(3), NUMBERS(0, 2, 4));
    put_string(file, "/a", "units", "hours since 2000-01-01");
    put_string(file, "/b", "units", "degrees_north");
    put_string(file, "/d", "axis", "X");
    put_string(file, "/e", "units", "km");
    put_string(file, "/", "Conventions", "CF-1.8");
    put_scales(file, "/v", STRINGS("/a", "/b", "/d", "/e"));
    const hid_t unwritten = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_fill_value(unwritten, H5T_NATIVE_INT, &(int){-32767});
    put_dataset(file, "/w", H5T_NATIVE_SHORT, SHAPE(4, 5, 3), unwritten, NULL);
    put_scales(file, "/w", STRINGS("/b", "/d", "/e"));
    put_doubles(file, "/surface", SHAPE(2, 4, 5), NULL);
    put_scales(file, "/surface", STRINGS("/a", "/b", "/d"));
    put_doubles(file, "/odd", SHAPE(5, 3, 3), NULL);
    put_scales(file, "/odd", STRINGS("/d", "/e", "/e"));
    H5Fclose(file);
    iw_field *field = open_field("a.nc", OPTIONS(.dataset = "w"));
    values = read_in_bricks(field, 8);
    ck_assert_double_nan(values[0]);
    free(values);
    iw_field_close(&field);
    expect_refusal("a.nc", NULL, STRINGS("2 fields", "/v, /w"));
    expect_tilt("a.nc", OPTIONS(.dataset = "v", .pick = IW_PICK_TIME, .time = 11), SIZE, "NetCDF-4 (CF)", 12);
    expect_refusal("a.nc", OPTIONS(.dataset = "surface"), STRINGS("(a, b, d)", "--axes"));
    expect_refusal("a.nc", OPTIONS(.dataset = "odd"), STRINGS("--axes"));
    expect_refusal("a.nc", OPTIONS(.dataset = "q(v,v,v)", .pick = IW_PICK_INDEX),
                   STRINGS("degrees", "--spacing"));
}
END_TEST

START_TEST(dimensions_are_known_by_decorated_names) {
    static const char *const names[][3] = {{"x_coord", "y_coord", "z_coord"},    {"X [m]", "Y [m]", "Z [m]"},
                                           {"grid_xt", "grid_yt", "pfull"},      {"xpos", "ypos", "zpos"},
                                           {"easting", "northing", "elevation"}, {"p", "q", "s"}};
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", tilt, "xyz", SIZE, NUMBERS(1, 1, 1), NUMBERS(2, 2, 2));
    for (int k = 0; k < 3; k++) put_doubles(file, names[_i][k], SHAPE(SIZE[k]), NUMBERS(1, 3, 5, 7, 9));
    put_scales(file, "/f", STRINGS(names[_i][0], names[_i][1], names[_i][2]));
    H5Fclose(file);
    expect_tilt("a.h5", OPTIONS(.axes = _i == 5 ? "xyz" : NULL), SIZE, "dimension scales", NAN);
    if (_i == 5) expect_refusal("a.h5", NULL, STRINGS("(p, q, s)", "--axes"));
}
END_TEST

static const char *even_grid(const char *nodes, const char *origin, const char *center, const char *item) {
    return text(
        "<Grid><Topology TopologyType='3DCoRectMesh' Dimensions='%s'/><Geometry GeometryType='ORIGIN_DXDYDZ'>"
        "<!-- z, y, x --><DataItem Format='XML'>%s</DataItem><DataItem>3 2 1</DataItem></Geometry>"
        "<Attribute Name='f' Type='None' Center='%s'>%s</Attribute></Grid>",
        nodes, origin, center, item);
}

static const char *in_hdf5(const char *name) {
    return text("<DataItem Format='HDF'>\n %s\n </DataItem>", name);
}

static void write_xdmf(const char *path, const char *grids) {
    write_text_file(path,
                    text("<?xml version='1.0'?><!DOCTYPE Xdmf SYSTEM 'Xdmf.dtd' [<!ENTITY data 'a.h5'>]>"
                         "<Xdmf xmlns:xi='http://www.w3.org/2001/XInclude'><Domain>%s</Domain></Xdmf>",
                         grids));
}

START_TEST(xdmf_even_grids_run_z_first) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", tilt, "zyx", SIZE, NUMBERS(10, 20, 30), NUMBERS(1, 2, 3));
    put_formula(file, "/turned", tilt, "xyz", SIZE, NUMBERS(10, 20, 30), NUMBERS(1, 2, 3));
    double *values = tabulate(tilt, "zyx", SIZE, NUMBERS(10, 20, 30), NUMBERS(1, 2, 3));
    put_doubles(file, "/list", SHAPE(60), values);
    free(values);
    H5Fclose(file);
    write_xdmf("a.xmf", even_grid("3 4 5", "30 20 10", "Node", in_hdf5("a.h5:/f")));
    expect_tilt("a.xmf", NULL, SIZE, "XDMF", NAN);
    expect_tilt("a.h5", OPTIONS(.dataset = "/f"), SIZE, "XDMF", NAN);
    write_xdmf("b.xmf", even_grid("4 5 6", "28.5 19 9.5", "Cell", in_hdf5("&data;:list")));
    expect_tilt("b.xmf", NULL, SIZE, "XDMF", NAN);
    write_xdmf(
        "b.xmf",
        even_grid("2 2 3", "33 20 11", "Node",
                  text("<DataItem ItemType='HyperSlab'><DataItem>1 0 1 1 1 1 2 2 3</DataItem>%s</DataItem>",
                       in_hdf5("a.h5:/f"))));
    expect_tilt("b.xmf", NULL, (int[]){3, 2, 2}, "XDMF", NAN);
    write_xdmf("b.xmf", even_grid("3 4 5", "30 20 10", "Cell", in_hdf5("a.h5:/f")));
    expect_refusal("b.xmf", NULL, STRINGS("--centering"));
    expect_tilt("b.xmf", OPTIONS(.centering = IW_CENTERING_NODE), SIZE, "XDMF", NAN);
    write_xdmf("b.xmf", even_grid("3 4 5", "30 20 10", "Node", in_hdf5("a.h5:/turned")));
    expect_refusal("b.xmf", NULL, STRINGS("--axes"));
    expect_tilt("b.xmf", OPTIONS(.axes = "xyz"), SIZE, "XDMF", NAN);
    write_xdmf("b.xmf", even_grid("3 4 5", "30 20 10", "Node", in_hdf5("gone.h5:/f")));
    expect_refusal("b.xmf", NULL, STRINGS("gone.h5"));
    write_text_file("b.xmf", "<Xdmf><Domain><Grid>");
    expect_refusal("b.xmf", NULL, STRINGS("unfinished"));
    const char *again = "<Grid Reference='/Xdmf/Domain/Grid'/>";
    write_xdmf("b.xmf", text("<Grid GridType='Collection'>%s%s%s%s</Grid>", again, again, again, again));
    expect_refusal("b.xmf", NULL, STRINGS("contain themselves"));
}
END_TEST

START_TEST(xdmf_series_join_included_blocks) {
    ck_assert_int_eq(mkdir("out", 0777), 0);
    for (int half = 0; half < 2; half++) {
        const hid_t file = create_file(text("out/p%d.h5", half));
        put_formula(file, "/f", tilt, "zyx", SIZE, NUMBERS(half ? 5 - _i : 0, 0, 0), NUMBERS(1, 2, 3));
        H5Fclose(file);
    }
    write_xdmf("out/step.xmf", text("<Grid GridType='Collection'>%s%s</Grid>",
                                    even_grid("3 4 5", text("0 0 %d", 5 - _i), "Node", in_hdf5("p1.h5:/f")),
                                    even_grid("3 4 5", "0 0 0", "Node", in_hdf5("p0.h5:/f"))));
    write_xdmf("all.xmf",
               text("<Grid GridType='Collection' CollectionType='Temporal'><Time "
                    "TimeType='List'><DataItem>0.5 2</DataItem></Time>%s"
                    "<xi:include href='out/step.xmf' xpointer='xpointer(//Xdmf/Domain/Grid)'/></Grid>",
                    even_grid("3 4 5", "0 0 0", "Node", in_hdf5("out/p0.h5:/f"))));
    expect_tilt("all.xmf", OPTIONS(.pick = IW_PICK_INDEX, .number = 0), SIZE, "XDMF", 0.5);
    expect_tilt("all.xmf", OPTIONS(.pick = IW_PICK_INDEX, .number = 1), (int[]){10 - _i, 4, 3}, "XDMF", 2);
    write_xdmf("apart.xmf", text("%s%s", even_grid("3 4 5", "0 0 9", "Node", in_hdf5("out/p1.h5:/f")),
                                 even_grid("3 4 5", "0 0 0", "Node", in_hdf5("out/p0.h5:/f"))));
    expect_refusal("apart.xmf", NULL, STRINGS("one rectilinear grid"));
    ck_assert_int_eq(remove("out/step.xmf"), 0);
    expect_refusal("all.xmf", NULL, STRINGS("step.xmf"));
}
END_TEST

START_TEST(xdmf_blocks_may_each_have_a_series) {
    const hid_t file = create_file("a.h5");
    put_doubles(file, "/early", SHAPE(3, 4, 5), NULL);
    put_doubles(file, "/time", SHAPE(1), NUMBERS(2));
    char grids[4096] = "";
    for (int half = 0; half < 2; half++) {
        put_formula(file, text("/f%d", half), tilt, "zyx", SIZE, NUMBERS(5 * half, 0, 0), NUMBERS(1, 2, 3));
        const char *origin = half ? "0 0 5" : "0 0 0";
        (void)snprintf(grids + strlen(grids), sizeof grids - strlen(grids),
                       "<Grid CollectionType='Temporal'><Grid><Time "
                       "Value='1'/>%s</Grid><Grid><Time>%s</Time>%s</Grid></Grid>",
                       even_grid("3 4 5", origin, "Node", in_hdf5("a.h5:/early")), in_hdf5("a.h5:/time"),
                       even_grid("3 4 5", origin, "Node", in_hdf5(text("a.h5:/f%d", half))));
    }
    H5Fclose(file);
    write_xdmf("a.xmf", grids);
    expect_tilt("a.xmf", OPTIONS(.pick = IW_PICK_INDEX, .number = 1), (int[]){10, 4, 3}, "XDMF", 2);
    expect_refusal("a.xmf", NULL, STRINGS("2 steps"));
}
END_TEST

START_TEST(xdmf_vectors_may_be_tables_or_joined) {
    const hid_t file = create_file("a.h5");
    double *values = tabulate(tilt, "zyx", SIZE, NUMBERS(10, 20, 30), NUMBERS(1, 2, 3)), table[60][3] = {0};
    for (int i = 0; i < 60; i++) table[i][1] = values[i];
    put_doubles(file, "/table", SHAPE(60, 3), table[0]);
    put_doubles(file, "/column", SHAPE(60, 1), values);
    put_doubles(file, "/zero", SHAPE(60), NULL);
    free(values);
    H5Fclose(file);
    write_xdmf(
        "a.xmf",
        text("<Grid><Topology Type='3DCoRectMesh' Dimensions='3 4 5'/><Geometry Type='ORIGIN_DXDYDZ'>"
             "<DataItem Name='DzDyDx'>3 2 1</DataItem><DataItem Name='Origin'>30 20 10</DataItem></Geometry>"
             "<Attribute Name='t' Type='Vector'>%s</Attribute><Attribute Name='j' Type='Vector'>"
             "<DataItem ItemType='Function' Function='JOIN($0, $1, $2)'>%s%s%s</DataItem></Attribute></Grid>",
             in_hdf5("a.h5:/table"), in_hdf5("a.h5:/zero"), in_hdf5("a.h5:/column"), in_hdf5("a.h5:/zero")));
    for (const char *const *name = STRINGS("t[1]", "j[1]", "mag(j)"); *name; name++)
        expect_tilt("a.xmf", OPTIONS(.dataset = *name), SIZE, "XDMF", NAN);
}
END_TEST

static void write_point_grid(const char *first, const char *second) {
    write_xdmf("a.xdmf",
               text("<Topology Type='3DSMesh' NumberOfElements='3 4 5'/><Grid><Time Value='4'/><Topology "
                    "Reference='/Xdmf/Domain/Topology[1]'/>"
                    "<Geometry Type='X_Y_Z'>%s%s%s</Geometry><Attribute Name='f'>%s</Attribute></Grid>",
                    in_hdf5(first), in_hdf5(second), in_hdf5("a.h5:/p/Z"), in_hdf5("a.h5:/f")));
}

START_TEST(xdmf_points_form_a_simple_grid_or_a_curved_one) {
    const hid_t file = create_file("a.h5");
    put_points(file, "/p", "/f", IW_SPHERICAL, SIZE, NUMBERS(1, 0, 2), NUMBERS(0.5, 0.6, 1));
    H5Fclose(file);
    write_point_grid("a.h5:/p/X", "a.h5:/p/Y");
    expect_tilt("a.xdmf", NULL, SIZE, "XDMF", 4);
    write_point_grid("a.h5:/p/X", "a.h5:/f");
    iw_field *field = open_field("a.xdmf", NULL);
    ck_assert_int_eq(iw_field_describe(field)->geometry.coordinates, IW_CURVILINEAR);
    iw_field_close(&field);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, openpmd_follows_its_labels_order_units_and_positions, 0, 2);
    tcase_add_test(tests, vtkhdf_has_extent_direction_cells_and_steps);
    tcase_add_test(tests, mpb_spans_its_lattice_vectors_round_the_origin);
    tcase_add_test(tests, pflotran_has_cell_edges_and_times_in_names);
    tcase_add_loop_test(tests, pluto_points_are_recognised_in_each_system, 0, 3);
    tcase_add_test(tests, netcdf_axes_are_known_by_their_attributes);
    tcase_add_test(tests, xdmf_even_grids_run_z_first);
    tcase_add_loop_test(tests, xdmf_series_join_included_blocks, 0, 2);
    tcase_add_loop_test(tests, dimensions_are_known_by_decorated_names, 0, 6);
    tcase_add_test(tests, xdmf_blocks_may_each_have_a_series);
    tcase_add_test(tests, xdmf_vectors_may_be_tables_or_joined);
    tcase_add_test(tests, xdmf_points_form_a_simple_grid_or_a_curved_one);
}
