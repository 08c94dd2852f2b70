/* Areas, volumes and components, and dropping the small ones. */
#include "tests/support/patches.h"
#include "tests/support/program.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    double area, volume, components, vertices;
} totals;

static totals totals_of(const char *arguments) {
    isowave("compress %s --basis cells --components -o x.isw", arguments);
    const char *csv = isowave("stats x.isw").out;
    return (totals){csv_number(csv, 0, "area"), csv_number(csv, 0, "volume"),
                    csv_number(csv, 0, "components"), csv_number(csv, 0, "vertices")};
}

static void expect_totals(const char *arguments, double area, double volume, double tolerance) {
    const totals found = totals_of(arguments);
    ck_assert_msg(fabs(found.area - area) <= tolerance * area &&
                      fabs(found.volume - volume) <= tolerance * volume,
                  "%s: area %g, volume %g", arguments, found.area, found.volume);
}

static double corner(double x, double y, double z) {
    return 4.5 - x - y - z;
}

START_TEST(walls_close_the_volume_and_add_no_area) {
    write_cube("ramp.h5", ramp, 8);
    write_cube("x.h5", along_x, 8);
    write_cube("corner.h5", corner, 8);
    write_cube("holed.h5", holed_ramp, 8);
    const char *bricks = _i ? "--brick 4" : "";
    expect_totals(text("ramp.h5 --iso 2.5 %s", bricks), 49, 49 * 4.5, 1e-5);
    expect_totals(text("ramp.h5 --iso 2.5 --caps %s", bricks), 49, 49 * 4.5, 1e-3);
    expect_totals(text("ramp.h5 --iso -1 %s", bricks), 0, 343, 1e-5);
    expect_totals(text("ramp.h5 --iso 8 %s", bricks), 0, 0, 0);
    expect_totals(text("x.h5 --iso 2.5 --spacing 2,-3,5 --origin 100,0,7 %s", bricks), 49 * 15, 49 * 4.5 * 30,
                  1e-5);
    expect_totals(text("corner.h5 --iso 0 %s", bricks), sqrt(3) / 2 * 4.5 * 4.5, pow(4.5, 3) / 6, 1e-5);
    expect_totals(text("holed.h5 --iso 3.5 %s", bricks), 45, 45 * 0.5 + 49 * 3, 1e-5);
    expect_totals(text("holed.h5 --iso 0.5 %s", bricks), 49, 49 * 6.5 - 8, 1e-5);
}
END_TEST

START_TEST(curved_grids_are_measured_in_the_world) {
    write_cube("r.h5", along_x, 33);
    expect_totals(
        text(
            "r.h5 --iso 15.5 --brick 16 --coordinates spherical --origin 1,0,0 --spacing 0.03125,%.17g,%.17g",
            M_PI / 32, M_PI / 16),
        4 * M_PI * pow(1.484375, 2), 4 * M_PI / 3 * (8 - pow(1.484375, 3)), 0.01);
    expect_totals(text("r.h5 --iso 15.5 --coordinates cylindrical --spacing 1,%.17g,1", M_PI / 32),
                  M_PI * 15.5 * 32, M_PI / 2 * (32 * 32 - 15.5 * 15.5) * 32, 0.001);
}
END_TEST

/* With caps the contour itself is closed, which gives the volume by another road. */
START_TEST(totals_are_those_of_the_whole_contour) {
    write_seeded("f.h5", _i, 26, 6, 10 + _i);
    const totals found = totals_of("f.h5 --iso 0 --brick 7");
    isowave("contour f.h5 --iso 0 -o open.ply");
    isowave("contour f.h5 --iso 0 --caps -o closed.ply");
    iw_mesh open = read_ply("open.ply"), closed = read_ply("closed.ply");
    ck_assert_double_eq(found.components, manifold_topology(&open).components);
    ck_assert_double_eq(found.vertices, open.vertex_count);
    ck_assert_double_eq_tol(found.area / iw_mesh_area(&open), 1, 1e-4);
    ck_assert_double_eq_tol(found.volume / iw_mesh_volume(&closed), 1, 1e-4);
    iw_mesh_free(&open);
    iw_mesh_free(&closed);
}
END_TEST

static double distance(double x, double y, double z, double cx, double cy, double cz) {
    return sqrt((x - cx) * (x - cx) + (y - cy) * (y - cy) + (z - cz) * (z - cz));
}

