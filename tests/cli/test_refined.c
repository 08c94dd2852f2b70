/* Refined meshes, contoured and coded at their own levels. */
#include "core/elementary.h"
#include "core/random.h"
#include "core/xyz.h"
#include "fit/self_intersections.h"
#include "tests/support/hierarchies.h"
#include "tests/support/labels.h"
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>

/* What the formulas depend on. */
static hierarchy mesh;
static uint64_t salt;

static void write_one(formula f) {
    write_hierarchy("a.h5", &mesh, STRINGS("f"), &f);
}

static double random_at(double x, double y, double z) {
    uint64_t state =
        iw_hash(salt + (uint64_t)(2 * x) + ((uint64_t)(2 * y) << 20) + ((uint64_t)(2 * z) << 40));
    return iw_random_unit(&state);
}

/* Every fifth sample is the isovalue. */
static double noise(double x, double y, double z) {
    const double value = random_at(x, y, z) - 0.6;
    return fabs(value) < 0.1 ? 0 : value;
}

static double radius(void) {
    return 0.33 *
           fmin(hierarchy_length(&mesh, 0), fmin(hierarchy_length(&mesh, 1), hierarchy_length(&mesh, 2)));
}

static double middle_ball(double x, double y, double z) {
    return radius() -
           iw_xyz_length((iw_xyz){{x - hierarchy_length(&mesh, 0) / 2, y - hierarchy_length(&mesh, 1) / 2,
                                   z - hierarchy_length(&mesh, 2) / 2}});
}

static double slope(double x, double y, double z) {
    return x - hierarchy_length(&mesh, 0) / 2 + (y - hierarchy_length(&mesh, 1) / 2) / 8 +
           (z - hierarchy_length(&mesh, 2) / 2) / 4;
}

static iw_mesh contour(const char *arguments) {
    isowave("contour %s -o c.ply", arguments);
    return read_ply("c.ply");
}

static iw_topology topology_of(const iw_mesh *surface) {
    iw_topology topology;
    ck_assert(iw_mesh_topology(surface, &topology) && topology.manifold);
    return topology;
}

static void expect_embedded(const iw_mesh *surface) {
    bool embedded = false;
    ck_assert(iw_mesh_is_embedded(surface, false, &embedded));
    ck_assert_msg(embedded, "it crosses itself");
}

static bool is_in_wall(iw_vec point, int wall) {
    return point[wall / 2] == wall % 2 * hierarchy_length(&mesh, wall / 2);
}

static void expect_no_cracks(const iw_mesh *surface) {
    uint32_t *twins = iw_mesh_twins(surface);
    for (uint32_t c = 0; c < 3 * surface->triangle_count; c++) {
        bool fine = twins[c] != IW_NONE;
        for (int wall = 0; wall < 6; wall++)
            fine |= is_in_wall(surface->points[surface->corners[c]], wall) &&
                    is_in_wall(surface->points[surface->corners[iw_next_corner(c)]], wall);
        if (!fine) ck_abort_msg("a crack at corner %u", c);
    }
    free(twins);
}

static double stat(const char *column) {
    return csv_number(isowave("stats a.isw").out, 0, column);
}

/* Bricks of a few cells put seams into every kind of cell. */
static const char *brick_flag(int trial) {
    return trial % 5 == 0 ? "--brick 11" : "";
}

START_TEST(noise_is_one_manifold_that_does_not_cross_itself) {
    mesh = random_hierarchy(salt = (uint64_t)_i, _i % 2 ? (unsigned)_i / 2 % 8 : 0);
    write_one(noise);
    isowave("compress a.h5:f --iso 0 --effort fast %s -o a.isw", brick_flag(_i));
    iw_mesh both[2] = {contour(text("a.h5:f --iso 0 %s", brick_flag(_i))), decoded("a.isw")};
    for (int k = 0; k < 2; k++) {
        ck_assert_int_eq(topology_of(&both[k]).components, stat("components"));
        expect_no_cracks(&both[k]);
        expect_embedded(&both[k]);
    }
    ck_assert_uint_eq(both[0].triangle_count, both[1].triangle_count);
    ck_assert_uint_eq(both[0].vertex_count, stat("vertices"));
    const iw_topology whole = topology_of(both);
    ck_assert_int_eq(2 * (whole.components - stat("genus")) - whole.boundary_loops, whole.euler);
    ck_assert_mem_eq(both[0].corners, both[1].corners, both[0].triangle_count * sizeof(uint32_t[3]));
    ck_assert_double_eq_tol(iw_mesh_area(&both[0]) / stat("area"), 1, 1e-5);
    if (_i < 4) isowave("verify a.isw --against a.h5");
    iw_mesh_free(both);
    iw_mesh_free(both + 1);
}
END_TEST

