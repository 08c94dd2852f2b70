#include "fit/lifting.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "fit/folds.h"
#include "fit/shrink_wrap.h"
#include "transform/surface/lift.h"

#include <string.h>

enum { GRAIN = 16384, RELAXATIONS = 1 };

/* Found by trial. */
static const float reach = 2;        /* of the wrap, in cells */
static const float most_move = 0.5f; /* of a base vertex's shortest edge, or a needle could fold */
static const float rounding_bias =
    0.15f; /* in quanta: details round towards zero, which is cheaper to code */

/* The transform of the moves of a level's points. The arrays are by point. */
typedef struct {
    iw_basis basis;
    iw_vec *moves, *lost;
    float *weights;    /* the area that each stands for */
    iw_spline *spline; /* which takes the details; if null, they are dropped */
    iw_rounding rounding;
    const float *folds; /* if not null, the details shrink at these */
    uint32_t coarse_count;
} transform;

/* Adds a move's part along a point's normal to its coefficient, and returns the rest. */
static inline iw_vec take(const transform *t, uint32_t point, float dead_zone, float bias) {
    const iw_vec direction = t->spline->directions[point];
    const float length2 = iw_length2(direction), before = t->spline->values[point];
    if (length2 == 0) return t->moves[point];
    float value = before + iw_dot(t->moves[point], direction) / length2;
    if (t->folds) value *= 1 - t->folds[point];
    if (fabsf(value) < dead_zone) value = 0;
    if (t->rounding.whole) value = (float)iw_nearest(value - copysignf(bias, value));
    t->spline->values[point] = value;
    return t->moves[point] - (value - before) * direction;
}

static void take_details(void *context, uint32_t begin, uint32_t end) {
    const transform *t = context;
    for (uint32_t p = begin; p < end; p++)
        t->lost[p] = p < t->coarse_count ? (iw_vec){0}
                     : t->spline         ? take(t, p, t->rounding.dead_zone, rounding_bias)
                                         : t->moves[p];
}

/* The last lane carries the weight itself through the transpose. */
static void weigh(void *context, uint32_t begin, uint32_t end) {
    const transform *t = context;
    for (uint32_t p = begin; p < end; p++) {
        t->lost[p][3] = 1;
        t->lost[p] *= t->weights[p];
    }
}

static void feed_back(void *context, uint32_t begin, uint32_t end) {
    const transform *t = context;
    for (uint32_t p = begin; p < end; p++) {
        t->weights[p] = t->lost[p][3];
        t->lost[p][3] = 0;
        t->moves[p] += t->lost[p] / t->weights[p];
    }
}

/* Takes the moves and weights from the next finer level to this one. */
static void lift_level(transform *t, const iw_level *coarse) {
    const uint32_t count = iw_level_fine_count(coarse);
    t->coarse_count = coarse->polygons.vertex_count;
    iw_analyse(t->basis, coarse, t->moves);
    iw_parallel_sweep(count, GRAIN, take_details, t);
    iw_synthesise(t->basis, coarse, t->lost);
    iw_parallel_sweep(count, GRAIN, weigh, t);
    iw_subdivide_adjoint(t->basis, coarse, t->lost);
    iw_parallel_sweep(t->coarse_count, GRAIN, feed_back, t);
}

static void move_base(iw_piece *piece, const float *folds, iw_vec *moves) {
    const iw_level *level = &piece->levels[0];
    iw_fix *base = piece->base.points;
    for (uint32_t v = piece->base.anchor_count; v < piece->counts[0]; v++) {
        float room2 = INFINITY;
        for (uint32_t s = level->spoke_starts[v]; s < level->spoke_starts[v + 1]; s++) {
            const uint32_t *ends = level->edges[level->spokes[s].edge].vertices;
            room2 = iw_minf(room2, iw_length2(iw_fix_to_vec(iw_fix_sub(base[ends[0]], base[ends[1]]))));
        }
        moves[v] *= (1 - folds[v]) * iw_minf(1, most_move * sqrtf(room2 / (iw_length2(moves[v]) + 1e-12f)));
    }
    for (uint32_t v = piece->base.anchor_count; v < piece->counts[0]; v++)
        base[v] = iw_fix_from_vec(iw_fix_to_vec(base[v]) + moves[v]);
}

bool iw_lift_base(iw_piece *piece, int last, const iw_locator *surface) {
    iw_level levels[IW_PIECE_MAX_LEVELS + 1] = {piece->levels[0]};
    bool ok = true;
    for (int level = 1; ok && level <= last; level++)
        ok = iw_level_refine(&levels[level], &levels[level - 1]);
    const uint32_t count = levels[last].polygons.vertex_count;
    transform t = {piece->basis, .spline = NULL};
    ok = ok && IW_NEW(t.moves, count) && IW_NEW(t.lost, count) && IW_NEW(t.weights, count);
    for (uint32_t v = 0; ok && v < piece->counts[0]; v++)
        t.moves[v] = t.lost[v] = iw_fix_to_vec(piece->base.points[v]);
    ok = ok && iw_shrink_wrap(levels, last, surface, (iw_wrap_rules){t.basis, reach, RELAXATIONS}, t.moves);
    for (int level = 0; ok && level < last; level++) iw_subdivide(t.basis, &levels[level], t.lost);
    for (uint32_t p = 0; ok && p < count; p++) {
        t.moves[p] -= t.lost[p];
        t.weights[p] = 1;
    }
    for (int level = last; ok && level > 0; level--) lift_level(&t, &levels[level - 1]);
    if (ok) iw_find_folds(piece, 0, t.lost, t.weights);
    if (ok) move_base(piece, t.weights, t.moves);
    for (int level = 1; level <= last; level++) iw_level_free(&levels[level]);
    IW_FREE(t.moves, t.lost, t.weights);
    return ok;
}

bool iw_lift_coefficients(iw_solver *solver, iw_rounding rounding) {
    iw_spline *spline = &solver->spline;
    const iw_piece *piece = spline->piece;
    transform t = {piece->basis, .spline = spline, .rounding = rounding,
                   .folds = rounding.only_start ? solver->folds : NULL};
    const bool ok =
        IW_NEW(t.moves, spline->count) && IW_NEW(t.lost, spline->count) && IW_NEW(t.weights, spline->count);
    if (rounding.whole) memcpy(solver->reals, spline->values, spline->count * sizeof *solver->reals);
    solver->rounded = rounding.whole;
    if (ok) iw_match_gradient(&solver->match, spline->count, t.moves);
    for (uint32_t p = 0; ok && p < spline->count; p++) {
        t.weights[p] = solver->match.weights[p] + 1e-6f;
        t.moves[p] /= -t.weights[p];
    }
    for (int level = piece->level_count; ok && level > 0; level--) {
        for (uint32_t k = 0; k < iw_piece_pin_count(piece, level); k++)
            t.moves[piece->pins[level][k].point] = (iw_vec){0};
        lift_level(&t, &piece->levels[level - 1]);
    }
    for (uint32_t v = 0; ok && v < piece->counts[0]; v++) take(&t, v, 0, 0);
    if (ok) iw_spline_place(spline);
    IW_FREE(t.moves, t.lost, t.weights);
    return ok;
}
