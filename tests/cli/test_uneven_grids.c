/* Wavelets on stretched and curved grids, judged on the exported meshes with none of the encoder's own maps.
 */
#include "core/fixed.h"
#include "fit/measure.h"
#include "fit/self_intersections.h"
#include "tests/support/patches.h"
#include "tests/support/program.h"
#include "tests/support/shapes.h"

#include <stdlib.h>
#include <string.h>

enum { MOST = 65, CUTS = 3 };

typedef enum { EVEN, GEOMETRIC, CHEBYSHEV, DOUBLING } spacing;

typedef struct {
    const char *name;
    int count;
    double first, last;
    spacing spacing;
} axis;

typedef struct {
    axis axes[3];
} grid;

static double tick(const axis *a, int index) {
    const double u = (double)index / (a->count - 1);
    const double shares[] = {u, (pow(1.12, index) - 1) / (pow(1.12, a->count - 1) - 1),
                             (1 - cos(M_PI * u)) / 2, u < 0.5 ? u * 2 / 3 : (4 * u - 1) / 3};
    return a->first + shares[a->spacing] * (a->last - a->first);
}

static bool is_named(const grid *g, int k, const char *name) {
    return strcmp(g->axes[k].name, name) == 0;
}

/* `waves` is 3 for a smooth surface, and more for a rough one. */
static void write_grid(const grid *g, double waves) {
    static double values[MOST * MOST * MOST];
    const axis *a = g->axes;
    double *value = values;
    for (int k = 0; k < a[2].count; k++)
        for (int j = 0; j < a[1].count; j++)
            for (int i = 0; i < a[0].count; i++) {
                const double u = tick(a, i), v = tick(a + 1, j), w = tick(a + 2, k);
                double x = u, y = v, z = w;
                if (is_named(g, 1, "phi")) x = u * cos(v), y = u * sin(v);
                if (is_named(g, 2, "phi")) x = u * sin(v) * cos(w), y = u * sin(v) * sin(w), z = u * cos(v);
                *value++ = sin(waves * x + 1) * cos(0.8 * waves * y + 0.4) + sin(1.03 * waves * z + x) - 0.2;
            }
    const hid_t file = create_file("a.h5");
    put_doubles(file, "/f", SHAPE((hsize_t)a[2].count, (hsize_t)a[1].count, (hsize_t)a[0].count), values);
    for (int k = 0; k < 3; k++) {
        for (int i = 0; i < a[k].count; i++) values[i] = tick(a + k, i);
        put_doubles(file, a[k].name, SHAPE((hsize_t)a[k].count), values);
    }
    put_scales(file, "/f", STRINGS(a[2].name, a[1].name, a[0].name));
    H5Fclose(file);
}

/* For a grid whose phi lies between -pi and pi. */
static iw_vec index_of(const grid *g, iw_vec p) {
    double own[3] = {p[0], p[1], p[2]};
    if (is_named(g, 0, "r")) own[0] = hypotf(p[0], p[1]), own[1] = atan2f(p[1], p[0]);
    if (is_named(g, 2, "phi")) own[2] = own[1], own[1] = atan2(own[0], p[2]), own[0] = hypot(own[0], p[2]);
    iw_vec index = {0};
    for (int k = 0; k < 3; k++) {
        const axis *a = g->axes + k;
        int low = 0;
        for (int high = a->count - 1; high - low > 1;)
            *(own[k] < tick(a, (low + high) / 2) ? &high : &low) = (low + high) / 2;
        index[k] = (float)(low + (own[k] - tick(a, low)) / (tick(a, low + 1) - tick(a, low)));
    }
    return index;
}

