/* Mends a small error in a piece's volume by a few nudges, which is far cheaper than a stricter piece. */
#include "coding/wavelet/confine.h"
#include "coding/wavelet/encoder/decoded.h"
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"

enum { MOST_MOVES = 12 };

static const float overshoot_per_rms = 2; /* how far beyond the contour a vertex may go */
static const float precision = 0.3f;      /* a share of the move */

/* The place near `wish` that takes the fewest bits, or the origin if none is near and within the box. */
static iw_vec cheap_place(const iw_wavelet_encoder *encoder, iw_vec origin, iw_vec wish, float error) {
    const iw_fix from = iw_fix_from_vec(origin), way = iw_fix_from_vec(wish - origin);
    for (int shift = iw_nudge_top(encoder); 1 << shift >= IW_GRAIN; shift--) {
        const iw_fix at = iw_fix_add(from, iw_fix_times(iw_fix_shift(way, shift), 1 << shift));
        bool fits = iw_length(iw_fix_to_vec(at) - wish) <= error;
        for (int axis = 0; axis < 3; axis++)
            fits &=
                at.at[axis] == iw_confined((int32_t)at.at[axis], encoder->input.brick->cells[axis], IW_GRAIN);
        if (fits) return iw_fix_to_vec(at);
    }
    return origin;
}

static bool lies_in_face(const iw_brick *brick, iw_vec point) {
    for (int axis = 0; axis < 3; axis++)
        if (point[axis] == 0 || point[axis] == (float)brick->cells[axis]) return true;
    return false;
}

bool iw_swell_part(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, double *wanted) {
    const iw_mesh *mesh = &part->decoded.mesh;
    const float sign = *wanted > 0 ? 1 : -1, overshoot = iw_minf(overshoot_per_rms * encoder->rms,
                                                                 iw_certified_tolerance(encoder).refuse / 2);
    iw_vec *slopes = NULL;
    float *gains = NULL; /* the most that each vertex can add */
    const bool ok = IW_NEW(slopes, mesh->vertex_count) && IW_NEW_ZERO(gains, mesh->vertex_count);
    if (ok) iw_mesh_vertex_normals(mesh, slopes);
    for (uint32_t v = 0; ok && v < mesh->vertex_count; v++) {
        if (lies_in_face(encoder->input.brick, mesh->points[v])) continue;
        slopes[v] *= sign / 6;
        const iw_vec foot =
            iw_spot_point(&part->original, iw_locator_nearest(&part->locator, mesh->points[v], 0).spot);
        gains[v] = iw_dot(slopes[v], foot - mesh->points[v]) + overshoot * iw_length(slopes[v]);
    }
    for (int move = 0; ok && move<MOST_MOVES && * wanted * sign> 0; move++) {
        uint32_t best = 0;
        for (uint32_t v = 1; v < mesh->vertex_count; v++) best = gains[v] > gains[best] ? v : best;
        if (gains[best] <= 0) break;
        const iw_vec before = mesh->points[best],
                     way = slopes[best] * (iw_minf(gains[best], (1 + precision) * fabsf((float)*wanted)) /
                                           iw_length2(slopes[best]));
        mesh->points[best] =
            cheap_place(encoder, part->decoded.origins[best], before + way, precision * iw_length(way));
        *wanted -= sign * iw_dot(slopes[best], mesh->points[best] - before);
        gains[best] = 0;
    }
    if (*wanted * sign < 0) *wanted = 0;
    IW_FREE(slopes, gains);
    return ok;
}
