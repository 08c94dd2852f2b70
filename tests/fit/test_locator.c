#include "core/random.h"
#include "fit/locator.h"
#include "tests/support/suite.h"

typedef enum { DISC, RIM_FAN, CONE, SLANTING_CYLINDER, LONG_RIBBON, SHAPES } shape;

static iw_vec rim_point(shape kind, uint32_t k, uint32_t count) {
    const double turn = 6.283185307179586 * k / count;
    if (kind == LONG_RIBBON) return iw_vec_of((float)(k / 2) / 64, (float)(k % 2) / 64, 0);
    const float lift = kind == SLANTING_CYLINDER ? (float)(k % 2) : 0;
    return iw_vec_of((float)cos(turn) + lift, (float)sin(turn) + lift, 2 * lift);
}

/* The triangles come in a scrambled order. */
static iw_mesh make(shape kind, uint32_t count) {
    iw_mesh mesh;
    ck_assert(iw_mesh_create(&mesh, count + 1, count - 2));
    for (uint32_t k = 0; k < count; k++) mesh.points[k] = rim_point(kind, k, count);
    mesh.points[count] = iw_vec_of(0, 0, kind == CONE ? 1.5f : 0);
    for (uint32_t t = 0; t < mesh.triangle_count; t++) {
        const uint32_t k = t * 7919 % mesh.triangle_count, odd = kind >= SLANTING_CYLINDER && k % 2;
        mesh.corners[3 * t] = kind >= SLANTING_CYLINDER ? k : kind == RIM_FAN ? 0 : count;
        mesh.corners[3 * t + 1] = k + 1 + odd;
        mesh.corners[3 * t + 2] = k + 2 - odd;
    }
    return mesh;
}

static float nearest_of_all(const iw_mesh *mesh, iw_vec point) {
    float least = INFINITY;
    for (uint32_t t = 0; t < mesh->triangle_count; t++)
        least = iw_minf(least, iw_closest(mesh, t, point, &(int){0}).distance2);
    return sqrtf(least);
}

static float share(uint64_t *seed) {
    return (float)(iw_random(seed) >> 40) * 0x1p-24f;
}

/* Upright boxes alone open hundreds of leaves here. The first point lies off the hub. */
START_TEST(searches_among_slivers_are_exact_and_open_few_leaves) {
    enum { POINTS = 64 };
    iw_mesh mesh = make((shape)_i, 20000);
    iw_locator locator;
    ck_assert(iw_locator_create(&locator, &mesh));
    for (uint32_t v = 0; v < mesh.vertex_count; v++) mesh.points[v] = iw_vec_rotate(mesh.points[v]);
    iw_locator_refit(&locator);
    uint64_t seed = 7, leaves = 0;
    iw_vec points[POINTS];
    for (int k = 0; k < POINTS; k++) {
        const iw_spot spot = {(uint32_t)(iw_random(&seed) % mesh.triangle_count), 0.1f + 0.4f * share(&seed),
                              0.4f * share(&seed)};
        for (int axis = 0; axis < 4; axis++) points[k][axis] = axis < 3 ? 0.04f * share(&seed) - 0.02f : 0;
        points[k] += k ? iw_spot_point(&mesh, spot) : 1.1f * mesh.points[mesh.corners[0]];
    }
    for (int k = 0; k < POINTS; k++) {
        iw_foot foot = {.distance2 = INFINITY};
        leaves += iw_locator_search(&locator, points[k], NULL, &foot);
        const float nearest = nearest_of_all(&mesh, points[k]);
        ck_assert_float_eq_tol(sqrtf(foot.distance2), nearest, 1e-5f);
    }
    ck_assert_uint_lt(leaves, 16 * POINTS);
    iw_locator_free(&locator);
    iw_mesh_free(&mesh);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, searches_among_slivers_are_exact_and_open_few_leaves, 0, SHAPES);
}
