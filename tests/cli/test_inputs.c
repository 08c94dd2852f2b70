/* The options that read and place a field, and the bounds on placed meshes, through the program. */
#include "core/elementary.h"
#include "fit/measure.h"
#include "tests/support/patches.h"
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>

enum { N = 24 };

static const char *const BASES[] = {"cells", "bicubic"};

static double lumps(double x, double y, double z) {
    return sin(0.33 * x + 1) + sin(0.29 * y + 0.11 * x) * cos(0.37 * z) - 0.2;
}

typedef struct {
    const char *names[3];
    double first[3], step[3], growth[3];
    const char *flags;
    bool suits_wavelets;
} grid;

static const grid GRIDS[] = {{{"x", "y", "z"}, {0, 0, 0}, {1, -2, 3}, {1, 1, 1}, "", true},
                             {{"x", "y", "z"}, {0, 0, 0}, {2, 2, 2}, {1, 1, 1}, "--caps", false},
                             {{"x", "y", "z"}, {0, 0, 0}, {2, 2, 2}, {1.02, 1, 0.99}, "", true},
                             {{"x", "y", "z"}, {0, 0, 0}, {2, 2, 2}, {1.02, 1, 0.99}, "--caps", false},
                             {{"x", "y", "z"}, {0, 0, 0}, {0.1, 1, 1}, {1.2, 1, 1}, "", true},
                             {{"r", "phi", "z"}, {200, 0, 0}, {2, 0.008, 2}, {1, 1, 1}, "", true},
                             {{"r", "theta", "phi"}, {1, 0.3, 0}, {1, 0.1, 0.1}, {1, 1, 1}, "", true},
                             {{"r", "phi", "z"}, {2, 0, 0}, {0.05, 0.25, 1}, {1, 1, 1}, "", false}};

static void write_grid(const grid *g) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/f", lumps, "zyx", (int[]){N, N, N}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    for (int k = 0; k < 3; k++) {
        double ticks[N] = {g->first[k]};
        for (int i = 1; i < N; i++) ticks[i] = ticks[i - 1] + g->step[k] * pow(g->growth[k], i);
        put_doubles(file, g->names[k], SHAPE(N), ticks);
    }
    put_scales(file, "/f", STRINGS(g->names[2], g->names[1], g->names[0]));
    H5Fclose(file);
}

static iw_mesh about(iw_mesh mesh, iw_vec centre) {
    for (uint32_t v = 0; v < mesh.vertex_count; v++) mesh.points[v] -= centre;
    return mesh;
}

START_TEST(bounds_in_world_units_hold_on_the_exported_mesh) {
    const grid *g = GRIDS + _i / 2;
    write_grid(g);
    isowave("contour a.h5 --iso 0 %s -o contour.ply", g->flags);
    const ending made = isowave(
        "compress a.h5 --iso 0 %s --basis %s --effort fast --units world --rms 0.12 --max-error 1 -o a.isw",
        g->flags, BASES[_i % 2]);
    ck_assert((strstr(made.err, "coded by cells") != NULL) == (_i % 2 && !g->suits_wavelets));
    iw_mesh contour = read_ply("contour.ply");
    const iw_vec centre = contour.points[0];
    iw_mesh surface = about(decoded("a.isw"), centre);
    contour = about(contour, centre);
    iw_distances distances;
    bool within = false;
    ck_assert(iw_measure(&surface, &contour, 1, &distances, &within) && within);
    ck_assert_double_le(sqrt(iw_distances_mean_square(&distances)), 0.12);
    ck_assert_double_gt(sqrt(iw_distances_mean_square(&distances)), 0.01); /* nor is the allowance absurd */
    iw_mesh_free(&surface);
    iw_mesh_free(&contour);
}
END_TEST

START_TEST(decoded_caps_stay_within_the_walls) {
    write_cube("a.h5", ramp, 8);
    isowave("compress a.h5 --iso 3.5 --caps --basis %s -o a.isw", BASES[_i]);
    iw_mesh mesh = decoded("a.isw");
    const iw_topology topology = manifold_topology(&mesh);
    ck_assert(topology.boundary_edges == 0 && topology.euler == 2);
    ck_assert_double_eq_tol(iw_mesh_volume(&mesh), 171.5, 0.05 * iw_mesh_area(&mesh));
    for (uint32_t v = 0; v < mesh.vertex_count; v++)
        for (int k = 0; k < 3; k++)
            ck_assert(mesh.points[v][k] >= (k == 2 ? 3 : 0) && mesh.points[v][k] <= 7);
    iw_mesh_free(&mesh);
}
END_TEST

