#include "fit/quantise.h"

#include "core/alloc.h"

#include <string.h>

enum { MOST_SITES = 12 };
enum { EDGE_NEIGHBOURS = 14, FACE_NEIGHBOURS = 28 }; /* the details counted round each, on a regular mesh */

static const float dead_zone = 0.05f; /* in quanta: details round towards zero, which is cheaper to code */
static const float base_activity = 3; /* the base's coefficients are large anyway */

double iw_quantisation_error(const iw_solver *solver) {
    const float *values = solver->spline.values;
    double sum = 0;
    for (uint32_t p = 0; p < solver->spline.count; p++)
        sum += iw_minf(values[p] * values[p], 1.0f / 12) * iw_solver_curvature(solver, p) /
               iw_match_emphasis(&solver->match, solver->spline.mesh.points[p]);
    return sum;
}

static void round_level(iw_spline *spline, int level) {
    const float bias = level ? dead_zone : 0;
    float *value = spline->values + iw_piece_first_point(spline->piece, level);
    for (; value < spline->values + spline->piece->counts[level]; value++)
        *value = (float)iw_nearest(*value - (*value < 0 ? -bias : bias));
}

/* Finest first: most details become zero, and the coarse coefficients, which are large anyway, can make up
 * for that at no cost in bits. */
bool iw_quantise_coefficients(iw_solver *solver, float lambda, int iterations) {
    memcpy(solver->reals, solver->spline.values, solver->spline.count * sizeof *solver->reals);
    solver->rounded = true;
    iw_spline *spline = &solver->spline;
    round_level(spline, spline->piece->level_count);
    iw_spline_place(spline);
    iw_solver_linearise(solver);
    for (int level = spline->piece->level_count - 1; level >= 0; level--) {
        if (!iw_solve_levels(solver, level, lambda, 0, iterations)) return false;
        round_level(spline, level);
    }
    iw_spline_place(spline);
    return true;
}

void iw_restore_coefficients(iw_solver *solver) {
    memcpy(solver->spline.values, solver->reals, solver->spline.count * sizeof *solver->reals);
    solver->rounded = false;
    iw_spline_place(&solver->spline);
}

/* The bits that one more unit of size costs, given the mean size of the details nearby. A fixed rule, found
 * by trial, so that the encoder's choices do not depend on the trained weights. */
static inline float bits_to_grow(float size, float activity) {
    if (size == 0) return 0.3f + 1.0f / (activity + 0.16f);
    return 2.0f / (activity + 0.35f * size + 0.3f);
}

/* A change of one unit that gains more than it costs. */
typedef struct {
    uint32_t point;
    float gain, move, slope;
} candidate;

typedef struct {
    iw_solver *solver;
    const iw_level *coarse; /* the level whose e and f points these are; null for the base */
    float lambda;
    float *slopes; /* by coefficient */
    float *sites;  /* first the details' sizes at each coarse vertex, then the best gain at each site */
    size_t count, capacity;
    candidate *candidates;
} pass;

static float activity_at(const pass *p, uint32_t point) {
    const iw_level *level = p->coarse;
    if (!level) return base_activity;
    const float own = fabsf(p->solver->spline.values[point]);
    if (point < iw_level_first_f(level)) {
        const uint32_t *ends = level->edges[point - iw_level_first_e(level)].vertices;
        return (p->sites[ends[0]] + p->sites[ends[1]] - 2 * own) / EDGE_NEIGHBOURS;
    }
    const uint32_t *starts = level->polygons.starts + (point - iw_level_first_f(level));
    float sum = 0;
    for (uint32_t c = starts[0]; c < starts[1]; c++) sum += p->sites[level->polygons.corners[c]] - own;
    return sum / FACE_NEIGHBOURS;
}

static void find_activity(const pass *p) {
    const iw_level *level = p->coarse;
    const iw_spline *spline = &p->solver->spline;
    memset(p->sites, 0, iw_level_first_e(level) * sizeof *p->sites);
    for (uint32_t e = 0; e < level->edge_count; e++) {
        const float size = fabsf(spline->values[iw_level_first_e(level) + e]);
        for (int side = 0; size > 0 && side < 2; side++) p->sites[level->edges[e].vertices[side]] += size;
    }
    for (uint32_t face = 0; face < level->polygons.face_count; face++) {
        const float size = fabsf(spline->values[iw_level_first_f(level) + face]);
        for (uint32_t c = level->polygons.starts[face]; size > 0 && c < level->polygons.starts[face + 1]; c++)
            p->sites[level->polygons.corners[c]] += size;
    }
}

