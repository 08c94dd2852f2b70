/* The lifted wavelets of Zhao, Sun, Wang and Qin, Algorithms 2, 2009, on a net that is one pole and its
 * rings. Synthesis is radial and then circular. The outer ring stays as it is in the radial pass. */
#include "transform/families/family.h"

#include "core/alloc.h"
#include "transform/families/ring_weights.h"

/* Coarse ring i, from 1, has four rows of fine points: two just inside it, and two on it. */
enum { INSIDE, INSIDE_BETWEEN, ON, ON_BETWEEN, ROWS };

static uint32_t *row_of(const iw_refinement *r, uint32_t ring, int row) {
    return r->rings + ((size_t)(ring - 1) * ROWS + (size_t)row) * r->caps->valence;
}

/* `along` holds the half-edges of a ring that lie in the faces inside it. Yields whether quads follow all
 * round, and moves it to their far sides. */
static bool move_outwards(const iw_links *links, uint32_t n, uint32_t *along) {
    for (uint32_t j = 0; j < n; j++) {
        const uint32_t outside = links->twins[along[j]], before = links->twins[along[(j + n - 1) % n]];
        if (outside == IW_NONE || before == IW_NONE || iw_links_sides(links, outside) != 4 ||
            links->twins[iw_links_next(links, outside)] != iw_links_previous(links, before))
            return false;
    }
    for (uint32_t j = 0; j < n; j++)
        along[j] = iw_links_next(links, iw_links_next(links, links->twins[along[j]]));
    return true;
}

static bool trace_rings(iw_refinement *r, const iw_links *links, uint32_t count, uint32_t *along) {
    const iw_level *level = &r->level;
    const uint32_t n = r->caps->valence, e = iw_level_first_e(level);
    for (uint32_t c = links->firsts[r->caps->pole], j = 0; j < n; c = iw_links_turn(links, c), j++)
        along[j] = iw_links_next(links, c);
    for (uint32_t i = 1; i <= count; i++) {
        if (i > 1 && !move_outwards(links, n, along)) return false;
        for (uint32_t j = 0; j < n; j++) {
            row_of(r, i, INSIDE)[j] = e + level->corner_edges[iw_links_previous(links, along[j])];
            row_of(r, i, INSIDE_BETWEEN)[j] = iw_level_first_f(level) + links->faces[along[j]];
            row_of(r, i, ON)[j] = iw_links_vertex(links, along[j]);
            row_of(r, i, ON_BETWEEN)[j] = e + level->corner_edges[along[j]];
            if (i == count && links->twins[along[j]] != IW_NONE) return false;
        }
    }
    return true;
}

bool iw_rings_create(iw_refinement *r, const iw_links *coarse) {
    const uint32_t faces = r->coarse_faces;
    if (r->cap_count != 1 || r->coarse_count != faces + 1 || faces % r->caps->valence) return true;
    uint32_t *along = NULL;
    const uint32_t count = faces / r->caps->valence;
    const bool ok = IW_NEW(along, r->caps->valence) && IW_NEW(r->rings, (size_t)ROWS * faces);
    if (ok && trace_rings(r, coarse, count, along)) r->ring_count = count;
    iw_free(along);
    return ok;
}

static void update_from_spokes(const iw_refinement *r, const iw_lifter *lifter) {
    const iw_cap *cap = r->caps;
    const iw_pole_weights w = iw_pole_weights_of(cap->valence);
    iw_lift_line(lifter, cap->pole, 1, &(iw_term){w.pole * cap->valence, cap->spokes, cap->valence, 1, 0}, 1);
    if (r->ring_count == 1) return;
    iw_lift_ring(lifter, cap->valence, cap->rim, cap->spokes, w.first);
    for (uint32_t j = 0; j < cap->valence; j++) {
        iw_lift_add(lifter, cap->rim[j], w.spike, cap->spokes[j]);
        if (r->ring_count > 2) iw_lift_add(lifter, row_of(r, 2, ON)[j], w.second, cap->spokes[j]);
    }
}

static void update_radially(const iw_refinement *r, const iw_lifter *lifter) {
    const uint32_t n = r->caps->valence;
    double weights[IW_RADIAL_REACH];
    if (lifter->lazy) return;
    update_from_spokes(r, lifter);
    for (uint32_t i = 2; i <= r->ring_count; i++) {
        if (i <= IW_FIRST_REGULAR_RING) iw_radial_weights(n, (int)i, weights);
        for (int k = 0; k < IW_RADIAL_REACH; k++) {
            const uint32_t ring = i + (uint32_t)IW_RADIAL_PLACES[k].ring,
                           shift = n + (uint32_t)IW_RADIAL_PLACES[k].spoke;
            for (uint32_t j = 0; j < n && ring < r->ring_count && weights[k] != 0; j++)
                iw_lift_add(lifter, ring ? row_of(r, ring, ON)[(j + shift) % n] : r->caps->pole, weights[k],
                            row_of(r, i, INSIDE)[j]);
        }
    }
}

static void predict_radially(const iw_refinement *r, const iw_lifter *lifter) {
    iw_cap_predict_spokes(r->caps, lifter);
    for (uint32_t i = 2; i <= r->ring_count; i++)
        for (uint32_t j = 0; j < r->caps->valence; j++)
            iw_lift_between(lifter, row_of(r, i, INSIDE)[j], 1, 1, row_of(r, i - 1, ON)[j],
                            row_of(r, i, ON)[j]);
}

static void smooth_radially(const iw_refinement *r, const iw_lifter *lifter) {
    iw_cap_smooth_radially(r->caps, lifter, r->caps->rim, r->caps->outer_edges);
    for (uint32_t i = 2; i < r->ring_count; i++)
        for (uint32_t j = 0; j < r->caps->valence; j++)
            iw_lift_between(lifter, row_of(r, i, ON)[j], 0.5, 0.5, row_of(r, i, INSIDE)[j],
                            row_of(r, i + 1, INSIDE)[j]);
}

static void smooth_pole(const iw_refinement *r, const iw_lifter *lifter) {
    iw_cap_smooth_pole(r->caps, lifter);
}

static void lift_circularly(const iw_refinement *r, const iw_lifter *lifter) {
    enum { UPDATE, PREDICT, SMOOTH, LIFTS };
    const uint32_t n = r->caps->valence;
    double weights[IW_CIRCULAR_REACH];
    iw_circular_weights(weights);
    for (size_t ring = 0; ring < 2 * (size_t)r->ring_count; ring++)
        for (uint32_t turn = 0; turn < LIFTS; turn++) {
            const uint32_t *points = r->rings + 2 * ring * n, *between = points + n,
                           which = iw_lifter_order(lifter, turn, LIFTS);
            if (which == PREDICT) iw_ring_predict(lifter, n, points, between);
            if (which == SMOOTH) iw_ring_smooth(lifter, n, points, 0.5, 0.5, between);
            for (uint32_t j = 0; which == UPDATE && !lifter->lazy && j < n; j++)
                for (uint32_t k = 0; k < IW_CIRCULAR_REACH; k++)
                    iw_lift_add(lifter, points[(j + n + k - 2) % n], weights[k], between[j]);
        }
}

void iw_rings_run(const iw_refinement *r, const iw_lifter *lifter) {
    static void (*const SEQUENCE[])(const iw_refinement *, const iw_lifter *) = {
        update_radially, predict_radially, smooth_radially, smooth_pole, lift_circularly};
    const uint32_t count = sizeof SEQUENCE / sizeof *SEQUENCE;
    for (uint32_t k = 0; k < count; k++) SEQUENCE[iw_lifter_order(lifter, k, count)](r, lifter);
}
