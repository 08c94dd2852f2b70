/* Each allocation fails in turn while levels are chosen by a budget, and their cracks are closed. */
#include "tests/faults/trials.h"
#include "tests/support/program.h"

#include "core/alloc.h"
#include "io/container/detail.h"

enum { BRICKS = 8 };

static iw_status stitch_pieces(const iw_selection *selection, double *triangles) {
    iw_rim *rims[BRICKS] = {0};
    iw_patch patch = {0};
    iw_status status = IW_OK;
    for (size_t piece = 0; piece < selection->count && status == IW_OK; piece++) {
        status = iw_selection_decode(selection, piece, &patch, NULL, NULL);
        if (status == IW_OK) rims[piece] = iw_selection_rim(selection, piece, &patch);
        if (status == IW_OK && !rims[piece]) status = IW_ERR_MEMORY;
        iw_patch_free(&patch);
    }
    if (status == IW_OK && !iw_stitch(rims, BRICKS, &patch)) status = IW_ERR_MEMORY;
    *triangles = patch.mesh.triangle_count;
    iw_patch_free(&patch);
    for (int piece = 0; piece < BRICKS; piece++) iw_free(rims[piece]);
    return status;
}

static iw_status count_stitches(void *context, double *triangles) {
    const iw_archive *archive = context;
    const iw_limits limits = {.level = IW_MAX_LEVELS};
    iw_selection selection;
    iw_status status = iw_select(&archive->file, archive->surfaces, &limits, NULL, &selection, NULL);
    if (status == IW_OK)
        status = iw_selection_follow(&archive->file, archive->surfaces, &limits,
                                     &(iw_sight){.triangles = 500}, &selection, NULL);
    if (status == IW_OK) status = stitch_pieces(&selection, triangles);
    iw_selection_free(&selection);
    return status;
}

START_TEST(an_allocation_fails) {
    write_cube("f.h5", ball, 16);
    isowave("compress f.h5 --iso 0 --basis cells --effort fast --brick 8 -o f.isw");
    iw_bytes file = read_file("f.isw");
    iw_archive archive;
    ck_assert_int_eq(iw_archive_open(iw_memory_reader(iw_bytes_span(&file)), false, &archive, NULL), IW_OK);
    ck_assert_double_gt(fail_each_allocation(count_stitches, &archive, 20), 10);
    iw_archive_close(&archive);
    iw_bytes_free(&file);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, an_allocation_fails);
}