static double wrapped_ball(double x, double y, double z) {
    return ball(fmod(x + 8, 16), fmod(y + 7, 16), fmod(z + 10, 16));
}

static bool is_image(iw_vec a, iw_vec b) {
    for (int k = 0; k < 3; k++)
        if (fabsf(remainderf(a[k] - b[k], 16)) > 1e-5f) return false;
    return true;
}

START_TEST(a_periodic_surface_closes_across_opposite_walls) {
    write_cube("a.h5", wrapped_ball, 16);
    isowave("compress a.h5 --iso 0 --periodic xyz --basis %s -o a.isw", BASES[_i]);
    iw_mesh mesh = decoded("a.isw");
    uint32_t *twins = iw_mesh_twins(&mesh), open = 0, unmatched = 0;
    for (uint32_t a = 0; a < 3 * mesh.triangle_count; a++) {
        if (twins[a] != IW_NONE) continue;
        uint32_t matches = 0;
        for (uint32_t b = 0; b < 3 * mesh.triangle_count; b++)
            matches += twins[b] == IW_NONE &&
                       is_image(mesh.points[mesh.corners[a]], mesh.points[mesh.corners[iw_next_corner(b)]]) &&
                       is_image(mesh.points[mesh.corners[iw_next_corner(a)]], mesh.points[mesh.corners[b]]);
        open++;
        unmatched += matches != 1;
    }
    ck_assert_msg(open > 0 && unmatched == 0, "%u of %u edges on the walls have no partner", unmatched, open);
    free(twins);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(samples_equal_to_the_isovalue_decode_to_finite_normals) {
    write_cube("a.h5", octahedron, 9);
    isowave("compress a.h5 --iso 0 --basis %s -o a.isw", BASES[_i]);
    iw_mesh mesh = decoded("a.isw");
    const iw_topology topology = manifold_topology(&mesh);
    ck_assert(topology.boundary_edges == 0 && topology.euler == 2);
    ck_assert_double_eq_tol(iw_mesh_volume(&mesh), 36, 0.05 * iw_mesh_area(&mesh));
    for (uint32_t t = 0; t < mesh.triangle_count; t++)
        ck_assert(isnormal(iw_length(iw_mesh_normal(&mesh, t))));
    iw_mesh_free(&mesh);
}
END_TEST

static double ring(double r, double phi, double z) {
    return 4.3 + sin(phi * IW_PI / 8) - hypot(r - 7.5, z - 7.5);
}

START_TEST(both_sides_of_a_circles_seam_have_equal_coordinates) {
    write_cube("a.h5", ring, 16);
    isowave("compress a.h5 --iso 0 --coordinates cylindrical --origin 2,0,0 --spacing 1,0.3927,1 --rms %s -o "
            "a.isw",
            _i ? "2" : "0.05");
    iw_mesh mesh = decoded("a.isw");
    iw_topology topology;
    ck_assert(iw_mesh_topology(&mesh, &topology) && topology.boundary_edges > 0);
    uint32_t pairs = 0;
    for (uint32_t a = 0; a < mesh.vertex_count; a++)
        for (uint32_t b = 0; b < a; b++)
            pairs += mesh.points[a][0] == mesh.points[b][0] && mesh.points[a][1] == mesh.points[b][1] &&
                     mesh.points[a][2] == mesh.points[b][2];
    ck_assert_uint_eq(2 * pairs, topology.boundary_edges);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(errors_are_told_in_the_units_of_their_bounds) {
    write_cube("a.h5", ball, 16);
    for (const char *const *command =
             STRINGS("compress a.h5 --iso 0 --spacing 100 --units world --rms 5 -o a.isw", "info a.isw");
         *command; command++) {
        const char *out = isowave("%s", *command).out;
        expect_in(out, "in world units");
        const double rms = atof(strstr(out, "RMS ") + 4);
        ck_assert(rms > 1 && rms <= 5);
    }
}
END_TEST

START_TEST(a_far_origin_keeps_every_point_apart) {
    write_cube("a.h5", ball, 16);
    isowave("contour a.h5 --iso 0 --origin 5e5,4e6,0 --spacing 0.01 -o far.obj");
    ck_assert_int_eq(atoi(shell("grep '^v ' far.obj | sort -u | wc -l").out), 528);
    isowave("contour a.h5 --iso 0 --origin 5e5,4e6,0 --spacing 0.01 -o far.ply");
    expect_in(shell("head -c 200 far.ply").out, "property double x");
}
END_TEST

START_TEST(one_sample_in_two_billion_is_found) {
    const hid_t file = create_file("a.h5");
    put_dataset(file, "/f", H5T_STD_U8LE, SHAPE(1300, 1300, 1300), deflated(SHAPE(50, 50, 50)), NULL);
    const hid_t dataset = H5Dopen2(file, "/f", H5P_DEFAULT), space = H5Dget_space(dataset);
    H5Sselect_elements(space, H5S_SELECT_SET, 1, SHAPE(1290, 1290, 1290));
    H5Dwrite(dataset, H5T_NATIVE_INT, H5Screate(H5S_SCALAR), space, H5P_DEFAULT, &(int){200});
    ck_assert(H5Dclose(dataset) >= 0 && H5Fclose(file) >= 0);
    isowave("contour a.h5 --iso 100 -o a.ply");
    iw_mesh mesh = about(read_ply("a.ply"), iw_vec_of(1290, 1290, 1290));
    ck_assert(mesh.vertex_count == 6 && mesh.triangle_count == 8);
    for (int v = 0; v < 6; v++) ck_assert_float_eq(iw_length(mesh.points[v]), 0.5f);
    ck_assert_double_eq_tol(iw_mesh_volume(&mesh), 1. / 6, 1e-6);
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(info_lists_fields_steps_geometry_and_values) {
    const hid_t file = create_file("a.h5");
    for (int step = 1; step <= 2; step++) {
        put_formula(file, text("/step_%d/rho", 10 * step), ramp, "zyx", (int[]){3, 4, 11},
                    NUMBERS(0, 0, 100 * step), NUMBERS(1, 1, 1));
        put_number(file, text("/step_%d", 10 * step), "time", step / 4.);
    }
    put_doubles(file, "/sheet", SHAPE(1, 4, 4), NULL);
    put_number(file, "/", "spacing", 0.5);
    H5Fclose(file);
    const char *out = isowave("info a.h5").out;
    for (const char *const *part =
             STRINGS("HDF5 arrays", "/step_*/rho", "step 20, time 0.5", "3 x 4 x 11",
                     "[0, 1] x [0, 1.5] x [0, 5]", "attributes spacing", "/sheet", "2-D");
         *part; part++)
        expect_in(out, *part);
    out = isowave("info a.h5:rho --step 20 --histogram").out;
    expect_in(out, "132 valid, 0 missing, from 200 to 210");
    expect_in(out, "p50    205");
    expect_in(isowave("info a.h5 --json --dataset 'log10(rho)' --axes XYZ --periodic x").out,
              "\"periodic\":");
    expect_failure("info a.h5:sheet", 1, STRINGS("a.h5", "2-D"));
    expect_failure("info a.h5:nothing", 1, STRINGS("nothing", "/sheet"));
}
END_TEST

START_TEST(wrong_values_of_the_options_are_wrong_usage) {
    write_cube("a.h5", ball, 16);
    for (const char *const *flag =
             STRINGS("--axes xyy", "--origin 1,2", "--spacing 1,0,1", "--centering face", "--periodic w",
                     "--amr-level -1", "--raw f24le", "--shape 2,2,2.5", "--units feet");
         *flag; flag++)
        expect_failure(text("compress a.h5 --iso 0 -o a.isw %s", *flag), 2, STRINGS(strchr(*flag, ' ') + 1));
    expect_failure("compress a.h5 --iso 0 -o a.isw --raw f32le", 2, STRINGS("--shape"));
    expect_failure("compress a.h5 --iso 0 -o a.isw --units world --spacing 1000", 2,
                   STRINGS("finest is 0.2"));
    ck_assert(!exists("a.isw"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, bounds_in_world_units_hold_on_the_exported_mesh, 0,
                        2 * sizeof GRIDS / sizeof *GRIDS);
    tcase_add_loop_test(tests, decoded_caps_stay_within_the_walls, 0, 2);
    tcase_add_loop_test(tests, a_periodic_surface_closes_across_opposite_walls, 0, 2);
    tcase_add_loop_test(tests, samples_equal_to_the_isovalue_decode_to_finite_normals, 0, 2);
    tcase_add_loop_test(tests, both_sides_of_a_circles_seam_have_equal_coordinates, 0, 2);
    tcase_add_test(tests, errors_are_told_in_the_units_of_their_bounds);
    tcase_add_test(tests, a_far_origin_keeps_every_point_apart);
    tcase_add_test(tests, one_sample_in_two_billion_is_found);
    tcase_add_test(tests, info_lists_fields_steps_geometry_and_values);
    tcase_add_test(tests, wrong_values_of_the_options_are_wrong_usage);
}
