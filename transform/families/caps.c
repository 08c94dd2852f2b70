/* Polar caps in a bicubic mesh, as one sequence of lifting steps. The subdivision is that of Myles,
 * Karciauskas and Peters, Pacific Graphics 2007, as Zhao, Sun, Wang and Qin state it in Algorithms 2, 2009.
 */
#include "transform/families/family.h"

#include "core/alloc.h"
#include "transform/families/ring_weights.h"

/* The bicubic lifting steps of basis.c, by their places, and then the caps' own. */
enum {
    UPDATE_EDGES,
    UPDATE_VERTICES,
    PREDICT_EDGES,
    PREDICT_FACES,
    SMOOTH_VERTICES,
    SMOOTH_EDGES,
    BICUBIC_LIFTS,
    UPDATE_POLE = BICUBIC_LIFTS, /* it reads its spokes before the triangles' details reach them */
    UPDATE_SPOKES,
    PREDICT_SPOKES,
    SMOOTH_RIM_RADIALLY,
    SMOOTH_RIM_ROUND,
    SMOOTH_POLE,
    PREDICT_TRIANGLES,
    SMOOTH_SPOKES
};

enum { CAP_ARRAYS = 6 };

static bool fits_rim(const iw_links *links, uint32_t rim_corner, bool open) {
    const uint32_t vertex = iw_links_vertex(links, rim_corner), outside = links->twins[rim_corner];
    if (iw_links_sides(links, rim_corner) != 3 || (outside == IW_NONE) != open) return false;
    if (open) return iw_links_fan(links, vertex) == 2;
    return iw_links_inside(links, vertex) && iw_links_fan(links, vertex) == 4 &&
           iw_links_sides(links, outside) > 3;
}

static bool is_open(const iw_links *links, uint32_t pole) {
    return links->twins[iw_links_next(links, links->firsts[pole])] == IW_NONE;
}

static bool is_pole(const iw_links *links, uint32_t vertex) {
    uint32_t valence = 0;
    if (!iw_links_inside(links, vertex)) return false;
    for (uint32_t c = links->firsts[vertex]; c != IW_NONE; c = iw_links_onward(links, c), valence++)
        if (!fits_rim(links, iw_links_next(links, c), is_open(links, vertex))) return false;
    return valence >= IW_LEAST_POLE_VALENCE;
}

static bool create_cap(iw_cap *cap, const iw_level *level, const iw_links *links, uint32_t pole) {
    const uint32_t n = iw_links_fan(links, pole), e = iw_level_first_e(level), f = iw_level_first_f(level);
    *cap = (iw_cap){.pole = pole, .valence = n, .open = is_open(links, pole)};
    if (!IW_NEW_ZERO(cap->rim, (size_t)CAP_ARRAYS * n)) return false;
    cap->spokes = cap->rim + n;
    cap->triangles = cap->spokes + n;
    cap->rim_edges = cap->triangles + n;
    cap->outer_edges = cap->rim_edges + n;
    cap->outer_faces = cap->outer_edges + n;
    for (uint32_t c = links->firsts[pole], j = 0; j < n; c = iw_links_turn(links, c), j++) {
        const uint32_t along = iw_links_next(links, c), outside = links->twins[along];
        cap->rim[j] = iw_links_vertex(links, along);
        cap->spokes[j] = e + level->corner_edges[c];
        cap->triangles[j] = f + links->faces[c];
        cap->rim_edges[j] = e + level->corner_edges[along];
        if (cap->open) continue;
        cap->outer_edges[j] = e + level->corner_edges[iw_links_next(links, outside)];
        cap->outer_faces[j] = f + links->faces[outside];
    }
    return true;
}

static void exempt(uint8_t *exemptions, const iw_cap *cap) {
    const uint8_t always = (1 << BICUBIC_LIFTS) - 1;
    exemptions[cap->pole] = always;
    for (uint32_t j = 0; j < cap->valence; j++) {
        exemptions[cap->spokes[j]] = exemptions[cap->triangles[j]] = always;
        exemptions[cap->rim[j]] = 1 << SMOOTH_VERTICES;
        exemptions[cap->rim_edges[j]] = 1 << SMOOTH_EDGES;
    }
}

