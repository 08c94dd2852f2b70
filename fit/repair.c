#include "fit/repair.h"

#include "core/alloc.h"
#include "transform/surface/displace.h"
#include "transform/surface/tessellate.h"

#include <string.h>

enum {
    MOST_ROUNDS = 48,
    SWEEPS = 4,
    MOST_QUANTA = 1000,
    FIRST_INSERTING = 7,
    INSERTING_EVERY = 4,
    MOST_INSERTED_AT_ONCE = 24
};

/* Found by trial. */
static const float aim_share = 0.7f;     /* of the distance that is a breach, to which one is brought back */
static const float least_excess = 0.08f; /* a share of that, below which a point is not worth moving */
static const float least_weight = 0.7f;  /* beside the heaviest corner's, for a corner to be moved too */

/* Every breach ever found stays a constraint, so that repairing one cannot bring back another. */
typedef struct {
    iw_piece *piece;
    iw_repair_result *result;
    const iw_mesh *mesh;
    uint32_t point_count, first_inserted; /* the outlines' vertices lie between these, and cannot move */
    uint32_t (*ends)[2];                  /* of the edge that each insertion split */
    iw_locator *fitted;
    const iw_locator *contour;
    iw_tolerance tolerance;
    float quantum;
    size_t correction_capacity;
    iw_certificate constraints;
    iw_vec *origins, *before; /* by vertex: without corrections, and before this round */
    bool *corrected, *moved;  /* by vertex: ever, and in this round */
    bool *doubtful[2];
} repairer;

static bool can_move(const repairer *m, uint32_t vertex) {
    return vertex < m->point_count || vertex >= m->first_inserted;
}

/* Moves a point of the mesh by the least move of its triangle's corners. A corner with little weight there is
 * left alone unless it is corrected already, since each correction costs bytes. */
static void shift(repairer *m, iw_spot spot, iw_vec move) {
    const uint32_t *corners = m->mesh->corners + 3 * (size_t)spot.triangle;
    float weights[3] = {1 - spot.u - spot.v, spot.u, spot.v}, most = 0, sum = 0;
    for (int k = 0; k < 3; k++)
        most = iw_maxf(most, weights[k] = can_move(m, corners[k]) ? weights[k] + 0.02f : 0);
    for (int k = 0; k < 3; k++) {
        if (weights[k] < least_weight * most && !m->corrected[corners[k]]) weights[k] = 0;
        sum += weights[k] * weights[k];
    }
    for (int k = 0; k < 3; k++) {
        if (weights[k] == 0) continue;
        m->mesh->points[corners[k]] += move * iw_minf(weights[k] / sum, 2.5f);
        m->corrected[corners[k]] = true;
    }
}

/* A triangle that bridges a gap between two sheets cannot escape towards either. It must go where the gap
 * narrows, which is along the sum of the directions to both. */
static iw_vec way_out(const repairer *m, iw_vec point, iw_vec gap, float excess, uint32_t near) {
    const iw_vec first = iw_unit(gap);
    const iw_foot beyond = iw_locator_nearest(m->contour, point - 0.3f * m->tolerance.refuse * first, near);
    const iw_vec second = iw_unit(iw_spot_point(&m->contour->mesh, beyond.spot) - point),
                 sum = first + second;
    if (iw_dot(first, second) > 0) return excess * first;
    return iw_unit(sum) * iw_minf(2 * excess / (iw_length(sum) + 1e-3f), m->tolerance.refuse);
}

static void satisfy(repairer *m, iw_breach *constraint) {
    const iw_locator *other = constraint->side ? m->result->pairing->sides[0] : m->contour;
    const iw_vec point = iw_spot_point(constraint->side ? &m->contour->mesh : m->mesh, constraint->spot);
    const float aim = aim_share * m->tolerance.refuse;
    iw_foot foot = iw_locator_walk(other, point, constraint->foot.spot.triangle);
    const float enough = (1 + least_excess) * aim;
    if (foot.distance2 > enough * enough) iw_locator_search(other, point, NULL, &foot);
    constraint->foot = foot;
    const float excess = sqrtf(foot.distance2) - aim;
    if (excess < least_excess * aim) return;
    const iw_vec gap = iw_spot_point(&other->mesh, foot.spot) - point;
    if (constraint->side)
        shift(m, foot.spot, -excess * iw_unit(gap));
    else
        shift(m, constraint->spot, way_out(m, point, gap, excess, foot.spot.triangle));
}

