/* What the writers of openPMD, VTKHDF, MPB, PLUTO and PFLOTRAN files record besides their arrays. */
#include "tests/support/inputs.h"

#include <stdlib.h>
#include <string.h>

#define DOUBLE H5T_NATIVE_DOUBLE
#define ZERO NUMBERS(0, 0, 0)
#define ONE NUMBERS(1, 1, 1)

static const int SIZE[3] = {5, 4, 3};

static hid_t start_smilei(const double offset[], size_t count) {
    const hid_t file = create_file("a.h5");
    const char *record = "/data/0000000100/Rho";
    put_formula(file, record, tilt, "xyz", SIZE, NUMBERS(22, 4, 6), NUMBERS(4, 4, 4));
    put_string(file, "/", "openPMD", "1.0.0");
    put_string(file, "/", "meshesPath", "");
    put_number(file, "/data/0000000100", "x_moved", 10);
    put_strings(file, record, "axisLabels", STRINGS("x", "y", "z"));
    put_attribute(file, record, "gridSpacing", DOUBLE, 3, NUMBERS(2, 2, 2));
    put_attribute(file, record, "gridGlobalOffset", DOUBLE, count, offset);
    put_number(file, record, "gridUnitSI", 2);
    return file;
}

START_TEST(smilei_has_an_empty_meshes_path_and_a_moving_window) {
    H5Fclose(start_smilei(NUMBERS(1, 2, 3), 3));
    iw_field *field = open_field("a.h5", OPTIONS(.dataset = "Rho"));
    ck_assert_int_eq(iw_field_describe(field)->step.number, 100);
    expect_formula(field, SIZE, tilt, false, 1e-9);
}
END_TEST

START_TEST(openpmd_refuses_what_it_cannot_use) {
    H5Fclose(start_smilei(NUMBERS(1, 2), 2));
    expect_refusal("a.h5", NULL, STRINGS("gridGlobalOffset", "--origin"));
    const hid_t file = start_smilei(NUMBERS(1, 2, 3), 3);
    put_attribute(file, "/data/0000000100/Rho", "gridUnitDimension", DOUBLE, 21,
                  (double[21]){[0] = 1, [7] = 1, [16] = 1});
    H5Fclose(file);
    expect_refusal("a.h5", NULL, STRINGS("gridUnitDimension", "--axes"));
    expect_formula(open_field("a.h5", OPTIONS(.axes = "xyz")), SIZE, tilt, false, 1e-9);
}
END_TEST

START_TEST(an_array_outside_the_layout_needs_a_spacing) {
    const hid_t file = start_smilei(NUMBERS(1, 2, 3), 3);
    put_formula(file, "/extra", tilt, "zyx", SIZE, ZERO, NUMBERS(2, 2, 2));
    H5Fclose(file);
    expect_refusal("a.h5", OPTIONS(.dataset = "/extra"), STRINGS("openPMD", "--spacing"));
    expect_formula(
        open_field("a.h5", OPTIONS(.dataset = "/extra", .has_spacing = true, .spacing = {2, 2, 2})), SIZE,
        tilt, false, 1e-9);
}
END_TEST

enum { SIDE = 7, STEPS = 2 };

/* Whether the flags round sample `at` hide it; their array is `spare` larger than the samples'. */
static bool is_hidden(const double *flags, int side, int spare, const int at[3], unsigned bits) {
    int hiding = 0, seen = 0;
    for (int corner = 0; corner < 8; corner++) {
        int index = 0;
        bool inside = true;
        for (int axis = 2; axis >= 0; axis--) {
            const int i = at[axis] + (corner >> axis & 1) * spare;
            inside &= i >= 0 && i < side;
            index = index * side + i;
        }
        seen += inside;
        hiding += inside && ((unsigned)flags[index] & bits);
    }
    return spare < 0 ? hiding == seen : hiding > 0;
}

