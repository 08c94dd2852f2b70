/* Labels on decoded meshes, and tracks from volumes. */
#include "core/alloc.h"
#include "tests/support/labels.h"
#include "tests/support/program.h"
#include "tests/support/sprays.h"

#include <string.h>

static void write_drops(int count, int side) {
    const spray_plan plan = {BALLISTIC, count, side, {1, 5}, .apart = true, .steps = 1, .seed = 5};
    spray_drop *drops = make_spray(&plan, &(double){0});
    write_spray("f.h5", &plan, drops, 0, 0);
    iw_free(drops);
}

/* The share of the points that lie farther than `margin` from the ball of their row. */
static double share_astray(const char *flags, int side, double margin) {
    isowave("decode x.isw --label -o x.ply %s", flags);
    iw_mesh mesh = read_ply("x.ply");
    const char *csv = isowave("stats x.isw --components").out;
    double *labels = ply_values("x.ply", "component"), *sizes = ply_values("x.ply", "size"),
           *x = csv_column(csv, "centroid_x"), *y = csv_column(csv, "centroid_y"),
           *z = csv_column(csv, "centroid_z"), *diameters = csv_column(csv, "diameter"), astray = 0;
    ck_assert_uint_gt(mesh.vertex_count, 0);
    for (uint32_t v = 0; v < mesh.vertex_count; v++) {
        const int row = isnan(labels[v]) ? 0 : (int)labels[v];
        const iw_xyz way =
            way_between(iw_xyz_from_vec(mesh.points[v]), (iw_xyz){{x[row], y[row], z[row]}}, side);
        astray += !(fabs(iw_xyz_length(way) - diameters[row] / 2) <= margin &&
                    fabs(sizes[v] - diameters[row]) < 1e-4);
    }
    astray /= mesh.vertex_count;
    IW_FREE(labels, sizes, x, y, z, diameters);
    iw_mesh_free(&mesh);
    return astray;
}

START_TEST(each_point_is_on_the_drop_of_its_row) {
    static const char *const FLAGS[] = {
        "--basis cells", "--basis bicubic", "--basis bilinear --islands 0 --attribute T",
        "--basis cells --min-volume 60 --attribute T", "--basis bicubic --min-volume 60"};
    write_drops(30, 40);
    isowave("compress f.h5:phi --iso 0 --periodic xyz --brick 16 --components -o x.isw %s", FLAGS[_i]);
    ck_assert_double_eq(share_astray("", 40, 0.7), 0);
    ck_assert_double_eq(share_astray("--region 10,10,10,25,30,20", 40, 0.7), 0);
    ck_assert_double_eq(share_astray("--level 2", 40, 2), 0);
    ck_assert_double_eq(share_astray("--level 1", 40, 4), 0);
}
END_TEST

START_TEST(overviews_take_their_labels_from_the_bricks) {
    write_drops(330, 80);
    isowave(
        "compress f.h5:phi --iso 0 --periodic xyz --brick 32 --components --effort fast -o x.isw --basis %s",
        _i ? "bilinear" : "cells --rms 0.01");
    ck_assert_double_le(share_astray("--overview 9", 80, 8), 0.002);
}
END_TEST

static double area_of(const iw_mesh *mesh, const double *labels, double row) {
    double area = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++)
        if (labels[mesh->corners[3 * (size_t)t]] == row) area += iw_length(iw_mesh_normal(mesh, t)) / 2;
    return area;
}

