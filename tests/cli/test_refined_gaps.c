/* Missing samples on refined meshes. */
#include "core/random.h"
#include "tests/support/hierarchies.h"
#include "tests/support/program.h"

static uint64_t salt;

static double holed_noise(double x, double y, double z) {
    uint64_t state =
        iw_hash(salt + (uint64_t)(2 * x) + ((uint64_t)(2 * y) << 20) + ((uint64_t)(2 * z) << 40));
    return iw_random_unit(&state) < 0.05 ? NAN : iw_random_unit(&state) - 0.5;
}

static iw_topology manifold_topology(const iw_mesh *surface) {
    iw_topology topology;
    ck_assert(iw_mesh_topology(surface, &topology) && topology.manifold);
    return topology;
}

static double stat(const char *column) {
    return csv_number(isowave("stats a.isw").out, 0, column);
}

START_TEST(sheets_that_touch_between_gaps_share_no_vertex) {
    static const char *const flags[] = {"", "--brick 9", "--caps --min-volume 2",
                                        "--brick 12 --attribute f --components"};
    const hierarchy mesh = random_hierarchy(salt = 1000 + (uint64_t)_i, _i % 3 == 2 ? (unsigned)_i : 0);
    write_hierarchy("a.h5", &mesh, STRINGS("f"), (formula[]){holed_noise});
    isowave("compress a.h5:f --iso 0 --effort fast %s -o a.isw", flags[_i % 4]);
    isowave("contour a.h5:f --iso 0 %s -o c.ply", flags[_i % 4 == 3 ? 0 : _i % 4]);
    iw_mesh both[2] = {read_ply("c.ply"), decoded("a.isw")};
    for (int k = 0; k < 2; k++) {
        const iw_topology whole = manifold_topology(&both[k]);
        ck_assert_int_eq(whole.components, stat("components"));
        ck_assert_uint_eq(both[k].vertex_count, stat("vertices"));
        ck_assert_int_eq(whole.boundary_loops, stat("rims"));
        ck_assert_int_eq(2 * (whole.components - stat("genus")) - whole.boundary_loops, whole.euler);
        iw_mesh_free(&both[k]);
    }
    isowave("verify a.isw --against a.h5");
}
END_TEST

START_TEST(fans_depend_on_no_threads_and_match_across_periodic_walls) {
    const hierarchy mesh = random_hierarchy(salt = 1100, 0);
    write_hierarchy("a.h5", &mesh, STRINGS("f"), (formula[]){holed_noise});
    const char *flags = "a.h5:f --iso 0 --effort fast --periodic xyz --components";
    isowave("compress %s -o a.isw", flags);
    const double genus = stat("genus"), rims = stat("rims"), components = stat("components");
    isowave("compress %s --brick 10 --threads 1 -o b.isw", flags);
    isowave("compress %s --brick 10 --threads 3 -o a.isw --force", flags);
    expect_same("a.isw", "b.isw");
    ck_assert(genus == stat("genus") && rims == stat("rims") && components == stat("components"));
    iw_mesh surface = decoded("a.isw");
    manifold_topology(&surface);
    iw_mesh_free(&surface);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, sheets_that_touch_between_gaps_share_no_vertex, 0, 8);
    tcase_add_test(tests, fans_depend_on_no_threads_and_match_across_periodic_walls);
}