/* Rounds a vertex's move from `origin` to whole quanta, as a decoder will make it. */
static void snap(repairer *m, uint32_t vertex, iw_fix origin, int32_t quanta[3]) {
    const iw_vec wanted = (m->mesh->points[vertex] - iw_fix_to_vec(origin)) / m->quantum;
    for (int axis = 0; axis < 3; axis++)
        quanta[axis] = (int32_t)iw_clamp(iw_nearest(wanted[axis]), -MOST_QUANTA, MOST_QUANTA);
    m->mesh->points[vertex] = iw_fix_to_vec(iw_piece_corrected(m->piece, origin, quanta));
    m->moved[vertex] |= iw_length2(m->mesh->points[vertex] - m->before[vertex]) > 0;
}

static bool snap_all(repairer *m) {
    iw_piece *piece = m->piece;
    piece->correction_count = 0;
    for (uint32_t p = 0; p < m->point_count; p++) {
        if (!m->corrected[p]) continue;
        if (!IW_RESERVE(piece->corrections, m->correction_capacity, (size_t)piece->correction_count + 1))
            return false;
        iw_piece_correction *c = &piece->corrections[piece->correction_count];
        snap(m, c->point = p, iw_fix_from_vec(m->origins[p]), c->quanta);
        piece->correction_count += c->quanta[0] || c->quanta[1] || c->quanta[2];
    }
    for (uint32_t k = 0; k < piece->insertion_count; k++)
        snap(m, m->first_inserted + k, iw_edge_middle(m->mesh, m->ends[k]), piece->insertions[k].quanta);
    return true;
}

static bool copy_mesh(repairer *m) {
    iw_mesh *copy = &m->result->mesh;
    const iw_mesh mesh = *m->mesh;
    if (!iw_mesh_create(copy, mesh.vertex_count + IW_MOST_INSERTIONS,
                        mesh.triangle_count + 2 * IW_MOST_INSERTIONS) ||
        !IW_NEW_ZERO(m->piece->insertions, IW_MOST_INSERTIONS) || !IW_NEW(m->ends, IW_MOST_INSERTIONS))
        return false;
    memcpy(copy->points, mesh.points, (copy->vertex_count = mesh.vertex_count) * sizeof *mesh.points);
    memcpy(copy->corners, mesh.corners,
           3 * (size_t)(copy->triangle_count = mesh.triangle_count) * sizeof *mesh.corners);
    m->mesh = copy;
    return true;
}

/* Pairs the grown mesh with the contour. Its old triangles keep their numbers, and so their hints. */
static bool pair_anew(repairer *m) {
    iw_repair_result *result = m->result;
    iw_pairing pairing;
    const size_t counts[2] = {result->pairing->sides[0]->mesh.triangle_count,
                              m->contour->mesh.triangle_count};
    iw_locator_free(&result->locator);
    if (!iw_locator_create(&result->locator, m->mesh) ||
        !iw_pairing_create(&pairing, &result->locator, m->contour))
        return false;
    for (int side = 0; side < 2; side++)
        memcpy(pairing.hints[side], result->pairing->hints[side], counts[side] * sizeof **pairing.hints);
    iw_pairing_free(&result->own_pairing);
    result->own_pairing = pairing;
    result->pairing = &result->own_pairing;
    return true;
}

/* Splits the longest edge of a triangle, unless one beside it has just been split. */
static void insert_in(repairer *m, uint32_t triangle) {
    iw_mesh *mesh = &m->result->mesh;
    iw_piece *piece = m->piece;
    uint32_t longest = IW_NONE;
    float most = m->quantum * m->quantum;
    for (uint32_t c = 3 * triangle; c < 3 * triangle + 3; c++) {
        const float length2 =
            iw_length2(mesh->points[mesh->corners[iw_next_corner(c)]] - mesh->points[mesh->corners[c]]);
        if (m->moved[mesh->corners[c]]) return;
        if (length2 <= most || m->result->pairing->sides[0]->twins[c] == IW_NONE) continue;
        longest = c;
        most = length2;
    }
    uint32_t *ends = m->ends[piece->insertion_count];
    if (!iw_split_edge(mesh, longest, ends)) return;
    const uint32_t added = mesh->vertex_count - 1;
    piece->insertions[piece->insertion_count++].corner = longest;
    m->before[added] = mesh->points[added] = iw_fix_to_vec(iw_edge_middle(mesh, ends));
    m->moved[ends[0]] = m->moved[ends[1]] = m->moved[added] = m->corrected[added] = true;
}

