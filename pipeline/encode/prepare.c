#include "pipeline/encode/prepare.h"

#include "core/alloc.h"
#include "fit/validity.h"
#include "io/machine/machine.h"
#include "pipeline/encode/overviews.h"

iw_status iw_prepare_start(const iw_preparation *how, const iw_samples *samples, iw_result_start *start,
                           iw_error *err) {
    *start = (iw_result_start){.brick = samples->brick.index, .read_seconds = samples->seconds};
    return iw_sum_brick(how->field, samples, &start->samples, err);
}

iw_status iw_prepare_contour(const iw_preparation *how, size_t i, const iw_samples *samples,
                             iw_prepared_surface *surface, iw_error *err) {
    const double start = iw_seconds();
    *surface = (iw_prepared_surface){0};
    iw_status status = iw_sieve_contour(&how->sieves[i], samples, &surface->contour, err);
    if (status == IW_OK && !surface->contour.dual &&
        !IW_ASSERT_VALID(iw_check_mesh(&surface->contour.mesh, NULL)))
        status = iw_fail_memory(err);
    surface->seconds = iw_seconds() - start;
    return status;
}

iw_status iw_prepare_rest(const iw_preparation *how, size_t i, const iw_samples *samples,
                          iw_prepared_surface *surface, iw_error *err) {
    const double start = iw_seconds();
    iw_status status =
        iw_measure_parts(&surface->contour, samples, how->sieves[i].isovalue,
                         &iw_field_describe(how->field)->geometry, how->extras, &surface->parts, err);
    for (int c = 0; c < IW_FIELD_CODINGS && status == IW_OK; c++)
        if (how->codings >> c & 1 && !surface->contour.dual)
            status = iw_coarse_signs(&how->sieves[i], samples,
                                     iw_overview_halvings(&samples->brick.grid, (iw_coding)c),
                                     &surface->coarse[c], &surface->signs[c], err);
    surface->seconds += iw_seconds() - start;
    return status;
}

void iw_prepared_surface_free(iw_prepared_surface *surface) {
    for (int c = 0; c < IW_FIELD_CODINGS; c++) iw_bytes_free(&surface->signs[c]);
    iw_brick_parts_free(&surface->parts);
    iw_contour_free(&surface->contour);
}

void iw_prepared_brick_free(iw_prepared_brick *brick, size_t count) {
    for (size_t i = 0; brick && i < count; i++) iw_prepared_surface_free(&brick->surfaces[i]);
    iw_free(brick);
}

bool iw_stock_create(iw_stock *stock, int64_t bricks, size_t surfaces, size_t limit) {
    *stock = (iw_stock){.count = bricks, .surfaces = surfaces, .limit = limit};
    stock->bricks = (iw_prepared_brick **)iw_alloc_zero((size_t)bricks, sizeof(iw_prepared_brick *));
    return stock->bricks != NULL;
}

void iw_stock_free(iw_stock *stock) {
    for (int64_t b = 0; stock->bricks && b < stock->count; b++)
        iw_prepared_brick_free(stock->bricks[b], stock->surfaces);
    iw_free((void *)stock->bricks);
    *stock = (iw_stock){0};
}

bool iw_stock_reserve(iw_stock *stock, const iw_prepared_surface *surface) {
    enum { VERTEX_BYTES = 28, TRIANGLE_BYTES = 17 };
    const iw_mesh *mesh = &surface->contour.mesh;
    size_t bytes =
        sizeof *surface + (size_t)mesh->vertex_count * VERTEX_BYTES +
        (size_t)mesh->triangle_count * (TRIANGLE_BYTES + (surface->parts.areas ? sizeof(double) : 0)) +
        surface->parts.count * (sizeof(iw_part) + sizeof(iw_moments));
    for (int c = 0; c < IW_FIELD_CODINGS; c++) bytes += surface->signs[c].capacity;
    if (atomic_fetch_add(&stock->bytes, bytes) + bytes <= stock->limit) return true;
    stock->bytes -= bytes;
    return false;
}
