#include "pipeline/meshes.h"

#include "io/codec/surface.h"
#include "io/mesh/export.h"
#include "pipeline/census/sieve.h"
#include "pipeline/memory.h"

/* How far, in cells, writing a coordinate may move a vertex. */
static const double ROUNDING = 1e-3;

/* For the joints that wait for their neighbours, in each brick of two slabs. */
enum { FRONTIER_BYTES = 1 << 18 };

typedef struct {
    iw_export mesh;
    iw_sieve sieve;      /* for a field */
    iw_surface *surface; /* for a surface file, with the rest */
    const iw_header *header;
    int level;
} meshing;

static size_t frontier_bytes(const iw_grid *grid) {
    return 2 * (size_t)(iw_grid_bricks_along(grid, 0) * iw_grid_bricks_along(grid, 1)) * FRONTIER_BYTES;
}

static iw_status conclude(meshing *job, iw_status status, iw_mesh_size *size, iw_error *err) {
    if (status == IW_OK) status = iw_export_commit(&job->mesh, err);
    *size = (iw_mesh_size){job->mesh.welder.vertex_count, job->mesh.welder.triangle_count};
    iw_export_close(&job->mesh);
    iw_sieve_free(&job->sieve);
    iw_surface_close(&job->surface);
    return status;
}

static iw_status contour_piece(void *context, const iw_samples *samples, void *state, iw_error *err) {
    iw_portion *piece = state;
    iw_contour contour;
    iw_status status = iw_sieve_contour(&((meshing *)context)->sieve, samples, &contour, err);
    piece->brick = samples->brick;
    if (status == IW_OK && contour.mesh.triangle_count > 0)
        status = iw_contour_to_patch(&contour, &piece->patch, err);
    iw_contour_free(&contour);
    return status;
}

static iw_status place_piece(void *context, void *piece, iw_error *err) {
    return iw_export_place(&((meshing *)context)->mesh, piece, err);
}

static iw_status write_piece(void *context, void *piece, iw_error *err) {
    return iw_export_write(&((meshing *)context)->mesh, piece, err);
}

static void free_piece(void *piece) {
    iw_portion_free(piece);
}

iw_status iw_contour_to_file(iw_field *field, const iw_settings *settings, double isovalue, const char *path,
                             const iw_resources *resources, iw_mesh_size *size, iw_error *err) {
    meshing job = {0};
    const iw_grid grid = iw_grid_of_field(field, (int)settings->brick_cells);
    const iw_pass pass = {.field = field,
                          .grid = grid,
                          .isovalues = &isovalue,
                          .isovalue_count = 1,
                          .bytes_per_triangle = IW_CONTOUR_BYTES_PER_TRIANGLE,
                          .fixed_bytes = frontier_bytes(&grid),
                          .context = &job,
                          .state_size = sizeof(iw_portion),
                          .work = contour_piece,
                          .in_order = place_piece,
                          .finish = write_piece,
                          .release = free_piece};
    iw_status status = iw_export_open(path, &iw_field_describe(field)->geometry, ROUNDING, &job.mesh, err);
    if (status == IW_OK) status = iw_sieves_make(&pass, settings, &job.sieve, resources, err);
    if (status == IW_OK) status = iw_pass_run(&pass, resources, err);
    return conclude(&job, status, size, err);
}

static size_t decoding_bytes(const iw_header *header) {
    return (size_t)header->totals.largest_patch * (header->coding == IW_CODING_CELLS
                                                       ? IW_CELLS_DECODE_BYTES_PER_TRIANGLE
                                                       : IW_WAVELET_DECODE_BYTES_PER_TRIANGLE);
}

static iw_status reserve_item(void *context, iw_item *item, iw_error *err) {
    (void)err;
    item->bytes = decoding_bytes(((meshing *)context)->header);
    return IW_OK;
}

static iw_status decode_item(void *context, iw_item *item, iw_error *err) {
    const meshing *job = context;
    iw_portion *piece = item->state;
    piece->brick =
        iw_grid_brick(&job->header->grid, iw_surface_directory(job->surface)->entries[item->index].brick);
    return iw_surface_decode(job->surface, (size_t)item->index, job->level, &piece->patch, err);
}

static iw_status place_item(void *context, iw_item *item, iw_error *err) {
    return place_piece(context, item->state, err);
}

static iw_status write_item(void *context, iw_item *item, iw_error *err) {
    return write_piece(context, item->state, err);
}

static void free_item(void *context, iw_item *item) {
    (void)context;
    iw_portion_free(item->state);
}

static iw_status decode_bricks(meshing *job, const iw_resources *resources, iw_error *err) {
    const size_t count = iw_surface_directory(job->surface)->count, largest = decoding_bytes(job->header);
    const size_t frontier = frontier_bytes(&job->header->grid), all = count * FRONTIER_BYTES;
    const iw_needs needs = {.fixed = (frontier < all ? frontier : all) + 256 * count,
                            .window = 4 * resources->threads};
    const iw_shares shares = iw_share_memory(&needs, resources);
    if (resources->memory && largest >= shares.budget)
        return iw_refuse_memory(&needs, resources->memory, largest, err);
    const iw_schedule schedule = {.count = (int64_t)count,
                                  .context = job,
                                  .state_size = sizeof(iw_portion),
                                  .steps = {reserve_item, decode_item, place_item, write_item},
                                  .release = free_item,
                                  .threads = shares.threads,
                                  .window = shares.window,
                                  .budget = shares.budget,
                                  .monitor = resources->monitor};
    return iw_schedule_run(&schedule, err);
}

iw_status iw_decode_to_file(const iw_reader *file, const iw_listing *listing, const iw_settings *settings,
                            const char *path, const iw_resources *resources, iw_mesh_size *size,
                            iw_error *err) {
    meshing job = {.header = &listing->header, .level = (int)settings->level};
    const double rms = listing->header.totals.rms, rounding = rms > 0 ? fmin(ROUNDING, rms / 20) : ROUNDING;
    iw_status status =
        iw_surface_open(file, listing, settings->bytes ? settings->bytes : UINT64_MAX, &job.surface, err);
    if (status == IW_OK) status = iw_export_open(path, &listing->header.geometry, rounding, &job.mesh, err);
    if (status == IW_OK) status = decode_bricks(&job, resources, err);
    return conclude(&job, status, size, err);
}
