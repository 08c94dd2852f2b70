/* Synthesis in integers. The order of operations and their rounding are part of the file format. */
#include "transform/surface/lift.h"

#include <string.h>

static inline iw_fix blend(iw_fix self, int64_t weight, iw_fix weighted_others) {
    return iw_fix_shift(iw_fix_add(iw_fix_times(self, weight), weighted_others), IW_LIFT_WEIGHT_BITS);
}

static inline iw_fix weighted_means(iw_fix a, int64_t a_weight, iw_fix b, int64_t b_weight, uint32_t count) {
    return iw_fix_mean(iw_fix_add(iw_fix_times(a, a_weight), iw_fix_times(b, b_weight)), count);
}

static void lift_vertices(const iw_lift lift, const iw_level *level, iw_fix *points) {
    const iw_fix *e = points + iw_level_first_e(level), *f = points + iw_level_first_f(level);
    for (uint32_t v = 0; v < level->polygons.vertex_count; v++) {
        const iw_spoke *spoke = level->spokes + level->spoke_starts[v];
        const uint32_t valence = iw_level_valence(level, v);
        iw_fix edges = {0}, faces = {0};
        if (level->vertex_kinds[v] == IW_VERTEX_SMOOTH) {
            for (uint32_t k = 0; k < valence; k++) {
                edges = iw_fix_add(edges, e[spoke[k].edge]);
                faces = iw_fix_add(faces, f[spoke[k].face]);
            }
            points[v] =
                blend(points[v], lift.self, weighted_means(edges, lift.edges, faces, lift.faces, valence));
        } else if (level->vertex_kinds[v] == IW_VERTEX_CREASE) {
            for (uint32_t k = 0; k < valence; k++)
                if (level->edge_kinds[spoke[k].edge] == IW_EDGE_SHARP)
                    edges = iw_fix_add(edges, e[spoke[k].edge]);
            points[v] = blend(points[v], lift.crease_self, iw_fix_times(edges, lift.sharp / 2));
        }
    }
}

static void lift_edges(const iw_lift lift, const iw_level *level, iw_fix *points) {
    iw_fix *e = points + iw_level_first_e(level);
    for (uint32_t k = 0; k < level->edge_count; k++) {
        const uint32_t *ends = level->edges[k].vertices;
        e[k] = blend(e[k], lift.self,
                     iw_fix_times(iw_fix_add(points[ends[0]], points[ends[1]]), lift.vertices / 2));
    }
}

static void lift_free_edges(const iw_lift lift, const iw_level *level, iw_fix *points) {
    iw_fix *e = points + iw_level_first_e(level);
    const iw_fix *f = points + iw_level_first_f(level);
    for (uint32_t k = 0; k < level->edge_count; k++) {
        const uint32_t *sides = level->edges[k].faces;
        if (level->edge_kinds[k] == IW_EDGE_FREE)
            e[k] = blend(e[k], lift.self, iw_fix_times(iw_fix_add(f[sides[0]], f[sides[1]]), lift.faces / 2));
    }
}

static void lift_faces(const iw_lift lift, const iw_level *level, iw_fix *points) {
    const iw_fix *e = points + iw_level_first_e(level);
    iw_fix *f = points + iw_level_first_f(level);
    for (uint32_t k = 0; k < level->polygons.face_count; k++) {
        const uint32_t first = level->polygons.starts[k], end = level->polygons.starts[k + 1];
        iw_fix vertices = {0}, edges = {0};
        for (uint32_t c = first; c < end; c++) {
            vertices = iw_fix_add(vertices, points[level->polygons.corners[c]]);
            edges = iw_fix_add(edges, e[level->corner_edges[c]]);
        }
        f[k] =
            blend(f[k], lift.self, weighted_means(vertices, lift.vertices, edges, lift.edges, end - first));
    }
}

static void synthesise_from(int first, const iw_basis_rules *rules, const iw_level *level, iw_fix *points) {
    static void (*const lift[])(iw_lift, const iw_level *,
                                iw_fix *) = {[IW_LIFT_VERTICES] = lift_vertices,
                                             [IW_LIFT_EDGES] = lift_edges,
                                             [IW_LIFT_FREE_EDGES] = lift_free_edges,
                                             [IW_LIFT_FACES] = lift_faces};
    for (int s = first; s < rules->lift_count; s++)
        lift[rules->lifts[s].kind](rules->lifts[s], level, points);
    for (uint32_t p = 0; p < iw_level_fine_count(level); p++) points[p] = iw_fix_limit(points[p]);
}

void iw_synthesise_fixed(iw_basis basis, const iw_level *level, iw_fix *points) {
    synthesise_from(0, iw_basis_rules_of(basis), level, points);
}

void iw_subdivide_fixed(iw_basis basis, const iw_level *level, iw_fix *points) {
    const iw_basis_rules *rules = iw_basis_rules_of(basis);
    memset(points + iw_level_first_e(level), 0,
           (iw_level_fine_count(level) - iw_level_first_e(level)) * sizeof *points);
    synthesise_from(rules->update_count, rules, level, points);
}
