/* Along the normals the curvature is the mass matrix of the level's triangles, which each join a v, an e and
 * an f point. A point's weight is shared evenly among its triangles, so that the matrix needs no entries. */
#include "fit/curvature.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "transform/surface/lift.h"

enum { GRAIN = 16384 };

/* The lanes of a load. */
enum { WEIGHT, OUTLIER_WEIGHT, STIFFNESS };

/* The matrix's entries for each triangle: of a point with itself, and with another. The finest level has
 * linear elements. A coarser one's functions are smoother, nearly as if only the triangles' centres counted.
 */
typedef struct {
    float own, other;
} mass;

static mass mass_of(const iw_piece *piece, int level) {
    return level == piece->level_count ? (mass){1.0f / 2, 1.0f / 4} : (mass){0.4f, 0.3f};
}

void iw_dot_each(size_t count, const iw_vec *a, const iw_vec *b, float *products) {
    for (size_t k = 0; k < count; k++) {
        const float *x = (const float *)(a + k), *y = (const float *)(b + k);
        products[k] = x[0] * y[0] + x[1] * y[1] + x[2] * y[2];
    }
}

bool iw_curvature_create(iw_curvature *curvature, const iw_piece *piece) {
    *curvature = (iw_curvature){.piece = piece};
    for (int level = 1; level <= piece->level_count; level++)
        if (!IW_NEW(curvature->levels[level].normals, piece->counts[level]) ||
            !IW_NEW(curvature->levels[level].stiffnesses, piece->counts[level]))
            return false;
    const uint32_t count = piece->counts[piece->level_count];
    return IW_NEW(curvature->diagonal, count) && IW_NEW(curvature->loads, count) &&
           IW_NEW(curvature->heights, count);
}

void iw_curvature_free(iw_curvature *curvature) {
    for (int level = 1; level <= IW_PIECE_MAX_LEVELS; level++)
        IW_FREE(curvature->levels[level].normals, curvature->levels[level].stiffnesses);
    IW_FREE(curvature->diagonal, curvature->loads, curvature->heights);
    *curvature = (iw_curvature){0};
}

/* One level's points, with the mesh that they refine. */
typedef struct {
    const iw_curvature *curvature;
    int level;
    const iw_level *coarse;
    iw_vec *vectors;
    const iw_match *match;
} sweep;

static inline uint32_t within(uint32_t point, uint32_t first, uint32_t end) {
    return point < first ? 0 : (point < end ? point : end) - first;
}

static float triangles_at(const iw_level *coarse, uint32_t point) {
    if (point >= iw_level_first_f(coarse)) {
        const uint32_t *starts = coarse->polygons.starts + (point - iw_level_first_f(coarse));
        return 2 * (float)(starts[1] - starts[0]);
    }
    if (point >= iw_level_first_e(coarse))
        return coarse->edges[point - iw_level_first_e(coarse)].faces[1] == IW_NONE ? 2 : 4;
    return 2 * (float)iw_level_valence(coarse, point);
}

static float power_of(int log) {
    return (float)iw_exp16(log + 16 * IW_FIXED_BITS) / IW_FIXED_ONE;
}

/* The shares of a detail's function that lie on the fine points round it, roughly. */
static const float edge_own = 0.4f, edge_faces = 0.22f, edge_ends = 0.08f, face_own = 0.6f, face_edges = 0.1f;
static const float anchor_share = 0.6f; /* its function lies on one side only */

