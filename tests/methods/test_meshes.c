#include "fit/measure.h"
#include "tests/support/program.h"
#include "tests/support/shapes.h"
#include "tests/support/solids.h"

#include <string.h>

static void expect_within(const iw_mesh *mesh, const iw_mesh *original, double rms, double max_error) {
    iw_distances distances;
    bool within = false;
    assert_same_topology(mesh, original);
    ck_assert(iw_measure(mesh, original, max_error, &distances, &within) && within);
    ck_assert_double_le(sqrt(iw_distances_mean_square(&distances)), 1.01 * rms);
    for (uint32_t v = 0; v < original->vertex_count; v += 37)
        ck_assert_double_le(slow_distance(mesh, original->points[v]), max_error);
}

/* Contours of random fields have many parts, holes and handles, and rims with corners. */
START_TEST(seeded_meshes_keep_topology_and_both_bounds) {
    static const double bounds[][2] = {{0.05, 0.5}, {0.01, 0.1}, {0.2, 0.25}, {0.3, 3}};
    const double *bound = bounds[_i / 2 % 4];
    iw_mesh original = seeded_contour(_i, 16);
    write_obj("in.obj", &original, 1, 0);
    isowave("compress in.obj --basis %s --rms %g --max-error %g -o out.isw", _i % 2 ? "bilinear" : "bicubic",
            bound[0], bound[1]);
    iw_mesh mesh = decoded("out.isw");
    expect_within(&mesh, &original, bound[0], bound[1]);
    expect_in(isowave("verify out.isw --against in.obj").out, "the bounds hold");
    iw_mesh_free(&mesh);
    iw_mesh_free(&original);
}

/* A cone on a disc, each one fan, as CAD programs write them. */
START_TEST(fans_of_slivers_keep_both_bounds) {
    enum { SIDES = 600 };
    const double rms = _i ? 0.002 : 0.04;
    iw_mesh original;
    ck_assert(iw_mesh_create(&original, SIDES + 2, 2 * SIDES));
    original.points[SIDES] = iw_vec_of(0.2f, 0, 1.5f);
    original.points[SIDES + 1] = iw_vec_of(0, 0, 0);
    for (uint32_t k = 0; k < SIDES; k++) {
        const double turn = 6.283185307179586 * k / SIDES;
        const uint32_t next = (k + 1) % SIDES, corners[] = {k, next, SIDES, next, k, SIDES + 1};
        original.points[k] = iw_vec_of((float)cos(turn), (float)sin(turn), 0);
        memcpy(original.corners + 6 * k, corners, sizeof corners);
    }
    write_obj("in.obj", &original, 1, 0);
    isowave("compress in.obj --rms %g -o out.isw", rms);
    iw_mesh mesh = decoded("out.isw");
    expect_within(&mesh, &original, rms, 10 * rms);
    expect_in(isowave("verify out.isw --against in.obj").out, "the bounds hold");
    iw_mesh_free(&mesh);
    iw_mesh_free(&original);
}

/* Its rims bound all of it, and at these bounds their errors alone exceed the RMS. */
START_TEST(a_sleeve_is_simplified_at_any_bound) {
    enum { SIDES = 500 };
    const double rms = (const double[]){0.06, 0.047, 0.04, 0.035}[_i];
    iw_mesh original;
    ck_assert(iw_mesh_create(&original, 2 * SIDES, 2 * SIDES));
    for (uint32_t k = 0; k < 2 * SIDES; k++) {
        const double turn = 6.283185307179586 * (k - k % 2) / (2 * SIDES);
        const uint32_t corners[] = {k, (k + 2 - k % 2) % (2 * SIDES), (k + 1 + k % 2) % (2 * SIDES)};
        original.points[k] = iw_vec_of((float)cos(turn), (float)sin(turn), (float)(3 * (k % 2)));
        memcpy(original.corners + 3 * k, corners, sizeof corners);
    }
    write_obj("in.obj", &original, 1, 0);
    isowave("compress in.obj --rms %g -o out.isw", rms);
    iw_mesh mesh = decoded("out.isw");
    expect_within(&mesh, &original, rms, 10 * rms);
    ck_assert_uint_lt(mesh.vertex_count, SIDES / 4);
    iw_mesh_free(&mesh);
    iw_mesh_free(&original);
}

START_TEST(creases_stay_sharp_through_the_levels) {
    iw_mesh original = barrel(24);
    write_obj("in.obj", &original, 1, 0);
    ck_assert_ptr_null(strstr(isowave("compress in.obj --rms 0.003 -o sharp.isw").out, " 0 levels"));
    isowave("compress in.obj --rms 0.003 --crease-angle none -o soft.isw");
    iw_mesh sharp = decoded("sharp.isw"), coarse = decoded("sharp.isw --level 1"), soft = decoded("soft.isw");
    expect_within(&sharp, &original, 0.003, 0.03);
    const double length = crease_length(&original);
    ck_assert_double_gt(crease_length(&sharp), 0.96 * length);
    ck_assert_double_lt(crease_length(&sharp), 1.08 * length);  /* a sliver beside a crease may add a bend */
    ck_assert_double_gt(crease_length(&coarse), 0.95 * length); /* a coarse side adds bends of its own */
    ck_assert_double_gt(fabs(crease_length(&soft) - length), 0.1 * length);
    for (iw_mesh **mesh = (iw_mesh *[]){&original, &sharp, &coarse, &soft, NULL}; *mesh; mesh++)
        iw_mesh_free(*mesh);
}

