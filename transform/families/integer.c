/* Bertram, Duchaineau, Hamann and Joy, IEEE TVCG 2004. The full-scale bicubic form and the division at
 * boundaries are additions. These rules state analysis, so that running them forwards needs no division. */
#include "transform/families/integer.h"

#include "transform/families/family.h"

static const iw_basis_rules bilinear = {
    .denominator = 4,
    .lift_count = 4,
    .lifts = {{IW_LIFT_FACES, .self = 4, .vertices = 4, .edges = -8},
              {IW_LIFT_EDGES, .self = 4, .vertices = -4},
              {IW_LIFT_VERTICES, .self = 4, .faces = 1, .edges = 4, .crease_self = 4, .sharp = 2},
              {IW_LIFT_FREE_EDGES, .self = 4, .faces = 2}}};

static const iw_basis_rules bicubic = {
    .denominator = 16,
    .lift_count = 6,
    .lifts = {{IW_LIFT_FREE_EDGES, .self = 32, .faces = -16},
              {IW_LIFT_VERTICES, .self = 64, .faces = -16, .edges = -32, .crease_self = 32, .sharp = -16},
              {IW_LIFT_FACES, .self = 16, .vertices = 16, .edges = -32},
              {IW_LIFT_EDGES, .self = 16, .vertices = -16},
              {IW_LIFT_VERTICES, .self = 16, .faces = 9, .edges = 24, .crease_self = 16, .sharp = 12},
              {IW_LIFT_FREE_EDGES, .self = 16, .faces = 12}}};

static const iw_basis_rules shrinking_bicubic = {
    .denominator = 64,
    .lift_count = 6,
    .lifts = {{IW_LIFT_FREE_EDGES, .self = 64, .faces = -32},
              {IW_LIFT_VERTICES, .self = 64, .faces = -16, .edges = -64, .crease_self = 64, .sharp = -64},
              {IW_LIFT_FACES, .self = 64, .vertices = 256, .edges = -256},
              {IW_LIFT_EDGES, .self = 64, .vertices = -128},
              {IW_LIFT_VERTICES, .self = 64, .faces = 9, .edges = 48, .crease_self = 64, .sharp = 24},
              {IW_LIFT_FREE_EDGES, .self = 64, .faces = 24}}};

/* A boundary would not shrink with the interior. Only a damaged file has one, and its vertices are then left
 * alone. */
static const iw_basis_rules shrinking_biquintic = {
    .denominator = 2304,
    .lift_count = 8,
    .lifts = {{IW_LIFT_FACES, .self = 2304, .vertices = 256, .edges = -1536},
              {IW_LIFT_EDGES, .self = 2304, .vertices = -768},
              {IW_LIFT_VERTICES, .self = 2304, .faces = 2916, .edges = -5184, .crease_self = 2304},
              {IW_LIFT_FREE_EDGES, .self = 2304, .faces = -2592},
              {IW_LIFT_FACES, .self = 2304, .vertices = 16384, .edges = -12288},
              {IW_LIFT_EDGES, .self = 2304, .vertices = -6144},
              {IW_LIFT_VERTICES, .self = 2304, .faces = 225, .edges = 1440, .crease_self = 2304},
              {IW_LIFT_FREE_EDGES, .self = 2304, .faces = 720}}};

static const iw_basis_rules *const RULES[IW_BASIS_COUNT][IW_FORMS] = {
    [IW_BASIS_BILINEAR] = {NULL, &bilinear},
    [IW_BASIS_BICUBIC] = {NULL, &bicubic, &shrinking_bicubic},
    [IW_BASIS_BIQUINTIC] = {NULL, NULL, &shrinking_biquintic}};

bool iw_form_exists(iw_basis basis, iw_form form, bool closed) {
    return RULES[basis][form] && (closed || basis != IW_BASIS_BIQUINTIC);
}

int iw_form_shrinkage(iw_basis basis, iw_form form) {
    return form != IW_FORM_SHRINKING ? 0 : basis == IW_BASIS_BICUBIC ? 2 : 4;
}

int iw_form_spare_bits(const iw_refinement *r, iw_form form, uint32_t point) {
    const iw_level *level = &r->level;
    if (form != IW_FORM_SHRINKING || point >= iw_level_first_f(level)) return 0;
    if (point >= r->coarse_count) return level->edge_kinds[point - r->coarse_count] != IW_EDGE_FREE;
    return level->vertex_kinds[point] == IW_VERTEX_CORNER ? 2
                                                          : level->vertex_kinds[point] == IW_VERTEX_CREASE;
}

/* The e points are divided after the first lifting step, and the v points after the second. */
static bool is_divided_after(const iw_refinement *r, int index, uint32_t point) {
    return index == (point < r->coarse_count);
}

void iw_integer_analyse(const iw_refinement *r, iw_form form, iw_fix *points, uint8_t *spares) {
    const iw_basis_rules *rules = RULES[r->basis][form];
    const iw_lifter lifter = {IW_FORWARDS, .wholes = points, .denominator = rules->denominator};
    for (int index = 0; index < rules->lift_count; index++) {
        iw_quads_lift(r, &lifter, rules, index);
        for (uint32_t p = 0; index < 2 && p < r->fine.vertex_count; p++) {
            if (!is_divided_after(r, index, p)) continue;
            const int bits = iw_form_spare_bits(r, form, p);
            spares[p] = 0;
            for (int axis = 0; bits && axis < 3; axis++) {
                spares[p] |= (uint8_t)((points[p].at[axis] & ((1 << bits) - 1)) << 2 * axis);
                points[p].at[axis] >>= bits;
            }
        }
    }
}

void iw_integer_synthesise(const iw_refinement *r, iw_form form, iw_fix *points, const uint8_t *spares) {
    const iw_basis_rules *rules = RULES[r->basis][form];
    const iw_lifter lifter = {IW_BACKWARDS, .wholes = points, .denominator = rules->denominator};
    for (int index = rules->lift_count - 1; index >= 0; index--) {
        for (uint32_t p = 0; index < 2 && p < r->fine.vertex_count; p++) {
            const int bits = is_divided_after(r, index, p) ? iw_form_spare_bits(r, form, p) : 0;
            for (int axis = 0; bits && axis < 3; axis++)
                points[p].at[axis] = points[p].at[axis] * (1 << bits) + (spares[p] >> 2 * axis & 3);
        }
        iw_quads_lift(r, &lifter, rules, index);
    }
}
