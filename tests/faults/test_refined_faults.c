/* Each allocation on a refined mesh's way to its chunks and back fails in turn, and then each byte of those
 * is damaged. */
#include "tests/faults/trials.h"
#include "tests/support/hierarchies.h"

#include "coding/coding.h"
#include "coding/lattice/encoder/placed.h"
#include "contour/dual_pinches.h"
#include "contour/sieve.h"
#include "core/alloc.h"
#include "core/random.h"
#include "core/refinement.h"
#include "fit/level_fringes.h"
#include "io/container/refinement.h"

#include <string.h>

static const hierarchy MESH = {
    2, {2, 1}, .count = 2, .patches = {{0, {0, 0, 0}, {4, 4, 4}}, {1, {0, 2, 2}, {4, 6, 6}}}};

static double drop(double x, double y, double z) {
    return 4 - (x - 1) * (x - 1) / 4 - (y - 3) * (y - 3) - (z - 5) * (z - 5);
}

static iw_status open_mesh(iw_field **field) {
    iw_error err;
    return iw_field_open("a.h5", OPTIONS(.dataset = "f", .periodic = 1, .level_brick_cells = 128), field,
                         NULL, &err);
}

static iw_brick fine_brick(const iw_field *field) {
    const iw_geometry *geometry = &iw_field_describe(field)->geometry;
    return iw_grid_brick(&(iw_grid){{9, 9, 9}, 128, geometry->refinement}, 1);
}

/* As if another brick had a further fan at the first joint. */
static iw_status part_pinches(iw_contour *contour) {
    iw_sectors sectors;
    iw_bytes all = {.failed = !iw_sectors_of(contour, &sectors)};
    if (!all.failed) {
        sectors.at->number = 1;
        iw_bytes_append(&all, sectors.at, sizeof *sectors.at);
    }
    const iw_status status = all.failed ? IW_ERR_MEMORY : iw_part_pinches(&all, contour, NULL);
    iw_bytes_free(&all);
    iw_free(sectors.at);
    return status == IW_OK && !contour->dual->sectors ? IW_ERR_INTERNAL : status;
}

static iw_status encode(iw_field *field, iw_coded_brick *coded) {
    iw_samples samples = {.brick = fine_brick(field)};
    iw_contour contour = {0};
    iw_brick_parts parts = {0};
    iw_census census = {.itemised = true};
    iw_brick_report report;
    iw_error err;
    const iw_goal goal = {.rms = 0.05, .max_error = 0.5, .effort = IW_EFFORT_FAST};
    iw_status status = iw_field_read_brick(field, &samples.brick, &samples.block, &err);
    if (status == IW_OK) status = iw_sieve_contour(&(iw_sieve){0}, &samples, &contour, NULL);
    if (status == IW_OK) status = part_pinches(&contour);
    if (status == IW_OK)
        status = iw_measure_parts(&contour, &samples, 0, &iw_field_describe(field)->geometry,
                                  IW_WITH_MOMENTS | IW_WITH_AREAS, &parts, NULL);
    if (status == IW_OK) status = iw_census_add(&census, &samples.brick, &parts, NULL);
    if (status == IW_OK)
        status = iw_encoder_of(IW_CODING_CELLS)->encode(&contour, &goal, coded, &report, NULL);
    iw_census_free(&census);
    iw_brick_parts_free(&parts);
    iw_contour_free(&contour);
    iw_field_release(field, &samples.block);
    return status;
}

static iw_status decode(const iw_brick *brick, const iw_coded_brick *coded, uint32_t *triangles) {
    const iw_decode_request request = {
        brick,
        {iw_bytes_span(&coded->seams), .layers = {iw_bytes_span(coded->layers)}},
        .level = IW_MAX_LEVELS};
    iw_patch patch;
    const iw_status status = iw_decoder_of(IW_CODING_CELLS)->decode(&request, &patch, NULL);
    *triangles = patch.mesh.triangle_count;
    for (uint32_t c = 0; c < 3 * *triangles; c++)
        if (patch.mesh.corners[c] >= patch.mesh.vertex_count) *triangles = IW_NONE / 3;
    iw_patch_free(&patch);
    return status;
}

/* Without a field it only opens one, and counts its bricks. */
static iw_status round_trip(void *context, double *count) {
    iw_field *field = context;
    if (!field) {
        const iw_status status = open_mesh(&field);
        if (status == IW_OK) *count = (double)iw_field_describe(field)->geometry.refinement->count;
        iw_field_close(&field);
        return status;
    }
    iw_coded_brick coded = {0};
    const iw_brick brick = fine_brick(field);
    iw_status status = encode(field, &coded);
    uint32_t triangles = 0;
    if (status == IW_OK) status = decode(&brick, &coded, &triangles);
    *count = triangles;
    iw_coded_brick_free(&coded);
    return status;
}

START_TEST(an_allocation_fails) {
    write_hierarchy("a.h5", &MESH, STRINGS("f"), (formula[]){drop});
    iw_field *field = NULL;
    ck_assert(_i == 0 || open_mesh(&field) == IW_OK);
    ck_assert_double_gt(fail_each_allocation(round_trip, field, 100), field ? 100 : 1);
    iw_field_close(&field);
}
END_TEST

static double noise(double x, double y, double z) {
    uint64_t state = iw_hash((uint64_t)(2 * x) + ((uint64_t)(2 * y) << 20) + ((uint64_t)(2 * z) << 40));
    return iw_random_unit(&state) - 0.5;
}

