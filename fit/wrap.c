#include "fit/wrap.h"

#include "core/alloc.h"
#include "transform/surface/displace.h"
#include "transform/surface/lift.h"
#include "transform/surface/tessellate.h"

#include <string.h>

bool iw_wrap_create(iw_wrap *wrap, iw_piece *piece) {
    *wrap = (iw_wrap){.piece = piece, .count = piece->counts[piece->level_count]};
    if (!iw_piece_triangles(piece, piece->level_count, &wrap->mesh) ||
        !IW_NEW(wrap->base, piece->counts[0]) || !IW_NEW(wrap->anchors, piece->base.anchor_count) ||
        !IW_NEW_ZERO(wrap->values, wrap->count) || !IW_NEW_ZERO(wrap->directions, wrap->count)) {
        iw_wrap_free(wrap);
        return false;
    }
    for (uint32_t v = 0; v < piece->counts[0]; v++) wrap->base[v] = iw_fix_to_vec(piece->base.points[v]);
    iw_wrap_place(wrap);
    return true;
}

void iw_wrap_free(iw_wrap *wrap) {
    iw_mesh_free(&wrap->mesh);
    iw_free(wrap->base);
    iw_free(wrap->anchors);
    iw_free(wrap->values);
    iw_free(wrap->directions);
    *wrap = (iw_wrap){0};
}

void iw_wrap_requantise(iw_wrap *wrap, iw_quantiser quantiser) {
    iw_piece *piece = wrap->piece;
    for (uint32_t p = 0; p < wrap->count; p++)
        wrap->values[p] *= (float)iw_exp16(iw_piece_step_log(piece, p));
    piece->quantiser = quantiser;
    for (uint32_t p = 0; p < wrap->count; p++) {
        const float step = (float)iw_exp16(iw_piece_step_log(piece, p));
        wrap->values[p] /= step;
        wrap->directions[p] = iw_fix_to_vec(iw_piece_normal(piece, p)) * (step / IW_FIXED_ONE);
    }
}

static inline float pin_share(int level, uint32_t index, int end) {
    return (float)iw_pin_share(level, index, end) / (float)(1 << 3 * level);
}

/* Synthesises from the base's entries on, with the pins moved by wrap->anchors and, if `placed`, in their
 * places. */
static void synthesise(const iw_wrap *wrap, int last, bool placed, iw_vec *points) {
    const iw_piece *piece = wrap->piece;
    for (int level = 0; level <= piece->level_count; level++) {
        if (level > 0)
            (level <= last ? iw_synthesise : iw_subdivide)(piece->basis, &piece->levels[level - 1], points);
        for (uint32_t k = 0; k < iw_piece_pin_count(piece, level); k++) {
            const iw_pin *pin = &piece->pins[level][k];
            points[pin->point] = placed ? iw_fix_to_vec(pin->at) : (iw_vec){0};
            for (int end = 0; level < piece->level_count && end < 2; end++)
                points[pin->point] += pin_share(level, k, end) * wrap->anchors[pin->anchors[end]];
        }
    }
}

void iw_wrap_place(iw_wrap *wrap) {
    const iw_piece *piece = wrap->piece;
    iw_vec *points = wrap->mesh.points;
    for (uint32_t p = 0; p < wrap->count; p++) points[p] = wrap->values[p] * wrap->directions[p];
    for (uint32_t v = 0; v < piece->counts[0]; v++) points[v] += wrap->base[v];
    for (uint32_t v = 0; v < piece->base.anchor_count; v++)
        wrap->anchors[v] = points[v] - iw_fix_to_vec(piece->base.points[v]);
    synthesise(wrap, piece->level_count, true, points);
    wrap->moved = true;
}

bool iw_wrap_place_as_decoded(iw_wrap *wrap) {
    iw_piece *piece = wrap->piece;
    iw_fix *points = NULL;
    if (!IW_NEW(points, wrap->count)) return false;
    for (uint32_t p = 0; p < wrap->count; p++)
        piece->coefficients[p] =
            (int32_t)iw_clamp(iw_nearest(wrap->values[p]), -IW_COEFFICIENT_LIMIT, IW_COEFFICIENT_LIMIT);
    for (int level = 0; level <= piece->level_count; level++) iw_piece_advance(piece, level, points);
    for (uint32_t p = 0; p < wrap->count; p++) wrap->mesh.points[p] = iw_fix_to_vec(points[p]);
    iw_free(points);
    wrap->moved = true;
    return true;
}

void iw_wrap_push(const iw_wrap *wrap, int last, iw_vec *vectors) {
    memcpy(wrap->anchors, vectors, wrap->piece->base.anchor_count * sizeof *vectors);
    synthesise(wrap, last, false, vectors);
}

void iw_wrap_pull(const iw_wrap *wrap, int first, int last, iw_vec *vectors) {
    const iw_piece *piece = wrap->piece;
    memset(wrap->anchors, 0, piece->base.anchor_count * sizeof *vectors);
    for (int level = piece->level_count; level >= first; level--) {
        for (uint32_t k = 0; k < iw_piece_pin_count(piece, level); k++) {
            const iw_pin *pin = &piece->pins[level][k];
            for (int end = 0; level < piece->level_count && end < 2; end++)
                wrap->anchors[pin->anchors[end]] += pin_share(level, k, end) * vectors[pin->point];
            vectors[pin->point] = (iw_vec){0};
        }
        if (level > 0)
            (level <= last ? iw_synthesise_adjoint
                           : iw_subdivide_adjoint)(piece->basis, &piece->levels[level - 1], vectors);
    }
    if (first == 0) memcpy(vectors, wrap->anchors, piece->base.anchor_count * sizeof *vectors);
}
