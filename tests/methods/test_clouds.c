#include "core/alloc.h"
#include "core/random.h"
#include "io/import/import.h"
#include "methods/cloud/enclose.h"
#include "tests/support/program.h"
#include "tests/support/shapes.h"
#include "tests/support/solids.h"

#include <stdio.h>
#include <string.h>

typedef iw_vec shape(float u, float v);

static const float turn = 6.2831853f;

/* Of radius 1, with the cap above z = 0.94 missing, as in a scan. */
static iw_vec holed_ball(float u, float v) {
    const float z = 1.94f * v - 1, radius = sqrtf(1 - z * z);
    return iw_vec_of(radius * cosf(turn * u), radius * sinf(turn * u), z);
}

static iw_vec torus(float u, float v) {
    const float radius = 2 + 0.7f * cosf(turn * v);
    return iw_vec_of(radius * cosf(turn * u), radius * sinf(turn * u), 0.7f * sinf(turn * v));
}

static iw_vec sheet(float u, float v) {
    return iw_vec_of(u, v, 0.1f * sinf(5 * u) * cosf(4 * v));
}

static iw_vec dust(float u, float v) {
    return iw_vec_of(u, v, fmodf(1234.5f * u * v, 1));
}

static iw_mesh scatter(shape *place, uint32_t count, uint64_t seed) {
    iw_mesh cloud = {.vertex_count = count};
    ck_assert(IW_NEW(cloud.points, count));
    for (uint32_t k = 0; k < count; k++) {
        const float u = (float)iw_random_unit(&seed);
        cloud.points[k] = place(u, (float)iw_random_unit(&seed));
    }
    return cloud;
}

static double slow_nearest(const iw_vec *points, uint32_t count, iw_vec point, bool other) {
    float least = INFINITY;
    for (uint32_t k = 0; k < count; k++)
        if (!other || iw_length2(points[k] - point) > 0)
            least = iw_minf(least, iw_length2(points[k] - point));
    return sqrtf(least);
}

static double slow_spacing(const iw_mesh *cloud, uint32_t stride) {
    double sum = 0, count = 0;
    for (uint32_t k = 0; k < cloud->vertex_count; k += stride, count++)
        sum += slow_nearest(cloud->points, cloud->vertex_count, cloud->points[k], true);
    return sum / count;
}

static double slow_rms(const iw_mesh *cloud, const iw_mesh *mesh) {
    double sum = 0, count = 0;
    for (uint32_t k = 0; k < cloud->vertex_count; k += cloud->vertex_count / 200, count++)
        sum += pow(slow_distance(mesh, cloud->points[k]), 2);
    return sqrt(sum / count);
}

static void expect_topology(const iw_mesh *mesh, int euler, uint32_t loops) {
    iw_topology topology;
    ck_assert(iw_mesh_topology(mesh, &topology) && topology.manifold);
    ck_assert_uint_eq(topology.components, 1);
    ck_assert_uint_eq(topology.boundary_loops, loops);
    ck_assert_int_eq(topology.euler, euler);
}

/* Frees the cloud, and checks what the defaults promise. */
static iw_mesh wrapped(iw_mesh cloud, const char *options, const char *warning) {
    write_obj("in.obj", &cloud, 1, 0);
    const char *said = isowave("compress in.obj %s --force -o out.isw", options).err;
    if (warning) expect_in(said, warning);
    if (!warning) ck_assert_str_eq(said, "");
    expect_in(isowave("verify out.isw --against in.obj").out, "the bounds hold");
    const iw_mesh mesh = decoded("out.isw");
    ck_assert_double_lt(slow_rms(&cloud, &mesh), slow_spacing(&cloud, cloud.vertex_count / 500) / 4);
    iw_mesh_free(&cloud);
    return mesh;
}

START_TEST(the_tree_agrees_with_looking_at_every_point) {
    iw_mesh points = scatter(_i ? sheet : dust, 700, 1);
    const double spacing = slow_spacing(&points, 1);
    iw_mesh twice = scatter(_i ? sheet : dust, 800, 1);
    memcpy(twice.points + 700, twice.points, 100 * sizeof *twice.points);
    iw_cloud cloud;
    ck_assert(iw_cloud_create(&cloud, twice.points, 800));
    ck_assert_uint_eq(cloud.count, 700);
    ck_assert_double_eq_tol(cloud.spacing, spacing, 1e-6);
    for (int k = 0; k < 200; k++) {
        const iw_vec probe = torus((float)k / 200, (float)k / 7) / 3;
        ck_assert_double_eq(iw_length(iw_cloud_nearest(&cloud, probe) - probe),
                            slow_nearest(points.points, 700, probe, false));
    }
    iw_cloud_free(&cloud);
    iw_mesh_free(&points);
}

