#include "fit/solve.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "fit/conjugate.h"
#include "fit/folds.h"

#include <string.h>

enum { GRAIN = 16384 };

/* What resists a move in a fold, of a base vertex and of a coefficient: areas for each unit of coarseness,
 * since the error there counts for the less, the smoother the rest is. Found by trial. */
static const float base_fold_damping = 0.1f, detail_fold_damping = 0.025f;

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
                    iw_curvature_create(&solver->curvature, piece) && IW_NEW(solver->slopes, spline->count) &&
                    IW_NEW(solver->tangent_values, spline->count) && IW_NEW(solver->vectors, spline->count) &&
                    IW_NEW(solver->curvature_factors, spline->count) &&
                    IW_NEW(solver->reals, spline->count) && IW_NEW_ZERO(solver->folds, spline->count) &&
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
    iw_curvature_free(&solver->curvature);
    for (int k = 0; k < 2; k++) iw_sampling_free(&solver->samplings[k]);
    IW_FREE(solver->slopes, solver->tangent_values, solver->vectors, solver->curvature_factors, solver->reals,
            solver->folds, solver->scratch);
    *solver = (iw_solver){0};
}

void iw_solver_damp_folds(iw_solver *solver) {
    const iw_piece *piece = solver->spline.piece;
    iw_find_folds(piece, piece->level_count, solver->vectors, solver->folds);
    solver->coarseness = (float)solver->match.pairing.sides[1]->mesh.vertex_count / (float)piece->counts[0];
}

iw_pairing *iw_solver_pairing(iw_solver *solver) {
    if (solver->spline.moved) iw_locator_refit(&solver->match.fitted);
    solver->spline.moved = false;
    return &solver->match.pairing;
}

void iw_solver_match(iw_solver *solver, float trusted) {
    iw_solver_pairing(solver);
    iw_match_update(&solver->match, trusted);
    iw_curvature_update(&solver->curvature, &solver->match, solver->vectors);
}

/* Sets the vectors to the model's gradient by the finest points. */
static void find_forces(iw_solver *solver) {
    const iw_match *match = &solver->match;
    const iw_vec *points = solver->spline.mesh.points;
    const size_t count = solver->spline.count;
    if (memcmp(points, match->origins, count * sizeof *points) == 0) {
        memcpy(solver->vectors, match->slopes, count * sizeof *points);
        return;
    }
    for (size_t p = 0; p < count; p++) solver->vectors[p] = points[p] - match->origins[p];
    iw_curvature_apply(&solver->curvature, solver->spline.piece->level_count, solver->vectors);
    for (size_t p = 0; p < count; p++) solver->vectors[p] += match->slopes[p];
}

typedef struct {
    const iw_vec *directions, *vectors;
    float *slopes;
} projection;

static void project_range(void *context, uint32_t begin, uint32_t end) {
    const projection *p = context;
    iw_dot_each(end - begin, p->directions + begin, p->vectors + begin, p->slopes + begin);
}

/* Turns the vectors, a gradient by the points of level `top`, into slopes along coefficients. */
static void pull_slopes(iw_solver *solver, int first, int last, int top, float *slopes) {
    const iw_spline *spline = &solver->spline;
    const uint32_t begin = iw_piece_first_point(spline->piece, first);
    iw_spline_pull(spline, first, last, top, solver->vectors);
    iw_parallel_sweep(spline->piece->counts[last] - begin, GRAIN, project_range,
                      &(projection){spline->directions + begin, solver->vectors + begin, slopes + begin});
}

void iw_solver_linearise(iw_solver *solver) {
    const iw_piece *piece = solver->spline.piece;
    find_forces(solver);
    pull_slopes(solver, 0, piece->level_count, piece->level_count, solver->slopes);
    memcpy(solver->tangent_values, solver->spline.values, solver->spline.count * sizeof *solver->slopes);
}

/* The level whose points tell the curvature along the coefficients up to `last`. */
static int top_for(const iw_solver *solver, int last) {
    return (int)iw_min(last + 1, solver->spline.piece->level_count);
}

/* Sets the vectors to the change of the gradient at level `top`, for a change of the levels up to `last`. */
static void respond(iw_solver *solver, int last, int top, const float *change) {
    iw_spline_scale(&solver->spline, last, change, solver->vectors);
    iw_spline_push(&solver->spline, last, top, solver->vectors);
    iw_curvature_apply(&solver->curvature, top, solver->vectors);
}

void iw_solver_gradient(iw_solver *solver, int first, int last, float *gradient) {
    const iw_piece *piece = solver->spline.piece;
    const float *values = solver->spline.values;
    const uint32_t begin = iw_piece_first_point(piece, first), end = piece->counts[last];
    uint32_t changed = solver->spline.count;
    while (changed > 0 && values[changed - 1] == solver->tangent_values[changed - 1]) changed--;
    if (changed == 0) {
        memcpy(gradient + begin, solver->slopes + begin, (end - begin) * sizeof *gradient);
        return;
    }
    int finest = 0;
    while (piece->counts[finest] < changed) finest++;
    for (uint32_t p = 0; p < piece->counts[finest]; p++) gradient[p] = values[p] - solver->tangent_values[p];
    const int top = piece->level_count;
    respond(solver, finest, top, gradient);
    pull_slopes(solver, first, last, top, gradient);
    for (uint32_t p = begin; p < end; p++) gradient[p] += solver->slopes[p];
}

