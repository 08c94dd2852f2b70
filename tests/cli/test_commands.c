/* The commands that take one surface, from the command line to the files. */
#include "io/file/output.h"
#include "tests/support/patches.h"
#include "tests/support/program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char *const BASES[] = {"cells", "bicubic", "bilinear"};
enum { BASIS_COUNT = sizeof BASES / sizeof *BASES };

static void expect_sphere(const iw_mesh *mesh) {
    const iw_topology topology = manifold_topology(mesh);
    ck_assert(topology.components == 1 && topology.boundary_edges == 0 && topology.euler == 2);
}

START_TEST(contour_welds_the_ball_from_its_bricks) {
    write_cube("ball.h5", ball, 16);
    isowave("contour ball.h5:/f --iso 0 --brick 4 -o ball.ply");
    iw_mesh mesh = read_ply("ball.ply");
    ck_assert(mesh.vertex_count == 528 && mesh.triangle_count == 1052);
    expect_sphere(&mesh);
    ck_assert_double_eq_tol(iw_mesh_volume(&mesh), 576, 5.76);
    isowave("contour ball.h5 --iso=0 --brick 4 -o ball.obj");
    FILE *file = fopen("ball.obj", "r");
    uint32_t vertices = 0, corners = 0, number[3];
    float point[3];
    for (char line[256]; fgets(line, sizeof line, file);)
        if (sscanf(line, "v %f %f %f", point, point + 1, point + 2) == 3)
            ck_assert_float_lt(iw_length(mesh.points[vertices++] - iw_vec_of(point[0], point[1], point[2])),
                               2e-6);
        else if (sscanf(line, "f %u %u %u", number, number + 1, number + 2) == 3)
            for (int c = 0; c < 3; c++)
                ck_assert(number[c] <= vertices && number[c] == mesh.corners[corners++] + 1);
    fclose(file);
    ck_assert(vertices == 528 && corners == 3 * 1052);
    iw_mesh_free(&mesh);
}
END_TEST

static double large_ball(double x, double y, double z) {
    return 30 - sqrt((x - 33.2) * (x - 33.2) + (y - 32.7) * (y - 32.7) + (z - 33.1) * (z - 33.1));
}

START_TEST(a_ball_across_bricks_is_closed_at_every_level) {
    write_cube("ball.h5", large_ball, 67);
    isowave("compress ball.h5 --iso 0 --brick 22 --rms 0.02 --basis %s -o ball.isw", BASES[_i]);
    for (int level = 0; level <= 7; level++) {
        iw_mesh mesh = decoded(text("ball.isw --level %d", level));
        expect_sphere(&mesh);
        if (level == 7) ck_assert_double_eq_tol(iw_mesh_volume(&mesh) / (4 * M_PI * 9000), 1, 0.002);
        iw_mesh_free(&mesh);
    }
}
END_TEST

START_TEST(bytes_do_not_depend_on_threads) {
    write_seeded("f.h5", IW_FIELD_TURBULENCE, 40, 12, 1);
    for (int threads = 1; threads <= 5; threads = threads * threads + 1) {
        isowave("compress f.h5 --iso 0 --brick 20 --components --basis %s --threads %d -o %d.isw", BASES[_i],
                threads, threads);
        isowave("decode 1.isw --threads %d -o %d.ply", threads, threads);
        expect_same("1.isw", text("%d.isw", threads));
        expect_same("1.ply", text("%d.ply", threads));
    }
}
END_TEST

START_TEST(verify_measures_the_error_again) {
    write_seeded("f.h5", IW_FIELD_BLOBS, 32, 10, 2);
    isowave("compress f.h5 --iso 0 --brick 16 --basis %s --min-volume 3 -o f.isw", BASES[_i]);
    expect_in(isowave("verify f.isw --against f.h5").out, "the bounds hold");
    write_seeded("other.h5", IW_FIELD_BLOBS, 32, 10, 3);
    const ending end = shell("$ISOWAVE verify f.isw --against other.h5");
    ck_assert_int_eq(end.status, 1);
    expect_in(end.err, "over its bound");
    write_cube("small.h5", ball, 16);
    expect_failure("verify f.isw --against small.h5", 1, STRINGS("f.isw", "32 x 32 x 32", "16 x 16 x 16"));
}
END_TEST