/* A detail's function covers the points round its own, four of which make a coarse face. */
static void estimate_details(const sweep *s, uint32_t begin, uint32_t end) {
    const iw_level *level = s->coarse;
    const iw_piece *piece = s->curvature->piece;
    const iw_basis_rules *rules = iw_basis_rules_of(piece->basis);
    const iw_basis_norms norms = s->level == piece->level_count ? rules->last : rules->limit;
    const iw_vec *loads = s->curvature->loads;
    const uint32_t first_e = iw_level_first_e(level), first_f = iw_level_first_f(level);
    const float edge_norm = 4 * power_of(norms.scaling + norms.wavelet),
                face_norm = 4 * power_of(2 * norms.wavelet);
    for (uint32_t e = within(begin, first_e, first_f); e < within(end, first_e, first_f); e++) {
        const iw_level_edge edge = level->edges[e];
        const iw_vec own = loads[first_e + e], faces = loads[first_f + edge.faces[0]] +
                                                       loads[first_f + edge.faces[edge.faces[1] != IW_NONE]];
        const iw_vec load = edge_own * own + edge_faces * faces +
                            edge_ends * (loads[edge.vertices[0]] + loads[edge.vertices[1]]);
        s->curvature->diagonal[first_e + e] = edge_norm * (load[WEIGHT] + 2 * own[OUTLIER_WEIGHT]);
    }
    for (uint32_t face = within(begin, first_f, end); face < within(end, first_f, end); face++) {
        iw_vec edges = {0};
        for (uint32_t c = level->polygons.starts[face]; c < level->polygons.starts[face + 1]; c++)
            edges += loads[first_e + level->corner_edges[c]];
        const iw_vec own = loads[first_f + face], load = face_own * own + face_edges * edges;
        s->curvature->diagonal[first_f + face] = face_norm * (load[WEIGHT] + 2 * own[OUTLIER_WEIGHT]);
    }
}

/* The vectors are the normals that a point stands for, summed with their weights. Where those differ, it
 * meets resistance in every direction. */
static void restate(void *context, uint32_t begin, uint32_t end) {
    const sweep *s = context;
    const struct iw_level_curvature level = s->curvature->levels[s->level];
    const float own = mass_of(s->curvature->piece, s->level).own;
    for (uint32_t p = begin; p < end; p++) {
        const iw_vec load = s->curvature->loads[p];
        const float weight = load[WEIGHT] + 1e-12f, per_weight = 1 / weight,
                    triangles = triangles_at(s->coarse, p), outlying = load[OUTLIER_WEIGHT] * per_weight;
        const iw_vec normal = s->vectors[p] * per_weight;
        const float stiffness = load[STIFFNESS] + weight * iw_maxf(1 - iw_length2(normal), 0) / 2;
        const float spread = iw_maxf(1 - outlying, 1e-3f);
        iw_vec scaled = normal * sqrtf(weight * spread / triangles);
        scaled[3] = triangles * (own + (outlying - stiffness * per_weight) / spread);
        level.normals[p] = scaled;
        level.stiffnesses[p] = stiffness;
    }
    estimate_details(s, begin, end);
}

static void take_loads(void *context, uint32_t begin, uint32_t end) {
    const sweep *s = context;
    const iw_match *match = s->match;
    for (uint32_t p = begin; p < end; p++) {
        s->curvature->loads[p] =
            iw_vec_of(match->weights[p], match->outlier_weights[p], match->stiffnesses[p]);
        s->vectors[p] = match->weights[p] * match->normals[p];
    }
}

void iw_curvature_update(iw_curvature *curvature, const iw_match *match, iw_vec *scratch) {
    const iw_piece *piece = curvature->piece;
    sweep s = {curvature, .vectors = scratch, .match = match};
    iw_parallel_sweep(piece->counts[piece->level_count], GRAIN, take_loads, &s);
    for (s.level = piece->level_count; s.level > 0; s.level--) {
        s.coarse = &piece->levels[s.level - 1];
        iw_parallel_sweep(piece->counts[s.level], GRAIN, restate, &s);
        iw_subdivide_adjoint(piece->basis, s.coarse, curvature->loads);
        if (s.level > 1) iw_subdivide_adjoint(piece->basis, s.coarse, scratch);
    }
    const float norm = power_of(2 * iw_basis_rules_of(piece->basis)->limit.scaling);
    for (uint32_t v = 0; v < piece->counts[0]; v++)
        curvature->diagonal[v] = norm * (curvature->loads[v][WEIGHT] + curvature->loads[v][OUTLIER_WEIGHT]) *
                                 (v < piece->base.anchor_count ? anchor_share : 1);
}