/* Cuts each triangle up in the world, so that its inside is mapped back too. Frees `mesh`. */
static iw_mesh mapped_back(const grid *g, iw_mesh mesh) {
    enum { SIDE = CUTS + 1 };
    iw_mesh fine;
    ck_assert(iw_mesh_create(&fine, mesh.triangle_count * SIDE * SIDE, mesh.triangle_count * CUTS * CUTS));
    uint32_t *corner = fine.corners;
    for (uint32_t t = 0, v = 0; t < mesh.triangle_count; t++)
        for (uint32_t i = 0; i < SIDE; i++)
            for (uint32_t j = 0; j < SIDE; j++, v++) {
                const iw_spot spot = {t, (float)i / CUTS, (float)iw_min(j, CUTS - i) / CUTS};
                fine.points[v] = index_of(g, iw_spot_point(&mesh, spot));
                const uint32_t pair[6] = {v, v + SIDE, v + 1, v + SIDE, v + SIDE + 1, v + 1};
                for (uint32_t c = 0; c < 6 && i + j + c / 3 < CUTS; c++) *corner++ = pair[c];
            }
    iw_mesh_free(&mesh);
    return fine;
}

static const grid OPEN_GRIDS[] = {
    {{{"x", 24, -1, 1, GEOMETRIC}, {"y", 24, -1, 1, EVEN}, {"z", 25, -1, 1, CHEBYSHEV}}},
    {{{"x", 25, -1, 1, DOUBLING}, {"y", 25, -1, 1, DOUBLING}, {"z", 20, -1, 1, EVEN}}},
    {{{"r", 24, 0.3, 1, EVEN}, {"phi", 30, -1.5, 1.5, EVEN}, {"z", 20, -0.6, 0.6, EVEN}}},
    {{{"r", 20, 0.4, 1, GEOMETRIC}, {"theta", 24, 0.6, 2.5, EVEN}, {"phi", 30, -1.2, 1.2, EVEN}}}};

START_TEST(bounds_in_cells_hold_inside_the_placed_triangles) {
    const grid *g = OPEN_GRIDS + _i % 4;
    write_grid(g, _i < 4 ? 3 : 6);
    isowave("contour a.h5 --iso 0 -o contour.ply");
    isowave("compress a.h5 --iso 0 --basis bicubic %s -o a.isw",
            _i < 4 ? "" : "--brick 16 --coefficients lifted");
    expect_in(isowave("info a.isw").out, "bicubic");
    isowave("verify a.isw --against a.h5");
    iw_mesh contour = mapped_back(g, read_ply("contour.ply")), surface = mapped_back(g, decoded("a.isw"));
    iw_distances distances;
    bool within = false;
    ck_assert(iw_measure(&surface, &contour, 0.5, &distances, &within));
    ck_assert_msg(within, "%g", distances.largest);
    ck_assert_double_le(iw_distances_rms(&distances), 0.05);
    ck_assert_double_gt(iw_distances_rms(&distances), 0.03);
    iw_mesh_free(&contour);
    iw_mesh_free(&surface);
}
END_TEST

static int by_place(const void *a, const void *b) {
    return memcmp(a, b, 3 * sizeof(float));
}

/* Merges equal points as a viewer does, drops the triangles that this flattens, and scales to the range of
 * the exact tests. */
static iw_mesh merged(iw_mesh mesh) {
    iw_mesh out;
    ck_assert(iw_mesh_create(&out, mesh.vertex_count, mesh.triangle_count));
    for (uint32_t v = 0; v < mesh.vertex_count; v++) {
        for (int k = 0; k < 3; k++)
            mesh.points[v][k] = fabsf(mesh.points[v][k]) < 1e-12f ? 0 : 128 * mesh.points[v][k];
        out.points[v] = mesh.points[v];
    }
    qsort(out.points, out.vertex_count, sizeof *out.points, by_place);
    out.vertex_count = out.triangle_count = 0;
    for (uint32_t v = 0; v < mesh.vertex_count; v++)
        if (v == 0 || by_place(out.points + v, out.points + out.vertex_count - 1) != 0)
            out.points[out.vertex_count++] = out.points[v];
    for (size_t c = 0; c < 3 * (size_t)mesh.triangle_count; c++) {
        uint32_t *v = out.corners + 3 * (size_t)out.triangle_count;
        const iw_vec *found = bsearch(mesh.points + mesh.corners[c], out.points, out.vertex_count,
                                      sizeof *out.points, by_place);
        v[c % 3] = (uint32_t)(found - out.points);
        out.triangle_count += c % 3 == 2 && v[0] != v[1] && v[1] != v[2] && v[2] != v[0];
    }
    iw_mesh_free(&mesh);
    return out;
}

