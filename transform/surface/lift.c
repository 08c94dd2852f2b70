#include "transform/surface/lift.h"

#include "core/parallel.h"

#include <string.h>

enum { GRAIN = 4096 };

typedef struct {
    const iw_level *level;
    iw_vec *v, *e, *f;
    float self, vertices, edges, faces, crease_self, sharp;
} lifting;

static lifting lifting_of(const iw_basis_rules *rules, int index, const iw_level *level, iw_vec *points) {
    const iw_lift *lift = &rules->lifts[index];
    const float unit = 1.0f / (float)rules->denominator;
    return (lifting){level,
                     points,
                     points + iw_level_first_e(level),
                     points + iw_level_first_f(level),
                     unit * (float)lift->self,
                     unit * (float)lift->vertices,
                     unit * (float)lift->edges,
                     unit * (float)lift->faces,
                     unit * (float)lift->crease_self,
                     unit * (float)lift->sharp};
}

static lifting inverse_of(lifting lift) {
    lift.self = 1 / lift.self;
    lift.vertices *= -lift.self;
    lift.edges *= -lift.self;
    lift.faces *= -lift.self;
    if (lift.crease_self != 0) lift.crease_self = 1 / lift.crease_self;
    lift.sharp *= -lift.crease_self;
    return lift;
}

static void lift_vertices(void *context, uint32_t begin, uint32_t end) {
    const lifting lift = *(const lifting *)context;
    const iw_level level = *lift.level;
    for (uint32_t v = begin; v < end; v++) {
        const iw_spoke *spoke = level.spokes + level.spoke_starts[v];
        const uint32_t valence = iw_level_valence(&level, v);
        iw_vec edges = {0}, faces = {0};
        if (level.vertex_kinds[v] == IW_VERTEX_SMOOTH) {
            for (uint32_t k = 0; k < valence; k++) {
                edges += lift.e[spoke[k].edge];
                faces += lift.f[spoke[k].face];
            }
            lift.v[v] = lift.self * lift.v[v] + (lift.edges * edges + lift.faces * faces) * level.shares[v];
        } else if (level.vertex_kinds[v] == IW_VERTEX_CREASE) {
            for (uint32_t k = 0; k < valence; k++)
                if (level.edge_kinds[spoke[k].edge] == IW_EDGE_SHARP) edges += lift.e[spoke[k].edge];
            lift.v[v] = lift.crease_self * lift.v[v] + lift.sharp / 2 * edges;
        }
    }
}

static void lift_edges(void *context, uint32_t begin, uint32_t end) {
    const lifting lift = *(const lifting *)context;
    const iw_level_edge *edges = lift.level->edges;
    for (uint32_t e = begin; e < end; e++)
        lift.e[e] = lift.self * lift.e[e] +
                    lift.vertices / 2 * (lift.v[edges[e].vertices[0]] + lift.v[edges[e].vertices[1]]);
}

static void lift_free_edges(void *context, uint32_t begin, uint32_t end) {
    const lifting lift = *(const lifting *)context;
    const iw_level_edge *edges = lift.level->edges;
    const uint8_t *kinds = lift.level->edge_kinds;
    for (uint32_t e = begin; e < end; e++)
        if (kinds[e] == IW_EDGE_FREE)
            lift.e[e] = lift.self * lift.e[e] +
                        lift.faces / 2 * (lift.f[edges[e].faces[0]] + lift.f[edges[e].faces[1]]);
}

static void lift_faces(void *context, uint32_t begin, uint32_t end) {
    const lifting lift = *(const lifting *)context;
    const iw_level level = *lift.level;
    for (uint32_t f = begin; f < end; f++) {
        const uint32_t first = level.polygons.starts[f], size = level.polygons.starts[f + 1] - first;
        const uint32_t *v = level.polygons.corners + first, *e = level.corner_edges + first;
        iw_vec vertices = lift.v[v[0]] + lift.v[v[1]] + lift.v[v[2]],
               edges = lift.e[e[0]] + lift.e[e[1]] + lift.e[e[2]];
        for (uint32_t k = 3; k < size; k++) {
            vertices += lift.v[v[k]];
            edges += lift.e[e[k]];
        }
        lift.f[f] = lift.self * lift.f[f] + (lift.vertices * vertices + lift.edges * edges) / (float)size;
    }
}

static void apply(iw_lift_kind kind, lifting lift) {
    const iw_level *level = lift.level;
    if (kind == IW_LIFT_VERTICES)
        iw_parallel_sweep(level->polygons.vertex_count, GRAIN, lift_vertices, &lift);
    else if (kind == IW_LIFT_FACES)
        iw_parallel_sweep(level->polygons.face_count, GRAIN, lift_faces, &lift);
    else
        iw_parallel_sweep(level->edge_count, 2 * GRAIN, kind == IW_LIFT_EDGES ? lift_edges : lift_free_edges,
                          &lift);
}

static void synthesise_from(int first, const iw_basis_rules *rules, const iw_level *level, iw_vec *points) {
    for (int s = first; s < rules->lift_count; s++)
        apply(rules->lifts[s].kind, lifting_of(rules, s, level, points));
}

void iw_analyse(iw_basis basis, const iw_level *level, iw_vec *points) {
    const iw_basis_rules *rules = iw_basis_rules_of(basis);
    for (int s = rules->lift_count - 1; s >= 0; s--)
        apply(rules->lifts[s].kind, inverse_of(lifting_of(rules, s, level, points)));
}

void iw_synthesise(iw_basis basis, const iw_level *level, iw_vec *points) {
    synthesise_from(0, iw_basis_rules_of(basis), level, points);
}

void iw_subdivide(iw_basis basis, const iw_level *level, iw_vec *points) {
    const iw_basis_rules *rules = iw_basis_rules_of(basis);
    memset(points + iw_level_first_e(level), 0,
           (iw_level_fine_count(level) - iw_level_first_e(level)) * sizeof *points);
    synthesise_from(rules->update_count, rules, level, points);
}
