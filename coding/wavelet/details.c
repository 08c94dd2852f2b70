#include "coding/wavelet/details.h"

#include "core/alloc.h"
#include "transform/surface/displace.h"

enum { TALLY_LIMIT = 255, QUIET_CONTEXTS = 4 };

/* Coefficients coded so far. */
typedef struct {
    int32_t sum, sizes, count;
} tally;

/* What is known round a vertex or a face of the coarser level. */
typedef struct {
    iw_fix bend; /* from a vertex to the mean of its faces' centres; for a face, its vertices' mean */
    tally edges;
    int32_t parents; /* the size of its own coefficient if it was new at that level; for a face, the sum */
    int32_t wider;   /* for a vertex, the sizes of its faces' coefficients */
} site;

typedef struct {
    iw_model *model;
    iw_piece *piece;
    int level;
    const iw_level *mesh;
    const iw_fix *points, *centres;
    int32_t *e, *f;
    site *vertices, *faces;
    int32_t recent; /* a running mean of sizes, times 256 */
    iw_bit_model quiet[QUIET_CONTEXTS];
} detail_coder;

static inline int32_t held(int32_t value) {
    return (int32_t)iw_clamp(value, -TALLY_LIMIT, TALLY_LIMIT);
}

static inline void count(tally *t, int32_t value) {
    if (t->count >= TALLY_LIMIT) return;
    t->sum += held(value);
    t->sizes += (int32_t)iw_abs(held(value));
    t->count++;
}

static inline tally merged(tally a, tally b, int sign) {
    return (tally){a.sum + sign * b.sum, a.sizes + sign * b.sizes, a.count + sign * b.count};
}

typedef struct {
    int16_t sum, sizes, count;
} tally_inputs;

static inline tally_inputs tally_inputs_of(tally t) {
    return (tally_inputs){iw_feature_compressed(16 * (int64_t)t.sum),
                          iw_feature_compressed(16 * (int64_t)t.sizes),
                          iw_feature((int64_t)t.count * IW_MODEL_ONE / 2)};
}

static inline int32_t parent_at(const detail_coder *c, uint32_t v) {
    return c->level > 1 && v >= c->piece->counts[c->level - 2] ? held(c->piece->coefficients[v]) : 0;
}

static void survey(detail_coder *c) {
    const iw_level *mesh = c->mesh;
    const iw_polygons *polygons = &mesh->polygons;
    for (uint32_t v = 0; v < polygons->vertex_count; v++) {
        const bool smooth = mesh->vertex_kinds[v] == IW_VERTEX_SMOOTH;
        iw_fix sum = {0};
        for (uint32_t s = mesh->spoke_starts[v]; smooth && s < mesh->spoke_starts[v + 1]; s++)
            sum = iw_fix_add(sum, c->centres[mesh->spokes[s].face]);
        c->vertices[v] = (site){
            .bend = smooth ? iw_fix_sub(iw_fix_mean(sum, iw_level_valence(mesh, v)), c->points[v]) : sum,
            .parents = (int32_t)iw_abs(parent_at(c, v))};
    }
    for (uint32_t face = 0; face < polygons->face_count; face++) {
        site sum = {0};
        for (uint32_t k = polygons->starts[face]; k < polygons->starts[face + 1]; k++) {
            sum.bend = iw_fix_add(sum.bend, c->vertices[polygons->corners[k]].bend);
            sum.parents += c->vertices[polygons->corners[k]].parents;
        }
        sum.bend = iw_fix_mean(sum.bend, polygons->starts[face + 1] - polygons->starts[face]);
        c->faces[face] = sum;
    }
}

/* Measures vectors along a coefficient's normal, in sixteenths of its quantum. */
typedef struct {
    iw_fix normal;
    int64_t per_quantum;
} gauge;

static inline gauge gauge_of(iw_fix normal, int quantum_log) {
    return (gauge){normal, iw_exp16(16 * 28 - quantum_log)};
}
static inline int64_t height(const gauge *g, iw_fix vector) {
    return iw_fix_dot(vector, g->normal) * g->per_quantum >> 24;
}
static inline int length_log(iw_fix vector) {
    return iw_log16(iw_fix_wide_dot(vector, vector)) / 2;
}

typedef struct {
    int16_t one, first_level, last_level, size, size_in_quanta, recent;
} common_inputs;

