/* Surfaces on general curved grids, from the program to the decoded mesh. They are judged with the grid's own
 * formula, and none of the encoder's maps. */
#include "core/alloc.h"
#include "core/random.h"
#include "core/xyz.h"
#include "fit/measure.h"
#include "fit/self_intersections.h"
#include "include/isowave_decode.h"
#include "tests/support/patches.h"
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>

typedef enum { WAVY, TERRAIN, BOUNDARY_LAYER, RING, KINDS, CRUMPLED = KINDS } grid_kind;

typedef struct {
    grid_kind kind;
    int size[3];
    uint64_t seed;
    bool mirrored;
    double (*field)(iw_xyz index, iw_xyz place);
} grid;

static double chance(const grid *g, int n) {
    return iw_random_unit(&(uint64_t){1000 * g->seed + (uint64_t)n});
}

/* The boundary layer's cells are up to 10,000 times as long as thick, on a bent wall that is turned off all
 * axes. The ring's last layer lies on its first. Crumpled layers are twisted by up to twice their thickness.
 */
static iw_xyz point_of(const grid *g, double i, double j, double k) {
    const double phase = 6 * chance(g, 0), height = 0.5 + chance(g, 1), top = g->size[2] - 1;
    const double bump = iw_random_unit(&(uint64_t){g->seed + 977 * (uint64_t)i + 131071 * (uint64_t)j});
    const double ground = height * (sin(i / 3 + phase) * cos(j / 4) + 0.3 * bump);
    const double angle = 2 * M_PI * i / (g->size[0] - 1), off = 1e-4 * (pow(1.4, k) - 1) / 0.4;
    const double bent = i + 0.1 * off * sin(i / 5), up = off + 2 * sin(i / 9 + phase) + 0.003 * i * j;
    const iw_xyz points[KINDS + 1] = {
        {{i + height * sin(j / 4 + phase), j + height * cos(k / 5) * sin(i / 6),
          k + height * sin((i + j) / 7)}},
        {{30 * i, 30 * j, ground + (top - ground) * (k / top + pow(k / top, 2)) / 2}},
        {{0.8 * bent - 0.6 * up, 0.8 * j + 0.6 * (0.6 * bent + 0.8 * up),
          0.8 * (0.6 * bent + 0.8 * up) - 0.6 * j}},
        {{(8 + 0.5 * j) * cos(angle), -(5 + 0.5 * j) * sin(angle), 0.6 * k + 0.3 * sin(2 * angle)}},
        {{i, j, k + bump}}};
    iw_xyz point = points[g->kind];
    if (g->mirrored) point.at[0] = -point.at[0];
    return point;
}

static void write_grid(const char *path, const grid *g) {
    const int *n = g->size;
    const size_t count = (size_t)(n[0] * n[1] * n[2]);
    double *values = malloc(5 * count * sizeof *values);
    for (int s = 0; s < (int)count; s++) {
        const int i = s % n[0], j = s / n[0] % n[1], k = s / n[0] / n[1];
        const iw_xyz place = point_of(g, i, j, k);
        for (size_t c = 0; c < 3; c++) values[c * count + (size_t)s] = place.at[c];
        values[3 * count + (size_t)s] =
            g->field((iw_xyz){{g->kind == RING ? i % (n[0] - 1) : i, j, k}}, place);
        values[4 * count + (size_t)s] = place.at[0] + 2 * place.at[1];
    }
    const hid_t file = create_file(path);
    for (size_t c = 0; c < 5; c++)
        put_doubles(file, STRINGS("x", "y", "z", "f", "tint")[c],
                    SHAPE((hsize_t)n[2], (hsize_t)n[1], (hsize_t)n[0]), values + c * count);
    H5Fclose(file);
    free(values);
}

static double waves(iw_xyz index, iw_xyz place) {
    (void)place;
    const double *at = index.at;
    return sin(at[0] / 3) * cos(at[1] / 2.5) + sin(at[2] / 2.2 + at[1] / 7) - 0.2;
}