/* Keeps vertices that have little area from being flung about. */
static inline float base_damping(const iw_solver *solver, size_t vertex) {
    return 0.05f + base_fold_damping * solver->coarseness * solver->folds[vertex];
}

static void base_curvature(void *context, const float *change, float *response) {
    iw_solver *solver = context;
    const size_t size = solver->spline.piece->counts[0] * sizeof *solver->vectors;
    memcpy(solver->vectors, change, size);
    iw_spline_push(&solver->spline, 0, 1, solver->vectors);
    iw_curvature_apply(&solver->curvature, 1, solver->vectors);
    iw_spline_pull(&solver->spline, 0, 0, 1, solver->vectors);
    memcpy(response, solver->vectors, size);
    for (size_t k = 0; k < size / sizeof *response; k++)
        response[k] += base_damping(solver, k / 4) * change[k];
}

bool iw_solve_base(iw_solver *solver, int iterations) {
    iw_spline *spline = &solver->spline;
    const size_t count = spline->piece->counts[0], floats = 4 * count;
    float *preconditioner = NULL;
    if (!IW_NEW_ZERO(preconditioner, 3 * floats)) return false;
    float *gradient = preconditioner + floats, *moves = gradient + floats;
    for (size_t k = 4 * (size_t)spline->piece->base.anchor_count; k < floats; k++)
        preconditioner[k] = 1 / (solver->curvature.diagonal[k / 4] + base_damping(solver, k / 4));
    find_forces(solver);
    iw_spline_pull(spline, 0, 0, spline->piece->level_count, solver->vectors);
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
    const float *penalties; /* lambda times each one's rate_weight, and the damping of folds */
} detail_problem;

static void detail_curvature(void *context, const float *change, float *response) {
    const detail_problem *problem = context;
    iw_solver *solver = problem->solver;
    const int top = top_for(solver, problem->last);
    respond(solver, problem->last, top, change);
    pull_slopes(solver, 0, problem->last, top, response);
    for (size_t p = 0, end = solver->spline.piece->counts[problem->last]; p < end; p++)
        response[p] += problem->penalties[p] * change[p];
}

/* Bits grow like the logarithm of a coefficient's size. This weight on its square matches their slope at its
 * present value. The numbers were found by trial. */
static inline float rate_weight(float size, bool base) {
    if (base) return 0.3f / (size * size + 4.0f);
    return 1.5f / ((size + 0.15f) * (size + 0.7f));
}

bool iw_solve_levels(iw_solver *solver, int last, float lambda, float epsilon, int iterations) {
    iw_spline *spline = &solver->spline;
    float *gradient = solver->scratch, *preconditioner = gradient + spline->count,
          *penalties = preconditioner + spline->count;
    iw_solver_gradient(solver, 0, last, gradient);
    const uint32_t count = spline->piece->counts[last];
    for (uint32_t p = 0; p < count; p++) {
        const float curvature = iw_solver_curvature(solver, p);
        penalties[p] = lambda * rate_weight(fabsf(spline->values[p]) + epsilon, p < spline->piece->counts[0]);
        penalties[p] +=
            detail_fold_damping * solver->coarseness * solver->folds[p] * iw_length2(spline->directions[p]);
        gradient[p] += penalties[p] * spline->values[p];
        preconditioner[p] = curvature > 0 ? 1 / (curvature + penalties[p] + 1e-20f) : 0;
    }
    detail_problem problem = {solver, last, penalties};
    return iw_descend(&(iw_objective){count, detail_curvature, &problem, preconditioner}, iterations,
                      gradient, spline->values);
}

/* A level is quiet if fewer of its details than this share of the base's vertices would, by themselves, reach
 * a size that may survive rounding. */
static const float quiet_share = 0.01f, lasting_size = 0.45f;

static bool is_quiet(const iw_solver *solver, int level) {
    const iw_piece *piece = solver->spline.piece;
    uint32_t lasting = 0;
    for (uint32_t p = piece->counts[level - 1]; p < piece->counts[level]; p++) {
        const float curvature = iw_solver_curvature(solver, p);
        lasting += fabsf(solver->spline.values[p] * curvature - solver->slopes[p]) > lasting_size * curvature;
    }
    return (float)lasting <= quiet_share * (float)piece->counts[0];
}

bool iw_solve_coefficients(iw_solver *solver, float lambda, float epsilon, int iterations) {
    iw_solver_linearise(solver);
    int last = solver->spline.piece->level_count;
    while (last > 1 && is_quiet(solver, last)) last--;
    const bool ok = iw_solve_levels(solver, last, lambda, epsilon, iterations);
    iw_spline_place(&solver->spline);
    return ok;
}
