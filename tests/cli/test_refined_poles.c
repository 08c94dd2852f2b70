/* Refined meshes in spherical and cylindrical coordinates. */
#include "core/elementary.h"
#include "core/random.h"
#include "core/xyz.h"
#include "fit/self_intersections.h"
#include "tests/support/hierarchies.h"
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>

/* What the formulas depend on. */
static struct {
    hierarchy mesh;
    bool spherical;
    double origin[3], spacing[3];
    iw_xyz waves[4];
    uint64_t salt;
} grid;

static int below(uint64_t *seed, int count) {
    return (int)(iw_random(seed) % (uint64_t)count);
}

/* Half of the patches touch an axis or a pole, along a part of its ring. */
static void make_grid(int trial) {
    uint64_t seed = grid.salt = (uint64_t)trial;
    grid.spherical = trial % 3 != 1;
    const int cells[3] = {6, grid.spherical ? 12 : 24, grid.spherical ? 24 : 6}, polar = grid.spherical;
    const double lengths[3] = {2, grid.spherical ? IW_PI : 2 * IW_PI, grid.spherical ? 2 * IW_PI : 2};
    grid.mesh = (hierarchy){3, {4, 2, 1}, .nodal = trial % 4 == 3 ? 7 - (2u << polar) : 0, .count = 9};
    for (int axis = 0; axis < 3; axis++) {
        grid.mesh.patches->high[axis] = cells[axis];
        grid.spacing[axis] = lengths[axis] / cells[axis] / 4;
        grid.origin[axis] = axis == 0 && trial % 3 == 0 ? 0.5 : axis == 2 && !grid.spherical ? -1 : 0;
    }
    for (int k = 1; k < grid.mesh.count; k++) {
        amr_patch *patch = &grid.mesh.patches[k];
        patch->level = k < 7 ? 1 : 2;
        for (int axis = 0; axis < 3; axis++) {
            const int size = 2 + below(&seed, 4), room = cells[axis] * patch->level - size;
            patch->low[axis] =
                2 * (axis == polar && k % 2 ? below(&seed, 1 + polar) * room : below(&seed, room + 1));
            patch->high[axis] = patch->low[axis] + 2 * size;
        }
    }
    for (int k = 0; k < 12; k++) grid.waves[k / 3].at[k % 3] = 8 * iw_random_unit(&seed) - 4;
}

static iw_xyz place_of(double x, double y, double z) {
    iw_xyz at = {{x, y, z}};
    for (int axis = 0; axis < 3; axis++) at.at[axis] = grid.origin[axis] + at.at[axis] * grid.spacing[axis];
    iw_coordinates_to_world(grid.spherical ? IW_SPHERICAL : IW_CYLINDRICAL, at.at, at.at);
    return at;
}

static double waves(double x, double y, double z) {
    double sum = 0;
    for (int k = 0; k < 4; k++) sum += sin(iw_xyz_dot(grid.waves[k], place_of(x, y, z)) + k);
    return sum;
}

static double noise(double x, double y, double z) {
    uint64_t state =
        iw_hash(grid.salt + (uint64_t)(2 * x) + ((uint64_t)(2 * y) << 20) + ((uint64_t)(2 * z) << 40));
    return iw_random_unit(&state) - 0.75;
}

static double off_ball(iw_xyz at) {
    return (grid.spherical ? 1.3 : 0.7) - iw_xyz_length(iw_xyz_add(at, -1, (iw_xyz){{0.2, -0.15, 0.1}}));
}

static double offset_ball(double x, double y, double z) {
    return off_ball(place_of(x, y, z));
}

/* Gives the words that read it. */
static const char *write_grid(formula f) {
    write_hierarchy("a.h5", &grid.mesh, STRINGS("f"), &f);
    return text("a.h5:f --iso 0 --coordinates %s --origin %.17g,%.17g,%.17g --spacing %.17g,%.17g,%.17g",
                grid.spherical ? "spherical" : "cylindrical", grid.origin[0], grid.origin[1], grid.origin[2],
                grid.spacing[0], grid.spacing[1], grid.spacing[2]);
}

typedef struct {
    float at[3];
    uint32_t vertex;
} spot;

static int by_place(const void *a, const void *b) {
    return memcmp(a, b, sizeof(float[3]));
}

/* As a viewer merges points: the seam of phi closes, and the triangles along an axis vanish. It is also
 * scaled to fill the range of the exact tests. */