static inline common_inputs common_inputs_of(const detail_coder *c, int quantum_log, int length, int width) {
    return (common_inputs){IW_MODEL_ONE,
                           iw_feature_flag(c->level == 1),
                           iw_feature_flag(c->level == c->piece->level_count),
                           iw_feature_log((length + width) / 2 - IW_CELL_LOG - 24),
                           iw_feature_log((length + width) / 2 - quantum_log - 48),
                           iw_feature_compressed(c->recent / 4)};
}

typedef union {
    iw_features all;
    struct {
        common_inputs common;
        int16_t aspect, bend, bend_change, fold, bend_beyond_fold, bend_beyond_faces, face_bend_change;
        int16_t valence, sides_or_origin, sharp_ends;
        tally_inputs opposite, beside, at_ends; /* the edges that are coded already */
        int16_t wider, parent_sizes, face_parent_sizes, parent_sum, at_base, fold_size, bend_sizes;
    };
} edge_inputs;

static void look_at_edge(detail_coder *c, uint32_t edge) {
    const iw_level *mesh = c->mesh;
    const uint32_t *ends = mesh->edges[edge].vertices, *sides = mesh->edges[edge].faces;
    const site *v[2] = {&c->vertices[ends[0]], &c->vertices[ends[1]]},
               *f[2] = {&c->faces[sides[0]], &c->faces[sides[1]]};
    const int quantum_log = iw_piece_quantum_log(c->piece, iw_level_first_e(mesh) + edge);
    const gauge g = gauge_of(iw_piece_normal(c->piece, iw_level_first_e(mesh) + edge), quantum_log);
    const int length = length_log(iw_fix_sub(c->points[ends[1]], c->points[ends[0]]));
    const int width = length_log(iw_fix_sub(c->centres[sides[1]], c->centres[sides[0]]));
    tally opposite = {0};
    int64_t corners = 0, wider = 0;
    for (int side = 0; side < 2; side++) {
        const uint32_t first = mesh->polygons.starts[sides[side]],
                       size = mesh->polygons.starts[sides[side] + 1] - first;
        corners += size;
        for (uint32_t k = 0; k < size; k++) {
            wider += c->vertices[mesh->polygons.corners[first + k]].edges.sizes;
            const uint32_t other = mesh->corner_edges[first + (size == 4 ? k ^ 2 : k)];
            if (mesh->corner_edges[first + k] == edge && other < edge) count(&opposite, c->e[other]);
        }
    }
    const tally beside = merged(merged(f[0]->edges, f[1]->edges, 1), opposite, -1);
    const int64_t bends[2] = {height(&g, v[0]->bend), height(&g, v[1]->bend)},
                  flanks[2] = {height(&g, f[0]->bend), height(&g, f[1]->bend)};
    const int64_t fold = height(&g, iw_fix_sub(iw_fix_add(c->centres[sides[0]], c->centres[sides[1]]),
                                               iw_fix_add(c->points[ends[0]], c->points[ends[1]])));
    edge_inputs in = {IW_NO_FEATURES};
    in.common = common_inputs_of(c, quantum_log, length, width);
    in.aspect = iw_feature_log(length - width);
    in.bend = iw_feature_compressed(bends[0] + bends[1]);
    in.bend_change = iw_feature_compressed(iw_abs(bends[0] - bends[1]));
    in.fold = iw_feature_compressed(2 * fold);
    in.bend_beyond_fold = iw_feature_compressed(2 * (bends[0] + bends[1] - fold));
    in.bend_beyond_faces = iw_feature_compressed(4 * (bends[0] + bends[1] - flanks[0] - flanks[1]));
    in.face_bend_change = iw_feature_compressed(2 * iw_abs(flanks[0] - flanks[1]));
    in.valence = iw_feature(
        IW_MODEL_ONE * ((int64_t)iw_level_valence(mesh, ends[0]) + iw_level_valence(mesh, ends[1]) - 8) / 2);
    in.sides_or_origin = iw_feature(c->level == 1 ? IW_MODEL_ONE * (corners - 8)
                                    : edge < 2 * c->piece->levels[c->level - 2].edge_count ? IW_MODEL_ONE
                                                                                           : -IW_MODEL_ONE);
    in.sharp_ends = iw_feature(IW_MODEL_ONE * (int64_t)((mesh->vertex_kinds[ends[0]] != IW_VERTEX_SMOOTH) +
                                                        (mesh->vertex_kinds[ends[1]] != IW_VERTEX_SMOOTH)));
    in.opposite = tally_inputs_of(opposite);
    in.beside = tally_inputs_of(beside);
    in.at_ends = tally_inputs_of(merged(merged(v[0]->edges, v[1]->edges, 1), beside, -1));
    in.wider = iw_feature_compressed(8 * wider);
    in.parent_sizes = iw_feature_compressed(16 * (int64_t)(v[0]->parents + v[1]->parents));
    in.face_parent_sizes = iw_feature_compressed(8 * (int64_t)(f[0]->parents + f[1]->parents));
    in.parent_sum = iw_feature_compressed(16 * (int64_t)(parent_at(c, ends[0]) + parent_at(c, ends[1])));
    in.at_base = iw_feature_flag(c->level > 1 && iw_min(ends[0], ends[1]) < c->piece->counts[0]);
    in.fold_size = iw_feature_compressed(iw_abs(fold));
    in.bend_sizes = iw_feature_compressed(iw_abs(bends[0]) + iw_abs(bends[1]));
    iw_model_look(c->model, IW_MODEL_EDGE_DETAIL, &in.all);
}

