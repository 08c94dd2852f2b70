/* Only a large surface has overviews and pages, so a small one is passed off as large, and each allocation on
 * its way to a file and back fails in turn. */
#include "tests/faults/trials.h"
#include "tests/support/shapes.h"
#include "tests/support/suite.h"

#include "core/alloc.h"
#include "io/container/selection.h"
#include "pipeline/encode/overviews.h"

static iw_status add_brick(const iw_block *field, const iw_grid *grid, int64_t index, iw_overviews *overviews,
                           iw_entries *entries) {
    static const uint8_t chunk[800];
    const iw_samples samples = {.brick = iw_grid_brick(grid, index), .block = *field};
    iw_coarse_brick coarse;
    iw_bytes signs = {0};
    iw_status status = iw_coarse_signs(&(iw_sieve){0}, &samples, IW_LEAST_HALVINGS, &coarse, &signs, NULL);
    if (status == IW_OK)
        status = iw_overviews_add(overviews, &samples.brick, coarse, iw_bytes_span(&signs), NULL);
    const iw_entry entry = {index, {[IW_SLOT_BASE] = sizeof chunk}};
    if (status == IW_OK) status = iw_entries_add(entries, &entry, (iw_span){chunk, sizeof chunk}, NULL);
    iw_bytes_free(&signs);
    return status;
}

static iw_status write_surface(const iw_block *field, iw_bytes *file) {
    const iw_grid grid = {{31, 31, 31}, .brick_cells = 6};
    iw_header header = {IW_CODING_BICUBIC, .grid = grid, .geometry = iw_geometry_identity(grid.samples),
                        .totals.triangles = 10000, .tiers.bricks.end = iw_grid_brick_count(&grid)};
    iw_overviews overviews = {0};
    iw_entries entries = {0};
    iw_reader chunks;
    const iw_writer out = iw_memory_writer(file);
    iw_status status = IW_OK;
    for (int64_t index = 0; index < iw_grid_brick_count(&grid) && status == IW_OK; index++)
        status = add_brick(field, &grid, index, &overviews, &entries);
    if (status == IW_OK) status = iw_overviews_code(&overviews, 0, &header, &entries, NULL);
    if (status == IW_OK) status = iw_spool_reader(&entries.chunks, &chunks, NULL);
    if (status == IW_OK) status = iw_record_write(&header, &entries.directory, &chunks, 0, &out, NULL);
    iw_overviews_free(&overviews);
    iw_entries_free(&entries);
    iw_header_free(&header);
    return status;
}

static iw_status round_trip(void *field, double *triangles) {
    iw_bytes file = {0};
    iw_archive archive = {0};
    iw_selection selection = {0};
    iw_patch patch = {0};
    iw_status status = write_surface(field, &file);
    if (status == IW_OK)
        status = iw_archive_open(iw_memory_reader(iw_bytes_span(&file)), false, &archive, NULL);
    if (status == IW_OK) status = iw_surface_check(&archive.file, archive.surfaces, NULL);
    if (status == IW_OK)
        status =
            iw_select(&archive.file, archive.surfaces,
                      &(iw_limits){.bytes = iw_listing_base_bytes(archive.surfaces)}, NULL, &selection, NULL);
    if (status == IW_OK) status = iw_selection_decode(&selection, 0, &patch, NULL, NULL);
    *triangles = patch.mesh.triangle_count;
    iw_patch_free(&patch);
    iw_selection_free(&selection);
    iw_archive_close(&archive);
    iw_bytes_free(&file);
    return status;
}

START_TEST(an_allocation_fails) {
    iw_block field = ball_field(31, 13.5);
    ck_assert_double_gt(fail_each_allocation(round_trip, &field, 125), 200);
    iw_free(field.values);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, an_allocation_fails);
}