static iw_decoded *decode(const char *path, int level, int overview, const double *region) {
    iw_decoder *decoder = NULL;
    iw_decoding *decoding = NULL;
    iw_decoded *mesh = NULL;
    iw_error err = {""};
    ck_assert_msg(iw_decoder_open_path(path, 0, &decoder, &err) == IW_OK &&
                      iw_decoding_open_within(decoder, 0, level, overview, 0, 0, region, &decoding, &err) ==
                          IW_OK &&
                      iw_decoding_mesh(decoding, &mesh, &err) == IW_OK,
                  "%s", err.message);
    iw_decoding_close(decoding);
    iw_decoder_close(decoder);
    return mesh;
}

/* Trilinear within the cell that is nearest. */
static iw_xyz place_of(const grid *g, iw_xyz index) {
    iw_xyz sum = {0};
    for (int corner = 0; corner < 8; corner++) {
        double at[3], weight = 1;
        for (int a = 0; a < 3; a++) {
            const double low = fmax(fmin(floor(index.at[a]), g->size[a] - 2), 0);
            at[a] = low + (corner >> a & 1);
            weight *= corner >> a & 1 ? index.at[a] - low : 1 - index.at[a] + low;
        }
        sum = iw_xyz_add(sum, weight, point_of(g, at[0], at[1], at[2]));
    }
    return sum;
}

/* By Newton's method. */
static iw_vec index_of(const grid *g, const double place[3], iw_vec start) {
    iw_xyz index = iw_xyz_from_vec(start);
    for (int round = 0; round < 3; round++) {
        const iw_xyz here = place_of(g, index), gap = iw_xyz_between(here.at, place);
        iw_xyz edges[3];
        for (int a = 0; a < 3; a++) {
            iw_xyz next = index;
            next.at[a] += 1e-4;
            edges[a] = iw_xyz_between(here.at, place_of(g, next).at);
        }
        const double volume = iw_xyz_dot(edges[0], iw_xyz_cross(edges[1], edges[2]));
        for (int a = 0; a < 3; a++)
            index.at[a] +=
                1e-4 * iw_xyz_dot(gap, iw_xyz_cross(edges[(a + 1) % 3], edges[(a + 2) % 3])) / volume;
    }
    return iw_xyz_to_vec(index);
}

static grid seeded_grid(int seed, grid_kind kind) {
    return (grid){
        kind, {17 + seed % 5, 14 + seed % 3, 15 + seed % 4}, (uint64_t)seed, seed / KINDS % 2, waves};
}

/* The decoded mesh has the vertices of the contour by index, in their order, so those start each search. */
START_TEST(bounds_hold_in_cells) {
    const grid g = seeded_grid(_i, (grid_kind)(_i % RING));
    const double rms = _i % 2 ? 0.05 : 0.01;
    const char *bricks = _i % 4 < 2 ? "--brick 7" : "";
    write_grid("a.h5", &g);
    isowave("contour a.h5:f --iso 0 --spacing 1,1,1 %s -o indices.ply", bricks);
    isowave("compress a.h5:f --iso 0 --rms %g %s -o a.isw", rms, bricks);
    expect_in(isowave("verify a.isw --against a.h5").out, "or a wall in the grid's indices,");
    iw_mesh contour = read_ply("indices.ply"), surface;
    iw_decoded *mesh = decode("a.isw", IW_ALL_LEVELS, 0, NULL);
    ck_assert_int_eq(mesh->point_count, contour.vertex_count);
    ck_assert(iw_mesh_create(&surface, contour.vertex_count, (uint32_t)mesh->triangle_count));
    for (size_t v = 0; v < surface.vertex_count; v++)
        surface.points[v] = index_of(&g, mesh->points + 3 * v, contour.points[v]);
    for (int64_t c = 0; c < 3 * mesh->triangle_count; c++) surface.corners[c] = (uint32_t)mesh->triangles[c];
    iw_distances distances;
    bool within = false;
    ck_assert(iw_measure(&surface, &contour, 10 * rms, &distances, &within));
    ck_assert_msg(within, "%g", distances.largest);
    ck_assert_double_le(iw_distances_rms(&distances), rms);
    ck_assert_double_gt(iw_distances_rms(&distances), rms / 3);
    iw_mesh_free(&contour);
    iw_mesh_free(&surface);
    iw_decoded_free(mesh);
}
END_TEST

