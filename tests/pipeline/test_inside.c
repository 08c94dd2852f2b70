/* Bodies that lie below the isovalue. */
#include "tests/support/patches.h"
#include "tests/support/program.h"

#include "core/alloc.h"

static double level_set(double x, double y, double z) {
    return sqrt(pow(x - 7.5, 2) + pow(y - 7.5, 2) + pow(z - 7.5, 2)) - 4;
}

START_TEST(a_level_set_is_a_ball_with_its_own_isovalue) {
    write_cube("a.h5", level_set, 16);
    isowave("compress a.h5 --iso 2 --inside below --caps --min-volume 800 -o a.isw");
    const char *csv = isowave("stats a.isw").out;
    ck_assert(csv_number(csv, 0, "isovalue") == 2 && csv_number(csv, 0, "components") == 1);
    ck_assert_double_eq_tol(csv_number(csv, 0, "volume"), 890, 5);
    iw_mesh mesh = decoded("a.isw");
    ck_assert_int_eq(manifold_topology(&mesh).euler, 2);
    ck_assert_double_eq_tol(iw_mesh_volume(&mesh), 890, 25);
    iw_mesh_free(&mesh);
    isowave("verify a.isw --against a.h5");
    expect_in(isowave("info a.isw").out, "inside=below");
    shell("$ISOWAVE info a.isw --config > job.ini");
    isowave("run job.ini -o b.isw");
    expect_same("a.isw", "b.isw");
}
END_TEST

START_TEST(a_percentile_is_still_counted_from_the_least_value) {
    write_cube("a.h5", level_set, 16);
    isowave("compress a.h5 --iso p20 --inside below --basis cells -o a.isw");
    ck_assert_double_eq_tol(csv_number(isowave("stats a.isw").out, 0, "volume") / 4096, 0.2, 0.02);
}
END_TEST

/* Whole numbers, so that many samples equal the isovalue. */
static void write_signed(const char *path, const iw_block *block, double sign, hid_t type) {
    static double values[14 * 14 * 14];
    for (int k = 0; k < 14 * 14 * 14; k++)
        values[k] = k % 401 == 7 ? NAN : sign * round(4.0 * ((const float *)block->values)[k]);
    const hid_t file = create_file(path);
    put_dataset(file, "f", type, SHAPE(14, 14, 14), H5P_DEFAULT, values);
    put_formula(file, "g", tilt, "zyx", (const int[]){14, 14, 14}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    H5Fclose(file);
}

START_TEST(below_is_above_for_the_negated_field) {
    static const char *const BASES[] = {"bicubic", "bilinear", "cells", "auto"};
    static const char *const OPTIONS[] = {"", "--caps --brick 6", "--periodic xz --caps --min-volume 2"};
    iw_block block;
    ck_assert(iw_field_make(IW_FIELD_TURBULENCE, (const int32_t[3]){14, 14, 14}, 5, (uint64_t)_i, &block));
    const int isovalue = _i % 2;
    for (int k = 0; k < 2; k++) {
        write_signed("a.h5", &block, k ? -1 : 1, _i % 4 < 2 ? H5T_IEEE_F32LE : H5T_IEEE_F64LE);
        const char *options = text("a.h5:f --iso %d --inside %s %s", k ? -isovalue : isovalue,
                                   k ? "below" : "above", OPTIONS[_i % 3]);
        isowave("contour %s -o contour%d.ply", options, k);
        isowave("compress %s --basis %s --attribute g --components -o a.isw", options, BASES[_i / 2]);
        isowave("verify a.isw --against a.h5:f");
        isowave("decode a.isw -o decoded%d.ply", k);
        shell(text("($ISOWAVE stats a.isw | cut -d, -f4-8; $ISOWAVE stats a.isw --components | cut -d, -f4-) "
                   "> %d.csv",
                   k));
    }
    ck_assert_double_gt(csv_number(isowave("stats a.isw").out, 0, "triangles"), 50);
    expect_same("contour0.ply", "contour1.ply");
    expect_same("decoded0.ply", "decoded1.ply");
    expect_same("0.csv", "1.csv");
    iw_free(block.values);
}
END_TEST

START_TEST(bricks_that_are_never_read_lie_on_the_right_side) {
    const hid_t file = create_file("a.h5"), creation = deflated(SHAPE(4, 4, 4));
    ck_assert_int_ge(H5Pset_fill_value(creation, H5T_NATIVE_DOUBLE, &(double){3}), 0);
    put_dataset(file, "f", H5T_IEEE_F32LE, SHAPE(9, 9, 9), creation, NULL);
    H5Fclose(file);
    for (int isovalue = 2; isovalue <= 4; isovalue++) {
        isowave("compress a.h5 --iso %d --inside below --brick 4 -o %d.isw", isovalue, isovalue);
        ck_assert_double_eq(csv_number(isowave("stats %d.isw", isovalue).out, 0, "volume"),
                            isovalue < 3 ? 0 : 512);
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, a_level_set_is_a_ball_with_its_own_isovalue);
    tcase_add_test(tests, a_percentile_is_still_counted_from_the_least_value);
    tcase_add_loop_test(tests, below_is_above_for_the_negated_field, 0, 8);
    tcase_add_test(tests, bricks_that_are_never_read_lie_on_the_right_side);
}