/* By over twice the bound, since the coded plane may itself lie a bound higher. */
static double raised_ramp(double x, double y, double z) {
    return ramp(x, y, z) - 0.5;
}

static double spiked_ramp(double x, double y, double z) {
    return x == 16 && y == 16 ? z - 2 : z;
}

static double pierced_ramp(double x, double y, double z) {
    return x == 16 && y == 16 ? NAN : z;
}

START_TEST(verify_fails_on_each_promise_alone) {
    static const formula others[] = {raised_ramp, spiked_ramp, pierced_ramp};
    static const char *const complaints[] = {"the RMS distance", "the largest distance", "its topology"};
    write_cube("f.h5", ramp, 32);
    write_cube("other.h5", others[_i], 32);
    isowave("compress f.h5 --iso 7.25 --rms 0.2 --max-error 1.5 --basis cells -o f.isw");
    const ending end = shell("$ISOWAVE verify f.isw --against other.h5");
    ck_assert_int_eq(end.status, 1);
    expect_in(end.err, complaints[_i]);
}
END_TEST

START_TEST(verify_judges_by_the_coding_that_auto_chose) {
    write_seeded("f.h5", IW_FIELD_NOISE, 10, 2, 1);
    isowave("compress f.h5 --iso 0 --caps --basis auto --rms none --max-error 0.2 -o f.isw");
    expect_in(isowave("info f.isw").out, "cells for 100");
    expect_in(isowave("verify f.isw --against f.h5").out, "the bounds hold");
}
END_TEST

START_TEST(the_config_makes_the_same_bytes) {
    write_seeded("a, b #1.h5", IW_FIELD_BLOBS, 24, 10, 2);
    isowave("compress 'a, b #1.h5' --iso p70 %s --effort fast --brick 12 --basis %s -o f.isw",
            _i < 2 ? "--rms 0.1 --max-error .3" : "--keep 20%", BASES[_i]);
    write_text_file("again.ini", isowave("info f.isw --config").out);
    isowave("run again.ini --set output.path=again.isw");
    expect_same("f.isw", "again.isw");
    expect_in(isowave("info f.isw --json").out, "\"effort\":\t\"fast\"");
}
END_TEST

START_TEST(keep_does_not_depend_on_the_units) {
    write_seeded("f.h5", IW_FIELD_BLOBS, 16, 10, 2);
    const char *const command = "compress f.h5 --iso p70 --keep 20% --effort fast --islands 0 --spacing";
    for (int world = 0; world < 2; world++) {
        isowave("%s %s --units %s -o f.isw", command, _i ? "1000" : "1e-6", world ? "world" : "cells");
        isowave("decode f.isw -o %d.ply", world);
    }
    expect_same("0.ply", "1.ply");
}
END_TEST

START_TEST(bad_input_gets_one_message) {
    write_cube("ball.h5", ball, 16);
    write_text_file("text.h5", "no HDF5 here\n");
    const hid_t file = create_file("flat.h5");
    put_doubles(file, "/plane", SHAPE(2, 2), NUMBERS(1, 2, 3, 4));
    H5Fclose(file);
    write_text_file("job.ini", "[input]\nfiels = x\n");
    expect_failure("compress none.h5 --iso 0 -o x.isw", 1, STRINGS("none.h5"));
    expect_failure("compress text.h5 --iso 0 -o x.isw", 1, STRINGS("text.h5", "HDF5"));
    expect_failure("compress ball.h5:/g --iso 0 -o x.isw", 1, STRINGS("ball.h5", "/g", "/f"));
    expect_failure("compress flat.h5:/plane --iso 0 -o x.isw", 1, STRINGS("flat.h5", "/plane"));
    expect_failure("compress ball.h5 --iso half -o x.isw", 2, STRINGS("--iso", "half"));
    expect_failure("compress ball.h5 --iso 0 --iso 1 -o x.isw", 2, STRINGS("twice"));
    expect_failure("compress ball.h5 --iso 0", 2, STRINGS("-o"));
    expect_failure("compress ball.h5 --iso 0 --rsm 1 -o x.isw", 2, STRINGS("--rsm", "--rms"));
    expect_failure("compress ball.h5 --iso 0 --max-error 1e-5 -o x.isw", 2, STRINGS("the finest is 0.002"));
    expect_failure("compress ball.h5 --iso 0 --rms 1e-5 --max-error 1 -o x.isw", 2,
                   STRINGS("the finest is 0.0002"));
    expect_failure("compress ball.h5 --iso 0 --keep 5% --basis cells -o x.isw", 2, STRINGS("keep"));
    expect_failure("compress ball.h5 --iso 0 -o none/x.isw", 1, STRINGS("none/x.isw", "folder"));
    expect_failure("compress ball.h5 --iso 0 -o .", 1, STRINGS("a folder"));
    expect_failure("compress ball.h5 --iso 0 -o ./ball.h5", 2, STRINGS("replace"));
    expect_failure("contour ball.h5 --iso 0 -o x.xyz", 2, STRINGS("x.xyz", ".ply"));
    expect_failure("decode ball.h5 -o x.ply", 1, STRINGS("ball.h5", "not an isowave"));
    expect_failure("run job.ini", 2, STRINGS("job.ini:2", "fiels", "files"));
    expect_failure("squeeze", 2, STRINGS("squeeze"));
    ck_assert_int_eq(count_entries("."), 4);
    expect_in(isowave("--help").out, "isowave decode");
    expect_in(isowave("compress --help").out, "--max-error");
    expect_in(isowave("run --help").out, "max_error =");
}
END_TEST

