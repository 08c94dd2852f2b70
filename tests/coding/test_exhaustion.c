/* The wavelet coder when memory runs out. The linker routes core/alloc.h through the functions below. */
#include "coding/wavelet/decode.h"
#include "coding/wavelet/encoder/encode.h"
#include "coding/wavelet/encoder/encode_mesh.h"
#include "core/alloc.h"
#include "methods/cloud/wrap.h"
#include "tests/support/fields.h"
#include "tests/support/solids.h"
#include "tests/support/suite.h"

#include <string.h>

enum { TRIALS = 100 };

static long asked, refused_one = -1, live;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker dictates these names. */
void *__real_iw_alloc(size_t count, size_t size);
void *__real_iw_alloc_zero(size_t count, size_t size);
bool __real_iw_grow(void *array, size_t *capacity, size_t needed, size_t size);
void __real_iw_free(void *memory);

static void *counted(void *memory) {
    live += memory != NULL;
    return memory;
}

void *__wrap_iw_alloc(size_t count, size_t size) {
    return asked++ == refused_one ? NULL : counted(__real_iw_alloc(count, size));
}

void *__wrap_iw_alloc_zero(size_t count, size_t size) {
    return asked++ == refused_one ? NULL : counted(__real_iw_alloc_zero(count, size));
}

bool __wrap_iw_grow(void *array, size_t *capacity, size_t needed, size_t size) {
    if (needed <= *capacity) return true;
    void *before = NULL;
    memcpy(&before, array, sizeof before);
    if (asked++ == refused_one || !__real_iw_grow(array, capacity, needed, size)) return false;
    live += before == NULL;
    return true;
}

void __wrap_iw_free(void *memory) {
    live -= memory != NULL;
    __real_iw_free(memory);
}
/* NOLINTEND(bugprone-reserved-identifier) */

typedef struct {
    iw_contour contour;
    iw_goal goal;
    iw_brick_chunks chunks;
} subject;

static iw_status encode(const subject *s) {
    iw_coded_brick coded = {0};
    iw_brick_report report;
    const iw_status status =
        iw_wavelet_encode(&s->contour, IW_BASIS_BICUBIC, &s->goal, NULL, &coded, &report, NULL);
    if (status == IW_OK) iw_coded_brick_free(&coded);
    return status;
}

static iw_status decode(const subject *s) {
    iw_patch patch;
    const iw_status status = iw_wavelet_decode(
        IW_BASIS_BICUBIC,
        &(iw_decode_request){&s->contour.brick, s->chunks, IW_MAX_LEVELS, UINT64_MAX, .of_mesh = false},
        &patch, NULL);
    if (status == IW_OK) iw_patch_free(&patch);
    return status;
}

/* Refuses one allocation at a time, evenly over all that the work makes. */
static void assert_fails_cleanly(iw_status (*work)(const subject *), const subject *s) {
    const long held = live;
    asked = 0;
    ck_assert_int_eq(work(s), IW_OK);
    const long total = asked;
    for (refused_one = 0; refused_one < total; refused_one += total / TRIALS + 1) {
        asked = 0;
        const iw_status status = work(s);
        ck_assert_msg(status == IW_ERR_MEMORY && live == held, "allocation %ld of %ld: status %d, %ld leaked",
                      refused_one, total, status, live - held);
    }
    refused_one = -1;
}

START_TEST(a_refused_allocation_is_reported_and_leaks_nothing) {
    const iw_goal goals[] = {
        {.rms = 0.05, .max_error = 0.5, .effort = IW_EFFORT_NORMAL, .island_vertices = 8},
        {.rms = 0.1, .max_error = 0.25, .effort = IW_EFFORT_FAST},
        {.rms = 0.05, .max_error = 0.5, .effort = IW_EFFORT_FAST, .keep = 0.3}};
    iw_block block;
    ck_assert(iw_field_make(IW_FIELD_TURBULENCE, (int32_t[]){19, 19, 19}, 9, 1, &block));
    /* The last brick stores seams, and needs nobody else's. */
    const iw_grid grid = iw_field_grid(&block, 9);
    const iw_brick brick = iw_grid_brick(&grid, iw_grid_brick_count(&grid) - 1);
    subject s = {.goal = goals[_i]};
    ck_assert_int_eq(iw_contour_brick(&brick, &block, 0, &s.contour, NULL), IW_OK);
    iw_coded_brick coded = {0};
    iw_brick_report report;
    ck_assert_int_eq(iw_wavelet_encode(&s.contour, IW_BASIS_BICUBIC, &s.goal, NULL, &coded, &report, NULL),
                     IW_OK);
    ck_assert_int_gt(report.levels, 0);
    s.chunks.seams = iw_bytes_span(&coded.seams);
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++)
        s.chunks.layers[layer] = iw_bytes_span(&coded.layers[layer]);
    assert_fails_cleanly(decode, &s);
    assert_fails_cleanly(encode, &s);
    iw_coded_brick_free(&coded);
    iw_contour_free(&s.contour);
    iw_free(block.values);
}
END_TEST

static iw_status encode_mesh(const subject *s) {
    const iw_mesh_input task = {&s->contour.mesh, s->contour.brick, 0, IW_BASIS_BICUBIC, s->goal, 1, 40};
    iw_coded_brick coded = {0};
    iw_brick_report report = {0};
    const iw_status status = iw_wavelet_encode_mesh(&task, &coded, &report, NULL);
    if (status == IW_OK) iw_coded_brick_free(&coded);
    return status;
}

static iw_status wrap_vertices(const subject *s) {
    const iw_mesh *given = &s->contour.mesh;
    iw_vec *points = NULL;
    iw_cloud cloud = {0};
    iw_mesh mesh = {0};
    const bool ok =
        IW_NEW(points, given->vertex_count) &&
        iw_cloud_create(&cloud, memcpy(points, given->points, given->vertex_count * sizeof *points),
                        given->vertex_count) &&
        iw_wrap_cloud(&cloud, NULL, NULL, 0.25f, &mesh);
    iw_cloud_free(&cloud);
    iw_mesh_free(&mesh);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

START_TEST(so_it_is_for_a_creased_mesh_and_for_a_cloud) {
    subject s = {{.brick = iw_grid_brick(&(iw_grid){{12, 12, 12}, .brick_cells = IW_BRICK_CELLS}, 0),
                  .mesh = barrel(8)},
                 {.rms = 0.05, .max_error = 0.5, .effort = IW_EFFORT_FAST},
                 .chunks = {.seams = {0}}};
    iw_mesh *mesh = &s.contour.mesh;
    for (uint32_t v = 0; v < mesh->vertex_count; v++)
        mesh->points[v] = 4 * mesh->points[v] + iw_vec_of(5, 5, 5);
    mesh->triangle_count -= 1;
    assert_fails_cleanly(_i ? wrap_vertices : encode_mesh, &s);
    iw_mesh_free(mesh);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, so_it_is_for_a_creased_mesh_and_for_a_cloud, 0, 2);
    tcase_add_loop_test(tests, a_refused_allocation_is_reported_and_leaks_nothing, 0, 3);
}