static const grid WHOLE_GRIDS[] = {
    {{{"r", 14, 0, 1, EVEN}, {"phi", 49, 0, 2 * M_PI, EVEN}, {"z", 24, -1, 1, EVEN}}},
    {{{"r", 14, 0, 1, EVEN}, {"theta", 25, 0, M_PI, EVEN}, {"phi", 49, 0, 2 * M_PI, EVEN}}},
    {{{"x", 24, -1, 1, CHEBYSHEV}, {"y", 24, -1, 1, GEOMETRIC}, {"z", 25, -1, 1, CHEBYSHEV}}}};

static void expect_real_surface(const char *basis, const char *flags) {
    isowave("contour a.h5 --iso 0 -o contour.ply");
    isowave("compress a.h5 --iso 0 --basis %s %s -o a.isw", basis, flags);
    expect_in(isowave("info a.isw").out, text("%s for", basis));
    isowave("verify a.isw --against a.h5");
    iw_mesh contour = merged(read_ply("contour.ply")), surface = merged(decoded("a.isw"));
    iw_index_list pairs = {0};
    ck_assert(iw_mesh_self_intersections(&surface, &pairs));
    /* The search drops the last digits of small coordinates, so what it finds is looked at more closely. */
    for (size_t k = 0; k < pairs.count; k += 2) {
        iw_triangle pair[2] = {iw_mesh_triangle(&surface, pairs.items[k]),
                               iw_mesh_triangle(&surface, pairs.items[k + 1])};
        for (int c = 5; c >= 0; c--) pair[c / 3].at[c % 3] = 16 * (pair[c / 3].at[c % 3] - pair[0].at[0]);
        ck_assert(!iw_triangles_intersect(pair, pair + 1));
    }
    assert_same_topology(&surface, &contour);
    free(pairs.items);
    iw_mesh_free(&contour);
    iw_mesh_free(&surface);
}

START_TEST(a_placed_surface_closes_at_its_axis_and_does_not_cross_itself) {
    static const char *const FLAGS[] = {"", "--brick 16 --rms 0.2", "--rms 0.3 --coefficients lifted"};
    write_grid(WHOLE_GRIDS + _i % 3, 3 + _i - _i % 3);
    expect_real_surface("bicubic", FLAGS[_i / 3]);
}
END_TEST

START_TEST(cells_close_at_an_axis_too) {
    write_grid(WHOLE_GRIDS + _i % 2, 3);
    expect_real_surface("cells", _i < 2 ? "" : "--brick 7 --rms 0.3");
}
END_TEST

START_TEST(no_triangle_sags_through_a_seam_into_another) {
    write_grid(WHOLE_GRIDS + _i, 11);
    expect_real_surface("bicubic", "--brick 5 --rms 0.3");
}
END_TEST

START_TEST(a_file_fits_its_source_whatever_the_rounding_of_its_ticks) {
    write_grid(
        &(grid){{{"x", 10 + _i, 0.2, 1, GEOMETRIC}, {"y", 9 + _i, -1, 1, CHEBYSHEV}, {"z", 8, -1, 1, EVEN}}},
        3);
    isowave("compress a.h5 --iso 0 --basis cells -o a.isw");
    isowave("verify a.isw --against a.h5");
    write_grid(
        &(grid){
            {{"x", 10 + _i, 0.2, 1.0001, GEOMETRIC}, {"y", 9 + _i, -1, 1, CHEBYSHEV}, {"z", 8, -1, 1, EVEN}}},
        3);
    expect_failure("verify a.isw --against a.h5", 1, STRINGS("lies elsewhere"));
}
END_TEST