START_TEST(a_ball_is_a_sphere_whatever_the_patches) {
    mesh = random_hierarchy(100 + (uint64_t)_i, _i % 2 * 7u);
    write_one(middle_ball);
    isowave("compress a.h5:f --iso 0 %s -o a.isw", brick_flag(_i));
    iw_mesh surface = decoded("a.isw");
    const iw_topology topology = topology_of(&surface);
    ck_assert(topology.components == 1 && topology.euler == 2 && topology.boundary_edges == 0);
    for (const iw_vec *p = surface.points; p < surface.points + surface.vertex_count; p++)
        ck_assert_double_lt(fabs(middle_ball((*p)[0], (*p)[1], (*p)[2])), 0.4 * mesh.width[0]);
    ck_assert_double_eq_tol(iw_mesh_volume(&surface) / stat("volume"), 1, 0.03);
    iw_mesh_free(&surface);
}
END_TEST

START_TEST(a_plane_is_exact_up_to_the_walls) {
    mesh = random_hierarchy(200 + (uint64_t)_i, (unsigned)_i);
    write_one(slope);
    iw_mesh surface = contour("a.h5:f --iso 0");
    for (const iw_vec *p = surface.points; p < surface.points + surface.vertex_count; p++)
        ck_assert_double_lt(fabs(slope((*p)[0], (*p)[1], (*p)[2])), 1e-3 * mesh.width[0]);
    const double section = hierarchy_length(&mesh, 1) * hierarchy_length(&mesh, 2);
    isowave("compress a.h5:f --iso 0 -o a.isw");
    ck_assert_double_eq_tol(stat("area") / section, sqrt(1 + 1.0 / 64 + 1.0 / 16), 1e-4);
    ck_assert_double_eq_tol(stat("volume") / section / hierarchy_length(&mesh, 0), 0.5, 1e-4);
    iw_mesh_free(&surface);
}
END_TEST

START_TEST(caps_close_it_round_the_volume_that_it_had) {
    mesh = random_hierarchy(salt = 300 + (uint64_t)_i, _i % 2 * 7u);
    write_one(noise);
    const char *inside = _i / 2 ? "--inside below" : "";
    isowave("compress a.h5:f --iso 0.05 --effort fast %s -o a.isw", inside);
    const double volume = stat("volume"), area = stat("area");
    isowave("compress a.h5:f --iso 0.05 --effort fast %s --caps %s -o a.isw --force", inside, brick_flag(_i));
    ck_assert_double_eq_tol(stat("volume") / volume, 1, 1e-4);
    ck_assert_double_eq_tol(stat("area") / area, 1, 1e-4);
    iw_mesh surface = decoded("a.isw");
    ck_assert_int_eq(topology_of(&surface).boundary_edges, 0);
    ck_assert_double_eq_tol(iw_mesh_volume(&surface) / volume, 1, 0.02);
    isowave("verify a.isw --against a.h5");
    iw_mesh_free(&surface);
}
END_TEST

static double corner_ball(double x, double y, double z) {
    const double at[3] = {x, y, z};
    iw_xyz gap;
    for (int axis = 0; axis < 3; axis++)
        gap.at[axis] = remainder(at[axis] - 1, hierarchy_length(&mesh, axis));
    return radius() - iw_xyz_length(gap);
}

static void expect_matching_walls(const iw_mesh *surface, int axis) {
    uint64_t sums[2] = {0};
    for (const iw_vec *p = surface->points; p < surface->points + surface->vertex_count; p++)
        for (int side = 0; side < 2; side++)
            if (is_in_wall(*p, 2 * axis + side))
                sums[side] += iw_hash((uint64_t)((*p)[(axis + 1) % 3] * 0x1p17) << 32 |
                                      (uint64_t)((*p)[(axis + 2) % 3] * 0x1p17));
    ck_assert(sums[0] != 0 && sums[0] == sums[1]);
}