START_TEST(a_finely_cut_cube_keeps_its_corners_and_its_winding) {
    iw_mesh original = cut_cube(12);
    write_obj("in.obj", &original, _i ? -1 : 1, 0);
    isowave("compress in.obj -o out.isw");
    iw_mesh mesh = decoded("out.isw");
    ck_assert_double_eq_tol(crease_length(&mesh), 24, 0.3);
    ck_assert_double_eq_tol(iw_mesh_volume(&mesh), _i ? -8 : 8, 0.25);
    for (int k = 0; k < 8; k++)
        ck_assert_double_lt(slow_distance(&mesh, iw_vec_of(k & 1 ? 1 : -1, k & 2 ? 1 : -1, k & 4 ? 1 : -1)),
                            0.03);
    iw_mesh_free(&mesh);
    iw_mesh_free(&original);
}

START_TEST(units_and_place_do_not_matter) {
    static const double placings[][2] = {{1e-9, 0}, {1e12, 0}, {1, 1e9}};
    iw_mesh original = barrel(8);
    write_obj("in.obj", &original, placings[_i][0], placings[_i][1]);
    isowave("compress in.obj --components -o out.isw");
    expect_in(isowave("verify out.isw --against in.obj").out, "the bounds hold");
    const char *table = isowave("stats out.isw --components").out;
    const double scale = placings[_i][0];
    ck_assert_double_eq_tol(csv_number(table, 0, "area") / (scale * scale), iw_mesh_area(&original), 1e-3);
    ck_assert_double_eq_tol(csv_number(table, 0, "volume") / (scale * scale * scale),
                            iw_mesh_volume(&original), 1e-3);
    ck_assert_double_eq_tol(csv_number(table, 0, "centroid_z"), placings[_i][1], 1e-3 * scale);
    expect_in(isowave("info out.isw").out, "386 vertices, 768 triangles, 1 component;");
    iw_mesh_free(&original);
}

START_TEST(the_smallest_meshes_are_coded_and_mending_is_told) {
    write_text_file("one.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 5 5 5\nvt 0 0\nf 1 2 3\n");
    const char *said = isowave("compress one.obj -o one.isw").err;
    expect_in(said, "dropped 1 unused");
    expect_in(said, "left out: texture coordinates");
    expect_in(isowave("verify one.isw --against one.obj").out, "the bounds hold");
    write_text_file("four.off",
                    "OFF\n4 4 0\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 2 1\n3 0 1 3\n3 0 3 2\n3 1 3 2\n");
    expect_in(isowave("compress four.off -o four.isw").err, "turned 1 face");
    expect_in(isowave("verify four.isw --against four.off").out, "the bounds hold");
    const ending other = shell("$ISOWAVE verify four.isw --against one.obj");
    ck_assert_int_eq(other.status, 1);
    expect_in(other.err, "not what four.isw was made from");
    expect_in(other.err, "over its bound");
}

START_TEST(threads_do_not_change_the_bytes) {
    iw_mesh original = barrel(40);
    write_obj("in.obj", &original, 1, 0);
    isowave("compress in.obj --threads 1 -o one.isw");
    isowave("compress in.obj --threads 3 -o three.isw");
    expect_same("one.isw", "three.isw");
    iw_mesh_free(&original);
}

START_TEST(bad_input_is_named_and_leaves_no_output) {
    write_text_file("index.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4\n");
    write_text_file("cut.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1");
    write_text_file("cut.ply", "ply\nformat binary_little_endian 1.0\nelement vertex 3\nproperty float x\n"
                               "property float y\nproperty float z\nend_header\naaaabbbbccccdd");
    write_text_file("flat.obj", "v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n");
    write_text_file("good.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    expect_failure("compress index.obj -o out.isw", 1, STRINGS("index.obj", "line 4", "out of range"));
    expect_failure("compress cut.off -o out.isw", 1, STRINGS("cut.off", "line 5"));
    expect_failure("compress cut.ply -o out.isw", 1, STRINGS("cut.ply", "byte"));
    expect_failure("compress flat.obj -o out.isw", 1, STRINGS("flat.obj", "no area"));
    expect_failure("compress good.obj --iso 1 -o out.isw", 2, STRINGS("iso", "for fields"));
    expect_failure("compress good.obj --basis cells -o out.isw", 2, STRINGS("cells", "grid"));
    expect_failure("compress good.obj --rms 1e-12 -o out.isw", 2, STRINGS("the finest is"));
    expect_failure("compress good.obj --base good.obj -o out.isw", 2, STRINGS("point clouds"));
    expect_failure("compress good.obj -o good.obj", 2, STRINGS("good.obj"));
    ck_assert_int_eq(count_entries("."), 5);
}

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, seeded_meshes_keep_topology_and_both_bounds, 0, 8);
    tcase_add_loop_test(tests, fans_of_slivers_keep_both_bounds, 0, 2);
    tcase_add_loop_test(tests, a_sleeve_is_simplified_at_any_bound, 0, 4);
    tcase_add_test(tests, creases_stay_sharp_through_the_levels);
    tcase_add_loop_test(tests, a_finely_cut_cube_keeps_its_corners_and_its_winding, 0, 2);
    tcase_add_loop_test(tests, units_and_place_do_not_matter, 0, 3);
    tcase_add_test(tests, the_smallest_meshes_are_coded_and_mending_is_told);
    tcase_add_test(tests, threads_do_not_change_the_bytes);
    tcase_add_test(tests, bad_input_is_named_and_leaves_no_output);
}
