#include "fit/solve.h"

#include "core/alloc.h"
#include "fit/conjugate.h"
#include "transform/surface/lift.h"

#include <string.h>

static void find_seams(const iw_piece *piece, iw_match *match) {
    match->seam_planes[0] = -iw_vec_of(INFINITY, INFINITY, INFINITY);
    match->seam_planes[1] = iw_vec_of(INFINITY, INFINITY, INFINITY);
    for (uint32_t b = 0; b < piece->base.border_count; b++) {
        const iw_outline *outline = piece->base.borders[b].outline;
        for (const iw_outline_point *point = outline->points; point < outline->points + outline->count;
             point++) {
            if (!point->seam) continue;
            match->seam_planes[point->face % 2][point->face / 2] = iw_fix_to_vec(point->at)[point->face / 2];
            match->seam_reach = (float)piece->seam_reach;
        }
    }
}

bool iw_solver_create(iw_solver *solver, iw_piece *piece, const iw_locator *contour, uint32_t mesh_stride,
                      uint32_t contour_stride) {
    *solver = (iw_solver){0};
    iw_spline *spline = &solver->spline;
    const bool ok = iw_spline_create(spline, piece) &&
                    iw_match_create(&solver->match, &spline->mesh, contour, mesh_stride, contour_stride) &&
                    IW_NEW(solver->vectors, spline->count) && IW_NEW(solver->curvatures, spline->count) &&
                    IW_NEW(solver->curvature_factors, spline->count) &&
                    IW_NEW(solver->reals, spline->count) &&
                    IW_NEW(solver->scratch, 3 * (size_t)spline->count);
    for (size_t p = 0; ok && p < spline->count; p++) solver->curvature_factors[p] = 1;
    spline->moved = false;
    if (ok) find_seams(piece, &solver->match);
    if (!ok) iw_solver_free(solver);
    return ok;
}

void iw_solver_free(iw_solver *solver) {
    iw_spline_free(&solver->spline);
    iw_match_free(&solver->match);
    IW_FREE(solver->vectors, solver->curvatures, solver->curvature_factors, solver->reals, solver->scratch);
    *solver = (iw_solver){0};
}

static float power_of(int log) {
    return (float)iw_exp16(log + 16 * IW_FIXED_BITS) / IW_FIXED_ONE;
}

/* The shares of a detail's function that lie on the fine points round it, roughly. */
static const float edge_own = 0.4f, edge_faces = 0.22f, edge_ends = 0.08f, face_own = 0.6f, face_edges = 0.1f;
static const float anchor_share = 0.6f; /* its function lies on one side only */

/* `loads` holds the weight that each fine point of the level gathers. A detail's function covers the points
 * round its own, four of which make a coarse face. */
static void estimate_details(iw_solver *solver, const iw_level *level, iw_basis_norms norms,
                             const iw_vec *loads) {
    const uint32_t first_e = iw_level_first_e(level), first_f = iw_level_first_f(level);
    const float edge_norm = 4 * power_of(norms.scaling + norms.wavelet),
                face_norm = 4 * power_of(2 * norms.wavelet);
    for (uint32_t e = 0; e < level->edge_count; e++) {
        const iw_level_edge edge = level->edges[e];
        const iw_vec own = loads[first_e + e], faces = loads[first_f + edge.faces[0]] +
                                                       loads[first_f + edge.faces[edge.faces[1] != IW_NONE]];
        const iw_vec load = edge_own * own + edge_faces * faces +
                            edge_ends * (loads[edge.vertices[0]] + loads[edge.vertices[1]]);
        solver->curvatures[first_e + e] = edge_norm * (load[0] + 2.0f * own[1]);
    }
    for (uint32_t face = 0; face < level->polygons.face_count; face++) {
        const uint32_t first = level->polygons.starts[face], end = level->polygons.starts[face + 1];
        iw_vec edges = {0};
        for (uint32_t c = first; c < end; c++) edges += loads[first_e + level->corner_edges[c]];
        const iw_vec own = loads[first_f + face], load = face_own * own + face_edges * edges;
        solver->curvatures[first_f + face] = face_norm * (load[0] + 2.0f * own[1]);
    }
}

/* The curvatures for quanta of one cell. */
static void estimate_curvatures(iw_solver *solver) {
    const iw_piece *piece = solver->spline.piece;
    const iw_basis_rules *rules = iw_basis_rules_of(piece->basis);
    iw_vec *loads = solver->vectors;
    for (uint32_t p = 0; p < solver->spline.count; p++)
        loads[p] = iw_vec_of(solver->match.weights[p], solver->match.outlier_weights[p], 0);
    for (int level = piece->level_count; level > 0; level--) {
        estimate_details(solver, &piece->levels[level - 1],
                         level == piece->level_count ? rules->last : rules->limit, loads);
        iw_subdivide_adjoint(piece->basis, &piece->levels[level - 1], loads);
    }
    for (uint32_t v = 0; v < piece->counts[0]; v++)
        solver->curvatures[v] = power_of(2 * rules->limit.scaling) * (loads[v][0] + loads[v][1]) *
                                (v < piece->base.anchor_count ? anchor_share : 1);
}