bool iw_caps_create(iw_refinement *r, const iw_links *coarse) {
    size_t capacity = 0;
    for (uint32_t v = 0; v < r->coarse_count; v++) {
        if (!is_pole(coarse, v)) continue;
        if (!IW_RESERVE(r->caps, capacity, (size_t)r->cap_count + 1) || !r->caps ||
            (!r->exemptions && !IW_NEW_ZERO(r->exemptions, iw_level_fine_count(&r->level))) ||
            !create_cap(&r->caps[r->cap_count], &r->level, coarse, v))
            return false;
        exempt(r->exemptions, &r->caps[r->cap_count++]);
    }
    return true;
}

void iw_cap_predict_spokes(const iw_cap *cap, const iw_lifter *lifter) {
    for (uint32_t j = 0; j < cap->valence; j++) iw_lift_add(lifter, cap->spokes[j], 0.5, cap->pole);
    iw_lift_ring(lifter, cap->valence, cap->spokes, cap->rim, IW_POLAR_GAMMA);
}

void iw_cap_smooth_pole(const iw_cap *cap, const iw_lifter *lifter) {
    iw_lift_line(lifter, cap->pole, 0.5, &(iw_term){0.5, cap->spokes, cap->valence, 1, 0}, 1);
}

void iw_ring_predict(const iw_lifter *lifter, uint32_t n, const uint32_t *points, const uint32_t *between) {
    for (uint32_t j = 0; j < n; j++)
        iw_lift_between(lifter, between[j], 1, 1, points[j], points[(j + 1) % n]);
}

void iw_ring_smooth(const iw_lifter *lifter, uint32_t n, const uint32_t *points, double self, double weight,
                    const uint32_t *between) {
    for (uint32_t j = 0; j < n; j++)
        iw_lift_between(lifter, points[j], self, weight, between[(j + n - 1) % n], between[j]);
}

void iw_cap_smooth_radially(const iw_cap *cap, const iw_lifter *lifter, const uint32_t *points,
                            const uint32_t *outer) {
    for (uint32_t j = 0; j < cap->valence && !cap->open; j++)
        iw_lift_line(lifter, points[j], 0.625,
                     (iw_term[]){iw_mean_of(0.125, &cap->pole, 1), iw_mean_of(0.25, outer + j, 1)}, 2);
}

static void lift_cap(const iw_cap *cap, const iw_lifter *lifter, int which) {
    const uint32_t n = cap->valence;
    if (which == UPDATE_POLE && !lifter->lazy)
        iw_lift_line(lifter, cap->pole, 1, &(iw_term){-0.75, cap->spokes, n, 1, 0}, 1);
    if (which == UPDATE_SPOKES && !lifter->lazy)
        iw_ring_smooth(lifter, n, cap->spokes, 1, -0.75, cap->triangles);
    if (which == PREDICT_SPOKES) iw_cap_predict_spokes(cap, lifter);
    if (which == SMOOTH_RIM_RADIALLY) {
        iw_cap_smooth_radially(cap, lifter, cap->rim, cap->outer_edges);
        iw_cap_smooth_radially(cap, lifter, cap->rim_edges, cap->outer_faces);
    }
    if (which == SMOOTH_RIM_ROUND) iw_ring_smooth(lifter, n, cap->rim, 0.5, 0.5, cap->rim_edges);
    if (which == SMOOTH_POLE) iw_cap_smooth_pole(cap, lifter);
    if (which == PREDICT_TRIANGLES) iw_ring_predict(lifter, n, cap->spokes, cap->triangles);
    if (which == SMOOTH_SPOKES) iw_ring_smooth(lifter, n, cap->spokes, 0.5, 0.5, cap->triangles);
}

void iw_caps_run(const iw_refinement *r, const iw_lifter *lifter) {
    static const uint8_t SEQUENCE[] = {UPDATE_POLE,         UPDATE_SPOKES,    UPDATE_EDGES,  UPDATE_VERTICES,
                                       PREDICT_SPOKES,      PREDICT_EDGES,    PREDICT_FACES, SMOOTH_VERTICES,
                                       SMOOTH_RIM_RADIALLY, SMOOTH_RIM_ROUND, SMOOTH_EDGES,  SMOOTH_POLE,
                                       PREDICT_TRIANGLES,   SMOOTH_SPOKES};
    for (uint32_t k = 0; k < sizeof SEQUENCE; k++) {
        const int which = SEQUENCE[iw_lifter_order(lifter, k, sizeof SEQUENCE)];
        if (which < BICUBIC_LIFTS)
            iw_quads_lift(r, lifter, iw_basis_rules_of(IW_BASIS_BICUBIC), which);
        else
            for (uint32_t cap = 0; cap < r->cap_count; cap++) lift_cap(&r->caps[cap], lifter, which);
    }
}