START_TEST(periodic_walls_match_and_join_a_body) {
    mesh = random_hierarchy(400 + (uint64_t)_i, 0);
    write_one(corner_ball);
    isowave("compress a.h5:f --iso 0 --periodic xyz --components %s -o a.isw", brick_flag(_i));
    ck_assert_int_eq(stat("components"), 1);
    const double volume = stat("volume");
    ck_assert_double_eq_tol(volume / (4 * IW_PI / 3 * pow(radius(), 3)), 0.9, 0.15);
    const char *table = isowave("stats a.isw --components").out;
    ck_assert_double_eq_tol(csv_number(table, 0, "volume") / volume, 1, 1e-5);
    ck_assert_int_eq(csv_number(table, 0, "genus"), 0);
    iw_mesh surface = decoded("a.isw");
    for (int axis = 0; axis < 3; axis++) expect_matching_walls(&surface, axis);
    iw_mesh_free(&surface);
}
END_TEST

static double one(double x, double y, double z) {
    return random_at(x, y, z) < 0.03 ? NAN : 1;
}

static double holed_noise(double x, double y, double z) {
    return one(x, y, z) * (random_at(y, z, x) - 0.5);
}

START_TEST(inside_and_outside_add_up_to_what_is_not_missing) {
    mesh = random_hierarchy(salt = 500 + (uint64_t)_i, _i % 2 * 7u);
    write_hierarchy("a.h5", &mesh, STRINGS("f", "one"), (formula[]){holed_noise, one});
    isowave("compress a.h5:one --iso 0 -o a.isw");
    const double valid = stat("volume");
    ck_assert_double_lt(valid,
                        hierarchy_length(&mesh, 0) * hierarchy_length(&mesh, 1) * hierarchy_length(&mesh, 2));
    double sum = 0;
    for (int side = 0; side < 2; side++) {
        isowave("compress a.h5:f --iso 0 --effort fast --inside %s %s -o a.isw --force",
                side ? "above" : "below", brick_flag(_i));
        isowave("verify a.isw --against a.h5");
        sum += stat("volume");
    }
    /* Either side keeps its own corners apart. */
    ck_assert(sum > 0.8 * valid && sum < valid);
}
END_TEST

static const hierarchy NESTED = {
    3,
    {4, 2, 1},
    .count = 3,
    .patches = {{0, {0, 0, 0}, {8, 8, 8}}, {1, {4, 4, 4}, {12, 12, 12}}, {2, {12, 12, 12}, {20, 20, 20}}}};

/* One sample in the outermost cell of each level's patch, and one beside a finer patch. */
static double spikes(double x, double y, double z) {
    static const double places[][3] = {{2, 2, 2},    {6, 14, 14},        {9, 9, 9},
                                       {23, 11, 23}, {12.5, 12.5, 12.5}, {19.5, 15.5, 19.5}};
    for (size_t k = 0; k < sizeof places / sizeof *places; k++)
        if (x == places[k][0] && y == places[k][1] && z == places[k][2]) return 1;
    return 0;
}

START_TEST(no_single_sample_is_lost_on_any_level) {
    mesh = NESTED;
    write_one(spikes);
    isowave("compress a.h5:f --iso 0.99 -o a.isw");
    ck_assert_int_eq(stat("components"), 6);
    isowave("verify a.isw --against a.h5");
}
END_TEST

START_TEST(percentiles_weigh_each_leaf_by_its_volume) {
    mesh = NESTED;
    write_one(spikes);
    const char *out = isowave("info a.h5:f --histogram").out;
    expect_in(out, "32768 valid, 0 missing, from 0 to 1");
    expect_in(out, " 146  #");
    expect_in(out, "by its volume");
}
END_TEST

START_TEST(bytes_do_not_depend_on_threads_and_small_bodies_can_go) {
    mesh = random_hierarchy(salt = 600 + (uint64_t)_i, 0);
    write_hierarchy("a.h5", &mesh, STRINGS("f", "g"), (formula[]){noise, slope});
    const char *flags = "a.h5:f --iso 0.2 --brick 16 --min-volume 3 --components --attribute g --effort fast";
    isowave("compress %s --threads 1 -o b.isw", flags);
    isowave("compress %s --threads 3 -o a.isw", flags);
    expect_same("a.isw", "b.isw");
    isowave("verify a.isw --against a.h5");
    iw_mesh all = contour("a.h5:f --iso 0.2"), kept = decoded("a.isw");
    const uint32_t count = topology_of(&kept).components;
    ck_assert(count < topology_of(&all).components && count == stat("components"));
    const char *table = isowave("stats a.isw --components").out;
    for (uint32_t row = 0; row < count; row++)
        ck_assert_double_ge(fabs(csv_number(table, (int)row, "volume")), 3);
    expect_no_cracks(&kept);
    iw_mesh_free(&all);
    iw_mesh_free(&kept);
}
END_TEST