START_TEST(bounds_hold_in_the_world_and_nothing_crosses) {
    const grid g = seeded_grid(_i, _i % 2 ? RING : WAVY);
    write_grid("a.h5", &g);
    isowave("contour a.h5:f --iso 0 -o contour.ply");
    isowave("compress a.h5:f --iso 0 --units world --rms 0.03 --max-error 0.1 --brick 9 -o a.isw");
    iw_mesh contour = read_ply("contour.ply"), surface = decoded("a.isw");
    iw_distances distances;
    bool within = false, embedded = false;
    ck_assert(iw_measure(&surface, &contour, 0.1, &distances, &within) && within);
    ck_assert_double_le(iw_distances_rms(&distances), 0.03);
    for (uint32_t v = 0; v < surface.vertex_count; v++)
        for (int k = 0; k < 3; k++)
            surface.points[v][k] = roundf(4096 * 8 * (surface.points[v][k] + 4)) / 4096;
    ck_assert(g.kind == RING || (iw_mesh_is_embedded(&surface, false, &embedded) && embedded));
    iw_mesh_free(&contour);
    iw_mesh_free(&surface);
}
END_TEST

static double thin_sheets(iw_xyz index, iw_xyz place) {
    return fabs(waves(index, place)) - 0.12;
}

/* Frees the mesh. */
static size_t count_crossings(iw_mesh mesh) {
    iw_index_list pairs = {0};
    for (uint32_t v = 0; v < mesh.vertex_count; v++)
        for (int k = 0; k < 3; k++) mesh.points[v][k] *= 32;
    ck_assert(iw_mesh_self_intersections(&mesh, &pairs));
    size_t count = 0;
    for (size_t n = 0; n < pairs.count; n += 2) count += pairs.items[n] != pairs.items[n + 1];
    iw_free(pairs.items);
    iw_mesh_free(&mesh);
    return count;
}

START_TEST(what_crosses_in_twisted_cells_is_parted) {
    grid g = seeded_grid(_i, CRUMPLED);
    g.field = thin_sheets;
    write_grid("a.h5", &g);
    isowave("contour a.h5:f --iso 0 -o contour.ply");
    ck_assert_uint_gt(count_crossings(read_ply("contour.ply")), 0);
    isowave("compress a.h5:f --iso 0 -o a.isw");
    isowave("verify a.isw --against a.h5");
    ck_assert_uint_eq(count_crossings(decoded("a.isw")), 0);
}
END_TEST

/* Beside the axis, cells taper most. */
START_TEST(and_so_in_a_cylinder) {
    double values[60 * 8 * 3];
    uint64_t seed = (uint64_t)_i;
    for (size_t n = 0; n < sizeof values / sizeof *values; n++)
        values[n] = pow(iw_random_unit(&seed) - 0.5, 3);
    const hid_t file = create_file("a.h5");
    put_doubles(file, "f", SHAPE(60, 8, 3), values);
    H5Fclose(file);
    const char *place = "--coordinates cylindrical --origin 0.1,0,0 --spacing 1,0.5,0.25";
    isowave("contour a.h5 --iso 0 %s -o contour.ply", place);
    ck_assert_uint_gt(count_crossings(read_ply("contour.ply")), 0);
    isowave("compress a.h5 --iso 0 %s --basis cells -o a.isw", place);
    isowave("verify a.isw --against a.h5");
    ck_assert_uint_eq(count_crossings(decoded("a.isw")), 0);
}
END_TEST

typedef struct {
    int64_t id;
    double place[3];
} named_point;

static int by_id(const void *a, const void *b) {
    const int64_t first = ((const named_point *)a)->id, second = ((const named_point *)b)->id;
    return (first > second) - (first < second);
}

/* Returns how many there are. */
static size_t expect_shared_places(const iw_decoder *decoder, int level, int overview) {
    iw_decoding *decoding = NULL;
    ck_assert_int_eq(iw_decoding_open_within(decoder, 0, level, overview, 0, 0, NULL, &decoding, NULL),
                     IW_OK);
    named_point *all = malloc(sizeof *all);
    size_t count = 0, shared = 0;
    for (int64_t piece = 0; piece < iw_decoding_piece_count(decoding); piece++) {
        iw_decoded *mesh = NULL;
        ck_assert_int_eq(iw_decoding_piece(decoding, piece, &mesh, NULL), IW_OK);
        all = realloc(all, (count + (size_t)mesh->point_count + 1) * sizeof *all);
        for (int64_t v = 0; v < mesh->point_count; v++) {
            all[count].id = mesh->ids[v];
            memcpy(all[count++].place, mesh->points + 3 * v, sizeof all->place);
        }
        iw_decoded_free(mesh);
    }
    qsort(all, count, sizeof *all, by_id);
    for (size_t n = 1; n < count; n++) {
        if (all[n].id != all[n - 1].id) continue;
        ck_assert_mem_eq(all[n].place, all[n - 1].place, sizeof all->place);
        shared++;
    }
    free(all);
    iw_decoding_close(decoding);
    return shared;
}

