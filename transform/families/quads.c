/* The B-spline bases, whose faces split into quads as in Catmull-Clark. basis.c has their lifting steps. */
#include "transform/families/family.h"

#include "core/alloc.h"

#include <string.h>

bool iw_quads_split_faces(iw_refinement *r, const iw_links *coarse) {
    const uint32_t corner_count = iw_polygons_corner_count(&coarse->polygons);
    uint32_t triangles = 0, next_cap = 0;
    bool *poles = NULL;
    for (uint32_t k = 0; k < r->cap_count; k++) triangles += r->caps[k].valence;
    iw_polygons *fine = &r->fine;
    if (!iw_polygons_create(fine, iw_level_fine_count(&r->level), corner_count + triangles,
                            4 * corner_count + 2 * triangles) ||
        !IW_NEW_ZERO(poles, r->coarse_count))
        return false;
    for (uint32_t k = 0; k < r->cap_count; k++) poles[r->caps[k].pole] = true;
    for (uint32_t c = 0, at = 0; c < corner_count; c++) {
        uint32_t quad[4];
        iw_level_quad(&r->level, coarse->faces[c], c, quad);
        const uint32_t size = poles[quad[0]] ? 3 : 4;
        memcpy(fine->corners + (fine->starts[c] = at), quad, size * sizeof *quad);
        at += size;
        if (size == 4) continue;
        const uint32_t start = 4 * corner_count - triangles + 3 * next_cap;
        fine->starts[corner_count + next_cap++] = start;
        memcpy(fine->corners + start, (uint32_t[]){quad[0], quad[2], quad[3]}, 3 * sizeof *quad);
    }
    iw_free(poles);
    return true;
}

bool iw_quads_create(iw_refinement *r, const iw_links *coarse) {
    iw_level *level = &r->level;
    bool *corners = NULL;
    if (!IW_NEW(corners, r->coarse_count)) return false;
    for (uint32_t v = 0; v < r->coarse_count; v++)
        corners[v] = iw_links_turn(coarse, coarse->firsts[v]) == IW_NONE;
    const bool ok = iw_level_create(level, &coarse->polygons, corners, NULL);
    iw_free(corners);
    if (!ok || !IW_NEW_ZERO(r->kinds, iw_level_fine_count(level))) return false;
    memset(r->kinds + iw_level_first_e(level), 1, level->edge_count);
    memset(r->kinds + iw_level_first_f(level), 2, level->polygons.face_count);
    return true;
}

typedef struct {
    const iw_level *level;
    const iw_lifter *lifter;
    double self, vertices, edges, faces, crease_self, sharp;
} weighing;

static void lift_vertex(const weighing *w, uint32_t v) {
    const iw_level *level = w->level;
    const iw_spoke *spokes = level->spokes + level->spoke_starts[v];
    const uint32_t valence = iw_level_valence(level, v), stride = sizeof *spokes / sizeof spokes->edge;
    if (level->vertex_kinds[v] == IW_VERTEX_SMOOTH) {
        const uint32_t *pairs = (const uint32_t *)spokes;
        const iw_term terms[] = {{w->edges, pairs, valence, stride, iw_level_first_e(level)},
                                 {w->faces, pairs + 1, valence, stride, iw_level_first_f(level)}};
        iw_lift_line(w->lifter, v, w->self, terms, 2);
    } else if (level->vertex_kinds[v] == IW_VERTEX_CREASE) {
        uint32_t sharp[2] = {0}, count = 0;
        for (uint32_t k = 0; k < valence && count < 2; k++)
            if (level->edge_kinds[spokes[k].edge] == IW_EDGE_SHARP) sharp[count++] = spokes[k].edge;
        iw_lift_line(w->lifter, v, w->crease_self, &(iw_term){w->sharp, sharp, 2, 1, iw_level_first_e(level)},
                     1);
    }
}

static void lift_edge(const weighing *w, uint32_t point) {
    const iw_level_edge *edge = &w->level->edges[point - iw_level_first_e(w->level)];
    iw_lift_line(w->lifter, point, w->self, &(iw_term){w->vertices, edge->vertices, 2, 1, 0}, 1);
}

static void lift_free_edge(const weighing *w, uint32_t point) {
    const uint32_t e = point - iw_level_first_e(w->level);
    if (w->level->edge_kinds[e] == IW_EDGE_FREE)
        iw_lift_line(w->lifter, point, w->self,
                     &(iw_term){w->faces, w->level->edges[e].faces, 2, 1, iw_level_first_f(w->level)}, 1);
}

static void lift_face(const weighing *w, uint32_t point) {
    const iw_level *level = w->level;
    const uint32_t *start = level->polygons.starts + (point - iw_level_first_f(level)),
                   size = start[1] - *start;
    const iw_term terms[] = {{w->vertices, level->polygons.corners + *start, size, 1, 0},
                             {w->edges, level->corner_edges + *start, size, 1, iw_level_first_e(level)}};
    iw_lift_line(w->lifter, point, w->self, terms, 2);
}

void iw_quads_lift(const iw_refinement *r, const iw_lifter *lifter, const iw_basis_rules *rules, int index) {
    static void (*const lift[])(const weighing *, uint32_t) = {[IW_LIFT_VERTICES] = lift_vertex,
                                                               [IW_LIFT_EDGES] = lift_edge,
                                                               [IW_LIFT_FREE_EDGES] = lift_free_edge,
                                                               [IW_LIFT_FACES] = lift_face};
    if (lifter->lazy && index < rules->update_count) return;
    const iw_lift s = rules->lifts[index];
    const double whole = rules->denominator;
    const weighing w = {&r->level,       lifter,          s.self / whole,        s.vertices / whole,
                        s.edges / whole, s.faces / whole, s.crease_self / whole, s.sharp / whole};
    const uint32_t bounds[] = {0, iw_level_first_e(w.level), iw_level_first_f(w.level),
                               iw_level_fine_count(w.level)};
    const int range = s.kind == IW_LIFT_VERTICES ? 0 : s.kind == IW_LIFT_FACES ? 2 : 1;
    for (uint32_t p = bounds[range]; p < bounds[range + 1]; p++)
        if (!r->exemptions || !(r->exemptions[p] >> index & 1)) lift[s.kind](&w, p);
}

void iw_quads_run(const iw_refinement *r, const iw_lifter *lifter) {
    const iw_basis_rules *rules = iw_basis_rules_of(r->basis);
    for (uint32_t k = 0, count = (uint32_t)rules->lift_count; k < count; k++)
        iw_quads_lift(r, lifter, rules, (int)iw_lifter_order(lifter, k, count));
}
