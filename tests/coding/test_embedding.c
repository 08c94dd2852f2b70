/* In every coding the whole decoded surface is a real one: it does not intersect itself, leave its domain or
 * lose its volumes. */
#include "coding/coding.h"
#include "core/alloc.h"
#include "core/random.h"
#include "fit/measure.h"
#include "fit/self_intersections.h"
#include "tests/support/fields.h"
#include "tests/support/patches.h"
#include "tests/support/shapes.h"
#include "tests/support/suite.h"

static iw_goal goal_at(double rms) {
    return (iw_goal){.rms = rms, .max_error = 10 * rms, .effort = IW_EFFORT_NORMAL, .island_vertices = 400};
}

static iw_mesh round_trip(const iw_block *block, int32_t brick_cells, iw_coding coding, const iw_goal *goal) {
    const iw_grid grid = iw_field_grid(block, brick_cells);
    const int64_t count = iw_grid_brick_count(&grid);
    iw_coded_brick *coded = NULL;
    iw_patch *patches = NULL;
    ck_assert(IW_NEW_ZERO(coded, (size_t)count) && IW_NEW(patches, (size_t)count));
    for (int64_t b = 0; b < count; b++) {
        const iw_brick brick = iw_grid_brick(&grid, b);
        iw_contour contour;
        ck_assert_int_eq(iw_contour_brick(&brick, block, 0, &contour, NULL), IW_OK);
        ck_assert_int_eq(
            iw_encoder_of(coding)->encode(&contour, goal, &coded[b], &(iw_brick_report){0}, NULL), IW_OK);
        iw_contour_free(&contour);
    }
    for (int64_t b = 0; b < count; b++) {
        const iw_brick brick = iw_grid_brick(&grid, b);
        iw_decode_request request = {&brick,
                                     {.seams = iw_bytes_span(&coded[b].seams)},
                                     .level = IW_MAX_LEVELS,
                                     .most_triangles = UINT64_MAX};
        for (int axis = 0; axis < 3; axis++)
            if (brick.neighbours[2 * axis + 1] >= 0)
                request.chunks.upper_seams[axis] =
                    iw_bytes_span(&coded[brick.neighbours[2 * axis + 1]].seams);
        for (int layer = 0; layer < IW_MAX_LAYERS; layer++)
            request.chunks.layers[layer] = iw_bytes_span(&coded[b].layers[layer]);
        ck_assert_int_eq(iw_decoder_of(coding)->decode(&request, &patches[b], NULL), IW_OK);
    }
    const iw_mesh mesh = join_patches(&grid, patches);
    for (int64_t b = 0; b < count; b++) iw_coded_brick_free(&coded[b]);
    IW_FREE(coded, patches);
    return mesh;
}

typedef struct {
    double volume;
    iw_vec low, high;
    bool open;
} body;

static body *bodies_of(const iw_mesh *mesh, uint32_t *count) {
    uint32_t *labels = NULL, *twins = iw_mesh_twins(mesh);
    body *bodies = NULL;
    ck_assert(twins && IW_NEW(labels, mesh->vertex_count));
    *count = iw_mesh_components(mesh, labels);
    ck_assert(IW_NEW(bodies, *count));
    for (uint32_t b = 0; b < *count; b++) bodies[b] = (body){.low = iw_vec_of(1e9f, 1e9f, 1e9f)};
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++) {
        body *own = &bodies[labels[mesh->corners[c]]];
        const iw_vec p = mesh->points[mesh->corners[c]],
                     a = mesh->points[mesh->corners[iw_next_corner(c)]] - p,
                     b = mesh->points[mesh->corners[iw_previous_corner(c)]] - p;
        own->volume += p[1] * ((double)a[2] * b[0] - (double)a[0] * b[2]) / 6;
        own->low = iw_vec_min(own->low, p);
        own->high = iw_vec_max(own->high, p);
        own->open |= twins[c] == IW_NONE;
    }
    IW_FREE(labels, twins);
    return bodies;
}