START_TEST(bricks_agree_on_their_shared_vertices_at_every_level) {
    const grid g = {(grid_kind)(_i % KINDS), {38, 24, 22}, (uint64_t)_i, false, waves};
    write_grid("a.h5", &g);
    isowave("compress a.h5:f --iso 0 --brick %d %s -o a.isw", 11 + 2 * _i, _i % 3 ? "" : "--caps");
    iw_decoder *decoder = NULL;
    ck_assert_int_eq(iw_decoder_open_path("a.isw", 0, &decoder, NULL), IW_OK);
    for (int level = 0; level <= 4; level++) ck_assert_uint_gt(expect_shared_places(decoder, level, 0), 0);
    iw_decoder_close(decoder);
}
END_TEST

static double level_ground(iw_xyz index, iw_xyz place) {
    (void)index;
    return place.at[2] - 2.9;
}

/* A tier needs many triangles at the bricks' base, so these bricks are tiny. */
START_TEST(overviews_and_regions_lie_where_the_surface_does) {
    const grid g = {TERRAIN, {181, 161, 9}, 1, false, level_ground};
    write_grid("a.h5", &g);
    isowave("compress a.h5:f --iso 0 --brick 4 --effort fast -o a.isw");
    expect_in(isowave("info a.isw").out, "overview");
    iw_decoder *decoder = NULL;
    ck_assert_int_eq(iw_decoder_open_path("a.isw", 0, &decoder, NULL), IW_OK);
    iw_decoded *coarse = decode("a.isw", IW_ALL_LEVELS, 30, NULL);
    ck_assert_int_gt(coarse->point_count, 100);
    for (int64_t v = 0; v < coarse->point_count; v++)
        ck_assert_double_eq_tol(coarse->points[3 * v + 2], 2.9, 3.5);
    const double region[6] = {600, 300, 0, 700, 420, 20};
    iw_decoding *decoding = NULL;
    ck_assert_int_eq(iw_decoding_open(decoder, 0, IW_ALL_LEVELS, 0, region, &decoding, NULL), IW_OK);
    ck_assert_int_lt(iw_decoding_piece_count(decoding), 60);
    iw_decoded *meshes[2] = {decode("a.isw", IW_ALL_LEVELS, 0, region),
                             decode("a.isw", IW_ALL_LEVELS, 0, NULL)};
    int inside[2] = {0};
    for (int n = 0; n < 2; n++)
        for (const double *p = meshes[n]->points; p < meshes[n]->points + 3 * meshes[n]->point_count; p += 3)
            inside[n] += p[0] >= region[0] && p[0] <= region[3] && p[1] >= region[1] && p[1] <= region[4];
    ck_assert(inside[0] > 10 && inside[0] == inside[1]);
    for (int n = 0; n < 2; n++) iw_decoded_free(meshes[n]);
    iw_decoded_free(coarse);
    iw_decoding_close(decoding);
    iw_decoder_close(decoder);
}
END_TEST

static double enclosed_volume(const iw_decoded *mesh) {
    double volume = 0;
    for (const int64_t *v = mesh->triangles; v < mesh->triangles + 3 * mesh->triangle_count; v += 3)
        volume +=
            iw_xyz_dot(iw_xyz_at(mesh->points + 3 * v[0]),
                       iw_xyz_cross(iw_xyz_at(mesh->points + 3 * v[1]), iw_xyz_at(mesh->points + 3 * v[2]))) /
            6;
    return volume;
}

static double total_volume(const char *path) {
    return csv_number(isowave("stats %s", path).out, 0, "volume");
}