static iw_mesh merged(iw_mesh mesh) {
    spot *spots = calloc(mesh.vertex_count, sizeof *spots);
    uint32_t *numbers = calloc(mesh.vertex_count, sizeof *numbers), triangles = 0, count = 0;
    for (uint32_t v = 0; v < mesh.vertex_count; v++)
        spots[v] = (spot){{mesh.points[v][0] + 0.0f, mesh.points[v][1] + 0.0f, mesh.points[v][2] + 0.0f}, v};
    qsort(spots, mesh.vertex_count, sizeof *spots, by_place);
    for (const spot *s = spots; s < spots + mesh.vertex_count; s++) {
        if (s == spots || by_place(s - 1, s))
            mesh.points[count++] = 128 * iw_vec_of(s->at[0], s->at[1], s->at[2]);
        numbers[s->vertex] = count - 1;
    }
    for (const uint32_t *v = mesh.corners; v < mesh.corners + 3 * (size_t)mesh.triangle_count; v += 3) {
        const uint32_t own[3] = {numbers[v[0]], numbers[v[1]], numbers[v[2]]};
        if (own[0] != own[1] && own[1] != own[2] && own[2] != own[0])
            memcpy(mesh.corners + 3 * (size_t)triangles++, own, sizeof own);
    }
    mesh.vertex_count = count;
    mesh.triangle_count = triangles;
    free(spots);
    free(numbers);
    return mesh;
}

static bool crosses(iw_mesh mesh) {
    mesh = merged(mesh);
    bool embedded = false;
    ck_assert(iw_mesh_is_embedded(&mesh, false, &embedded));
    iw_mesh_free(&mesh);
    return !embedded;
}

START_TEST(a_ball_closes_at_the_poles) {
    make_grid(_i);
    isowave("compress %s %s -o a.isw", write_grid(offset_ball),
            (const char *[]){"", "--brick 9", "--caps", "--units world --rms 0.005"}[_i / 2]);
    iw_mesh surface = merged(decoded("a.isw"));
    iw_topology topology;
    ck_assert(iw_mesh_topology(&surface, &topology));
    ck_assert_int_eq(topology.boundary_edges, 0);
    int on_axis = 0;
    for (const iw_vec *p = surface.points; p < surface.points + surface.vertex_count; p++)
        on_axis += (*p)[0] == 0 && (*p)[1] == 0 && fabs(off_ball(iw_xyz_from_vec(*p / 128))) < 0.06;
    ck_assert(on_axis == 2 || (_i / 2 == 2 && on_axis > 2)); /* a cap lies along the axis */
    iw_mesh_free(&surface);
}
END_TEST

START_TEST(sheets_that_cross_in_the_contour_are_parted) {
    int crossed = 0;
    for (int trial = _i ? 5 : 3; trial < (_i ? 11 : 5); trial++) {
        make_grid(trial);
        const char *words = text("%s %s", write_grid(_i ? waves : noise), trial % 2 ? "--brick 12" : "");
        isowave("contour %s -o c.ply", words);
        crossed += crosses(read_ply("c.ply"));
        ck_assert(!strstr(isowave("compress %s --effort fast --force -o a.isw", words).err, "cross each"));
        ck_assert_msg(!crosses(decoded("a.isw")), "trial %d crosses itself", trial);
        isowave("verify a.isw --against a.h5");
    }
    ck_assert_int_gt(crossed, 0);
}
END_TEST

START_TEST(parting_depends_on_no_threads) {
    make_grid(4);
    const char *words = write_grid(noise);
    isowave("compress %s --effort fast --brick 12 --threads 1 -o a.isw", words);
    isowave("compress %s --effort fast --brick 12 --threads 3 -o b.isw", words);
    expect_same("a.isw", "b.isw");
}
END_TEST

START_TEST(a_crossing_that_the_bounds_force_is_told_and_fails_verify) {
    make_grid(4);
    expect_in(isowave("compress %s --effort fast --max-error 0.003 -o a.isw", write_grid(noise)).err,
              "cross each other");
    ck_assert(crosses(decoded("a.isw")));
    const ending end = shell("$ISOWAVE verify a.isw --against a.h5");
    ck_assert_int_eq(end.status, 1);
    expect_in(end.err, "passes through itself");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, a_ball_closes_at_the_poles, 0, 8);
    tcase_add_loop_test(tests, sheets_that_cross_in_the_contour_are_parted, 0, 2);
    tcase_add_test(tests, parting_depends_on_no_threads);
    tcase_add_test(tests, a_crossing_that_the_bounds_force_is_told_and_fails_verify);
}
