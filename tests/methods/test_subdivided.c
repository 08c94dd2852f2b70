/* subdivide, and compress with --lossless or a basis that only meshes have, as a user runs them. */
#include "core/alloc.h"
#include "fit/measure.h"
#include "io/import/import.h"
#include "tests/support/nets.h"
#include "tests/support/program.h"
#include "tests/support/shapes.h"

#include <stdio.h>
#include <string.h>

static void write_net(const char *path, const net *mesh) {
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    for (const iw_xyz *p = mesh->points; p < mesh->points + mesh->polygons.vertex_count; p++)
        (void)fprintf(file, "v %.17g %.17g %.17g\n", p->at[0], p->at[1], p->at[2]);
    for (uint32_t face = 0; face < mesh->polygons.face_count; face++)
        for (uint32_t c = mesh->polygons.starts[face], end = mesh->polygons.starts[face + 1]; c < end; c++)
            (void)fprintf(file, "%s %u%s", c == mesh->polygons.starts[face] ? "f" : "",
                          mesh->polygons.corners[c] + 1, c + 1 == end ? "\n" : "");
    ck_assert_int_eq(fclose(file), 0);
}

static void write_and_free(const char *path, net mesh) {
    write_net(path, &mesh);
    net_free(&mesh);
}

static void write_subdivided(const char *path, net base, int basis, int levels, double noise) {
    net fine = shuffled(subdivided(&base, (iw_basis)basis, levels), 7);
    shake(fine.points, fine.polygons.vertex_count, noise, (uint64_t[]){3});
    write_and_free(path, fine);
    net_free(&base);
}

static iw_polymesh read_mesh(const char *path) {
    iw_polymesh mesh;
    ck_assert_int_eq(iw_import(path, &mesh, NULL), IW_OK);
    return mesh;
}

static bool lies_on(const iw_polymesh *a, uint32_t face, const iw_polymesh *b, uint32_t other, uint32_t turn,
                    double tolerance) {
    const uint32_t *v = a->polygons.corners + a->polygons.starts[face],
                   *w = b->polygons.corners + b->polygons.starts[other];
    const uint32_t sides = b->polygons.starts[other + 1] - b->polygons.starts[other];
    if (sides != a->polygons.starts[face + 1] - a->polygons.starts[face]) return false;
    for (uint32_t k = 0; k < 3 * sides; k++)
        if (fabs(a->points[v[k / 3]][k % 3] - b->points[w[(k / 3 + turn) % sides]][k % 3]) > tolerance)
            return false;
    return true;
}

/* Each face is there again, wound the same way, with each coordinate within half a step. */
static void expect_restored(const char *original_path, const char *path, double precision) {
    iw_polymesh original = read_mesh(original_path), mesh = read_mesh(path);
    double low[3], high[3];
    const double tolerance = 0.5001 * precision * iw_polymesh_bounds(&original, low, high);
    uint32_t found = 0;
    ck_assert_uint_eq(mesh.polygons.vertex_count, original.polygons.vertex_count);
    ck_assert_uint_eq(mesh.polygons.face_count, original.polygons.face_count);
    for (uint32_t face = 0; face < original.polygons.face_count; face++) {
        bool there = false;
        for (uint32_t other = 0; other < mesh.polygons.face_count && !there; other++)
            for (uint32_t turn = 0; turn < mesh.polygons.starts[other + 1] - mesh.polygons.starts[other];
                 turn++)
                there |= lies_on(&original, face, &mesh, other, turn, tolerance);
        found += there;
    }
    ck_assert_uint_eq(found, original.polygons.face_count);
    iw_polymesh_free(&original);
    iw_polymesh_free(&mesh);
}

static size_t size_of(const char *path) {
    iw_bytes bytes = read_file(path);
    const size_t size = bytes.size;
    iw_bytes_free(&bytes);
    return size;
}

START_TEST(seeded_meshes_round_trip_without_loss) {
    static const double precisions[] = {1e-5, 1e-3, 2e-7}, noises[] = {0.02, 0, 1e-4};
    const int basis = _i % IW_BASIS_COUNT, variant = _i / IW_BASIS_COUNT % 3;
    write_subdivided("in.obj", random_net((uint64_t)_i), basis, 2, noises[variant]);
    isowave("compress in.obj --lossless --basis %s --precision %g -o out.isw", iw_basis_name((iw_basis)basis),
            precisions[variant]);
    isowave("decode out.isw -o out.obj");
    expect_restored("in.obj", "out.obj", precisions[variant]);
    expect_in(isowave("verify out.isw --against in.obj").out, "the bounds hold");
    write_subdivided("other.obj", random_net((uint64_t)_i), basis, 2,
                     noises[variant] + 10 * precisions[variant]);
    const ending end = shell("$ISOWAVE verify out.isw --against other.obj");
    ck_assert_int_eq(end.status, 1);
    expect_in(end.err, "not the mesh's");
}