typedef union {
    iw_features all;
    struct {
        common_inputs common;
        int16_t aspect, sides, valence, boundary_edges, bend, bend_range, bend_beyond_faces;
        struct {
            int16_t fold, edge_details;
        } directions[2]; /* the sharper first */
        int16_t edge_sum, edge_sizes;
        tally_inputs outer_edges, faces;
        int16_t wider, parent_sum, parent_sizes, tilt;
    };
} face_inputs;

static void look_at_face(detail_coder *c, uint32_t face) {
    const iw_level *mesh = c->mesh;
    const uint32_t first = mesh->polygons.starts[face], size = mesh->polygons.starts[face + 1] - first;
    const uint32_t *v = mesh->polygons.corners + first, *e = mesh->corner_edges + first;
    const int quantum_log = iw_piece_quantum_log(c->piece, iw_level_first_f(mesh) + face);
    const gauge g = gauge_of(iw_piece_normal(c->piece, iw_level_first_f(mesh) + face), quantum_log);
    tally around = {0}, beside = {0};
    int64_t pairs[2] = {0}, folds[2] = {0}, wider = 0, parents = 0, valences = 0, flanks = 0, on_boundary = 0,
            lowest = INT32_MAX, highest = INT32_MIN;
    for (uint32_t k = 0; k < size; k++) {
        const uint32_t other = mesh->edges[e[k]].faces[0] ^ mesh->edges[e[k]].faces[1] ^ face;
        const int64_t bend = height(&g, c->vertices[v[k]].bend);
        around = merged(around, c->vertices[v[k]].edges, 1);
        wider += c->vertices[v[k]].wider;
        parents += parent_at(c, v[k]);
        valences += (int64_t)iw_level_valence(mesh, v[k]) - 4;
        pairs[k & 1] += held(c->e[e[k]]);
        lowest = iw_min(lowest, bend);
        highest = iw_max(highest, bend);
        on_boundary += other == IW_NONE;
        if (other == IW_NONE) continue;
        if (other < face) count(&beside, c->f[other]);
        folds[k & 1] += height(&g, iw_fix_sub(c->centres[other], c->centres[face]));
        flanks += height(&g, iw_fix_sub(c->faces[face].bend, c->faces[other].bend));
    }
    const int length = length_log(iw_fix_sub(c->points[v[1]], c->points[v[0]])),
              width = length_log(iw_fix_sub(c->points[v[2]], c->points[v[1]]));
    const int sharper = iw_abs(folds[1]) > iw_abs(folds[0]);
    face_inputs in = {IW_NO_FEATURES};
    in.common = common_inputs_of(c, quantum_log, length, width);
    in.aspect = iw_feature_log(sharper ? width - length : length - width);
    in.sides = iw_feature(IW_MODEL_ONE * ((int64_t)size - 4));
    in.valence = iw_feature(IW_MODEL_ONE * valences / 2);
    in.boundary_edges = iw_feature(IW_MODEL_ONE * on_boundary);
    in.bend = iw_feature_compressed(2 * height(&g, c->faces[face].bend));
    in.bend_range = iw_feature_compressed(2 * (highest - lowest));
    in.bend_beyond_faces = iw_feature_compressed(2 * flanks);
    for (int k = 0; k < 2; k++) {
        in.directions[k].fold = iw_feature_compressed(folds[k != sharper]);
        in.directions[k].edge_details = iw_feature_compressed(16 * pairs[k != sharper]);
    }
    in.edge_sum = iw_feature_compressed(16 * (int64_t)c->faces[face].edges.sum);
    in.edge_sizes = iw_feature_compressed(16 * (int64_t)c->faces[face].edges.sizes);
    in.outer_edges =
        tally_inputs_of(merged(merged(around, c->faces[face].edges, -1), c->faces[face].edges, -1));
    in.faces = tally_inputs_of(beside);
    in.wider = iw_feature_compressed(8 * wider);
    in.parent_sum = iw_feature_compressed(16 * parents);
    in.parent_sizes = iw_feature_compressed(8 * (int64_t)c->faces[face].parents);
    in.tilt = iw_feature_compressed(
        size == 4 ? 4 * iw_abs(height(&g, iw_fix_sub(c->points[v[0]], c->points[v[1]]))) : 0);
    iw_model_look(c->model, IW_MODEL_FACE_DETAIL, &in.all);
}