START_TEST(bounds_in_the_world_hold_on_coarse_levels_too) {
    mesh = random_hierarchy(700 + (uint64_t)_i, 0);
    write_one(middle_ball);
    isowave("compress a.h5:f --iso 0 --units world --rms 0.02 --max-error 0.05 --brick 10 -o a.isw");
    isowave("verify a.isw --against a.h5");
    iw_mesh truth = contour("a.h5:f --iso 0 --brick 10"), surface = decoded("a.isw");
    for (uint32_t v = 0; v < truth.vertex_count; v++)
        ck_assert_float_le(iw_length(truth.points[v] - surface.points[v]), 0.0501f);
    iw_mesh_free(&truth);
    iw_mesh_free(&surface);
}
END_TEST

static double swirl(double x, double y, double z) {
    return exp(-((x - 24) * (x - 24) + (y - 24) * (y - 24) + (z - 24) * (z - 24)) / 400);
}

static double swirl_x(double x, double y, double z) {
    return (24 - y) * swirl(x, y, z);
}

static double swirl_y(double x, double y, double z) {
    return (x - 24) * swirl(x, y, z);
}

static double vortex_area(void) {
    write_hierarchy("a.h5", &mesh, STRINGS("u", "v", "w"), (formula[]){swirl_x, swirl_y, nothing});
    iw_mesh surface = contour("'a.h5:q(u,v,w)' --iso 0.2");
    const double area = iw_mesh_area(&surface);
    ck_assert_int_eq(topology_of(&surface).euler, 2);
    iw_mesh_free(&surface);
    return area;
}

START_TEST(refining_a_part_does_not_ripple_a_vortex) {
    mesh = (hierarchy){1, {1}, .count = 1, .patches = {{0, {0, 0, 0}, {48, 48, 48}}}};
    const double fine = vortex_area();
    mesh = (hierarchy){3,
                       {4, 2, 1},
                       .count = 3,
                       .patches = {{0, {0, 0, 0}, {12, 12, 12}},
                                   {1, {2, 2, 2}, {22, 22, 22}},
                                   {2, {24, 20, 16}, {40, 40, 32}}}};
    ck_assert_double_eq_tol(vortex_area() / fine, 0.994, 0.006);
}
END_TEST

START_TEST(an_attribute_is_interpolated_as_the_field_is) {
    mesh = random_hierarchy(salt = 800, 0);
    write_one(noise);
    isowave("compress a.h5:f --iso 0.25 --attribute f --components --effort fast -o a.isw");
    const char *table = isowave("stats a.isw --components").out;
    for (int row = 0; row < count_lines(table) - 1; row++)
        ck_assert_double_eq_tol(csv_number(table, row, "mean_f"), 0.25, 1e-3);
}
END_TEST

/* Each level has 8^3 cells round one point of the plane. The finest grid would have 2^84. */
START_TEST(depth_costs_nothing_by_itself) {
    mesh = (hierarchy){.levels = 26, .count = 26};
    for (int level = 0; level < mesh.levels; level++) {
        const int low = (4 << level) - 4;
        mesh.width[level] = 1 << (mesh.levels - 1 - level);
        mesh.patches[level] = (amr_patch){level, {low, low, low}, {low + 8, low + 8, low + 8}};
    }
    write_one(slope);
    isowave("compress a.h5:f --iso 0.25 --components -o a.isw");
    isowave("verify a.isw --against a.h5");
    ck_assert(stat("components") == 1 && stat("triangles") < 26 * 600);
    expect_in(isowave("info a.h5:f --histogram").out, "p50");
}
END_TEST

