/* The points of a base mesh: by shrink-wrapping and lifting, and then by least squares. */
#include "coding/wavelet/encoder/stages.h"
#include "fit/lifting.h"
#include "transform/surface/displace.h"

/* The finest level is wrapped later, once the base is rounded. */
static bool wrap_base(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part, iw_piece *piece) {
    /* Several rounds of least squares need only a rough start, and for a mesh none. */
    if (encoder->plan.base_rounds > 1)
        return !encoder->input.contour || iw_lift_base(piece, 1, &part->locator);
    bool ok = true;
    for (int round = encoder->goal.effort == IW_EFFORT_FAST; ok && round < 2; round++)
        ok = iw_lift_base(piece, (int)iw_max(part->level_count - 1, 1), &part->locator);
    return ok;
}

static bool solve_base(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part, iw_piece *piece) {
    enum { SAMPLES_PER_VERTEX = 10, ITERATIONS = 5 };
    const uint32_t stride = part->original.triangle_count / piece->counts[0] / SAMPLES_PER_VERTEX + 1;
    iw_solver solver;
    bool ok = iw_solver_create(&solver, piece, &part->locator, encoder->plan.mesh_stride + 1, stride);
    if (ok && encoder->input.contour) iw_solver_damp_folds(&solver);
    for (int round = 0; ok && round < encoder->plan.base_rounds; round++) {
        iw_solver_match(&solver, 1);
        ok = iw_solve_base(&solver, ITERATIONS);
    }
    for (uint32_t v = piece->base.anchor_count; ok && v < piece->counts[0]; v++)
        piece->base.points[v] = iw_fix_from_vec(solver.spline.base[v]);
    iw_solver_free(&solver);
    return ok;
}

static iw_status fit_points(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_base *base = &part->source.base;
    if (base->anchor_count == base->polygons.vertex_count) return IW_OK;
    iw_piece piece; /* which has the base on loan */
    const iw_status status = iw_piece_create(&piece, encoder->basis, base, (int)iw_min(part->level_count, 2));
    if (status != IW_OK) return status == IW_ERR_MEMORY ? status : IW_ERR_INTERNAL;
    bool ok = wrap_base(encoder, part, &piece);
    if (ok && encoder->plan.base_rounds > 0) ok = solve_base(encoder, part, &piece);
    *base = piece.base;
    piece.base = (iw_base){0};
    iw_piece_free(&piece);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

/* The samples that a fit needs follow its own points, of which a smooth part has far fewer than its contour.
 */
static uint32_t contour_stride_for(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part) {
    const uint32_t points = part->piece.counts[part->level_count];
    return encoder->plan.contour_stride * (1 + part->original.vertex_count * 2 / 3 / points);
}

static bool is_dominant(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part) {
    return part->kind == IW_PART_WAVELET &&
           part->original.triangle_count > encoder->input.mesh->triangle_count / 2;
}

static iw_status finish_base(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_status status = is_dominant(encoder, part) ? IW_OK : fit_points(encoder, part);
    if (status == IW_OK)
        status = iw_piece_as_decoded(encoder->basis, &part->source, part->level_count, &part->piece);
    if (status != IW_OK) return status;
    part->piece.quantiser = encoder->quantiser;
    if (!iw_piece_find_normals(&part->piece, part->level_count)) return IW_ERR_MEMORY;
    if (!iw_solver_create(&part->solver, &part->piece, &part->locator, encoder->plan.mesh_stride,
                          contour_stride_for(encoder, part)))
        return IW_ERR_MEMORY;
    if (encoder->input.contour) iw_solver_damp_folds(&part->solver);
    part->decoded_vertices =
        part->solver.spline.mesh.vertex_count - iw_piece_pin_count(&part->piece, part->level_count);
    part->decoded_triangles = part->solver.spline.mesh.triangle_count;
    return IW_OK;
}

/* Threads can share the fitting of a large base but not its rounding, so the other parts are kept for then.
 */
iw_status iw_fit_bases(const iw_wavelet_encoder *encoder) {
    iw_status status = IW_OK;
    for (iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++)
        if (is_dominant(encoder, part)) status = fit_points(encoder, part);
    return status == IW_OK ? iw_for_parts(encoder, IW_PART_WAVELET, finish_base) : status;
}
