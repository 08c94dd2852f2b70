/* Small files that declare far too much. Going through all of it would outlast any test. */
#include "tests/support/inputs.h"

#include <stdio.h>
#include <string.h>

/* Each of `depth` groups has four links to the next, and the last holds f. */
static void write_ladder(const char *path, int depth) {
    const hid_t file = create_file(path);
    put_doubles(file, text("/g%d/f", depth), SHAPE(2, 2, 2), NULL);
    for (int g = depth - 1; g >= 0; g--) {
        put_group(file, text("/g%d", g));
        for (int k = 0; k < 4; k++)
            H5Lcreate_hard(file, text("/g%d", g + 1), file, text("/g%d/%c", g, 'a' + k), H5P_DEFAULT,
                           H5P_DEFAULT);
    }
    H5Fclose(file);
}

START_TEST(links_that_multiply_groups_are_refused) {
    write_ladder("few.h5", 1);
    expect_refusal("few.h5", NULL, STRINGS("5 fields", "/g0/a/f", "/g0/d/f", "/g1/f"));
    write_ladder("many.h5", 14);
    const hid_t file = create_file("outer.h5");
    H5Lcreate_external("many.h5", "/", file, "/inner", H5P_DEFAULT, H5P_DEFAULT);
    H5Fclose(file);
    expect_refusal("many.h5", NULL, STRINGS("more than 1048576 paths"));
    expect_refusal("outer.h5", OPTIONS(.dataset = "f"), STRINGS("more than 1048576 paths"));
    iw_field *field = open_field("many.h5", OPTIONS(.dataset = "/g14/f"));
    iw_field_close(&field);
}
END_TEST

START_TEST(links_back_up_are_not_followed_and_broken_ones_are_told) {
    const hid_t file = create_file("a.h5"), other = create_file("b.h5");
    put_doubles(file, "/step_1/f", SHAPE(2, 2, 2), NULL);
    H5Lcreate_external("gone.h5", "/", file, "/step_2", H5P_DEFAULT, H5P_DEFAULT);
    H5Lcreate_external("b.h5", "/", file, "/there", H5P_DEFAULT, H5P_DEFAULT);
    H5Lcreate_external("a.h5", "/", other, "/back", H5P_DEFAULT, H5P_DEFAULT);
    H5Fclose(file);
    H5Fclose(other);
    iw_field *field = open_field("./a.h5", OPTIONS(.dataset = "f", .pick = IW_PICK_INDEX));
    ck_assert_ptr_nonnull(strstr(iw_field_describe(field)->notice, "/step_2 is an external link"));
    iw_field_close(&field);
}
END_TEST

START_TEST(references_that_multiply_grids_are_refused) {
    FILE *file = fopen("a.xmf", "w");
    (void)fputs("<Xdmf><Domain><Grid/>", file);
    for (int grid = 1; grid < (_i ? 17 : 13); grid++) {
        (void)fputs("<Grid>", file);
        for (int k = 0; k < (_i ? 1 : 8); k++)
            (void)fprintf(file, "<Grid Reference='/Xdmf/Domain/Grid[%d]'/>", grid);
        (void)fputs("</Grid>", file);
    }
    ck_assert(fputs("</Domain></Xdmf>", file) >= 0 && fclose(file) == 0);
    expect_refusal("a.xmf", NULL, STRINGS(_i ? "more than 16 deep" : "more than 4194304 grids"));
}
END_TEST

START_TEST(a_long_chain_of_references_is_refused) {
    FILE *file = fopen("a.xmf", "w");
    (void)fputs("<Xdmf><Domain><Grid/>", file);
    for (int grid = 1; grid <= 8; grid++)
        (void)fprintf(file, "<Grid Reference='/Xdmf/Domain/Grid[%d]'/>", grid);
    ck_assert(fputs("</Domain></Xdmf>", file) >= 0 && fclose(file) == 0);
    expect_refusal("a.xmf", NULL, STRINGS("references is longer than 7"));
}
END_TEST

START_TEST(steps_and_components_that_were_never_written_are_refused) {
    const hid_t file = create_file("a.h5");
    put_dataset(file, "/f", H5T_NATIVE_FLOAT, SHAPE(1ull << 40, 2, 2, 2), deflated(SHAPE(1, 2, 2, 2)), NULL);
    H5Fclose(file);
    expect_refusal("a.h5", OPTIONS(.axes = "tzyx"), STRINGS("1099511627776 steps"));
    expect_refusal("a.h5", OPTIONS(.dataset = "f", .axes = "czyx"),
                   STRINGS("1099511627776 components, and the limit"));
    const hid_t image = H5Fopen("a.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    put_group(image, "/VTKHDF/Steps");
    put_group(image, "/VTKHDF/PointData");
    H5Lcreate_soft("/f", image, "/VTKHDF/PointData/f", H5P_DEFAULT, H5P_DEFAULT);
    put_attribute(image, "/VTKHDF", "WholeExtent", H5T_STD_I64LE, 6, NUMBERS(0, 1, 0, 1, 0, 1));
    H5Fclose(image);
    expect_refusal("a.h5", NULL, STRINGS("/VTKHDF/PointData/f claims 1099511627776 steps"));
}
END_TEST

START_TEST(a_ninth_fill_value_is_refused) {
    const hid_t file = create_file("a.h5");
    put_doubles(file, "/f", SHAPE(2, 2, 2), NULL);
    put_doubles(file, "/g", SHAPE(2, 2, 2), NUMBERS(1, 2, 3, 4, 5, 6, 7, 8));
    put_attribute(file, "/f", "missing_value", H5T_NATIVE_DOUBLE, 10, NUMBERS(1, 2, 3, 4, 5, 6, 7, 8, 1, 9));
    put_attribute(file, "/g", "missing_value", H5T_NATIVE_DOUBLE, 10, NUMBERS(1, 1, 2, 3, 4, 5, 6, 7, 8, 2));
    H5Fclose(file);
    expect_refusal("a.h5", OPTIONS(.dataset = "f"), STRINGS("/f has more than 8 fill values"));
    iw_field *field = open_field("a.h5", OPTIONS(.dataset = "g"));
    iw_block block;
    ck_assert_int_eq(iw_field_read(field, (int64_t[3]){0}, (int32_t[]){2, 2, 2}, &block, NULL), IW_OK);
    for (int i = 0; i < 8; i++) ck_assert(isnan(((const double *)block.values)[i]));
    iw_field_release(field, &block);
    iw_field_close(&field);
}
END_TEST

START_TEST(what_contains_itself_is_refused) {
    const hid_t file = create_file("a.h5"), creation = H5Pcreate(H5P_DATASET_CREATE),
                all = H5Screate_simple(3, SHAPE(2, 2, 2), NULL);
    H5Pset_virtual(creation, all, ".", "/f", all);
    put_dataset(file, "/f", H5T_NATIVE_FLOAT, SHAPE(2, 2, 2), creation, NULL);
    H5Fclose(file);
    expect_refusal("a.h5", NULL, STRINGS("refer to each other"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, links_that_multiply_groups_are_refused);
    tcase_add_test(tests, links_back_up_are_not_followed_and_broken_ones_are_told);
    tcase_add_loop_test(tests, references_that_multiply_grids_are_refused, 0, 2);
    tcase_add_test(tests, a_long_chain_of_references_is_refused);
    tcase_add_test(tests, steps_and_components_that_were_never_written_are_refused);
    tcase_add_test(tests, a_ninth_fill_value_is_refused);
    tcase_add_test(tests, what_contains_itself_is_refused);
}
