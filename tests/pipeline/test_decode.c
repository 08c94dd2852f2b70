/* Levels of detail, regions and series. read_back.py checks the formats themselves. */
#include "tests/support/program.h"

#include "fit/measure.h"

#include <stdlib.h>
#include <string.h>

static const char *const BASES[] = {"bicubic", "bilinear", "cells"};

/* Frees the mesh. */
static double rms_from(const iw_mesh *full, iw_mesh mesh) {
    iw_distances distances;
    bool within = false;
    ck_assert(iw_measure(&mesh, full, 20, &distances, &within) && within);
    iw_mesh_free(&mesh);
    return sqrt(iw_distances_mean_square(&distances));
}

static double ripples(double x, double y, double z) {
    return 40 + 9 * sin(x / 11) * cos(y / 8) + sin(x * y / 150) - z;
}

START_TEST(more_bytes_and_more_levels_come_nearer) {
    write_cube("a.h5", ripples, 96);
    isowave("compress a.h5 --iso 0 --keep 80%% --brick 48 --basis %s -o a.isw", BASES[_i]);
    const char *refusal = shell("$ISOWAVE decode a.isw --bytes 200 -o a.ply").err;
    expect_in(refusal, "the base mesh, which takes ");
    const size_t base = strtoul(strrchr(refusal, ' '), NULL, 10);
    iw_bytes bytes = read_file("a.isw");
    iw_mesh full = decoded("a.isw");
    double before = INFINITY;
    for (size_t part = 0; part < 3; part++) {
        const size_t size = base + (bytes.size - base) * part * 2 / 5;
        write_file("cut.isw", (iw_span){bytes.data, size});
        isowave("decode cut.isw --bytes %zu -o cut.ply", size);
        const double rms = rms_from(&full, decoded(text("a.isw --bytes %zu", size)));
        expect_same("cut.ply", "decoded.ply");
        ck_assert_msg(rms > 0 && rms < before, "%g at %zu of %zu bytes, after %g", rms, size, bytes.size,
                      before);
        before = rms;
    }
    ck_assert_double_lt(rms_from(&full, decoded("a.isw --level 1")),
                        rms_from(&full, decoded("a.isw --level 0")));
    iw_mesh_free(&full);
    iw_bytes_free(&bytes);
}
END_TEST

/* Counts the triangles that have a corner in the box or, if not `surely`, whose own box meets it. */
static uint32_t count_in(const iw_mesh *mesh, const float box[6], bool surely, double *area) {
    uint32_t count = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        unsigned beyond_all = ~0u;
        bool inside = false;
        for (int c = 0; c < 3; c++) {
            const iw_vec point = mesh->points[mesh->corners[3 * t + c]];
            unsigned beyond = 0;
            for (int axis = 0; axis < 3; axis++)
                beyond |= (point[axis] < box[axis]) << axis | (point[axis] > box[3 + axis]) << (3 + axis);
            beyond_all &= beyond;
            inside |= !beyond;
        }
        if (surely ? !inside : beyond_all) continue;
        count++;
        *area += iw_length(iw_mesh_normal(mesh, t));
    }
    return count;
}

START_TEST(a_region_has_the_triangles_that_reach_into_it) {
    static const char *const GRIDS[] = {"--origin -20,-20,-20", "--origin 20,-20,-20 --spacing -1,1,1 --caps",
                                        "--coordinates cylindrical --origin 2,0,-20 --spacing 0.5,0.15,1"};
    const float box[6] = {-7.13f, -12.21f, -3.37f, 9.41f, 4.53f, 11.67f};
    write_seeded("a.h5", IW_FIELD_TURBULENCE, 40, 10, (uint64_t)_i);
    isowave("compress a.h5 --iso 0 --brick 10 --effort fast --basis %s %s -o a.isw", BASES[_i], GRIDS[_i]);
    iw_mesh whole = decoded("a.isw"), part = decoded("a.isw --region -7.13,-12.21,-3.37,9.41,4.53,11.67");
    double wanted = 0, found = 0, unused = 0;
    ck_assert_uint_eq(count_in(&part, box, true, &found), count_in(&whole, box, true, &wanted));
    ck_assert(found == wanted && found > 100);
    ck_assert_uint_eq(count_in(&part, box, false, &unused), part.triangle_count);
    iw_mesh_free(&whole);
    iw_mesh_free(&part);
    expect_in(isowave("decode a.isw --region 90,0,0,99,1,1 -o a.vtp").err, "nothing lies in the region");
    expect_failure("decode a.isw --region 1,0,0,0,1,1 -o a.ply", 2, STRINGS("--region", "lower corner"));
}
END_TEST

START_TEST(a_region_reads_no_far_brick) {
    write_seeded("a.h5", IW_FIELD_TURBULENCE, 48, 5, 1);
    isowave("compress a.h5 --iso 0 --brick 16 --basis cells --rms 0.002 -o a.isw");
    isowave("decode a.isw --region 0,0,0,20,20,12 -o sound.ply");
    iw_bytes bytes = read_file("a.isw");
    memset(bytes.data + bytes.size * 2 / 3, 0, bytes.size / 3);
    write_file("a.isw", iw_bytes_span(&bytes));
    iw_bytes_free(&bytes);
    expect_failure("decode a.isw -o a.ply", 1, STRINGS("a.isw", "damaged"));
    isowave("decode a.isw --region 0,0,0,20,20,12 -o a.ply");
    expect_same("a.ply", "sound.ply");
}
END_TEST

START_TEST(no_format_depends_on_threads) {
    write_seeded("a.h5", IW_FIELD_TURBULENCE, 24, 6, 2);
    isowave("compress a.h5 --iso 0 --brick 8 --basis cells --attribute f -o a.isw");
    for (const char *const *format = STRINGS("ply", "obj", "stl", "vtp", "vtkhdf", "glb"); *format;
         format++) {
        isowave("decode a.isw --threads 1 -o 1.%s", *format);
        isowave("decode a.isw --threads 4 -o 4.%s", *format);
        expect_same(text("1.%s", *format), text("4.%s", *format));
    }
}
END_TEST

START_TEST(a_series_needs_a_format_that_holds_one) {
    write_cube("a.h5", ball, 16);
    isowave("compress a.h5 --iso 0 --basis cells -o a.isw");
    ck_assert_int_eq(shell("cp a.isw b.isw && head -c -9 a.isw >c.isw && printf 123456789 >>c.isw").status,
                     0);
    expect_failure("decode a.isw b.isw -o all.ply", 2, STRINGS("2 surfaces", ".pvd or .vtkhdf"));
    expect_failure("decode a.isw -o a.gltf", 2, STRINGS("a.gltf", ".glb"));
    expect_failure("decode a.isw c.isw -o all.vtkhdf", 1, STRINGS("c.isw", "damaged"));
    expect_failure("decode a.isw c.isw -o all.pvd", 1, STRINGS("c.isw", "damaged"));
    ck_assert(!exists("all.vtkhdf") && !exists("all.pvd"));
    isowave("decode a.isw b.isw -o all.pvd");
    expect_in(shell("cat all.pvd").out, "timestep=\"1\" part=\"0\" file=\"all_0001.vtp\"");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, more_bytes_and_more_levels_come_nearer, 0, 2);
    tcase_add_loop_test(tests, a_region_has_the_triangles_that_reach_into_it, 0, 3);
    tcase_add_test(tests, a_region_reads_no_far_brick);
    tcase_add_test(tests, no_format_depends_on_threads);
    tcase_add_test(tests, a_series_needs_a_format_that_holds_one);
}