/* Point or cell data, under seeded flags of points or of cells that change with the step. */
START_TEST(vtkhdf_blanking_hides_just_what_it_should) {
    const bool data_on_cells = _i & 1, flags_on_cells = _i & 2;
    const int side = SIDE - data_on_cells, flag_side = SIDE - flags_on_cells,
              count = flag_side * flag_side * flag_side;
    double flags[STEPS * SIDE * SIDE * SIDE], values[STEPS * SIDE * SIDE * SIDE];
    uint32_t random = 12345;
    for (size_t n = 0; n < sizeof flags / sizeof *flags; n++) {
        random = random * 1664525u + 1013904223u;
        const bool hides = random >> 24 < (flags_on_cells ? 200u : 30u);
        flags[n] = (random >> 16 & 1) + (!hides ? 0 : !flags_on_cells ? 2 : random >> 17 & 1 ? 32 : 8);
        values[n] = 1;
    }
    const hid_t file = create_file("a.vtkhdf");
    put_doubles(file, data_on_cells ? "/VTKHDF/CellData/f" : "/VTKHDF/PointData/f",
                SHAPE(STEPS, side, side, side), values);
    put_dataset(file, text("/VTKHDF/%sData/vtkGhostType", flags_on_cells ? "Cell" : "Point"),
                H5T_NATIVE_UINT8, SHAPE(STEPS, flag_side, flag_side, flag_side), deflated(SHAPE(1, 3, 3, 3)),
                flags);
    put_doubles(file, "/VTKHDF/Steps/Values", SHAPE(STEPS), NUMBERS(0, 1));
    put_attribute(file, "/VTKHDF", "WholeExtent", DOUBLE, 6, NUMBERS(0, SIDE - 1, 0, SIDE - 1, 0, SIDE - 1));
    H5Fclose(file);
    iw_field *field = open_field("a.vtkhdf", OPTIONS(.dataset = "f", .pick = IW_PICK_INDEX, .number = 1));
    double *read = read_in_bricks(field, 2);
    int missing = 0;
    for (int n = 0; n < side * side * side; n++) {
        const int at[3] = {n % side, n / side % side, n / side / side};
        ck_assert_int_eq(isnan(read[n]) != 0,
                         is_hidden(flags + count, flag_side, flag_side - side, at, flags_on_cells ? 40 : 2));
        missing += isnan(read[n]) != 0;
    }
    ck_assert(missing > 0 && missing < side * side * side);
    free(read);
    iw_field_close(&field);
}
END_TEST

START_TEST(vtkhdf_has_only_the_steps_that_it_counts) {
    const hid_t file = create_file("a.vtkhdf");
    put_doubles(file, "/VTKHDF/PointData/f", SHAPE(3, 2, 2, 2), (double[24]){0});
    put_doubles(file, "/VTKHDF/Steps/Values", SHAPE(3), NUMBERS(1, 2, 0));
    put_number(file, "/VTKHDF/Steps", "NSteps", 2);
    put_attribute(file, "/VTKHDF", "WholeExtent", DOUBLE, 6, NUMBERS(0, 1, 0, 1, 0, 1));
    put_attribute(file, "/VTKHDF", "Spacing", DOUBLE, 2, NUMBERS(2, 2));
    H5Fclose(file);
    expect_refusal("a.vtkhdf", NULL, STRINGS("2 steps"));
    expect_refusal("a.vtkhdf", OPTIONS(.pick = IW_PICK_INDEX), STRINGS("Spacing", "--spacing"));
}
END_TEST

START_TEST(mpb_resampled_arrays_need_a_spacing) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/data-new", tilt, "xyz", SIZE, NUMBERS(-5, -4, -3), NUMBERS(2, 2, 2));
    put_doubles(file, "/lattice vectors", SHAPE(3, 3), NUMBERS(0, 1, 1, 1, 0, 1, 1, 1, 0));
    H5Fclose(file);
    expect_refusal("a.h5", NULL, STRINGS("mpb-data", "--spacing"));
    expect_formula(open_field("a.h5", OPTIONS(.has_spacing = true, .spacing = {2, 2, 2})), SIZE, tilt, false,
                   1e-9);
}
END_TEST

static double along_y(double x, double y, double z) {
    return along_x(y, z, x);
}

static double along_z(double x, double y, double z) {
    return along_x(z, x, y);
}

