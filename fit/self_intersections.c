#include "fit/self_intersections.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "fit/intersect.h"

enum { VERTEX_GRAIN = 8192, BIN_GRAIN = 2048, MOVED_GRAIN = 128, MOST_VALENCE = 16 };

typedef uint32_t names __attribute__((vector_size(16), aligned(4)));

/* A triangle in a bin, with those of its vertices whose stars are plain. */
typedef struct {
    iw_hull hull;
    names plain;
} member;

typedef struct {
    const iw_bins *bins;
    bool *plain;                /* by vertex */
    const iw_index_list *moved; /* triangles */
    bool *changed;              /* by triangle */
    iw_index_list *found;       /* one for each range */
} search;

/* A star is plain if it goes once round its vertex without turning over, as seen along its normal. Then none
 * of its triangles meet, which settles most pairs. The margin is far above the rounding of floats. */
static bool is_plain(const iw_bins *bins, const iw_placed_mesh *placed, uint32_t vertex) {
    const uint32_t *star = bins->stars + bins->star_starts[vertex], *corners = bins->mesh.corners;
    const uint32_t valence = bins->star_starts[vertex + 1] - bins->star_starts[vertex];
    if (valence > MOST_VALENCE || valence < 3) return false;
    const iw_vec *points = bins->mesh.points, centre = points[vertex];
    iw_vec from[MOST_VALENCE], to[MOST_VALENCE], normals[MOST_VALENCE], up = {0};
    uint32_t open = 0;
    for (uint32_t k = 0; k < valence; k++) {
        const uint32_t a = corners[iw_next_corner(star[k])], b = corners[iw_previous_corner(star[k])];
        open ^= a ^ b;
        from[k] = placed ? iw_placed_edge(placed, vertex, a) : points[a] - centre;
        to[k] = placed ? iw_placed_edge(placed, vertex, b) : points[b] - centre;
        up += normals[k] = iw_cross(from[k], to[k]);
    }
    up = iw_unit(up);
    const iw_vec side = iw_cross(up, from[0] + to[0]);
    int turns = 0, upright = !open;
    for (uint32_t k = 0; k < valence; k++) {
        const iw_vec dots =
            iw_four_sums(normals[k] * up, from[k] * from[k] + to[k] * to[k], from[k] * side, to[k] * side);
        upright &= dots[0] > 1e-4f * dots[1];
        turns += (dots[2] < 0) & (dots[3] >= 0);
    }
    return upright && turns == 1;
}

static void find_plain(void *context, uint32_t begin, uint32_t end) {
    const search *s = context;
    for (uint32_t v = begin; v < end; v++)
        s->plain[v] =
            is_plain(s->bins, NULL, v) && (!s->bins->placed || is_plain(s->bins, s->bins->placed, v));
}

bool iw_is_faulty(const iw_bins *bins, const iw_triangle *triangle) {
    return iw_is_degenerate(triangle) || (bins->placed && iw_is_folded(bins->placed, triangle));
}

/* False when out of memory. */
static bool test_pair(const iw_bins *bins, uint32_t s, uint32_t t, iw_index_list *found) {
    const iw_triangle one = iw_mesh_triangle(&bins->mesh, s), other = iw_mesh_triangle(&bins->mesh, t);
    const bool fault = s == t ? iw_is_faulty(bins, &one)
                              : iw_triangles_intersect(&one, &other) ||
                                    (bins->placed && iw_placed_intersection(bins->placed, &one, &other) >= 0);
    if (!fault) return true;
    return iw_index_list_add(found, s) && iw_index_list_add(found, t);
}

static inline bool share_plain_vertex(names a, names b) {
    typedef uint64_t halves __attribute__((vector_size(16)));
    const halves same = (halves)((a[0] == b) | (a[1] == b) | (a[2] == b));
    return (same[0] | same[1]) != 0;
}

/* Two triangles are tested in the first bin that holds both. */
static bool search_bin(const search *s, const uint32_t *entries, uint32_t count, member *members,
                       uint32_t *near, iw_index_list *found) {
    const iw_bins *bins = s->bins;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t t = entries[i] >> IW_BIN_FLAG_BITS, *v = bins->mesh.corners + 3 * (size_t)t;
        member own = {bins->hulls[t], {0, 0, 0, IW_NONE - 1}};
        names asked = {0};
        for (int k = 0; k < 3; k++) own.plain[k] = (asked[k] = v[k]) | ((uint32_t)s->plain[v[k]] - 1);
        members[i] = own;
        uint32_t overlapping = 0, left = 0;
        for (uint32_t j = 0; j < i; j++) {
            near[overlapping] = j;
            overlapping += iw_hulls_overlap(&own.hull, &members[j].hull);
        }
        for (uint32_t k = 0; k < overlapping; k++) {
            const uint32_t j = near[left] = near[k];
            left += (uint32_t)((((entries[i] | entries[j]) & IW_BIN_FLAGS) == IW_BIN_FLAGS) &
                               !share_plain_vertex(asked, members[j].plain));
        }
        near[left] = i;
        left += (entries[i] & IW_BIN_FLAGS) == IW_BIN_FLAGS && !share_plain_vertex(asked, own.plain);
        for (uint32_t k = 0; k < left; k++)
            if (!test_pair(bins, entries[near[k]] >> IW_BIN_FLAG_BITS, t, found)) return false;
    }
    return true;
}

