#include "fit/wrap.h"

#include "core/alloc.h"
#include "transform/surface/displace.h"
#include "transform/surface/lift.h"
#include "transform/surface/tessellate.h"

#include <string.h>

bool iw_wrap_create(iw_wrap *wrap, iw_piece *piece) {
    *wrap = (iw_wrap){.piece = piece, .count = piece->counts[piece->level_count]};
    if (!iw_piece_triangles(piece, piece->level_count, &wrap->mesh) ||
        !IW_NEW(wrap->base, piece->counts[0]) || !IW_NEW_ZERO(wrap->values, wrap->count) ||
        !IW_NEW_ZERO(wrap->directions, wrap->count)) {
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

static void hold_pins(const iw_piece *piece, int level, bool placed, iw_vec *points) {
    for (const iw_pin *pin = piece->pins[level]; pin < piece->pins[level] + iw_piece_pin_count(piece, level);
         pin++)
        points[pin->point] = placed ? iw_fix_to_vec(pin->at) : (iw_vec){0};
}

void iw_wrap_place(iw_wrap *wrap) {
    const iw_piece *piece = wrap->piece;
    iw_vec *points = wrap->mesh.points;
    wrap->moved = true;
    for (uint32_t p = 0; p < wrap->count; p++) points[p] = wrap->values[p] * wrap->directions[p];
    for (uint32_t v = 0; v < piece->counts[0]; v++) points[v] += wrap->base[v];
    for (int level = 0; level <= piece->level_count; level++) {
        if (level > 0) iw_synthesise(piece->basis, &piece->levels[level - 1], points);
        hold_pins(piece, level, true, points);
    }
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
    const iw_piece *piece = wrap->piece;
    hold_pins(piece, 0, false, vectors);
    for (int level = 1; level <= piece->level_count; level++) {
        (level <= last ? iw_synthesise : iw_subdivide)(piece->basis, &piece->levels[level - 1], vectors);
        hold_pins(piece, level, false, vectors);
    }
}

void iw_wrap_pull(const iw_wrap *wrap, int first, int last, iw_vec *vectors) {
    const iw_piece *piece = wrap->piece;
    for (int level = piece->level_count; level >= first; level--) {
        hold_pins(piece, level, false, vectors);
        if (level > 0)
            (level <= last ? iw_synthesise_adjoint
                           : iw_subdivide_adjoint)(piece->basis, &piece->levels[level - 1], vectors);
    }
}
