/* The points of a base mesh: shrink-wrapping for a first guess, and then least squares. */
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"
#include "fit/shrink_wrap.h"
#include "transform/surface/displace.h"
#include "transform/surface/lift.h"

/* A first guess for the base: its subdivision is shrink-wrapped onto the contour and then analysed. */
static bool shrink_wrap_base(const iw_wavelet_part *part, iw_piece *piece) {
    const float reach = 1.5f;     /* cells; found by trial */
    const float most_move = 0.3f; /* of a vertex's shortest edge */
    iw_distance_field field;
    iw_level fine = {0};
    iw_vec *points = NULL;
    const bool made = iw_distance_field_create(&field, &part->original, reach + 1) &&
                      iw_level_refine(&fine, &piece->levels[0]) && IW_NEW(points, piece->counts[1]);
    for (uint32_t v = 0; made && v < piece->counts[0]; v++) points[v] = iw_fix_to_vec(piece->base.points[v]);
    if (made) iw_subdivide(piece->basis, &piece->levels[0], points);
    const bool ok = made && iw_shrink_wrap(&fine, &field, reach, 1, points);
    if (ok) iw_analyse(piece->basis, &piece->levels[0], points);
    const iw_level *level = &piece->levels[0];
    iw_fix *base = piece->base.points;
    for (uint32_t v = piece->base.anchor_count; ok && v < piece->counts[0]; v++) {
        /* The field cannot resolve a needle, so a vertex with short edges is not let far. */
        const iw_vec before = iw_fix_to_vec(base[v]), move = points[v] - before;
        float room2 = INFINITY;
        for (uint32_t s = level->spoke_starts[v]; s < level->spoke_starts[v + 1]; s++) {
            const uint32_t *ends = level->edges[level->spokes[s].edge].vertices;
            room2 = iw_minf(room2, iw_length2(iw_fix_to_vec(base[ends[0] ^ ends[1] ^ v]) - before));
        }
        points[v] = before + move * iw_minf(1, most_move * sqrtf(room2 / (iw_length2(move) + 1e-12f)));
    }
    for (uint32_t v = piece->base.anchor_count; ok && v < piece->counts[0]; v++)
        base[v] = iw_fix_from_vec(points[v]);
    iw_distance_field_free(&field);
    iw_level_free(&fine);
    iw_free(points);
    return ok;
}

static bool solve_base(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part, iw_piece *piece) {
    enum { SAMPLES_PER_VERTEX = 10, ITERATIONS = 5 };
    const uint32_t stride = part->original.triangle_count / piece->counts[0] / SAMPLES_PER_VERTEX + 1;
    iw_solver solver;
    bool ok = iw_solver_create(&solver, piece, &part->locator, encoder->plan.mesh_stride + 1, stride);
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
    /* The distance field suits only a contour, whose edges are short and whose box is small. */
    bool ok = !encoder->input.contour || shrink_wrap_base(part, &piece);
    if (ok && encoder->plan.base_rounds > 0) ok = solve_base(encoder, part, &piece);
    *base = piece.base;
    piece.base = (iw_base){0};
    iw_piece_free(&piece);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

iw_status iw_fit_base(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_status status = fit_points(encoder, part);
    if (status == IW_OK)
        status = iw_piece_as_decoded(encoder->basis, &part->source, part->level_count, &part->piece);
    if (status != IW_OK) return status;
    part->piece.quantiser = encoder->quantiser;
    if (!iw_piece_find_normals(&part->piece, part->level_count)) return IW_ERR_MEMORY;
    if (!iw_solver_create(&part->solver, &part->piece, &part->locator, encoder->plan.mesh_stride,
                          encoder->plan.contour_stride))
        return IW_ERR_MEMORY;
    part->decoded_vertices =
        part->solver.spline.mesh.vertex_count - iw_piece_pin_count(&part->piece, part->level_count);
    part->decoded_triangles = part->solver.spline.mesh.triangle_count;
    return IW_OK;
}