static void assert_volumes(const iw_mesh *mesh, const iw_mesh *contour, double reach) {
    uint32_t count = 0, wanted_count = 0;
    body *got = bodies_of(mesh, &count), *wanted = bodies_of(contour, &wanted_count);
    for (const body *w = wanted; w < wanted + wanted_count; w++) {
        bool found = w->open;
        for (const body *g = got; g < got + count && !found; g++)
            found =
                !g->open && iw_length(g->low - w->low) < 2 * reach &&
                iw_length(g->high - w->high) < 2 * reach &&
                (fabs(w->volume) >= 1 ? fabs(g->volume / w->volume - 1) < 0.1 : g->volume / w->volume > 0);
        ck_assert_msg(found, "no body of %g cells from %g %g %g", w->volume, w->low[0], w->low[1], w->low[2]);
    }
    IW_FREE(got, wanted);
}

static size_t count_intersections(const iw_mesh *mesh) {
    iw_index_list pairs = {0};
    ck_assert(iw_mesh_self_intersections(mesh, &pairs));
    iw_free(pairs.items);
    return pairs.count / 2;
}

static void assert_real(iw_block block, int32_t brick_cells, iw_coding coding, iw_goal goal) {
    iw_mesh contour = contour_in_bricks(&block, 0, brick_cells),
            mesh = round_trip(&block, brick_cells, coding, &goal);
    assert_same_topology(&mesh, &contour);
    /* Beside missing data the contour may touch itself, and the cell coding with it. */
    ck_assert(count_intersections(&mesh) == 0 || count_intersections(&contour) > 0);
    for (uint32_t v = 0; v < mesh.vertex_count; v++)
        for (int axis = 0; axis < 3; axis++)
            if (mesh.points[v][axis] < 0 || mesh.points[v][axis] > (float)(block.size[axis] - 1))
                ck_abort_msg("beyond a wall");
    assert_volumes(&mesh, &contour, goal.max_error);
    iw_distances distances;
    bool within = false;
    ck_assert(iw_measure(&mesh, &contour, goal.max_error, &distances, &within) && within);
    ck_assert_double_le(iw_distances_rms(&distances), 1.01 * goal.rms);
    iw_mesh_free(&mesh);
    iw_mesh_free(&contour);
    iw_free(block.values);
}

typedef enum { PLAIN, THIN, HOLLOW, TIED, GAPPED, TWISTS } twist;

/* A thin field's bodies shrink onto their samples, so that walls become films and drops specks. */
static iw_block twisted_field(iw_field_kind kind, twist how, int32_t size, double scale, uint64_t seed) {
    iw_block block, gaps;
    const int32_t sizes[3] = {size, size - 2, size + 1};
    ck_assert(iw_field_make(kind, sizes, scale, seed, &block) &&
              iw_field_make(IW_FIELD_BLOBS, sizes, 4, seed + 1, &gaps));
    float *values = block.values, most = 0;
    const size_t count = (size_t)(sizes[0] * sizes[1] * sizes[2]);
    for (size_t k = 0; k < count; k++) most = iw_maxf(most, values[k]);
    for (size_t k = 0; k < count; k++) {
        const float v = values[k];
        values[k] = how == THIN                                      ? (v < 0 ? -1 : 0.02f + 0.05f * v / most)
                    : how == HOLLOW                                  ? (v < 0 ? 1 : -0.1f)
                    : how == TIED                                    ? floorf(4 * v / most)
                    : how == GAPPED && ((float *)gaps.values)[k] > 0 ? NAN
                                                                     : v;
    }
    iw_free(gaps.values);
    return block;
}