START_TEST(a_carved_box_is_a_sphere_whatever_the_points) {
    static shape *const shapes[] = {holed_ball, torus, sheet, dust};
    const iw_mesh points = scatter(shapes[_i % 4], 4u << _i, (uint64_t)_i);
    iw_cloud cloud;
    iw_enclosure enclosure;
    iw_mesh mesh;
    ck_assert(iw_cloud_create(&cloud, points.points, points.vertex_count));
    ck_assert(iw_enclose(&cloud, &enclosure) && iw_carve(&enclosure, &mesh));
    expect_topology(&mesh, 2, 0);
    ck_assert_double_gt(iw_mesh_volume(&mesh), 0);
    iw_mesh_free(&mesh);
    iw_enclosure_free(&enclosure);
    iw_cloud_free(&cloud);
}

START_TEST(a_hole_in_a_scan_is_closed) {
    iw_mesh mesh = wrapped(scatter(holed_ball, 2000, 2), "", NULL);
    expect_topology(&mesh, 2, 0);
    ck_assert_double_eq_tol(iw_mesh_volume(&mesh), 4.189, 0.05);
    ck_assert_double_eq_tol(iw_mesh_area(&mesh), 12.57, 0.15);
    iw_mesh_free(&mesh);
}

START_TEST(stray_points_raise_no_spikes) {
    iw_mesh cloud = scatter(holed_ball, 2000, 3);
    for (int k = 0; k < 5; k++) cloud.points[k] *= (float)(2 + k * k);
    write_obj("in.obj", &cloud, 1, 0);
    expect_in(isowave("compress in.obj -o out.isw").err, "stray");
    iw_mesh mesh = decoded("out.isw");
    for (uint32_t v = 0; v < mesh.vertex_count; v++)
        ck_assert_double_eq_tol(iw_length(mesh.points[v]), 1, 0.1);
    expect_failure("compress in.obj --rms 0.01 -o no.isw", 1, STRINGS("in.obj", "rms 0.01", "off by"));
    ck_assert(!exists("no.isw"));
    iw_mesh_free(&mesh);
    iw_mesh_free(&cloud);
}

START_TEST(near_copies_ask_for_no_finer_surface) {
    iw_mesh cloud = scatter(holed_ball, 600, 9);
    for (int k = 0; k < 300; k++) cloud.points[300 + k] = cloud.points[k] * 1.000001f;
    write_obj("in.obj", &cloud, 1, 0);
    isowave("compress in.obj -o out.isw");
    iw_mesh mesh = decoded("out.isw");
    ck_assert_double_lt(slow_rms(&cloud, &mesh), 0.01);
    iw_mesh_free(&mesh);
    iw_mesh_free(&cloud);
}

static void write_ring(const char *path) {
    iw_vec points[18];
    uint32_t corners[108];
    for (uint32_t k = 0; k < 18; k++) {
        const uint32_t i = k / 3, j = k % 3, on = (i + 1) % 6 * 3, up = (j + 1) % 3;
        points[k] = torus((float)i / 6, (float)j / 3);
        memcpy(corners + 6 * (size_t)k, (uint32_t[]){k, on + j, on + up, k, on + up, 3 * i + up},
               6 * sizeof *corners);
    }
    write_obj(path, &(iw_mesh){18, 36, points, corners}, 1, 0);
}

START_TEST(a_base_mesh_gives_its_topology) {
    write_ring("ring.obj");
    write_text_file("square.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n");
    iw_mesh ring = wrapped(scatter(torus, 2500, 4), "--base ring.obj", NULL);
    iw_mesh square = wrapped(scatter(sheet, 1500, 5), "--base square.obj", NULL);
    expect_topology(&ring, 0, 0);
    expect_topology(&square, 1, 1);
    ck_assert_double_eq_tol(iw_mesh_volume(&ring), 19.34, 0.3);
    ck_assert_double_eq_tol(iw_mesh_area(&square), 1.05, 0.06);
    iw_mesh_free(&ring);
    iw_mesh_free(&square);
}

START_TEST(a_box_that_does_not_suit_must_be_asked_for) {
    iw_mesh mesh = wrapped(scatter(_i ? sheet : torus, _i ? 1000 : 4000, 6), "--base box",
                           _i ? "enclose nothing" : "spans gaps");
    expect_failure("compress in.obj -o no.isw", 1, STRINGS("in.obj", "--base box"));
    expect_topology(&mesh, 2, 0);
    iw_mesh_free(&mesh);
}