static void find_heights(void *context, uint32_t begin, uint32_t end) {
    const sweep *s = context;
    const iw_vec *normals = s->curvature->levels[s->level].normals, *vectors = s->vectors;
    iw_dot_each(end - begin, normals + begin, vectors + begin, s->curvature->heights + begin);
}

/* `others` is what the heights of the point's neighbours add. */
static inline void respond_at(struct iw_level_curvature level, const float *heights, uint32_t point,
                              float others, iw_vec *vectors) {
    iw_vec normal = level.normals[point];
    const float along = normal[3] * heights[point] + others;
    normal[3] = 0;
    vectors[point] = level.stiffnesses[point] * vectors[point] + along * normal;
}

/* Two neighbours share two triangles, but one along a boundary. */
static void respond(void *context, uint32_t begin, uint32_t end) {
    const sweep *s = context;
    const iw_level mesh = *s->coarse;
    const struct iw_level_curvature level = s->curvature->levels[s->level];
    const uint32_t first_e = iw_level_first_e(&mesh), first_f = iw_level_first_f(&mesh);
    const float other = 2 * mass_of(s->curvature->piece, s->level).other;
    const float *v = s->curvature->heights, *e = v + first_e, *f = v + first_f;
    iw_vec *vectors = s->vectors;
    for (uint32_t p = begin, last = within(end, 0, first_e); p < last; p++) {
        const iw_spoke *spoke = mesh.spokes + mesh.spoke_starts[p],
                       *stop = mesh.spokes + mesh.spoke_starts[p + 1];
        float sum = 0;
        if (mesh.vertex_kinds[p] == IW_VERTEX_SMOOTH)
            for (; spoke < stop; spoke++) sum += e[spoke->edge] + f[spoke->face];
        for (; spoke < stop; spoke++)
            sum += e[spoke->edge] * (mesh.edges[spoke->edge].faces[1] == IW_NONE ? 0.5f : 1) +
                   (spoke->face == IW_NONE ? 0 : f[spoke->face]);
        respond_at(level, v, p, other * sum, vectors);
    }
    for (uint32_t k = within(begin, first_e, first_f), last = within(end, first_e, first_f); k < last; k++) {
        const iw_level_edge edge = mesh.edges[k];
        const float ends = v[edge.vertices[0]] + v[edge.vertices[1]];
        const float sum = f[edge.faces[0]] + (edge.faces[1] == IW_NONE ? ends / 2 : ends + f[edge.faces[1]]);
        respond_at(level, v, first_e + k, other * sum, vectors);
    }
    for (uint32_t k = within(begin, first_f, end), last = within(end, first_f, end); k < last; k++) {
        const uint32_t first = mesh.polygons.starts[k], size = mesh.polygons.starts[k + 1] - first;
        const uint32_t *corners = mesh.polygons.corners + first, *edges = mesh.corner_edges + first;
        float sum =
            (v[corners[0]] + e[edges[0]]) + (v[corners[1]] + e[edges[1]]) + (v[corners[2]] + e[edges[2]]);
        for (uint32_t c = 3; c < size; c++) sum += v[corners[c]] + e[edges[c]];
        respond_at(level, v, first_f + k, other * sum, vectors);
    }
}

void iw_curvature_apply(const iw_curvature *curvature, int level, iw_vec *vectors) {
    sweep s = {curvature, level, &curvature->piece->levels[level - 1], vectors, NULL};
    iw_parallel_sweep(curvature->piece->counts[level], GRAIN, find_heights, &s);
    iw_parallel_sweep(curvature->piece->counts[level], GRAIN, respond, &s);
}