/* Tangled components, whose boxes say little. */
START_TEST(the_triangles_of_a_row_have_its_area) {
    write_seeded("f.h5", _i % IW_FIELD_KINDS, 22, 5, 3 + (uint64_t)_i);
    isowave("compress f.h5 --iso 0 --brick 11 --components --rms 0.02 --effort fast --basis %s -o x.isw",
            _i % 2 ? "cells" : "bicubic");
    isowave("decode x.isw --label -o x.ply");
    iw_mesh mesh = read_ply("x.ply");
    const char *csv = isowave("stats x.isw --components").out;
    double *labels = ply_values("x.ply", "component"), *areas = csv_column(csv, "area");
    bool alike = true;
    for (uint32_t c = 0; c < 3 * mesh.triangle_count; c++)
        alike &= labels[mesh.corners[c]] == labels[mesh.corners[iw_next_corner(c)]];
    ck_assert(alike);
    for (int row = 0, rows = count_lines(csv) - 1; row < rows; row++)
        ck_assert_double_eq_tol(area_of(&mesh, labels, row), areas[row], 0.5 + 0.1 * areas[row]);
    IW_FREE(labels, areas);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(each_format_carries_labels_or_refuses) {
    write_drops(3, 20);
    isowave("compress f.h5:phi --iso 0 --components --basis cells -o x.isw");
    static const char *const MARKS[][2] = {{"vtp", "Name=\"track\""},
                                           {"vtkhdf", "component"},
                                           {"glb", "_COMPONENT"},
                                           {"obj", "g component_2 track_2"}};
    for (int k = 0; k < 4; k++) {
        isowave("decode x.isw --track -o x.%s", MARKS[k][0]);
        ck_assert_int_eq(shell(text("grep -qa '%s' x.%s", MARKS[k][1], MARKS[k][0])).status, 0);
    }
    isowave("render x.isw --color track --size 64x48 -o x.png");
    expect_failure("decode x.isw --label -o x.stl", 2, STRINGS("--label", "STL"));
    isowave("compress f.h5:phi --iso 0 --basis cells -o bare.isw");
    expect_failure("decode bare.isw --label -o bare.ply", 1, STRINGS("bare.isw", "--components"));
    expect_failure("stats x.isw bare.isw --track", 1, STRINGS("bare.isw", "--components"));
}
END_TEST

static int row_near(const double *const centroids[3], const double *times, int rows, double time,
                    iw_xyz place, int side) {
    for (int row = 0; row < rows; row++) {
        const iw_xyz centroid = {{centroids[0][row], centroids[1][row], centroids[2][row]}};
        if (times[row] == time && iw_xyz_length(way_between(centroid, place, side)) < 0.3) return row;
    }
    ck_abort_msg("a drop has no row at time %g", time);
    return 0;
}

START_TEST(all_of_150_drops_keep_their_tracks) {
    const spray_plan plan = {BALLISTIC, 150, 72, {1.8, 3.2}, 6, 0.4, .apart = true, .events = true, 6, 1};
    double times[MOST_SPRAY_STEPS];
    spray_drop *drops = make_spray(&plan, times);
    for (int s = 0; s < plan.steps; s++) {
        write_spray("f.h5", &plan, drops, s, times[s]);
        isowave("compress f.h5:phi --iso 0 --periodic xyz --brick 40 --components --basis cells --effort "
                "fast -o %d.isw",
                s);
    }
    const char *csv = isowave("stats *.isw --track").out;
    const int rows = count_lines(csv) - 1;
    double *x = csv_column(csv, "centroid_x"), *y = csv_column(csv, "centroid_y"),
           *z = csv_column(csv, "centroid_z"), *when = csv_column(csv, "time"),
           *tracks = csv_column(csv, "track"), *speeds = csv_column(csv, "velocity_y");
    double own[150], most = 0;
    for (int d = 0; d < plan.count; d++)
        for (int s = 0, seen = 0; s < plan.steps; s++) {
            if (drops[d].radii[s] == 0) continue;
            const int row = row_near((const double *const[]){x, y, z}, when, rows, times[s],
                                     drops[d].places[s], plan.side);
            if (!seen++) own[d] = tracks[row];
            ck_assert_double_eq(tracks[row], own[d]);
            if (d >= 4) ck_assert_double_eq_tol(speeds[row], drops[d].velocities[s].at[1], 0.1);
            most = fmax(most, tracks[row]);
        }
    ck_assert_double_eq(most, plan.count - 1);
    expect_in(csv, text(",%.0f,%.0f %.0f,merging,", own[0], own[0], own[1]));
    expect_in(csv, text(",%.0f,%.0f,break-up,", own[3], own[2]));
    isowave("decode *.isw --index %d --track -o x.ply", BREAKING_STEP);
    iw_mesh mesh = read_ply("x.ply");
    double *labels = ply_values("x.ply", "track");
    ck_assert_double_eq_tol(area_of(&mesh, labels, own[3]) / pow(drops[3].radii[BREAKING_STEP], 2), 4 * M_PI,
                            1.5);
    iw_mesh_free(&mesh);
    IW_FREE(drops, x, y, z, when, tracks, speeds, labels);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, each_point_is_on_the_drop_of_its_row, 0, 5);
    tcase_add_loop_test(tests, overviews_take_their_labels_from_the_bricks, 0, 2);
    tcase_add_loop_test(tests, the_triangles_of_a_row_have_its_area, 0, 6);
    tcase_add_test(tests, each_format_carries_labels_or_refuses);
    tcase_add_test(tests, all_of_150_drops_keep_their_tracks);
}
