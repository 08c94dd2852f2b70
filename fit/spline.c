#include "fit/spline.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "transform/surface/displace.h"
#include "transform/surface/lift.h"
#include "transform/surface/tessellate.h"

#include <string.h>

enum { GRAIN = 16384 };

bool iw_spline_create(iw_spline *spline, iw_piece *piece) {
    *spline = (iw_spline){.piece = piece, .count = piece->counts[piece->level_count]};
    if (!iw_piece_triangles(piece, piece->level_count, &spline->mesh) ||
        !IW_NEW(spline->base, piece->counts[0]) || !IW_NEW(spline->anchors, piece->base.anchor_count) ||
        !IW_NEW_ZERO(spline->values, spline->count) || !IW_NEW_ZERO(spline->directions, spline->count))
        return false;
    for (uint32_t v = 0; v < piece->counts[0]; v++) spline->base[v] = iw_fix_to_vec(piece->base.points[v]);
    iw_spline_place(spline);
    return true;
}

void iw_spline_free(iw_spline *spline) {
    iw_mesh_free(&spline->mesh);
    IW_FREE(spline->base, spline->anchors, spline->values, spline->directions);
    *spline = (iw_spline){0};
}

void iw_spline_requantise(iw_spline *spline, iw_quantiser quantiser) {
    iw_piece *piece = spline->piece;
    const iw_quantiser old = piece->quantiser;
    piece->quantiser = quantiser;
    for (uint32_t p = 0; p < spline->count; p++) {
        const int before = (int)iw_min(old.unit - piece->norms[p], old.largest);
        const float quantum = (float)iw_exp16(iw_piece_quantum_log(piece, p));
        const int16_t *normal = piece->normals[p];
        spline->values[p] *= (float)iw_exp16(before) / quantum;
        spline->directions[p] =
            iw_vec_of(normal[0], normal[1], normal[2]) * (quantum / IW_FIXED_ONE / IW_NORMAL_ONE);
    }
}

static inline float pin_share(int level, uint32_t index, int end) {
    return (float)iw_pin_share(level, index, end) / (float)(1 << 3 * level);
}

/* Synthesises from the base's entries on, with the pins moved by spline->anchors and, if `placed`, in their
 * places. */
static void synthesise(const iw_spline *spline, int last, int top, bool placed, iw_vec *points) {
    const iw_piece *piece = spline->piece;
    for (int level = 0; level <= top; level++) {
        if (level > 0)
            (level <= last ? iw_synthesise : iw_subdivide)(piece->basis, &piece->levels[level - 1], points);
        for (uint32_t k = 0; k < iw_piece_pin_count(piece, level); k++) {
            const iw_pin *pin = &piece->pins[level][k];
            points[pin->point] = placed ? iw_fix_to_vec(pin->at) : (iw_vec){0};
            for (int end = 0; level < piece->level_count && end < 2; end++)
                points[pin->point] += pin_share(level, k, end) * spline->anchors[pin->anchors[end]];
        }
    }
}

typedef struct {
    const iw_vec *directions;
    const float *factors;
    iw_vec *vectors;
} scaling;

static void scale_range(void *context, uint32_t begin, uint32_t end) {
    const scaling s = *(const scaling *)context;
    for (uint32_t p = begin; p < end; p++) s.vectors[p] = s.factors[p] * s.directions[p];
}

void iw_spline_scale(const iw_spline *spline, int last, const float *factors, iw_vec *vectors) {
    iw_parallel_sweep(spline->piece->counts[last], GRAIN, scale_range,
                      &(scaling){spline->directions, factors, vectors});
}

static bool is_blank(const iw_spline *spline, int level) {
    for (uint32_t p = spline->piece->counts[level - 1]; p < spline->piece->counts[level]; p++)
        if (spline->values[p] != 0) return false;
    return true;
}

void iw_spline_place(iw_spline *spline) {
    const iw_piece *piece = spline->piece;
    iw_vec *points = spline->mesh.points;
    int last = piece->level_count;
    while (last > 0 && is_blank(spline, last)) last--;
    iw_spline_scale(spline, last, spline->values, points);
    for (uint32_t v = 0; v < piece->counts[0]; v++) points[v] += spline->base[v];
    for (uint32_t v = 0; v < piece->base.anchor_count; v++)
        spline->anchors[v] = points[v] - iw_fix_to_vec(piece->base.points[v]);
    synthesise(spline, last, piece->level_count, true, points);
    spline->decoded = false;
    spline->moved = true;
}

bool iw_spline_place_as_decoded(iw_spline *spline) {
    iw_piece *piece = spline->piece;
    iw_fix *points = NULL;
    if (!IW_NEW(points, spline->count)) return false;
    for (uint32_t p = 0; p < spline->count; p++)
        piece->coefficients[p] =
            (int32_t)iw_clamp(iw_nearest(spline->values[p]), -IW_COEFFICIENT_LIMIT, IW_COEFFICIENT_LIMIT);
    for (int level = 0; level <= piece->level_count; level++) iw_piece_advance(piece, level, points);
    for (uint32_t p = 0; p < spline->count; p++) spline->mesh.points[p] = iw_fix_to_vec(points[p]);
    iw_free(points);
    spline->moved = spline->decoded = true;
    return true;
}

void iw_spline_push(const iw_spline *spline, int last, int top, iw_vec *vectors) {
    memcpy(spline->anchors, vectors, spline->piece->base.anchor_count * sizeof *vectors);
    synthesise(spline, last, top, false, vectors);
}

void iw_spline_pull(const iw_spline *spline, int first, int last, int top, iw_vec *vectors) {
    const iw_piece *piece = spline->piece;
    memset(spline->anchors, 0, piece->base.anchor_count * sizeof *vectors);
    for (int level = top; level >= iw_max(first, 0); level--) {
        for (uint32_t k = 0; k < iw_piece_pin_count(piece, level); k++) {
            const iw_pin *pin = &piece->pins[level][k];
            for (int end = 0; level < piece->level_count && end < 2; end++)
                spline->anchors[pin->anchors[end]] += pin_share(level, k, end) * vectors[pin->point];
            vectors[pin->point] = (iw_vec){0};
        }
        if (level > 0)
            (level <= last ? iw_synthesise_adjoint
                           : iw_subdivide_adjoint)(piece->basis, &piece->levels[level - 1], vectors);
    }
    if (first == 0) memcpy(vectors, spline->anchors, piece->base.anchor_count * sizeof *vectors);
}
