#include "fit/repair.h"

#include "core/alloc.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_ROUNDS = 40, MOST_STEPS = 1000 };

typedef struct {
    iw_solver *solver;
    iw_mesh *mesh;
    iw_tolerance tolerance;
    float step;
    int32_t (*steps)[3]; /* by point */
    bool *moved;         /* by vertex, in this round */
    bool *doubtful[2];
    iw_vec *before;
} mender;

/* The corner that is to close a gap: the free one that has most say there, or one that is corrected already.
 */
static uint32_t mover_for(const mender *m, iw_spot spot, int round, float *say) {
    const uint32_t *corners = m->mesh->corners + 3 * (size_t)spot.triangle;
    const float shares[3] = {1 - spot.u - spot.v, spot.u, spot.v};
    uint32_t best = IW_NONE;
    float most = -1;
    for (int k = 0; k < 3; k++) {
        if (corners[k] >= m->solver->wrap.count) continue;
        const int32_t *steps = m->steps[corners[k]];
        const bool corrected = steps[0] || steps[1] || steps[2];
        /* Where that keeps failing, the others get their turn. */
        const float claim = shares[k] + (corrected ? (round % 4 == 3 ? -0.4f : 0.1f) : 0);
        if (claim <= most) continue;
        most = claim;
        best = corners[k];
        *say = shares[k];
    }
    return best;
}

static void mend(mender *m, const iw_breach *breach, int round) {
    const iw_spot on_mesh = breach->side ? breach->foot.spot : breach->spot,
                  on_contour = breach->side ? breach->spot : breach->foot.spot;
    const uint32_t *corners = m->mesh->corners + 3 * (size_t)on_mesh.triangle;
    float say = 0;
    const uint32_t point = mover_for(m, on_mesh, round, &say);
    if (point == IW_NONE || m->moved[corners[0]] || m->moved[corners[1]] || m->moved[corners[2]]) return;
    const iw_vec goal = iw_spot_point(&m->solver->match.pairing.sides[1]->mesh, on_contour),
                 gap = goal - iw_spot_point(m->mesh, on_mesh);
    const float share = 1 - 0.4f * m->tolerance.refuse / sqrtf(breach->foot.distance2);
    /* A corner with little say cannot push its triangle there, so it goes there itself. */
    const iw_vec move = say < 0.2f && breach->side ? share * (goal - m->mesh->points[point])
                                                   : gap * (share / iw_maxf(say, 0.6f));
    for (int axis = 0; axis < 3; axis++) {
        const int32_t total = (int32_t)iw_clamp(m->steps[point][axis] + iw_nearest(move[axis] / m->step),
                                                -MOST_STEPS, MOST_STEPS);
        m->mesh->points[point][axis] += (float)(total - m->steps[point][axis]) * m->step;
        m->steps[point][axis] = total;
    }
    m->moved[point] = true;
}

/* The triangles that moved, and those of the contour that may have relied on where they were. */
static void find_doubtful(mender *m, const iw_certificate *certificate) {
    const iw_pairing *pairing = &m->solver->match.pairing;
    for (int side = 0; side < 2; side++)
        memset(m->doubtful[side], 0, pairing->sides[side]->mesh.triangle_count);
    for (size_t k = 0; k < certificate->breach_count; k++)
        m->doubtful[certificate->breaches[k].side][certificate->breaches[k].spot.triangle] = true;
    for (uint32_t t = 0; t < m->mesh->triangle_count; t++) {
        const uint32_t *v = m->mesh->corners + 3 * (size_t)t;
        if (!(m->moved[v[0]] | m->moved[v[1]] | m->moved[v[2]])) continue;
        m->doubtful[0][t] = true;
        iw_locator_mark(pairing->sides[1], (iw_vec[]){m->before[v[0]], m->before[v[1]], m->before[v[2]]},
                        m->tolerance.prove * 1.01f, m->doubtful[1]);
    }
}

static int compare_breaches(const void *a, const void *b) {
    const iw_breach *x = a, *y = b;
    if (x->foot.distance2 != y->foot.distance2) return x->foot.distance2 < y->foot.distance2 ? 1 : -1;
    return x->side != y->side ? x->side - y->side
                              : (x->spot.triangle > y->spot.triangle) - (x->spot.triangle < y->spot.triangle);
}

static bool store_corrections(const mender *m) {
    iw_piece *piece = m->solver->wrap.piece;
    size_t capacity = 0;
    for (uint32_t p = 0; p < m->solver->wrap.count; p++) {
        const int32_t *steps = m->steps[p];
        if (!steps[0] && !steps[1] && !steps[2]) continue;
        if (!IW_RESERVE(piece->corrections, capacity, (size_t)piece->correction_count + 1)) return false;
        piece->corrections[piece->correction_count++] = (iw_correction){p, {steps[0], steps[1], steps[2]}};
    }
    return true;
}

/* Steps and points are whole numbers in fixed point, so moving the floats is exactly what a decoder does. */
static bool mend_all(mender *m, iw_certificate *certificate) {
    iw_match *match = &m->solver->match;
    float largest = certificate->largest;
    for (int round = 0; round < MOST_ROUNDS && certificate->breach_count; round++) {
        memset(m->moved, 0, m->mesh->vertex_count);
        memcpy(m->before, m->mesh->points, m->mesh->vertex_count * sizeof *m->before);
        qsort(certificate->breaches, certificate->breach_count, sizeof *certificate->breaches,
              compare_breaches);
        for (size_t k = 0; k < certificate->breach_count; k++) mend(m, &certificate->breaches[k], round);
        find_doubtful(m, certificate);
        iw_locator_refit(&match->wrapped);
        iw_certificate_free(certificate);
        if (!iw_certify(&match->pairing, m->tolerance, m->doubtful, certificate)) return false;
        largest = iw_maxf(largest, certificate->largest);
    }
    certificate->largest = largest;
    return store_corrections(m);
}

bool iw_repair(iw_solver *solver, iw_tolerance tolerance, iw_certificate *certificate) {
    iw_wrap *wrap = &solver->wrap;
    *certificate = (iw_certificate){0};
    iw_free(wrap->piece->corrections);
    wrap->piece->corrections = NULL;
    wrap->piece->correction_count = 0;
    if (!iw_wrap_place_as_decoded(wrap)) return false;
    iw_locator_refit(&solver->match.wrapped);
    if (!iw_certify(&solver->match.pairing, tolerance, NULL, certificate)) return false;
    if (certificate->breach_count == 0) return true;
    mender m = {.solver = solver,
                .mesh = &wrap->mesh,
                .tolerance = tolerance,
                .step = (float)iw_exp16(wrap->piece->quantiser.correction) / IW_FIXED_ONE};
    const bool ok = IW_NEW_ZERO(m.steps, wrap->count) && IW_NEW(m.moved, wrap->mesh.vertex_count) &&
                    IW_NEW(m.before, wrap->mesh.vertex_count) &&
                    IW_NEW(m.doubtful[0], wrap->mesh.triangle_count) &&
                    IW_NEW(m.doubtful[1], solver->match.pairing.sides[1]->mesh.triangle_count) &&
                    mend_all(&m, certificate);
    void *arrays[] = {m.steps, m.moved, m.before, m.doubtful[0], m.doubtful[1]};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) iw_free(arrays[k]);
    return ok;
}
