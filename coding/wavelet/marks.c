#include "coding/wavelet/base.h"

#include "core/alloc.h"

enum { BENDS = 5 };

typedef struct {
    iw_fix directions; /* the sum of the unit vectors along its creases */
    uint32_t creases;
    bool corner;
} junction;

typedef struct {
    iw_model *model;
    const iw_front_vertex *vertices;
    iw_base *base;
    uint32_t *twins, *faces; /* by corner */
    junction *junctions;
} mark_coder;

/* The classes end at about 10, 22, 37 and 55 degrees. */
static int bend_of(int64_t cosine) {
    static const int32_t cosines[BENDS - 1] = {64500, 60800, 52400, 37600};
    int bend = 0;
    while (bend < BENDS - 1 && cosine < cosines[bend]) bend++;
    return bend;
}

static void start_odds(iw_bit_model odds[BENDS]) {
    static const uint16_t ones[BENDS] = {1000, 3000, 12000, 32000, 58000};
    for (int bend = 0; bend < BENDS; bend++) odds[bend] = (iw_bit_model){ones[bend], 3};
}

static iw_fix point_at(const mark_coder *c, uint32_t corner) {
    return c->base->points[c->base->polygons.corners[corner]];
}

/* The normal of a face beside one of its edges, from the diagonals that leave the edge's ends. */
static iw_fix normal_at(const mark_coder *c, uint32_t corner) {
    const iw_polygons *polygons = &c->base->polygons;
    const uint32_t face = c->faces[corner], next = iw_face_next(polygons, face, corner);
    return iw_fix_unit(iw_fix_wide_cross(
        iw_fix_sub(point_at(c, iw_face_next(polygons, face, next)), point_at(c, corner)),
        iw_fix_sub(point_at(c, iw_face_previous(polygons, face, corner)), point_at(c, next))));
}

static bool may_crease(const mark_coder *c, uint32_t corner) {
    const iw_front_vertex *vertex = &c->vertices[c->base->polygons.corners[corner]];
    return vertex->marked || vertex->anchor;
}

static void code_creases(const mark_coder *c) {
    uint8_t *marks = c->base->marks;
    iw_bit_model odds[BENDS];
    start_odds(odds);
    for (uint32_t k = 0; k < iw_polygons_corner_count(&c->base->polygons); k++) {
        junction *from = &c->junctions[c->base->polygons.corners[k]];
        const uint32_t twin = c->twins[k];
        from->corner |= (marks[k] & IW_MARK_CORNER) != 0;
        bool creased = twin < k && marks[twin];
        if (twin > k && twin != IW_NONE && may_crease(c, k) && may_crease(c, twin))
            creased =
                iw_model_adaptive(c->model, &odds[bend_of(iw_fix_dot(normal_at(c, k), normal_at(c, twin)))],
                                  marks[k] & IW_MARK_CREASE);
        marks[k] = creased ? IW_MARK_CREASE : 0;
        if (!creased) continue;
        from->creases++;
        if (from->creases <= 2)
            from->directions =
                iw_fix_add(from->directions, iw_fix_unit(iw_fix_sub(point_at(c, twin), point_at(c, k))));
    }
}

static void code_corners(const mark_coder *c) {
    const iw_polygons *polygons = &c->base->polygons;
    iw_bit_model odds[BENDS];
    start_odds(odds);
    for (uint32_t v = 0; v < polygons->vertex_count; v++) {
        junction *at = &c->junctions[v];
        const int64_t cosine = IW_FIXED_ONE - iw_fix_dot(at->directions, at->directions) / 2;
        at->corner = at->creases == 2 && !c->vertices[v].anchor &&
                     iw_model_adaptive(c->model, &odds[bend_of(cosine)], at->corner);
    }
    for (uint32_t k = 0; k < iw_polygons_corner_count(polygons); k++)
        if (c->junctions[polygons->corners[k]].corner) c->base->marks[k] |= IW_MARK_CORNER;
}

bool iw_code_marks(iw_model *model, const iw_front_vertex *vertices, iw_base *base) {
    const iw_polygons *polygons = &base->polygons;
    mark_coder c = {model, vertices, base, .twins = iw_polygons_twins(polygons)};
    const bool ok = c.twins && IW_NEW(c.faces, iw_polygons_corner_count(polygons)) &&
                    IW_NEW_ZERO(c.junctions, polygons->vertex_count);
    for (uint32_t face = 0; ok && face < polygons->face_count; face++)
        for (uint32_t k = polygons->starts[face]; k < polygons->starts[face + 1]; k++) c.faces[k] = face;
    if (ok) {
        code_creases(&c);
        code_corners(&c);
    }
    IW_FREE(c.twins, c.faces, c.junctions);
    return ok;
}