START_TEST(plain_subdivision_is_found_and_costs_little) {
    const char *name = iw_basis_name((iw_basis)_i);
    char coding[64];
    write_and_free("base.obj", globe(7, 3, true));
    isowave("subdivide base.obj --basis %s --levels 3 -o fine.obj", name);
    isowave("compress fine.obj --lossless -o out.isw");
    (void)snprintf(coding, sizeof coding, " %s; 23 base vertices, 3 levels", name);
    expect_in(isowave("info out.isw").out, coding);
    ck_assert_uint_lt(size_of("out.isw"), 500);
    isowave("subdivide base.obj --basis %s --levels 1 -o coarse.obj", name);
    isowave("decode out.isw --level 1 -o level.obj");
    expect_restored("coarse.obj", "level.obj", 1e-4);
}

/* Biquintic wavelets would blow more noise up into the coarse levels. */
START_TEST(levels_and_prefixes_show_the_whole_surface) {
    write_subdivided("in.obj", prism(4, 1, true), _i, 4, _i == IW_BASIS_BIQUINTIC ? 1e-6 : 2e-3);
    isowave("compress in.obj --lossless --basis %s -o out.isw", iw_basis_name((iw_basis)_i));
    char cut[64];
    (void)snprintf(cut, sizeof cut, "out.isw --bytes %zu", size_of("out.isw") - 1);
    iw_mesh whole = decoded("out.isw"), coarse = decoded("out.isw --level 2"),
            base = decoded("out.isw --level 0"), prefix = decoded(cut);
    if (_i != IW_BASIS_BIQUINTIC) ck_assert_uint_eq(base.vertex_count, 8); /* which may keep fewer levels */
    ck_assert_uint_eq(prefix.triangle_count, whole.triangle_count);
    assert_same_topology(&coarse, &whole);
    ck_assert_double_eq_tol(iw_mesh_volume(&prefix) / iw_mesh_volume(&whole), 1, 0.03);
    ck_assert_double_eq_tol(iw_mesh_volume(&coarse) / iw_mesh_volume(&whole), 1, 0.2);
    if (_i == IW_BASIS_DOO) isowave("render out.isw --size 64x64 -o out.png");
    for (iw_mesh **mesh = (iw_mesh *[]){&whole, &coarse, &base, &prefix, NULL}; *mesh; mesh++)
        iw_mesh_free(*mesh);
}

static void expect_kept(double rms, double max_error) {
    isowave("subdivide in.obj --levels 0 -o in.ply");
    iw_mesh original = read_ply("in.ply"), mesh = decoded("out.isw");
    iw_distances distances;
    bool within = false;
    assert_same_topology(&mesh, &original);
    ck_assert(iw_measure(&mesh, &original, max_error, &distances, &within) && within);
    ck_assert_double_le(sqrt(iw_distances_mean_square(&distances)), rms);
    for (uint32_t v = 0; v < original.vertex_count; v += 11)
        ck_assert_double_le(slow_distance(&mesh, original.points[v]), max_error);
    iw_mesh_free(&mesh);
    iw_mesh_free(&original);
}

START_TEST(seeded_meshes_keep_both_bounds_and_their_connectivity) {
    const int basis = IW_BASIS_BIQUINTIC + _i % 4;
    const double rms = _i < 4 ? 0.01 : 0.002, max_error = _i < 4 ? 0.1 : 0.005;
    write_subdivided("in.obj", random_net(100 + (uint64_t)_i), basis, 2, 0.005);
    const char *said = isowave("compress in.obj --basis %s --rms %g --max-error %g -o out.isw",
                               iw_basis_name((iw_basis)basis), rms, max_error)
                           .err;
    ck_assert_int_eq(strstr(said, "biquintic wavelets are unstable") != NULL, basis == IW_BASIS_BIQUINTIC);
    expect_kept(rms, max_error);
    isowave("decode out.isw -o out.obj");
    expect_restored("in.obj", "out.obj", 0.1);
}