START_TEST(an_isovalue_outside_the_data_warns) {
    write_cube("ramp.h5", ramp, 8);
    expect_in(isowave("compress ramp.h5 --iso 9 -o x.isw").err, "from 0 to 7");
    expect_in(isowave("contour ramp.h5 --iso -1 -o x.ply").err, "from 0 to 7");
    iw_mesh mesh = decoded("x.isw");
    ck_assert(mesh.vertex_count == 0 && mesh.triangle_count == 0);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(a_failed_write_keeps_the_older_file) {
    if (_i) setenv("ISOWAVE_NAMED_TEMPORARIES", "1", 1);
    write_seeded("f.h5", IW_FIELD_NOISE, 20, 2, 1);
    mkdir("out", 0777);
    write_text_file("old", "older");
    const char *const commands[][2] = {{"compress --basis cells", "out/x.isw"}, {"contour", "out/x.ply"}};
    for (int i = 0; i < 2; i++) {
        write_text_file(commands[i][1], "older");
        /* Clang's OpenMP runtime needs a kilobyte for a file of its own. */
        const ending end =
            shell(text("ulimit -f 3; $ISOWAVE %s f.h5 --iso 0 -o %s", commands[i][0], commands[i][1]));
        ck_assert(end.status == 1 && count_lines(end.err) == 1);
        expect_in(end.err, commands[i][1]);
        expect_same("old", commands[i][1]);
        ck_assert_int_eq(count_entries("out"), i + 1);
    }
}
END_TEST

START_TEST(sweeping_clears_what_was_left_and_harms_nothing_open) {
    setenv("ISOWAVE_NAMED_TEMPORARIES", "1", 1);
    mkdir("out", 0777);
    write_text_file("out/.isowave-1234.part", "left by a kill");
    write_text_file("whole", "bytes");
    iw_output output;
    ck_assert_int_eq(iw_output_open("out/x", &output, NULL), IW_OK);
    ck_assert_int_eq(iw_file_write_at(&output.file, 0, (iw_span){(const uint8_t *)"bytes", 5}, NULL), IW_OK);
    iw_output_sweep("out/y");
    ck_assert(count_entries("out") == 1 && exists(output.temporary));
    ck_assert_int_eq(remove(output.temporary), 0); /* as by a job on a node that cannot see the lock */
    ck_assert_int_eq(iw_output_commit(&output, NULL), IW_OK);
    iw_output_close(&output);
    expect_same("whole", "out/x");
    ck_assert_int_eq(count_entries("out"), 1);
}
END_TEST

START_TEST(a_lent_output_that_was_swept_away_is_not_kept) {
    iw_output output;
    ck_assert(iw_output_open("x", &output, NULL) == IW_OK && iw_output_lend(&output, NULL) == IW_OK);
    iw_output_sweep("y");
    write_text_file(output.temporary, "the library's part");
    ck_assert_int_eq(iw_output_take_back(&output, NULL), IW_ERR_OUTPUT);
    iw_output_close(&output);
    ck_assert_int_eq(count_entries("."), 0);
}
END_TEST

/* A plain ball is all base mesh; the ripples give its file details to cut. */
static double rippled_ball(double x, double y, double z) {
    return large_ball(x, y, z) + sin(0.7 * x) * sin(0.6 * y) * sin(0.5 * z);
}

START_TEST(cut_and_damaged_files_are_told_apart) {
    write_cube("ball.h5", rippled_ball, 67);
    isowave("compress ball.h5 --iso 0 --basis bicubic --rms 0.1 -o ball.isw");
    iw_bytes file = read_file("ball.isw");
    write_file("cut.isw", (iw_span){file.data, file.size - 1});
    expect_failure("decode cut.isw -o x.ply", 1, STRINGS("cut.isw", "truncated"));
    expect_failure("decode cut.isw --bytes 20 -o x.ply", 1, STRINGS("cut.isw", "base"));
    iw_mesh coarse = decoded("cut.isw --bytes 1G");
    expect_sphere(&coarse);
    file.data[file.size - 9] ^= 4;
    write_file("bad.isw", iw_bytes_span(&file));
    expect_failure("decode bad.isw -o x.ply", 1, STRINGS("bad.isw", "damaged"));
    expect_failure("verify --quiet ball.isw bad.isw", 1, STRINGS("bad.isw", "damaged"));
    expect_failure("merge ball.isw bad.isw -o x.isw", 1, STRINGS("bad.isw", "damaged"));
    ck_assert(!exists("x.ply") && !exists("x.isw"));
    iw_mesh_free(&coarse);
    iw_bytes_free(&file);
}
END_TEST

START_TEST(meshes_are_placed_in_the_world) {
    write_cube("ball.h5", ball, 16);
    isowave("compress ball.h5 --iso 0 --spacing 1,2,-3 --basis cells --rms 0.01 -o mirrored.isw");
    iw_mesh mesh = decoded("mirrored.isw");
    ck_assert_double_eq_tol(iw_mesh_volume(&mesh), 6 * 576, 6 * 5.76);
    iw_mesh_free(&mesh);
    isowave("contour ball.h5 --iso 0 --spacing 0.01,0.01,0.01 --origin 5e5,4e6,0 -o far.ply");
    iw_bytes far = read_file("far.ply");
    const char *header = (const char *)far.data,
               *points = strstr(header, "end_header\n") + strlen("end_header\n");
    expect_in(header, "property double x");
    for (int v = 0; v < 528; v++) {
        double p[3];
        memcpy(p, points + v * sizeof p, sizeof p);
        ck_assert_double_eq_tol(ball(100 * (p[0] - 5e5), 100 * (p[1] - 4e6), 100 * p[2]), 0, 0.03);
    }
    iw_bytes_free(&far);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, contour_welds_the_ball_from_its_bricks);
    tcase_add_loop_test(tests, a_ball_across_bricks_is_closed_at_every_level, 0, BASIS_COUNT);
    tcase_add_loop_test(tests, bytes_do_not_depend_on_threads, 0, BASIS_COUNT);
    tcase_add_loop_test(tests, verify_measures_the_error_again, 0, BASIS_COUNT);
    tcase_add_loop_test(tests, verify_fails_on_each_promise_alone, 0, 3);
    tcase_add_test(tests, verify_judges_by_the_coding_that_auto_chose);
    tcase_add_loop_test(tests, the_config_makes_the_same_bytes, 0, BASIS_COUNT);
    tcase_add_loop_test(tests, keep_does_not_depend_on_the_units, 0, 2);
    tcase_add_test(tests, bad_input_gets_one_message);
    tcase_add_test(tests, an_isovalue_outside_the_data_warns);
    tcase_add_loop_test(tests, a_failed_write_keeps_the_older_file, 0, 2);
    tcase_add_test(tests, sweeping_clears_what_was_left_and_harms_nothing_open);
    tcase_add_test(tests, a_lent_output_that_was_swept_away_is_not_kept);
    tcase_add_test(tests, cut_and_damaged_files_are_told_apart);
    tcase_add_test(tests, meshes_are_placed_in_the_world);
}