iw_pairing *iw_solver_pairing(iw_solver *solver) {
    if (solver->spline.moved) iw_locator_refit(&solver->match.fitted);
    solver->spline.moved = false;
    return &solver->match.pairing;
}

void iw_solver_match(iw_solver *solver, float trusted) {
    iw_solver_pairing(solver);
    iw_match_update(&solver->match, trusted);
    estimate_curvatures(solver);
}

void iw_solver_gradient(iw_solver *solver, int first, int last, float *gradient) {
    const iw_spline *spline = &solver->spline;
    iw_match_gradient(&solver->match, spline->count, solver->vectors);
    iw_spline_pull(spline, first, last, solver->vectors);
    for (uint32_t p = iw_piece_first_point(spline->piece, first); p < spline->piece->counts[last]; p++)
        gradient[p] = iw_dot(spline->directions[p], solver->vectors[p]);
}

/* Keeps vertices that have little area from being flung about. */
static const float base_damping = 0.05f;

static void base_curvature(void *context, const float *change, float *response) {
    iw_solver *solver = context;
    const size_t size = solver->spline.piece->counts[0] * sizeof *solver->vectors;
    memcpy(solver->vectors, change, size);
    iw_spline_push(&solver->spline, 0, solver->vectors);
    iw_match_curvature(&solver->match, solver->spline.count, solver->vectors);
    iw_spline_pull(&solver->spline, 0, 0, solver->vectors);
    memcpy(response, solver->vectors, size);
    for (size_t k = 0; k < size / sizeof *response; k++) response[k] += base_damping * change[k];
}

bool iw_solve_base(iw_solver *solver, int iterations) {
    iw_spline *spline = &solver->spline;
    const size_t count = spline->piece->counts[0], floats = 4 * count;
    float *preconditioner = NULL;
    if (!IW_NEW_ZERO(preconditioner, 3 * floats)) return false;
    float *gradient = preconditioner + floats, *moves = gradient + floats;
    for (size_t k = 4 * (size_t)spline->piece->base.anchor_count; k < floats; k++)
        preconditioner[k] = 1 / (solver->curvatures[k / 4] + base_damping);
    iw_match_gradient(&solver->match, spline->count, solver->vectors);
    iw_spline_pull(spline, 0, 0, solver->vectors);
    memcpy(gradient, solver->vectors, floats * sizeof *gradient);
    const bool ok = iw_descend(&(iw_objective){floats, base_curvature, solver, preconditioner}, iterations,
                               gradient, moves);
    for (size_t v = 0; v < count; v++)
        spline->base[v] += iw_vec_of(moves[4 * v], moves[4 * v + 1], moves[4 * v + 2]);
    iw_free(preconditioner);
    iw_spline_place(spline);
    return ok;
}

/* The unknowns are the coefficients of the levels up to `last`. */
typedef struct {
    iw_solver *solver;
    int last;
    const float *penalties; /* lambda times each one's rate_weight */
} detail_problem;

static void detail_curvature(void *context, const float *change, float *response) {
    const detail_problem *problem = context;
    iw_solver *solver = problem->solver;
    const iw_spline *spline = &solver->spline;
    const uint32_t end = spline->piece->counts[problem->last];
    for (uint32_t p = 0; p < end; p++) solver->vectors[p] = change[p] * spline->directions[p];
    iw_spline_push(spline, problem->last, solver->vectors);
    iw_match_curvature(&solver->match, spline->count, solver->vectors);
    iw_spline_pull(spline, 0, problem->last, solver->vectors);
    for (uint32_t p = 0; p < end; p++)
        response[p] = iw_dot(spline->directions[p], solver->vectors[p]) + problem->penalties[p] * change[p];
}

/* Bits grow like the logarithm of a coefficient's size. This weight on its square matches their slope at its
 * present value. The numbers were found by trial. */
static inline float rate_weight(float size, bool base) {
    if (base) return 0.3f / (size * size + 4.0f);
    return 1.5f / ((size + 0.15f) * (size + 0.7f));
}

bool iw_solve_coefficients(iw_solver *solver, int last, float lambda, float epsilon, int iterations) {
    iw_spline *spline = &solver->spline;
    float *gradient = solver->scratch, *preconditioner = gradient + spline->count,
          *penalties = preconditioner + spline->count;
    iw_solver_gradient(solver, 0, last, gradient);
    const uint32_t count = spline->piece->counts[last];
    for (uint32_t p = 0; p < count; p++) {
        const float curvature = iw_solver_curvature(solver, p);
        penalties[p] = lambda * rate_weight(fabsf(spline->values[p]) + epsilon, p < spline->piece->counts[0]);
        gradient[p] += penalties[p] * spline->values[p];
        preconditioner[p] = curvature > 0 ? 1 / (curvature + penalties[p] + 1e-20f) : 0;
    }
    detail_problem problem = {solver, last, penalties};
    const bool ok = iw_descend(&(iw_objective){count, detail_curvature, &problem, preconditioner}, iterations,
                               gradient, spline->values);
    iw_spline_place(spline);
    return ok;
}