static int32_t code_coefficient(detail_coder *c, int32_t *coefficient) {
    *coefficient = (int32_t)iw_clamp(iw_model_signed(c->model, *coefficient), -IW_COEFFICIENT_LIMIT,
                                     IW_COEFFICIENT_LIMIT);
    c->recent += (256 * (int32_t)iw_abs(held(*coefficient)) - c->recent) >> 5;
    return *coefficient;
}

/* A face of the finest level whose edges have no details hardly ever has one, and is not worth a network's
 * time. Codes whether that holds; if it does not, the face is coded like any other. */
static bool is_surely_zero(detail_coder *c, uint32_t face) {
    if (c->level < c->piece->level_count || c->faces[face].edges.sizes > 0) return false;
    const iw_polygons *polygons = &c->mesh->polygons;
    int32_t around = 0;
    for (uint32_t k = polygons->starts[face]; k < polygons->starts[face + 1]; k++)
        around += c->vertices[polygons->corners[k]].edges.sizes;
    if (around >= QUIET_CONTEXTS) return false;
    return !iw_code_adaptive(&c->model->coder, &c->quiet[around], c->f[face] != 0);
}

static void code_level(detail_coder *c) {
    const iw_level *mesh = c->mesh;
    survey(c);
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++) {
        if (mesh->edges[edge].faces[1] == IW_NONE) {
            c->model->misfit |= c->e[edge] != 0;
            continue;
        }
        look_at_edge(c, edge);
        const int32_t value = code_coefficient(c, &c->e[edge]);
        for (int side = 0; side < 2; side++) {
            count(&c->vertices[mesh->edges[edge].vertices[side]].edges, value);
            count(&c->faces[mesh->edges[edge].faces[side]].edges, value);
        }
    }
    c->recent = 0;
    for (uint32_t face = 0; face < mesh->polygons.face_count; face++) {
        if (is_surely_zero(c, face)) continue;
        look_at_face(c, face);
        const int32_t size = (int32_t)iw_abs(held(code_coefficient(c, &c->f[face])));
        for (uint32_t k = mesh->polygons.starts[face]; size && k < mesh->polygons.starts[face + 1]; k++) {
            int32_t *wider = &c->vertices[mesh->polygons.corners[k]].wider;
            *wider = held(*wider + size);
        }
    }
}

bool iw_code_details(iw_model *model, iw_piece *piece, int level, iw_fix *points) {
    if (level == piece->level_count && !iw_code_repairs(model, piece)) return false;
    const iw_level *mesh = &piece->levels[level - 1];
    if (!iw_model_fixed_bit(model, 56000, !iw_model_reads(model) && iw_piece_has_details(piece, level)))
        return true;
    detail_coder c = {.model = model,
                      .piece = piece,
                      .level = level,
                      .mesh = mesh,
                      .points = points,
                      .centres = points + iw_level_first_f(mesh),
                      .e = piece->coefficients + iw_level_first_e(mesh),
                      .f = piece->coefficients + iw_level_first_f(mesh)};
    for (int k = 0; k < QUIET_CONTEXTS; k++) c.quiet[k] = (iw_bit_model){(uint16_t)(300 << k), 60};
    if (!IW_NEW_ZERO(c.vertices, (size_t)mesh->polygons.vertex_count + mesh->polygons.face_count))
        return false;
    c.faces = c.vertices + mesh->polygons.vertex_count;
    iw_level_centres(mesh, points);
    code_level(&c);
    iw_free(c.vertices);
    return true;
}