/* Caps close every body, so that its mesh tells its volume, and whether it is wound the right way out. */
START_TEST(volumes_are_the_meshes_whatever_the_bricks) {
    const grid g = seeded_grid(_i, (grid_kind)(_i % KINDS));
    write_grid("a.h5", &g);
    isowave("compress a.h5:f --iso 0 --caps --rms 0.002 -o capped.isw");
    iw_decoded *mesh = decode("capped.isw", IW_ALL_LEVELS, 0, NULL);
    const double volume = enclosed_volume(mesh);
    iw_decoded_free(mesh);
    ck_assert_double_eq_tol(total_volume("capped.isw") / volume, 1, g.kind == BOUNDARY_LAYER ? 0.03 : 0.01);
    isowave("compress a.h5:f --iso 0 --components -o whole.isw");
    isowave("compress a.h5:f --iso 0 --components --brick 5 -o cut.isw");
    ck_assert_double_eq_tol(total_volume("whole.isw") / total_volume("capped.isw"), 1, 0.01);
    ck_assert_double_eq_tol(total_volume("cut.isw") / total_volume("whole.isw"), 1, 1e-5);
    double sums[2] = {0};
    for (int n = 0; n < 2; n++) {
        const char *table = isowave("stats %s.isw --components", n ? "cut" : "whole").out;
        for (int row = 0; row < count_lines(table) - 1; row++)
            sums[n] += pow(csv_number(table, row, "volume"), 2);
    }
    ck_assert_double_eq_tol(sums[0] / sums[1], 1, 1e-4);
}
END_TEST

static double two_drops(iw_xyz index, iw_xyz place) {
    (void)index;
    return fmax(4 - iw_xyz_length(iw_xyz_between(place.at, NUMBERS(8, 8, 8))),
                2 - iw_xyz_length(iw_xyz_between(place.at, NUMBERS(16, 16, 16))));
}

/* Each drop holds the last sample of a brick. */
START_TEST(a_small_drop_goes_by_its_volume_in_the_world) {
    const grid g = {WAVY, {25, 25, 25}, 3, false, two_drops};
    write_grid("a.h5", &g);
    isowave("compress a.h5:f --iso 0 --brick 8 --units world --min-volume 100 --components --attribute tint "
            "-o a.isw");
    const char *table = isowave("stats a.isw --components").out;
    ck_assert_int_eq(count_lines(table), 2);
    const double volume = csv_number(table, 0, "volume");
    ck_assert_double_eq_tol(volume / (4 * M_PI * 64 / 3), 0.97, 0.03);
    ck_assert_double_eq_tol(csv_number(table, 0, "area") / (4 * M_PI * 16), 0.98, 0.02);
    ck_assert_double_eq_tol(csv_number(table, 0, "centroid_y"), 8, 0.02);
    ck_assert_double_eq_tol(total_volume("a.isw") / volume, 1, 1e-5);
    iw_decoded *mesh = decode("a.isw", IW_ALL_LEVELS, 0, NULL);
    for (int64_t v = 0; v < mesh->point_count; v++)
        ck_assert_double_eq_tol(mesh->values[v], mesh->points[3 * v] + 2 * mesh->points[3 * v + 1], 0.3);
    iw_decoded_free(mesh);
}
END_TEST

static double slab_with_gaps(iw_xyz index, iw_xyz place) {
    (void)place;
    return index.at[0] > 9 ? NAN : 6.5 - index.at[2];
}

static double slab(iw_xyz index, iw_xyz place) {
    (void)place;
    return 6.5 - index.at[2];
}

START_TEST(missing_samples_have_no_volume) {
    write_grid("a.h5", &(grid){WAVY, {20, 14, 15}, 5, false, slab_with_gaps});
    write_grid("b.h5", &(grid){WAVY, {10, 14, 15}, 5, false, slab});
    isowave("compress a.h5:f --iso 0 --brick %d -o a.isw", _i ? 4 : 128);
    isowave("compress b.h5:f --iso 0 -o b.isw");
    ck_assert_double_eq_tol(total_volume("a.isw") / total_volume("b.isw"), 1, 1e-5);
}
END_TEST

static double drop_on_the_seam(iw_xyz index, iw_xyz place) {
    (void)index;
    return 2.5 - iw_xyz_length(iw_xyz_between(place.at, NUMBERS(12, 0.3, 4)));
}