START_TEST(other_ratios_and_a_chosen_level_are_resampled) {
    mesh = (hierarchy){
        2, {3, 1}, .count = 2, .patches = {{0, {0, 0, 0}, {6, 6, 6}}, {1, {6, 6, 6}, {12, 12, 12}}}};
    write_one(middle_ball);
    expect_in(isowave("compress a.h5:f --iso 0 -o a.isw").err, "resampled to the finest");
    isowave("verify a.isw --against a.h5");
    mesh = NESTED;
    write_one(middle_ball);
    isowave("compress a.h5:f --iso 0 -o a.isw --force");
    const double own = stat("triangles");
    isowave("compress a.h5:f --iso 0 --amr-level 2 -o a.isw --force");
    ck_assert_double_gt(stat("triangles"), 2 * own);
    isowave("verify a.isw --against a.h5");
}
END_TEST

START_TEST(another_refinement_is_not_the_source) {
    mesh = NESTED;
    write_one(middle_ball);
    isowave("compress a.h5:f --iso 0 -o a.isw");
    mesh.patches[2].high[0] -= 2;
    write_one(middle_ball);
    expect_failure("verify a.isw --against a.h5", 1, STRINGS("refined otherwise"));
}
END_TEST

START_TEST(an_overview_is_the_mesh_without_its_finest_levels) {
    mesh = (hierarchy){3,
                       {4, 2, 1},
                       .count = 3,
                       .patches = {{0, {0, 0, 0}, {14, 14, 14}},
                                   {1, {2, 2, 2}, {26, 26, 26}},
                                   {2, {8, 8, 8}, {48, 48, 48}}}};
    salt = 900;
    write_hierarchy("a.h5", &mesh, STRINGS("f", "g"), (formula[]){noise, slope});
    const char *flags = "a.h5:f --iso -0.11 --components --attribute g --effort fast";
    isowave("compress %s --threads 1 -o b.isw", flags);
    isowave("compress %s --threads 3 -o a.isw", flags);
    expect_same("a.isw", "b.isw");
    isowave("verify a.isw");
    isowave("decode a.isw --overview 2 --label -o o.ply");
    iw_mesh coarse = read_ply("o.ply"), within_budget = decoded("a.isw --triangles 40000");
    ck_assert(coarse.triangle_count > 0 && coarse.triangle_count < stat("triangles") / 4);
    ck_assert_uint_eq(within_budget.triangle_count, coarse.triangle_count);
    topology_of(&coarse);
    expect_no_cracks(&coarse);
    expect_embedded(&coarse);
    double *labels = ply_values("o.ply", "component"), *heights = ply_values("o.ply", "g");
    for (uint32_t v = 0; v < coarse.vertex_count; v++) {
        const iw_vec p = coarse.points[v];
        if (isnan(labels[v]) || !(fabs(heights[v] - slope(p[0], p[1], p[2])) < 2 * mesh.width[0]))
            ck_abort_msg("vertex %u has %g and %g", v, labels[v], heights[v]);
    }
    free(labels);
    free(heights);
    iw_mesh_free(&coarse);
    iw_mesh_free(&within_budget);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, noise_is_one_manifold_that_does_not_cross_itself, 0, 16);
    tcase_add_loop_test(tests, a_ball_is_a_sphere_whatever_the_patches, 0, 4);
    tcase_add_loop_test(tests, a_plane_is_exact_up_to_the_walls, 0, 8);
    tcase_add_loop_test(tests, caps_close_it_round_the_volume_that_it_had, 0, 4);
    tcase_add_loop_test(tests, periodic_walls_match_and_join_a_body, 0, 3);
    tcase_add_loop_test(tests, inside_and_outside_add_up_to_what_is_not_missing, 0, 2);
    tcase_add_test(tests, no_single_sample_is_lost_on_any_level);
    tcase_add_test(tests, percentiles_weigh_each_leaf_by_its_volume);
    tcase_add_loop_test(tests, bytes_do_not_depend_on_threads_and_small_bodies_can_go, 0, 1);
    tcase_add_loop_test(tests, bounds_in_the_world_hold_on_coarse_levels_too, 0, 1);
    tcase_add_test(tests, refining_a_part_does_not_ripple_a_vortex);
    tcase_add_test(tests, an_attribute_is_interpolated_as_the_field_is);
    tcase_add_test(tests, an_overview_is_the_mesh_without_its_finest_levels);
    tcase_add_test(tests, depth_costs_nothing_by_itself);
    tcase_add_test(tests, other_ratios_and_a_chosen_level_are_resampled);
    tcase_add_test(tests, another_refinement_is_not_the_source);
}
