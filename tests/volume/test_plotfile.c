/* AMReX's plotfiles. */
#include "tests/support/other_formats.h"

#include <stdlib.h>
#include <unistd.h>

#define TILT(...) OPTIONS(.dataset = "tilt (K)", .has_amr_level = true, __VA_ARGS__)

START_TEST(each_version_and_real_format_is_read) {
    const plotfile style = {1 + _i % 4,  1 + _i / 8, {_i % 3, _i % 3, _i % 5 % 3}, 7, _i / 4 % 2,
                            _i % 3 == 1, _i % 5 == 2};
    write_plotfile("plt 00040", style);
    iw_field *field = open_field(_i % 2 ? "plt 00040/" : "plt 00040/Header", TILT(.amr_level = 0));
    ck_assert_int_eq(iw_field_describe(field)->step.number, 7);
    ck_assert_double_eq(iw_field_describe(field)->step.time, 0.25);
    expect_formula(field, (int[]){8 + style.nodal, 6 + style.nodal, 4 + style.nodal}, tilt, false, 1e-9);
}
END_TEST

/* Within the finer level, and away from its borders, the samples are its own. */
START_TEST(finer_levels_are_placed) {
    write_plotfile("plt", (plotfile){1 + _i, 2, {1, 1, 1}, .step = 0});
    iw_field *field = open_field("plt", TILT(.amr_level = 1));
    double *values = read_in_bricks(field, 7);
    for (int i = 6; i < 10; i++) ck_assert_double_eq(values[i], tilt(1 + (i + 0.5) / 4, 2.25, 3.5));
    free(values);
    iw_field_close(&field);
}
END_TEST

START_TEST(every_cut_is_refused) {
    static const char *const files[] = {"plt/Header", "plt/Level_0/Cell_H", "plt/Level_0/Cell_D_00001",
                                        "plt/Level_1/Cell_D_00000"};
    write_plotfile("plt", (plotfile){1 + _i, .levels = 2});
    for (int f = 0; f < 4; f++)
        expect_cuts_refused("plt", OPTIONS(.dataset = "zero"), files[f], f < 2 ? 1 : 97,
                            f == 0   ? 12
                            : f == 1 ? 3
                                     : 0);
    for (int f = 3; f >= 0; f--) {
        ck_assert_int_eq(unlink(files[f]), 0);
        expect_refusal("plt", OPTIONS(.dataset = "zero"), STRINGS(files[f], "No such file"));
    }
}
END_TEST

START_TEST(headers_may_come_from_windows) {
    write_plotfile("plt", (plotfile){3, .levels = 1});
    ck_assert_int_eq(shell("for f in plt/Header plt/Level_0/Cell_H; do { printf '\\357\\273\\277'; awk "
                           "'{printf \"%s\\r\\n\", $0}' $f; } > t; mv t $f; done")
                         .status,
                     0);
    expect_formula(open_field("plt", TILT(.amr_level = 0)), (int[]){8, 6, 4}, tilt, false, 1e-9);
}
END_TEST

START_TEST(what_would_be_misread_is_refused) {
    static const char *const changes[][4] = {
        {"Header", "HyperCLaw-V1.1", "CheckPointVersion_1.0", "checkpoint"},
        {"Header", "\n3\n0.25", "\n2\n0.25", "2-D"},
        {"Header", "\n0\n0\n0 2", "\n1\n0\n0 2", "--coordinates"},
        {"Header", "Level_0/Cell\n", "Level_0/Cell\n1\n3\namrexvec_nu_x\n", "--spacing"},
        {"Header", "0.25\n0\n1 2 3", "0.25\n40\n1 2 3", "40 AMR levels"},
        {"Level_0/Cell_H", "1\n1\n2\n", "5\n1\n2\n", "version 5"},
        {"Level_0/Cell_H", "Cell_D_00001", "Cell_D_00000", "another run"},
        {"Level_0/Cell_H", "Cell_D_00001 0", "Cell_D_00001 8", "no box"},
        {"Level_0/Cell_D_00000", "8 7 6 5", "7 8 6 5", "no box"}};
    write_plotfile("plt", (plotfile){1, .levels = 1});
    replace_in_file(text("plt/%s", changes[_i][0]), changes[_i][1], changes[_i][2]);
    expect_refusal("plt", OPTIONS(.dataset = "zero"), STRINGS(changes[_i][3]));
}
END_TEST

START_TEST(no_output_goes_into_the_folder) {
    write_plotfile("plt", (plotfile){1, .levels = 1});
    expect_failure("compress plt/:zero --iso 1 -o ./plt/a.isw", 2, STRINGS("deleted with it"));
    write_text_file("job.ini", "[input]\nfiles = plt\ndataset = zero\n[contour]\nisovalues = "
                               "1\n[output]\npath = {stem}/out/a.isw\n");
    const ending end = shell("$ISOWAVE run job.ini --verified-list list.txt");
    ck_assert_int_ne(end.status, 0);
    expect_in(end.err, "deleted with it");
    ck_assert(!exists("plt/a.isw") && !exists("plt/out"));
    isowave("compress plt:zero --iso 1 -o plt.isw");
}
END_TEST

START_TEST(its_parts_point_to_the_folder) {
    write_plotfile("plt", (plotfile){1, .levels = 1});
    expect_refusal("plt/Level_0", NULL, STRINGS("AMReX", "folder above"));
    expect_refusal("plt/Level_0/Cell_H", NULL, STRINGS("AMReX", "Header"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, each_version_and_real_format_is_read, 0, 16);
    tcase_add_loop_test(tests, finer_levels_are_placed, 0, 2);
    tcase_add_loop_test(tests, every_cut_is_refused, 0, 4);
    tcase_add_test(tests, headers_may_come_from_windows);
    tcase_add_loop_test(tests, what_would_be_misread_is_refused, 0, 9);
    tcase_add_test(tests, no_output_goes_into_the_folder);
    tcase_add_test(tests, its_parts_point_to_the_folder);
}