/* A drop with a bubble in it, a speck where eight bricks meet, and a speck on the grid's last corner. */
static double drops(double x, double y, double z) {
    const double drop = fmin(7.2 - distance(x, y, z, 9, 10, 11), distance(x, y, z, 9, 10, 11) - 2.6);
    return fmax(drop, fmax(1.6 - distance(x, y, z, 24, 24, 24), 1.6 - distance(x, y, z, 32, 32, 32)));
}

START_TEST(each_component_has_its_row) {
    write_cube("drops.h5", drops, 33);
    const totals found = totals_of("drops.h5 --iso 0 --brick 8 --origin 100,0,0");
    const char *csv = isowave("stats x.isw --components").out;
    ck_assert_int_eq(count_lines(csv), 5);
    double volume = 0, area = 0;
    for (int row = 0; row < 4; row++) {
        volume += csv_number(csv, row, "volume");
        area += csv_number(csv, row, "area");
        ck_assert_double_eq(csv_number(csv, row, "closed"), row < 3);
    }
    ck_assert_double_eq_tol(volume, found.volume, 0.02);
    ck_assert_double_eq_tol(area, found.area, 0.02);
    ck_assert_double_eq_tol(csv_number(csv, 0, "volume") / (4 * M_PI / 3 * pow(7.2, 3)), 1, 0.02);
    ck_assert_double_lt(csv_number(csv, 1, "volume"), -60);
    ck_assert_double_eq_tol(csv_number(csv, 1, "centroid_x"), 109, 0.01);
    ck_assert_double_eq_tol(csv_number(csv, 2, "centroid_z"), 24, 0.01);
    isowave("compress drops.h5 --iso 0 --basis cells -o bare.isw");
    expect_failure("stats bare.isw --components", 1, STRINGS("bare.isw", "--components"));
}
END_TEST

START_TEST(min_volume_drops_whole_components) {
    write_cube("drops.h5", drops, 33);
    totals_of("drops.h5 --iso 0 --brick 8");
    const char *csv = isowave("stats x.isw --components").out;
    double volumes[4];
    for (int row = 0; row < 4; row++) volumes[row] = csv_number(csv, row, "volume");
    for (int kept = 3; kept >= 0; kept--) {
        const double limit = 1.01 * fabs(volumes[kept]);
        const totals found = totals_of(text("drops.h5 --iso 0 --brick 8 --min-volume %g", limit));
        double volume = 0;
        for (int row = 0; row < kept; row++) volume += volumes[row];
        ck_assert_double_eq_tol(found.volume, volume, 0.02);
        isowave("contour drops.h5 --iso 0 --min-volume %g -o kept.ply", limit);
        iw_mesh meshes[2] = {decoded("x.isw"), read_ply("kept.ply")};
        for (int i = 0; i < 2; i++) {
            const iw_topology topology = manifold_topology(&meshes[i]);
            ck_assert(found.components == kept && topology.components == kept && topology.euler == 2 * kept);
            iw_mesh_free(&meshes[i]);
        }
    }
}
END_TEST

START_TEST(the_fingers_have_their_known_figures) {
    isowave("run '" CONFIGS "/fingers.ini' --set 'input.files=" SHARED_DATA
            "/timeseries/*.h5' --basis cells -o {step}.isw");
    isowave("merge *.isw -o all");
    const char *csv = isowave("stats all").out;
    ck_assert_int_eq(count_lines(csv), 9);
    for (int row = 0; row < 8; row++) ck_assert_double_eq(csv_number(csv, row, "time"), 56 + row);
    ck_assert_double_eq_tol(csv_number(csv, 4, "area") / 9919, 1, 0.005);
    ck_assert_double_eq_tol(csv_number(csv, 4, "volume") / 38156, 1, 0.005);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, walls_close_the_volume_and_add_no_area, 0, 2);
    tcase_add_test(tests, curved_grids_are_measured_in_the_world);
    tcase_add_loop_test(tests, totals_are_those_of_the_whole_contour, 0, IW_FIELD_KINDS);
    tcase_add_test(tests, each_component_has_its_row);
    tcase_add_test(tests, min_volume_drops_whole_components);

    TCase *data = optional_case("data");
    use_scratch_folders(data);
    if (exists(SHARED_DATA "/timeseries/fingers_060.h5"))
        tcase_add_test(data, the_fingers_have_their_known_figures);
}