static iw_status search_bins(void *context, size_t begin, size_t end, iw_error *err) {
    (void)err;
    const search *s = context;
    const uint32_t *starts = s->bins->starts;
    uint32_t most = 0, *near = NULL;
    for (size_t bin = begin; bin < end; bin++)
        if (starts[bin + 1] - starts[bin] > most) most = starts[bin + 1] - starts[bin];
    member *members = NULL;
    bool ok = IW_NEW(members, most) && IW_NEW(near, most);
    for (size_t bin = begin; ok && bin < end; bin++)
        ok = search_bin(s, s->bins->entries + starts[bin], starts[bin + 1] - starts[bin], members, near,
                        &s->found[begin / BIN_GRAIN]);
    IW_FREE(members, near);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

/* Appends what the ranges find, in their order. */
static bool run(search *s, size_t count, size_t grain, iw_range_attempt *work, iw_index_list *pairs) {
    const size_t ranges = count / grain + 1;
    if (!IW_NEW_ZERO(s->found, ranges)) return false;
    bool ok = iw_parallel_try(count, grain, work, s, NULL) == IW_OK;
    for (iw_index_list *found = s->found; found < s->found + ranges; found++) {
        for (size_t k = 0; ok && k < found->count; k++) ok = iw_index_list_add(pairs, found->items[k]);
        iw_free(found->items);
    }
    iw_free(s->found);
    return ok;
}

bool iw_find_self_intersections(const iw_bins *bins, iw_index_list *pairs) {
    search s = {.bins = bins};
    pairs->count = 0;
    if (!IW_NEW(s.plain, bins->mesh.vertex_count)) return false;
    iw_parallel_for(bins->mesh.vertex_count, VERTEX_GRAIN, find_plain, &s);
    const bool ok = run(&s, iw_bin_count(bins), BIN_GRAIN, search_bins, pairs);
    iw_free(s.plain);
    return ok;
}

bool iw_mesh_self_intersections(const iw_mesh *mesh, iw_index_list *pairs) {
    pairs->count = 0;
    if (mesh->triangle_count == 0) return true;
    iw_bins bins;
    const bool ok = iw_bins_create(&bins, mesh, NULL) && iw_find_self_intersections(&bins, pairs);
    iw_bins_free(&bins);
    return ok;
}

bool iw_mesh_is_embedded(const iw_mesh *mesh, bool pinched, bool *embedded) {
    iw_index_list pairs = {0};
    const bool ok = iw_mesh_self_intersections(mesh, &pairs);
    *embedded = true;
    for (size_t k = 0; k < pairs.count; k += 2) {
        const iw_triangle one = iw_mesh_triangle(mesh, pairs.items[k]);
        iw_triangle other = iw_mesh_triangle(mesh, pairs.items[k + 1]);
        if (pinched) iw_share_places(&one, &other);
        *embedded &= !iw_triangles_intersect(&one, &other);
    }
    iw_free(pairs.items);
    return ok;
}

static bool lies_on_grid_edges(const iw_mesh *mesh, uint32_t triangle) {
    const iw_triangle own = iw_mesh_triangle(mesh, triangle);
    bool on_edges = true;
    for (const iw_vec *p = own.at; p < own.at + 3; p++)
        on_edges &=
            ((*p)[0] == floorf((*p)[0])) + ((*p)[1] == floorf((*p)[1])) + ((*p)[2] == floorf((*p)[2])) >= 2;
    return on_edges;
}

bool iw_mesh_is_embedded_as_placed(const iw_mesh *mesh, const iw_geometry *geometry, const iw_brick *brick,
                                   bool *embedded) {
    *embedded = true;
    if (mesh->triangle_count == 0) return true;
    iw_placed_mesh placed;
    iw_bins bins = {0};
    iw_index_list pairs = {0};
    const bool ok = iw_placed_mesh_create(&placed, geometry, brick, mesh) &&
                    iw_bins_create(&bins, mesh, &placed) && iw_find_self_intersections(&bins, &pairs);
    for (size_t k = 0; k < pairs.count; k++) *embedded &= lies_on_grid_edges(mesh, pairs.items[k]);
    iw_bins_free(&bins);
    IW_FREE(placed.world, pairs.items);
    return ok;
}

static iw_status search_changed(void *context, size_t begin, size_t end, iw_error *err) {
    (void)err;
    const search *s = context;
    iw_index_list near = {0};
    bool ok = true;
    for (const uint32_t *t = s->moved->items + begin; ok && t < s->moved->items + end; t++) {
        ok = iw_bins_near(s->bins, &s->bins->hulls[*t], &near);
        for (size_t k = 0; ok && k < near.count; k++)
            if (near.items[k] <= *t || !s->changed[near.items[k]])
                ok = test_pair(s->bins, near.items[k], *t, &s->found[begin / MOVED_GRAIN]);
    }
    iw_free(near.items);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

bool iw_update_self_intersections(const iw_bins *bins, const iw_index_list *moved, iw_index_list *pairs) {
    iw_index_list triangles = {0};
    search s = {bins, .moved = &triangles};
    bool ok = IW_NEW_ZERO(s.changed, bins->mesh.triangle_count);
    for (size_t k = 0; ok && k < moved->count; k++)
        for (uint32_t v = moved->items[k], at = bins->star_starts[v]; ok && at < bins->star_starts[v + 1];
             at++) {
            const uint32_t t = bins->stars[at] / 3;
            ok = s.changed[t] || iw_index_list_add(&triangles, t);
            s.changed[t] = true;
        }
    size_t kept = 0;
    for (size_t k = 0; ok && k < pairs->count; k += 2) {
        const uint32_t one = pairs->items[kept] = pairs->items[k],
                       other = pairs->items[kept + 1] = pairs->items[k + 1];
        kept += s.changed[one] || s.changed[other] ? 0 : 2;
    }
    pairs->count = kept;
    ok = ok && run(&s, triangles.count, MOVED_GRAIN, search_changed, pairs);
    IW_FREE(s.changed, triangles.items);
    return ok;
}
