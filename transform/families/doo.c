/* Samavati, Mahdavi-Amiri and Bartels, "Multiresolution Surfaces having Arbitrary Topologies by a Reverse Doo
 * Subdivision Method", Computer Graphics Forum 2002; and the same with Doo and Sabin's weights.
 *
 * Each coarse corner becomes a fine vertex. The first of a coarse vertex's fan takes that vertex's number,
 * and the others the numbers of its details. */
#include "transform/families/family.h"

#include "core/alloc.h"

static void number_points(iw_refinement *r, const iw_links *coarse, uint32_t *points) {
    uint32_t next = r->coarse_count;
    for (uint32_t v = 0; v < r->coarse_count; v++) {
        r->detail_starts[v] = next;
        points[coarse->firsts[v]] = v;
        for (uint32_t c = iw_links_onward(coarse, coarse->firsts[v]); c != IW_NONE;
             c = iw_links_onward(coarse, c)) {
            r->kinds[next] = (uint8_t)iw_min(next - r->detail_starts[v] + 1, IW_DETAIL_KINDS);
            points[c] = next++;
        }
    }
    r->detail_starts[r->coarse_count] = next;
}

/* Between just two faces a vertex has no V face: its two E faces meet. */
static uint32_t v_face_sides(const iw_links *coarse, uint32_t v) {
    const uint32_t fan = iw_links_fan(coarse, v);
    return iw_links_inside(coarse, v) && fan > 2 ? fan : 0;
}

static void add_faces(iw_refinement *r, const iw_links *coarse) {
    const uint32_t corner_count = iw_polygons_corner_count(&coarse->polygons);
    uint32_t *starts = r->fine.starts, *points = r->fine.corners, at = corner_count;
    for (uint32_t face = 0; face < r->coarse_faces; face++) *starts++ = coarse->polygons.starts[face];
    for (uint32_t c = 0; c < corner_count; c++) {
        const uint32_t twin = coarse->twins[c];
        if (twin == IW_NONE || twin < c) continue;
        *starts++ = at;
        points[at++] = points[iw_links_next(coarse, c)];
        points[at++] = points[c];
        points[at++] = points[iw_links_next(coarse, twin)];
        points[at++] = points[twin];
    }
    for (uint32_t v = 0; v < r->coarse_count; v++) {
        if (!v_face_sides(coarse, v)) continue;
        *starts++ = at;
        for (uint32_t c = coarse->firsts[v]; c != IW_NONE; c = iw_links_onward(coarse, c))
            points[at++] = points[c];
    }
}

bool iw_doo_create(iw_refinement *r, const iw_links *coarse) {
    const uint32_t count = iw_polygons_corner_count(&coarse->polygons);
    uint32_t inner = 0, v_faces = 0, v_corners = 0;
    for (uint32_t c = 0; c < count; c++) inner += coarse->twins[c] != IW_NONE;
    for (uint32_t v = 0; v < r->coarse_count; v++) {
        const uint32_t sides = v_face_sides(coarse, v);
        v_faces += sides > 0;
        v_corners += sides;
    }
    if (!iw_polygons_create(&r->fine, count, r->coarse_faces + inner / 2 + v_faces,
                            count + 2 * inner + v_corners) ||
        !IW_NEW_ZERO(r->kinds, count) || !IW_NEW(r->detail_starts, (size_t)r->coarse_count + 1))
        return false;
    number_points(r, coarse, r->fine.corners);
    add_faces(r, coarse);
    return true;
}

/* Each corner at an inner vertex becomes an inner vertex: with four faces, or three if there is no V face. */
uint64_t iw_doo_growth(const iw_links *coarse, int levels) {
    uint64_t triangles = 0, inner = 0, v_faces = 0, v_corners = 0, other_corners = 0;
    for (uint32_t c = 0; c < iw_polygons_corner_count(&coarse->polygons); c++)
        inner += coarse->twins[c] != IW_NONE;
    for (uint32_t v = 0; v < coarse->polygons.vertex_count; v++) {
        const uint32_t sides = v_face_sides(coarse, v);
        v_faces += sides > 0;
        v_corners += sides;
        if (sides == 0 && iw_links_inside(coarse, v)) other_corners += 2;
    }
    for (; levels > 0; levels--) {
        triangles += inner + v_corners - 2 * v_faces;
        inner = 2 * inner + 2 * v_corners + other_corners;
        v_faces = v_corners + other_corners;
        v_corners = 4 * v_corners + 3 * other_corners;
        other_corners = 0;
    }
    return triangles;
}

/* Turns v and its details e_1 .. e_(m-1) into the candidates u_i = v + e_i - e_(i-1), whose mean is v.
 * Those from the second on come first, and the first is what they leave of the mean. */
static void lift_vertex(const iw_refinement *r, const iw_lifter *lifter, uint32_t v) {
    const uint32_t first = r->detail_starts[v], count = r->detail_starts[v + 1] - first;
    for (uint32_t turn = 0; count && turn <= count; turn++) {
        const uint32_t k = iw_lifter_order(lifter, turn, count + 1), after = first + k + 1;
        if (k < count) {
            const iw_term terms[] = {iw_mean_of(1, &v, 1), iw_mean_of(1, &after, 1)};
            iw_lift_line(lifter, first + k, -1, terms, k + 1 < count ? 2 : 1);
        } else {
            iw_lift_line(lifter, v, count + 1.0, &(iw_term){-1.0 * count, NULL, count, 1, first}, 1);
        }
    }
}

/* Both matrices are symmetric, so each is its own transpose. */
static void contract_faces(const iw_refinement *r, const iw_lifter *lifter) {
    static const struct {
        double self;
        iw_ring_filter filter;
    } RULES[2][2] = {{{0.5, {1, {0.5}}}, {2, {1, {-1}}}}, {{0.25, {2, {0.75, 0.5}}}, {4, {2, {-3, -4}}}}};
    const bool sabin = r->basis == IW_BASIS_DOO_SABIN, expand = lifter->direction == IW_BACKWARDS;
    for (uint32_t face = 0; face < r->coarse_faces; face++) {
        const uint32_t *start = r->fine.starts + face, *points = r->fine.corners + *start;
        iw_mix_ring(lifter, start[1] - *start, points, RULES[sabin][expand].self, points,
                    RULES[sabin][expand].filter);
    }
}

void iw_doo_run(const iw_refinement *r, const iw_lifter *lifter) {
    if (lifter->direction != IW_FORWARDS) contract_faces(r, lifter);
    for (uint32_t v = 0; v < r->coarse_count; v++) lift_vertex(r, lifter, v);
    if (lifter->direction == IW_FORWARDS) contract_faces(r, lifter);
}
