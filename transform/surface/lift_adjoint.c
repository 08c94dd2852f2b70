/* The transpose of synthesis, for the bases of fields. A transposed lifting step hands each point's value
 * back to those that it read. Here each point fetches instead, from neighbouring steps at once, so that
 * threads can share the work. */
#include "core/parallel.h"
#include "transform/surface/lift.h"

enum { GRAIN = 4096 };

/* The weights with which a point gathers. */
typedef struct {
    const iw_level *level;
    iw_vec *v, *e, *f;
    float self, crease_self;
    float vertices, edges, faces, sharp;
    bool divides; /* f points are left divided by their numbers of sides; or else were */
} gathering;

static inline iw_vec share_of(const gathering *g, const float *shares, uint32_t vertex) {
    return shares[vertex] * g->v[vertex];
}

static void gather_faces(void *context, uint32_t begin, uint32_t end) {
    const gathering g = *(const gathering *)context;
    const iw_level level = *g.level;
    for (uint32_t f = begin; f < end; f++) {
        const uint32_t first = level.polygons.starts[f], last = level.polygons.starts[f + 1];
        iw_vec vertices = {0}, edges = {0};
        for (uint32_t c = first; c < last; c++) {
            vertices += share_of(&g, level.shares, level.polygons.corners[c]);
            if (level.edge_kinds[level.corner_edges[c]] == IW_EDGE_FREE) edges += g.e[level.corner_edges[c]];
        }
        const iw_vec sum = g.vertices * vertices + g.edges * edges;
        const float size = (float)(last - first);
        g.f[f] = g.divides ? (g.f[f] + sum) * (1 / size) : size * g.f[f] + sum;
    }
}

static void gather_edges(void *context, uint32_t begin, uint32_t end) {
    const gathering g = *(const gathering *)context;
    const iw_level level = *g.level;
    for (uint32_t e = begin; e < end; e++) {
        const iw_level_edge edge = level.edges[e];
        iw_vec sum = g.vertices * (share_of(&g, level.shares, edge.vertices[0]) +
                                   share_of(&g, level.shares, edge.vertices[1]));
        if (level.edge_kinds[e] == IW_EDGE_FREE) {
            if (g.faces != 0) sum += g.faces * (g.f[edge.faces[0]] + g.f[edge.faces[1]]);
            g.e[e] = g.self * g.e[e] + sum;
            continue;
        }
        for (int side = 0; side < 2; side++) {
            if (edge.faces[side] != IW_NONE) sum += g.faces * g.f[edge.faces[side]];
            if (level.edge_kinds[e] == IW_EDGE_SHARP &&
                level.vertex_kinds[edge.vertices[side]] == IW_VERTEX_CREASE)
                sum += g.sharp * g.v[edge.vertices[side]];
        }
        g.e[e] += sum;
    }
}

static void gather_vertices(void *context, uint32_t begin, uint32_t end) {
    const gathering g = *(const gathering *)context;
    const iw_level level = *g.level;
    for (uint32_t v = begin; v < end; v++) {
        const iw_spoke *spoke = level.spokes + level.spoke_starts[v],
                       *last = level.spokes + level.spoke_starts[v + 1];
        iw_vec edges = {0}, faces = {0};
        float self = g.self;
        if (level.vertex_kinds[v] == IW_VERTEX_SMOOTH) {
            for (; spoke < last; spoke++) {
                edges += g.e[spoke->edge];
                faces += g.f[spoke->face];
            }
        } else {
            self = level.vertex_kinds[v] == IW_VERTEX_CREASE ? g.crease_self : 1;
            for (; spoke < last; spoke++) {
                edges += g.e[spoke->edge];
                if (spoke->face != IW_NONE) faces += g.f[spoke->face];
            }
        }
        g.v[v] = self * g.v[v] + g.edges * edges + g.faces * faces;
    }
}

/* The steps of these bases: two that update, two that predict, and for the bicubic two that smooth. Only the
 * last two scale their own points. */
enum { UPDATE_EDGES, UPDATE_VERTICES, PREDICT_EDGES, PREDICT_FACES, SMOOTH_VERTICES, SMOOTH_EDGES };

static float weight(int numerator) {
    return (float)numerator / (1 << IW_LIFT_WEIGHT_BITS);
}

static gathering start(const iw_level *level, iw_vec *points) {
    return (gathering){level, points, points + iw_level_first_e(level), points + iw_level_first_f(level),
                       .self = 1};
}

void iw_subdivide_adjoint(iw_basis basis, const iw_level *level, iw_vec *points) {
    static const iw_lift idle = {.self = 1 << IW_LIFT_WEIGHT_BITS, .crease_self = 1 << IW_LIFT_WEIGHT_BITS};
    const iw_basis_rules *rules = iw_basis_rules_of(basis);
    const iw_lift *lifts = rules->lifts, *vertices = &idle, *edges = &idle;
    if (rules->lift_count > SMOOTH_EDGES) {
        vertices = &lifts[SMOOTH_VERTICES];
        edges = &lifts[SMOOTH_EDGES];
    }
    gathering f = start(level, points), e = f, v = f;
    f.vertices = weight(vertices->faces);
    f.edges = weight(edges->faces) / 2;
    f.divides = true;
    iw_parallel_sweep(level->polygons.face_count, GRAIN, gather_faces, &f);
    e.self = weight(edges->self);
    e.vertices = weight(vertices->edges);
    e.sharp = weight(vertices->sharp) / 2;
    e.faces = weight(lifts[PREDICT_FACES].edges);
    iw_parallel_sweep(level->edge_count, 2 * GRAIN, gather_edges, &e);
    v.self = weight(vertices->self);
    v.crease_self = weight(vertices->crease_self);
    v.edges = weight(lifts[PREDICT_EDGES].vertices) / 2;
    v.faces = weight(lifts[PREDICT_FACES].vertices);
    iw_parallel_sweep(level->polygons.vertex_count, GRAIN, gather_vertices, &v);
}

void iw_synthesise_adjoint(iw_basis basis, const iw_level *level, iw_vec *points) {
    const iw_lift *lifts = iw_basis_rules_of(basis)->lifts;
    iw_subdivide_adjoint(basis, level, points);
    gathering e = start(level, points), f = e;
    e.vertices = weight(lifts[UPDATE_VERTICES].edges);
    e.sharp = weight(lifts[UPDATE_VERTICES].sharp) / 2;
    iw_parallel_sweep(level->edge_count, 2 * GRAIN, gather_edges, &e);
    f.vertices = weight(lifts[UPDATE_VERTICES].faces);
    f.edges = weight(lifts[UPDATE_EDGES].faces) / 2;
    iw_parallel_sweep(level->polygons.face_count, GRAIN, gather_faces, &f);
}