START_TEST(seeded_sheets_and_sprays_stay_real) {
    static const iw_field_kind kinds[] = {IW_FIELD_SHELLS,   IW_FIELD_SPRAY,  IW_FIELD_STIRRED,
                                          IW_FIELD_VORTICES, IW_FIELD_SHELLS, IW_FIELD_SPRAY,
                                          IW_FIELD_NOISE};
    static const double bounds[] = {0.02, 0.05, 0.1, 0.5};
    uint64_t seed = (uint64_t)_i;
    const iw_field_kind kind = kinds[seed % 7];
    const twist how = (twist)(seed % TWISTS);
    iw_goal goal = goal_at(bounds[iw_random(&seed) % 4]);
    goal.island_vertices = iw_random(&seed) % 4 ? 400 : 0;
    const int32_t size = kind == IW_FIELD_NOISE ? 9 : 18,
                  brick_cells = iw_random(&seed) % 4 ? size / 2 + 1 : IW_BRICK_CELLS;
    const iw_coding coding = (iw_coding)(iw_random(&seed) % 3);
    const double scale = 3 + 5 * iw_random_unit(&seed);
    assert_real(twisted_field(kind, how, size, scale, seed), brick_cells, coding, goal);
}
END_TEST

/* A disc of samples, just above the isovalue, in one brick, across four, or lying in a seam. */
START_TEST(a_thin_film_keeps_its_volume) {
    enum { SIZE = 25 };
    iw_block block = {.size = {SIZE, SIZE, _i / 3 % 3 == 2 ? SIZE : 8}};
    float *values = NULL;
    ck_assert(IW_NEW(values, (size_t)(SIZE * SIZE * block.size[2])));
    for (int k = 0; k < SIZE * SIZE * block.size[2]; k++) {
        const int x = k % SIZE - 12, y = k / SIZE % SIZE - 12;
        values[k] = (k / (SIZE * SIZE) == block.size[2] / 2 && x * x + y * y < 100) - 0.97f;
    }
    block.values = values;
    assert_real(block, _i / 3 % 3 ? 12 : IW_BRICK_CELLS, (iw_coding)(_i % 3), goal_at(_i < 9 ? 0.05 : 0.5));
}
END_TEST

static iw_vec mean_point(const iw_mesh *mesh) {
    iw_vec sum = {0};
    for (uint32_t v = 0; v < mesh->vertex_count; v++) sum += mesh->points[v];
    return sum / (float)mesh->vertex_count;
}

/* A smooth head needs few vertices, and a beaded tail many. */
START_TEST(a_tadpole_keeps_the_mean_of_its_vertices) {
    enum { LENGTH = 48, WIDTH = 16 };
    iw_block block = {.size = {LENGTH, WIDTH, WIDTH}};
    float *values = NULL;
    ck_assert(IW_NEW(values, LENGTH * WIDTH * WIDTH));
    for (int k = 0; k < LENGTH * WIDTH * WIDTH; k++) {
        const int row = k / LENGTH, plane = row / WIDTH;
        const double x = k % LENGTH - 8.2, across = hypot(row % WIDTH - 7.3, plane - 7.4),
                     tail = 1.3 + 0.4 * sin(1.5 * x) - hypot(across, fmax(fabs(x - 18) - 18, 0));
        values[k] = (float)fmax(4.5 + 0.5 * _i - hypot(x, across), tail);
    }
    block.values = values;
    const iw_goal goal = goal_at(0.05);
    iw_mesh contour = contour_in_bricks(&block, 0, IW_BRICK_CELLS),
            mesh = round_trip(&block, IW_BRICK_CELLS, IW_CODING_BICUBIC, &goal);
    uint32_t count = 0;
    body *bodies = bodies_of(&contour, &count);
    ck_assert_uint_eq(count, 1);
    ck_assert_double_lt(iw_length(mean_point(&mesh) - mean_point(&contour)), 0.5 + cbrt(bodies->volume) / 4);
    iw_mesh_free(&mesh);
    iw_mesh_free(&contour);
    IW_FREE(values, bodies);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_tadpole_keeps_the_mean_of_its_vertices, 0, 3);
    tcase_add_loop_test(tests, seeded_sheets_and_sprays_stay_real, 0, 21);
    tcase_add_loop_test(tests, a_thin_film_keeps_its_volume, 0, 18);
}