static bool weigh(pass *p, uint32_t point) {
    const iw_solver *solver = p->solver;
    const float slope = p->slopes[point], value = solver->spline.values[point], size = fabsf(value);
    const float curvature = solver->curvature_factors[point] * iw_solver_curvature(solver, point);
    if (value == 0 && 2 * fabsf(slope) <= curvature) return true;
    const float activity = activity_at(p, point);
    const float outward = value > 0 || (value == 0 && slope < 0) ? 1 : -1;
    const float growing = -2 * slope * outward - curvature - p->lambda * bits_to_grow(size, activity);
    const float shrinking =
        size == 0 ? 0 : 2 * slope * outward - curvature + p->lambda * bits_to_grow(size - 1, activity);
    if (growing <= 0 && shrinking <= 0) return true;
    if (!IW_RESERVE(p->candidates, p->capacity, p->count + 1)) return false;
    p->candidates[p->count++] =
        (candidate){point, iw_maxf(growing, shrinking), growing > shrinking ? outward : -outward, slope};
    return true;
}

/* Coefficients that share a vertex or a face of the coarser mesh overlap too much to change at once. */
static int sites_of(const pass *p, uint32_t point, uint32_t sites[MOST_SITES]) {
    const iw_level *level = p->coarse ? p->coarse : &p->solver->spline.piece->levels[0];
    const uint32_t first_f = iw_level_first_f(level);
    int count = 0;
    if (!p->coarse) {
        for (uint32_t s = level->spoke_starts[point];
             s < level->spoke_starts[point + 1] && count < MOST_SITES; s++)
            if (level->spokes[s].face != IW_NONE) sites[count++] = first_f + level->spokes[s].face;
    } else if (point < first_f) {
        for (int side = 0; side < 2; side++) {
            sites[count++] = level->edges[point - iw_level_first_e(level)].vertices[side];
            sites[count++] = first_f + level->edges[point - iw_level_first_e(level)].faces[side];
        }
    } else {
        sites[count++] = point;
        for (uint32_t c = level->polygons.starts[point - first_f];
             c < level->polygons.starts[point - first_f + 1] && count < MOST_SITES; c++)
            sites[count++] = level->polygons.corners[c];
    }
    return count;
}

/* Makes the changes that are the best at all their sites, and keeps only those as candidates. */
static void apply_best(pass *p) {
    size_t kept = 0;
    for (int stage = 0; stage < 3; stage++)
        for (size_t k = 0; k < p->count; k++) {
            const candidate c = p->candidates[k];
            uint32_t sites[MOST_SITES];
            bool wins = stage == 2;
            for (int s = sites_of(p, c.point, sites) - 1; s >= 0; s--) {
                wins = wins && p->sites[sites[s]] == c.gain;
                p->sites[sites[s]] = stage == 0 ? 0 : iw_maxf(p->sites[sites[s]], c.gain);
            }
            if (!wins) continue;
            p->solver->spline.values[c.point] += c.move;
            p->candidates[kept++] = c;
        }
    p->count = kept;
}

/* A change shows the true curvature. With too low an estimate it would be undone and made again for ever. */
static void learn_curvatures(const pass *p) {
    iw_solver *solver = p->solver;
    for (const candidate *c = p->candidates; c < p->candidates + p->count; c++) {
        const float estimate = iw_solver_curvature(solver, c->point);
        solver->curvature_factors[c->point] =
            iw_clampf(fabsf(p->slopes[c->point] - c->slope) / estimate, 0.8f, 8);
    }
}

static bool improve_level(pass *p, int level, int passes) {
    iw_solver *solver = p->solver;
    iw_spline *spline = &solver->spline;
    p->coarse = level ? &spline->piece->levels[level - 1] : NULL;
    p->count = 0;
    for (int k = 0; k < passes; k++) {
        iw_solver_gradient(solver, level, level, p->slopes);
        learn_curvatures(p);
        p->count = 0;
        if (level > 0) find_activity(p);
        for (uint32_t point = iw_piece_first_point(spline->piece, level);
             point < spline->piece->counts[level]; point++)
            if (!weigh(p, point)) return false;
        apply_best(p);
        if (p->count == 0) break;
    }
    return true;
}

bool iw_improve_coefficients(iw_solver *solver, float lambda, int passes) {
    iw_spline *spline = &solver->spline;
    pass p = {.solver = solver,
              .lambda = lambda,
              .slopes = solver->scratch,
              .sites = solver->scratch + spline->count};
    if (spline->decoded) iw_spline_place(spline);
    /* The moves are too few and small for searches to miss much in the locator as it is. */
    const bool moved = spline->moved;
    iw_solver_linearise(solver);
    bool ok = true;
    for (int level = 0; ok && level <= spline->piece->level_count; level++)
        ok = improve_level(&p, level, passes);
    iw_spline_place(spline);
    spline->moved = moved;
    iw_free(p.candidates);
    return ok;
}
