/* Several isovalues in one file, attributes on contours, and vectors as attributes. */
#include "tests/support/program.h"

#include <string.h>

static double along_y(double x, double y, double z) {
    return along_x(y, x, z);
}

static void write_fields(void) {
    const hid_t file = create_file("a.h5");
    const formula parts[] = {ball, along_x, along_y, ramp};
    for (int k = 0; k < 4; k++)
        put_formula(file, STRINGS("/f", "/v_x", "/v_y", "/v_z")[k], parts[k], "zyx", (int[]){16, 16, 16},
                    NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    H5Fclose(file);
}

/* The largest distance between the points of a .vtkhdf file and its array of vectors. */
static double largest_gap(const char *path, const char *name) {
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    static double arrays[2][3000];
    hssize_t count = 0;
    for (int k = 0; k < 2; k++) {
        const hid_t dataset =
            H5Dopen2(file, k ? text("/VTKHDF/PointData/%s", name) : "/VTKHDF/Points", H5P_DEFAULT);
        const hid_t space = H5Dget_space(dataset);
        ck_assert(k == 0 || H5Sget_simple_extent_npoints(space) == count);
        count = H5Sget_simple_extent_npoints(space);
        ck_assert(count > 300 && count <= 3000);
        ck_assert_int_ge(H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, arrays[k]), 0);
        H5Sclose(space);
        H5Dclose(dataset);
    }
    H5Fclose(file);
    double largest = 0;
    for (hssize_t i = 0; i < count; i++)
        if (!(fabs(arrays[0][i] - arrays[1][i]) <= largest)) largest = fabs(arrays[0][i] - arrays[1][i]);
    return largest;
}

START_TEST(isovalues_share_a_file_as_if_merged) {
    write_fields();
    expect_in(isowave("compress a.h5:f --iso 0,1,1.0,2 --attribute v_x -o all.isw").out, "all.isw at 2:");
    isowave("compress a.h5:f --iso 0,1,2 --attribute v_x -o 'one_{iso}.isw'");
    isowave("merge one_*.isw -o merged.isw");
    expect_same("all.isw", "merged.isw");
    isowave("compress a.h5:f --iso 0,1,2 --attribute v_x --rms 0.1 -o all.isw");
    ck_assert(!exists("all.isw.old1"));
    expect_failure("compress a.h5:f --iso '0, 1' -o all.isw", 1, STRINGS("all.isw"));
    expect_failure("contour a.h5:f --iso '0, 1' -o all.ply", 2, STRINGS("{iso}"));
}
END_TEST

START_TEST(a_vector_is_carried_whole) {
    write_fields();
    isowave("contour a.h5:f --iso 0 --brick 7 --attribute v --attribute 'grad(=(v_x^2+v_y^2+v_z^2)/2)' -o "
            "c.vtkhdf");
    ck_assert_double_lt(largest_gap("c.vtkhdf", "v"), 1e-5);
    ck_assert_double_lt(largest_gap("c.vtkhdf", "grad(=(v_x^2+v_y^2+v_z^2)_2)"), 1e-5);
    isowave(
        "compress a.h5:f --iso 0 --attribute v --attribute 'twice=2*v_x' --attribute-error 0.01 -o a.isw");
    isowave("verify a.isw --against a.h5:f");
    isowave("decode a.isw -o a.vtkhdf");
    ck_assert_double_lt(largest_gap("a.vtkhdf", "v"), 0.0101);
    isowave("decode a.isw -o a.vtp");
    expect_in(shell("head -c 2000 a.vtp").out, "Name=\"v\" NumberOfComponents=\"3\"");
    isowave("decode a.isw --color 'v[y]' -o a.ply");
    expect_failure("contour a.h5:f --iso 0 --attribute v -o c.stl", 2, STRINGS("attributes"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, isovalues_share_a_file_as_if_merged);
    tcase_add_test(tests, a_vector_is_carried_whole);
}