START_TEST(older_pluto_has_its_variables_at_the_root) {
    const hid_t file = create_file("a.dbl.h5");
    const formula formulas[] = {along_x, along_y, along_z, tilt};
    for (int k = 0; k < 4; k++)
        put_formula(file, k < 3 ? text("/cell_coords/%c", 'X' + k) : "/vars/rho", formulas[k], "zyx", SIZE,
                    NUMBERS(3, 4, 5), NUMBERS(1, 2, 3));
    H5Fclose(file);
    expect_formula(open_field("a.dbl.h5", OPTIONS(.dataset = "/vars/rho")), SIZE, tilt, false, 1e-9);
}
END_TEST

START_TEST(pflotran_inactive_cells_are_missing) {
    const hid_t file = create_file("a.h5");
    for (int k = 0; k < 3; k++)
        put_doubles(file, text("/Coordinates/%c [m]", 'X' + k), SHAPE(SIZE[k] + 1),
                    NUMBERS(0, 1, 2, 3, 4, 5));
    put_formula(file, "/Time:  2.00000E+00 d/Material_ID", along_x, "xyz", SIZE, ZERO, ONE);
    put_formula(file, "/Time:  2.00000E+00 d/Pressure", along_x, "xyz", SIZE, ZERO, ONE);
    H5Fclose(file);
    for (int material = 0; material < 2; material++) {
        iw_field *field = open_field("a.h5", OPTIONS(.dataset = material ? "Material_ID" : "Pressure"));
        ck_assert_double_eq(iw_field_describe(field)->step.clock.unit, 86400);
        double *read = read_in_bricks(field, 2);
        for (int n = 0; n < 60; n++) ck_assert(n % 5 || material ? read[n] == n % 5 : isnan(read[n]));
        free(read);
        iw_field_close(&field);
    }
}
END_TEST

/* There is a vacuum from x = 13 on, and the refined patch ends at y = 8. */
static double plasma(double x, double y, double z) {
    return x < 13 ? 1 + y + z : 0;
}
static double plasma_in_patch(double x, double y, double z) {
    return y < 8 ? plasma(x, y, z) : 0;
}

START_TEST(zeros_round_a_refined_patch_are_missing) {
    const hid_t file = create_file("a.h5");
    put_string(file, "/", "openPMD", "1.1.0");
    for (int level = 0; level < 2; level++) {
        const char *record = level ? "/data/1/meshes/E_lvl1" : "/data/1/meshes/E";
        const double *step = NUMBERS(2 - level, 2 - level, 2 - level);
        put_formula(file, text("%s/x", record), level ? plasma_in_patch : plasma, "zyx",
                    (int[]){12 << level, 10 << level, 4 << level}, ZERO, step);
        put_strings(file, record, "axisLabels", STRINGS("z", "y", "x"));
        put_attribute(file, record, "gridSpacing", DOUBLE, 3, step);
    }
    H5Fclose(file);
    iw_field *field = open_field("a.h5", OPTIONS(.dataset = "E_lvl1/x"));
    double *values = read_in_bricks(field, 7);
    for (int n = 0; n < 24 * 20 * 8; n++) {
        const int x = n % 24, y = n / 24 % 20, z = n / 24 / 20;
        ck_assert_msg(y >= 8 && x < 16 ? isnan(values[n]) : values[n] == plasma(x, y, z), "%d is %g", n,
                      values[n]);
    }
    free(values);
    iw_field_close(&field);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, smilei_has_an_empty_meshes_path_and_a_moving_window);
    tcase_add_test(tests, openpmd_refuses_what_it_cannot_use);
    tcase_add_test(tests, an_array_outside_the_layout_needs_a_spacing);
    tcase_add_loop_test(tests, vtkhdf_blanking_hides_just_what_it_should, 0, 4);
    tcase_add_test(tests, vtkhdf_has_only_the_steps_that_it_counts);
    tcase_add_test(tests, mpb_resampled_arrays_need_a_spacing);
    tcase_add_test(tests, older_pluto_has_its_variables_at_the_root);
    tcase_add_test(tests, pflotran_inactive_cells_are_missing);
    tcase_add_test(tests, zeros_round_a_refined_patch_are_missing);
}