/* Breaches that outlast several rounds lie where the triangles are too few. */
static bool insert_vertices(repairer *m) {
    const iw_certificate *certificate = &m->result->certificate;
    if (!m->ends && !copy_mesh(m)) return false;
    const uint32_t limit =
        (uint32_t)iw_min(m->piece->insertion_count + MOST_INSERTED_AT_ONCE, IW_MOST_INSERTIONS);
    for (size_t k = 0; k < certificate->breach_count && m->piece->insertion_count < limit; k++) {
        const iw_breach *breach = &certificate->breaches[k];
        insert_in(m, (breach->side ? breach->foot.spot : breach->spot).triangle);
    }
    return pair_anew(m);
}

/* The triangles that moved, and those of the contour that may have relied on where they were. */
static void find_doubtful(repairer *m, const iw_certificate *certificate) {
    const iw_pairing *pairing = m->result->pairing;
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

static bool repair_all(repairer *m) {
    iw_certificate *certificate = &m->result->certificate;
    float largest = certificate->largest;
    memcpy(m->origins, m->mesh->points, m->point_count * sizeof *m->origins);
    /* Breaches everywhere are not for repairing one by one. */
    const size_t hopeless = m->mesh->triangle_count / 8 + 400;
    for (int round = 0;
         round < MOST_ROUNDS && certificate->breach_count && m->constraints.breach_count < hopeless;
         round++) {
        memcpy(m->before, m->mesh->points, m->mesh->vertex_count * sizeof *m->before);
        memset(m->moved, 0, m->mesh->vertex_count);
        iw_certificate_add(&m->constraints, certificate->breaches, certificate->breach_count);
        if (round >= FIRST_INSERTING && (round - FIRST_INSERTING) % INSERTING_EVERY == 0 &&
            !insert_vertices(m))
            return false;
        for (int sweep = 0; sweep < SWEEPS; sweep++)
            for (size_t k = 0; k < m->constraints.breach_count; k++) satisfy(m, &m->constraints.breaches[k]);
        if (m->constraints.failed || !snap_all(m)) return false;
        find_doubtful(m, certificate);
        iw_locator_refit(m->ends ? &m->result->locator : m->fitted);
        iw_certificate_free(certificate);
        if (!iw_certify(m->result->pairing, m->tolerance, m->doubtful, certificate)) return false;
        largest = iw_maxf(largest, certificate->largest);
    }
    certificate->largest = largest;
    return true;
}

bool iw_repair(iw_solver *solver, iw_tolerance tolerance, iw_repair_result *result) {
    iw_spline *spline = &solver->spline;
    iw_piece *piece = spline->piece;
    *result = (iw_repair_result){0};
    iw_free(piece->corrections);
    iw_free(piece->insertions);
    piece->corrections = NULL;
    piece->insertions = NULL;
    piece->correction_count = piece->insertion_count = 0;
    if (!iw_spline_place_as_decoded(spline)) return false;
    result->pairing = iw_solver_pairing(solver);
    if (!iw_certify(result->pairing, tolerance, NULL, &result->certificate)) return false;
    if (result->certificate.breach_count == 0) return true;
    repairer m = {.piece = piece,
                  .result = result,
                  .mesh = &spline->mesh,
                  .point_count = spline->count,
                  .first_inserted = spline->mesh.vertex_count,
                  .fitted = &solver->match.fitted,
                  .contour = result->pairing->sides[1],
                  .tolerance = tolerance,
                  .quantum = (float)iw_exp16(piece->quantiser.correction) / IW_FIXED_ONE};
    const size_t count = (size_t)spline->mesh.vertex_count + IW_MOST_INSERTIONS;
    const bool ok = IW_NEW(m.origins, count) && IW_NEW(m.before, count) && IW_NEW_ZERO(m.corrected, count) &&
                    IW_NEW_ZERO(m.moved, count) &&
                    IW_NEW(m.doubtful[0], spline->mesh.triangle_count + 2 * (size_t)IW_MOST_INSERTIONS) &&
                    IW_NEW(m.doubtful[1], m.contour->mesh.triangle_count) && repair_all(&m);
    IW_FREE(m.origins, m.before, m.corrected, m.moved, m.doubtful[0], m.doubtful[1], m.constraints.breaches,
            m.ends);
    return ok;
}

void iw_repair_result_free(iw_repair_result *result) {
    iw_certificate_free(&result->certificate);
    iw_pairing_free(&result->own_pairing);
    iw_locator_free(&result->locator);
    iw_mesh_free(&result->mesh);
    result->pairing = NULL;
}