START_TEST(a_surface_that_meets_a_chebyshev_wall_stays_small) {
    write_grid(
        &(grid){{{"x", 65, -1, 1, CHEBYSHEV}, {"y", 30, -0.6, 0.6, EVEN}, {"z", 65, -1, 1, CHEBYSHEV}}}, 3);
    const char *out = isowave("compress a.h5 --iso 0 --basis bicubic -o a.isw").err;
    iw_bytes file = read_file("a.isw");
    ck_assert_msg(file.size < 2000, "%s", out);
    iw_bytes_free(&file);
}
END_TEST

START_TEST(a_shell_that_runs_along_a_seam_keeps_its_wavelets) {
    static double values[33][33][17];
    for (int k = 0; k < 33 * 33 * 17; k++)
        values[k / 17 / 33][k / 17 % 33][k % 17] =
            k % 17 - 8 + 0.2 * sin(0.1 * (int)(k / 17 % 33) + 0.13 * (int)(k / 17 / 33) - 3);
    const hid_t file = create_file("a.h5");
    put_doubles(file, "/f", SHAPE(33, 33, 17), **values);
    H5Fclose(file);
    isowave("compress a.h5 --iso 0 --basis bicubic --brick 8 --coordinates spherical --origin 50,0.8,0 "
            "--spacing 1,0.05,0.05 -o a.isw");
    expect_in(isowave("info a.isw").out, "bicubic for");
    isowave("verify a.isw --against a.h5");
}
END_TEST

START_TEST(caps_do_not_cross_themselves) {
    write_grid(&(grid){{{"x", 24, -0.6, 0.6, EVEN}, {"y", 24, -0.6, 0.6, EVEN}, {"z", 24, -0.6, 0.6, EVEN}}},
               9);
    expect_in(isowave("compress a.h5 --iso 0 --caps --basis bicubic --rms 0.2 -o a.isw").err,
              "coded by cells");
    iw_mesh surface = merged(decoded("a.isw"));
    iw_index_list pairs = {0};
    ck_assert_uint_gt(surface.triangle_count, 0);
    ck_assert(iw_mesh_self_intersections(&surface, &pairs));
    ck_assert_uint_eq(pairs.count, 0);
    free(pairs.items);
    iw_mesh_free(&surface);
}
END_TEST

START_TEST(auto_takes_wavelets_where_they_are_smaller) {
    write_grid(&(grid){{{"r", 24, 0.3, 1, EVEN}, {"theta", 65, 0.6, 2.5, EVEN}, {"phi", 65, -1, 1, EVEN}}},
               _i ? 40 : 2);
    isowave("compress a.h5 --iso 0 --rms 0.1 -o a.isw");
    expect_in(isowave("info a.isw").out, _i ? "basis      cells" : "basis      bicubic");
    isowave("compress a.h5 --iso 0 --rms 0.1 --brick 32 -o seams.isw");
    expect_in(isowave("info seams.isw").out, _i ? "basis      cells" : "basis      bicubic");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, bounds_in_cells_hold_inside_the_placed_triangles, 0, 6);
    tcase_add_loop_test(tests, a_placed_surface_closes_at_its_axis_and_does_not_cross_itself, 0, 9);
    tcase_add_loop_test(tests, no_triangle_sags_through_a_seam_into_another, 0, 2);
    tcase_add_loop_test(tests, a_file_fits_its_source_whatever_the_rounding_of_its_ticks, 0, 4);
    tcase_add_test(tests, a_surface_that_meets_a_chebyshev_wall_stays_small);
    tcase_add_test(tests, a_shell_that_runs_along_a_seam_keeps_its_wavelets);
    tcase_add_loop_test(tests, cells_close_at_an_axis_too, 0, 4);
    tcase_add_test(tests, caps_do_not_cross_themselves);
    tcase_add_loop_test(tests, auto_takes_wavelets_where_they_are_smaller, 0, 2);
}