START_TEST(other_meshes_are_remeshed) {
    write_subdivided("quads.obj", _i % 2 ? sheet(3, 3, true) : globe(5, 2, false), IW_BASIS_BICUBIC, 2, 0);
    isowave("subdivide quads.obj --levels 0 -o triangles.ply");
    isowave("subdivide triangles.ply --levels 0 -o in.obj");
    const ending end = isowave("compress in.obj --basis %s --rms 0.02 -o out.isw",
                               iw_basis_name((iw_basis)(IW_BASIS_BIQUINTIC + _i)));
    expect_in(end.err, _i ? "remeshed" : "unstable");
    ck_assert_ptr_null(strstr(end.out, " 0 levels"));
    expect_kept(0.02, 0.2);
}

START_TEST(a_mesh_that_no_hierarchy_follows_is_stored_plainly) {
    write_and_free("in.obj", prism(4, 1, true));
    expect_in(isowave("compress in.obj --basis doo --rms 0.001 -o out.isw").err, "without levels");
    expect_kept(0.001, 0.01);
}

START_TEST(edges_that_the_precision_loses_are_counted) {
    net strip = sheet(2, 2, false);
    for (uint32_t v = 0; v < 9; v++) strip.points[v].at[1] *= 1e-6;
    write_and_free("in.obj", strip);
    expect_in(isowave("compress in.obj --lossless -o out.isw").err, "6 of its 12 edges to points");
    ck_assert_str_eq(isowave("compress in.obj --lossless --precision 2e-7 -o out.isw").err, "");
}

START_TEST(refusals_say_why_and_write_nothing) {
    static const struct {
        const char *arguments;
        int status;
        const char *words[3];
    } cases[] = {{"compress cube.obj --lossless -o out.isw", 1, {"cube.obj", "no subdivision connectivity"}},
                 {"compress doo.ply --lossless -o out.isw", 1, {"no subdivision connectivity", "triangles"}},
                 {"compress doo.obj --lossless --basis bicubic -o out.isw",
                  1,
                  {"no bicubic subdivision", "--basis doo"}},
                 {"compress doo.obj --lossless --rms 0.1 -o out.isw", 2, {"precision"}},
                 {"compress doo.obj --precision 1e-4 -o out.isw", 2, {"--lossless"}},
                 {"compress doo.obj --lossless --precision 1e-9 -o out.isw", 2, {"2e-07"}},
                 {"compress doo.obj --basis doo --rms 1e-9 -o out.isw", 2, {"finest"}},
                 {"compress doo.obj --basis doo --keep 0.1 -o out.isw", 2, {"keep"}},
                 {"compress field.h5 --iso 0 --lossless -o out.isw", 2, {"for meshes"}},
                 {"subdivide cube.obj --levels 12 -o out.obj", 1, {"cube.obj", "triangles"}},
                 {"subdivide cube.obj --basis cells -o out.obj", 2, {"doo-sabin"}},
                 {"subdivide cube.obj -o cube.obj", 2, {"replace"}},
                 {"subdivide field.h5 -o out.obj", 2, {".off"}}};
    write_and_free("cube.obj", prism(4, 1, true));
    write_subdivided("doo.obj", prism(5, 1, true), IW_BASIS_DOO, 2, 0);
    write_seeded("field.h5", 0, 8, 1, 1);
    isowave("subdivide doo.obj --levels 0 -o doo.ply");
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++)
        expect_failure(cases[k].arguments, cases[k].status, cases[k].words);
    ck_assert(!exists("out.isw") && !exists("out.obj"));
}

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, seeded_meshes_round_trip_without_loss, 0, 3 * IW_BASIS_COUNT);
    tcase_add_loop_test(tests, plain_subdivision_is_found_and_costs_little, 0, IW_BASIS_COUNT);
    tcase_add_loop_test(tests, levels_and_prefixes_show_the_whole_surface, 0, IW_BASIS_COUNT);
    tcase_add_loop_test(tests, seeded_meshes_keep_both_bounds_and_their_connectivity, 0, 8);
    tcase_add_loop_test(tests, other_meshes_are_remeshed, 0, 4);
    tcase_add_test(tests, a_mesh_that_no_hierarchy_follows_is_stored_plainly);
    tcase_add_test(tests, edges_that_the_precision_loses_are_counted);
    tcase_add_test(tests, refusals_say_why_and_write_nothing);
}
