/* Meshes that are written in many runs, by several threads. */
#include "tests/support/program.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* One brick; several, of which the last has a surface or none; and a mirrored grid. */
static const char *const FLAGS[] = {"--iso 0", "--iso 0 --brick 20", "--iso 0.99 --brick 4",
                                    "--iso 0 --spacing -1,1,1"};

START_TEST(obj_and_ply_hold_the_same_mesh) {
    write_seeded("f.h5", IW_FIELD_NOISE, 30, 1, 1);
    isowave("contour f.h5 %s --threads 3 -o a.ply", FLAGS[_i]);
    isowave("contour f.h5 %s --threads 3 -o a.obj", FLAGS[_i]);
    iw_mesh mesh = read_ply("a.ply");
    ck_assert_uint_gt(mesh.triangle_count, _i == 2 ? 100 : 50000);
    iw_bytes obj = read_file("a.obj");
    iw_bytes_put(&obj, 0);
    uint32_t vertices = 0, corners = 0, wrong = 0;
    for (char *at = strchr((char *)obj.data, '\n') + 1; *at; at++) {
        const bool is_face = *at++ == 'f';
        ck_assert(is_face ? corners < 3 * mesh.triangle_count : vertices < mesh.vertex_count);
        for (int k = 0; k < 3; k++)
            wrong += is_face ? strtoul(at, &at, 10) != mesh.corners[corners++] + 1
                             : fabs(strtod(at, &at) - mesh.points[vertices][k]) > 1e-4;
        vertices += !is_face;
    }
    ck_assert(wrong == 0 && vertices == mesh.vertex_count && corners == 3 * mesh.triangle_count);
    iw_bytes_free(&obj);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(no_format_depends_on_threads) {
    static const char *const FORMATS[] = {"ply", "obj", "stl", "vtp", "glb"};
    write_seeded("f.h5", IW_FIELD_NOISE, 24, 1, 1);
    isowave("compress f.h5 --iso 0 --basis cells --effort fast --rms 0.3 -o f.isw");
    isowave("decode f.isw --threads 1 -o one.%s", FORMATS[_i]);
    isowave("decode f.isw --threads 3 -o three.%s", FORMATS[_i]);
    expect_same(text("one.%s", FORMATS[_i]), text("three.%s", FORMATS[_i]));
}
END_TEST

/* Pentagons take three triangles each, so some straddle two runs. */
START_TEST(polygons_stay_whole_across_runs) {
    iw_bytes obj = {0};
    for (int p = 0; p < 1500; p++) {
        char lines[200];
        const int length =
            snprintf(lines, sizeof lines,
                     "v 0 0 %d\nv 2 0 %d\nv 3 1 %d\nv 1 2 %d\nv -1 1 %d\nf -5 -4 -3 -2 -1\n", p, p, p, p, p);
        iw_bytes_append(&obj, lines, (size_t)length);
    }
    write_file("a.obj", iw_bytes_span(&obj));
    iw_bytes_free(&obj);
    isowave("subdivide a.obj --levels 0 -o b.obj");
    ck_assert_str_eq(shell("awk '$1 == \"f\" { n[NF]++ } END { for (k in n) print k, n[k] }' b.obj").out,
                     "6 1500\n");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, obj_and_ply_hold_the_same_mesh, 0, sizeof FLAGS / sizeof *FLAGS);
    tcase_add_loop_test(tests, no_format_depends_on_threads, 0, 5);
    tcase_add_test(tests, polygons_stay_whole_across_runs);
}