START_TEST(given_bounds_hold_on_any_threads) {
    iw_mesh cloud = scatter(holed_ball, 5000, 7);
    write_obj("in.obj", &cloud, 1, 0);
    isowave("compress in.obj --rms 0.001 --max-error 0.008 --threads 1 -o one.isw");
    isowave("compress in.obj --rms 0.001 --max-error 0.008 --threads 3 -o three.isw");
    expect_same("one.isw", "three.isw");
    iw_mesh mesh = decoded("one.isw");
    iw_cloud tree;
    double rms = 0, largest = 0;
    ck_assert(iw_cloud_create(&tree, cloud.points, cloud.vertex_count) &&
              iw_cloud_distance(&tree, &mesh, &rms, &largest));
    ck_assert(rms > 0.0005 && rms <= 0.001 && largest <= 0.008);
    iw_cloud_free(&tree);
    iw_mesh_free(&mesh);
}

START_TEST(a_table_gives_the_same_surface) {
    iw_mesh cloud = scatter(holed_ball, 500, 8);
    write_obj("in.obj", &cloud, 1, 0);
    iw_mesh_free(&cloud);
    ck_assert_int_eq(shell("sed -n 's/^v /7 /p' in.obj > in.xyz").status, 0);
    isowave("compress in.obj -o a.isw");
    isowave("compress in.xyz --columns 2,3,4 -o b.isw");
    isowave("decode a.isw -o a.stl");
    isowave("decode b.isw -o b.stl");
    expect_same("a.stl", "b.stl");
    expect_in(isowave("verify b.isw --against in.xyz --columns 2,3,4").out, "the bounds hold");
    expect_failure("compress in.obj --columns 1,2,3 -o c.isw", 2, STRINGS("table"));
}

START_TEST(a_file_cut_within_its_last_number_gets_a_warning) {
    write_text_file("cut.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    expect_in(isowave("compress cut.obj -o out.isw").err, "may be truncated");
}

START_TEST(too_little_of_a_cloud_is_refused) {
    write_text_file("few.obj", "v 0 0 0\nv 1 0 0\n");
    write_text_file("dot.obj", "v 1 2 3\nv 1 2 3\nv 1 2 3\nv 1 2 3\n");
    expect_failure("compress few.obj -o out.isw", 1, STRINGS("few.obj", "at least 4"));
    expect_failure("compress dot.obj -o out.isw", 1, STRINGS("dot.obj", "one place"));
    expect_failure("compress dot.obj --base few.obj -o out.isw", 1, STRINGS("few.obj", "needs faces"));
    ck_assert(!exists("out.isw"));
}

START_TEST(the_bunnys_points_give_a_closed_surface) {
    iw_polymesh bunny;
    ck_assert_int_eq(iw_import(SHARED_DATA "/meshes/bunny.ply", &bunny, NULL), IW_OK);
    iw_mesh cloud = {.vertex_count = bunny.polygons.vertex_count};
    ck_assert(IW_NEW(cloud.points, cloud.vertex_count));
    for (uint32_t v = 0; v < cloud.vertex_count; v++)
        cloud.points[v] =
            iw_vec_of((float)bunny.points[v][0], (float)bunny.points[v][1], (float)bunny.points[v][2]);
    iw_mesh mesh = wrapped(cloud, "", NULL);
    expect_topology(&mesh, 2, 0);
    ck_assert_double_eq_tol(iw_mesh_area(&mesh), 0.0575, 0.0015);
    iw_mesh_free(&mesh);
    iw_polymesh_free(&bunny);
}

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, the_tree_agrees_with_looking_at_every_point, 0, 2);
    tcase_add_loop_test(tests, a_carved_box_is_a_sphere_whatever_the_points, 0, 12);
    tcase_add_test(tests, a_hole_in_a_scan_is_closed);
    tcase_add_test(tests, stray_points_raise_no_spikes);
    tcase_add_test(tests, near_copies_ask_for_no_finer_surface);
    tcase_add_test(tests, a_base_mesh_gives_its_topology);
    tcase_add_loop_test(tests, a_box_that_does_not_suit_must_be_asked_for, 0, 2);
    tcase_add_test(tests, given_bounds_hold_on_any_threads);
    tcase_add_test(tests, a_table_gives_the_same_surface);
    tcase_add_test(tests, a_file_cut_within_its_last_number_gets_a_warning);
    tcase_add_test(tests, too_little_of_a_cloud_is_refused);

    TCase *data = optional_case("data");
    use_scratch_folders(data);
    if (exists(SHARED_DATA "/meshes/bunny.ply"))
        tcase_add_test(data, the_bunnys_points_give_a_closed_surface);
}