START_TEST(an_o_grid_closes) {
    write_grid("a.h5", &(grid){RING, {120, 17, 15}, 0, false, drop_on_the_seam});
    isowave("compress a.h5:%s --iso 0 --brick 32 --components -o a.isw", _i ? "'=f*gradient(x)'" : "f");
    const char *table = isowave("stats a.isw --components").out;
    ck_assert(count_lines(table) == 2 && csv_number(table, 0, "closed") == 1);
    ck_assert_double_eq_tol(csv_number(table, 0, "volume") / (4 * M_PI * pow(2.5, 3) / 3), 0.97, 0.03);
    ck_assert_double_eq_tol(csv_number(table, 0, "centroid_y"), 0.3, 0.02);
    for (int level = 2; level <= 4; level++) {
        iw_decoded *mesh = decode("a.isw", level, 0, NULL);
        int64_t twins = 0;
        for (int64_t v = 0; v < mesh->point_count; v++)
            for (int64_t w = 0; w < v; w++)
                twins += memcmp(mesh->points + 3 * v, mesh->points + 3 * w, 3 * sizeof(double)) == 0;
        ck_assert_int_eq(mesh->point_count - twins, mesh->triangle_count / 2 + 2);
        iw_decoded_free(mesh);
    }
}
END_TEST

START_TEST(other_coordinates_are_noticed) {
    write_grid("a.h5", &(grid){WAVY, {12, 12, 12}, 1, false, waves});
    isowave("compress a.h5:f --iso 0 --brick 5 --threads 1 -o a.isw");
    isowave("compress a.h5:f --iso 0 --brick 5 --threads 3 -o b.isw");
    expect_same("a.isw", "b.isw");
    write_text_file(
        "job.ini",
        "[input]\nfiles = a.h5\ndataset = f\n[contour]\nisovalues = 0\n[output]\npath = out.isw\n");
    isowave("run job.ini");
    write_grid("a.h5", &(grid){WAVY, {12, 12, 12}, 2, false, waves});
    expect_failure("verify a.isw --against a.h5", 1, STRINGS("lies elsewhere"));
    isowave("run job.ini");
    isowave("verify out.isw --against a.h5");
}
END_TEST

START_TEST(what_it_cannot_keep_is_refused) {
    write_grid("a.h5", &(grid){WAVY, {12, 12, 12}, 1, false, waves});
    expect_failure("compress a.h5:f --iso 0 --basis bicubic --keep 0.1 -o a.isw", 2,
                   STRINGS("--keep", "curvilinear"));
    expect_failure("pack a.h5:f -o a.isg", 1, STRINGS("curvilinear", "--spacing"));
    expect_failure("contour a.h5:f --iso 0 --origin 1,2,3 -o a.ply", 1, STRINGS("--origin", "--spacing"));
    expect_in(isowave("compress a.h5:f --iso 0 --basis bicubic -o a.isw").err, "coded by cells");
    write_grid("a.h5", &(grid){RING, {12, 12, 12}, 1, false, waves});
    expect_failure("contour a.h5:f --iso 0 --periodic y -o a.ply", 1, STRINGS("y axis", "--periodic"));
    grid low_sky = {TERRAIN, {12, 12, 2}, 1, false, waves};
    while (chance(&low_sky, 1) < 0.8) low_sky.seed++;
    write_grid("a.h5", &low_sky);
    expect_failure("contour a.h5:f --iso 0 -o a.ply", 1, STRINGS("folds", "--spacing"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, bounds_hold_in_cells, 0, 6);
    tcase_add_loop_test(tests, bounds_hold_in_the_world_and_nothing_crosses, 0, 4);
    tcase_add_loop_test(tests, what_crosses_in_twisted_cells_is_parted, 0, 4);
    tcase_add_loop_test(tests, and_so_in_a_cylinder, 0, 2);
    tcase_add_loop_test(tests, bricks_agree_on_their_shared_vertices_at_every_level, 0, KINDS);
    tcase_add_test(tests, overviews_and_regions_lie_where_the_surface_does);
    tcase_add_loop_test(tests, volumes_are_the_meshes_whatever_the_bricks, 0, 2 * KINDS);
    tcase_add_test(tests, a_small_drop_goes_by_its_volume_in_the_world);
    tcase_add_loop_test(tests, missing_samples_have_no_volume, 0, 2);
    tcase_add_loop_test(tests, an_o_grid_closes, 0, 2);
    tcase_add_test(tests, other_coordinates_are_noticed);
    tcase_add_test(tests, what_it_cannot_keep_is_refused);
}