typedef struct {
    const iw_geometry *geometry;
    iw_contour contours[2];
    iw_level_fringes first; /* of both */
} polar_mesh;

static bool add_fringe(const polar_mesh *mesh, int index, iw_span obstacles, iw_level_fringes *fringes) {
    const iw_contour *truth = &mesh->contours[index];
    const iw_goal goal = {.max_error = 0.1, .geometry = mesh->geometry, .obstacles = obstacles};
    iw_contour moved = *truth;
    iw_bytes fringe = {0};
    if (!IW_NEW(moved.mesh.points, truth->mesh.vertex_count)) return false;
    memcpy(moved.mesh.points, truth->mesh.points, truth->mesh.vertex_count * sizeof(iw_vec));
    const bool room = iw_nudge_as_placed(truth, &goal, &moved, &fringe) &&
                      iw_level_fringes_add(fringes, mesh->geometry, &truth->brick, iw_bytes_span(&fringe));
    iw_bytes_free(&fringe);
    iw_free(moved.mesh.points);
    return room;
}

/* Parts the bricks again, among the obstacles. */
static iw_status part_sheets(void *context, double *count) {
    const polar_mesh *mesh = context;
    iw_level_fringes second = {0};
    const bool room = add_fringe(mesh, 0, iw_bytes_span(&mesh->first.obstacles), &second) &&
                      add_fringe(mesh, 1, iw_bytes_span(&mesh->first.obstacles), &second);
    *count = (double)second.count;
    iw_level_fringes_free(&second);
    return room ? IW_OK : IW_ERR_MEMORY;
}

START_TEST(an_allocation_fails_while_sheets_are_parted) {
    write_hierarchy("a.h5", &MESH, STRINGS("f"), (formula[]){noise});
    iw_field *field = open_field("a.h5", OPTIONS(.dataset = "f", .level_brick_cells = 128,
                                                 .has_coordinates = true, .coordinates = IW_SPHERICAL,
                                                 .has_spacing = true, .spacing = {0.1, 0.35, 0.75}));
    polar_mesh mesh = {.geometry = &iw_field_describe(field)->geometry};
    for (int index = 0; index < 2; index++) {
        iw_samples samples = {
            .brick = iw_grid_brick(&(iw_grid){{9, 9, 9}, 128, mesh.geometry->refinement}, index)};
        iw_error err;
        ck_assert(iw_field_read_brick(field, &samples.brick, &samples.block, &err) == IW_OK &&
                  iw_sieve_contour(&(iw_sieve){0}, &samples, &mesh.contours[index], &err) == IW_OK);
        iw_field_release(field, &samples.block);
        ck_assert(add_fringe(&mesh, index, (iw_span){0}, &mesh.first));
    }
    ck_assert_uint_gt(mesh.first.obstacles.size, 0);
    ck_assert_double_eq(fail_each_allocation(part_sheets, &mesh, 40), 2);
    iw_level_fringes_free(&mesh.first);
    for (int index = 0; index < 2; index++) iw_contour_free(&mesh.contours[index]);
    iw_field_close(&field);
}
END_TEST

static void damage_chunks(const iw_brick *brick, iw_coded_brick *coded, iw_bytes *chunk) {
    for (size_t bit = 0; bit < 8 * chunk->size; bit += 5) {
        uint32_t triangles = 0;
        chunk->data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        const iw_status status = decode(brick, coded, &triangles);
        ck_assert((status == IW_OK && triangles < IW_NONE / 3) ||
                  (status == IW_ERR_CORRUPT && triangles == 0));
        chunk->data[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
}

/* A brick that the list has moved or resized may not fit its chunks. */
static void damage_list(const iw_geometry *geometry, const iw_coded_brick *coded) {
    iw_bytes list = {0};
    iw_refinement_write(geometry, &list);
    int refused = 0;
    for (size_t bit = 0; bit < 8 * list.size; bit++) {
        iw_geometry read = iw_geometry_identity(geometry->samples);
        iw_cursor in = {.rest = iw_bytes_span(&list)};
        list.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        iw_refinement_read(&in, &read);
        refused += in.failed;
        if (!in.failed) {
            const iw_brick brick = iw_grid_brick(&(iw_grid){{9, 9, 9}, 128, read.refinement},
                                                 (int64_t)read.refinement->count - 1);
            uint32_t triangles = 0;
            const iw_status status = decode(&brick, coded, &triangles);
            ck_assert((status == IW_OK && triangles < IW_NONE / 3) || status == IW_ERR_CORRUPT);
        }
        list.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        iw_geometry_free(&read);
    }
    ck_assert_int_gt(refused, 4 * list.size);
    iw_bytes_free(&list);
}

START_TEST(damage_gives_a_sound_patch_or_none) {
    write_hierarchy("a.h5", &MESH, STRINGS("f"), (formula[]){drop});
    iw_field *field = NULL;
    iw_coded_brick coded = {0};
    ck_assert(open_mesh(&field) == IW_OK && encode(field, &coded) == IW_OK);
    const iw_brick brick = fine_brick(field);
    damage_chunks(&brick, &coded, &coded.seams);
    damage_chunks(&brick, &coded, coded.layers);
    damage_list(&iw_field_describe(field)->geometry, &coded);
    iw_coded_brick_free(&coded);
    iw_field_close(&field);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, an_allocation_fails, 0, 2);
    tcase_add_test(tests, an_allocation_fails_while_sheets_are_parted);
    tcase_add_test(tests, damage_gives_a_sound_patch_or_none);
}
