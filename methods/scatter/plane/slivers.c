#include "methods/scatter/plane/slivers.h"

#include "methods/scatter/plane/delaunay.h"

enum { MOST_SWEEPS = 256 }; /* beside points that nearly coincide, flips could go round for ever */

static double squared_length(const iw_tin *tin, uint32_t edge) {
    const iw_spot_height *a = iw_tin_spot(tin, edge), *b = iw_tin_spot(tin, iw_next_corner(edge));
    return (b->x - a->x) * (b->x - a->x) + (b->y - a->y) * (b->y - a->y);
}

/* A sliver's longest edge, or IW_NONE for any other triangle. */
static uint32_t base_of(const iw_tin *tin, uint32_t triangle) {
    const uint32_t first = 3 * triangle;
    const double area =
        iw_turn(iw_tin_spot(tin, first), iw_tin_spot(tin, first + 1), iw_tin_spot(tin, first + 2));
    if (area > 4 * IW_SPOT_ROUNDING) return IW_NONE;
    uint32_t longest = first, shortest = first;
    for (uint32_t edge = first + 1; edge < first + 3; edge++) {
        if (squared_length(tin, edge) > squared_length(tin, longest)) longest = edge;
        if (squared_length(tin, edge) < squared_length(tin, shortest)) shortest = edge;
    }
    const double width = area / sqrt(squared_length(tin, longest));
    return iw_is_rounding(width, sqrt(squared_length(tin, shortest))) ? longest : IW_NONE;
}

bool iw_is_fringe(const iw_tin *tin, uint32_t triangle) {
    for (uint32_t base = base_of(tin, triangle); base != IW_NONE;) {
        const uint32_t twin = tin->twins[base];
        if (twin == IW_NONE) return true;
        base = base_of(tin, twin / 3);
        if (base == twin) return false;
    }
    return false;
}

typedef struct {
    const iw_terrain *terrain;
    uint32_t base;
    iw_miss worst;
} rim_search;

static double measure_from_rim(void *context, iw_miss miss) {
    rim_search *search = context;
    const iw_tin *tin = &search->terrain->tin;
    const iw_spot_height *p = &search->terrain->spots->at[miss.spot];
    uint32_t edge = search->base;
    for (uint32_t base = edge;; base = tin->twins[edge]) {
        edge = iw_tin_share_along(tin, iw_next_corner(base), p) <= 1 ? iw_next_corner(base)
                                                                     : iw_previous_corner(base);
        if (tin->twins[edge] == IW_NONE || base_of(tin, tin->twins[edge] / 3) != tin->twins[edge]) break;
    }
    const double from = search->terrain->heights[tin->corners[edge]],
                 to = search->terrain->heights[tin->corners[iw_next_corner(edge)]];
    miss.error = fabs(iw_tin_share_along(tin, edge, p) * (to - from) - (p->z - from)) + p->spread;
    if (miss.error > search->worst.error) search->worst = miss;
    return -1;
}

iw_miss iw_fringe_worst(const iw_terrain *terrain, uint32_t triangle, double floor) {
    rim_search search = {terrain, base_of(&terrain->tin, triangle), {floor, IW_NONE}};
    iw_terrain_scan(terrain, triangle, -1, measure_from_rim, &search);
    return search.worst;
}

/* The flip cuts the triangle beyond a sliver's base in two, at the sliver's middle corner. */
static bool flip_slivers(iw_tin *tin) {
    bool flipped = false;
    for (uint32_t t = 0; t < tin->count.slots; t++) {
        const uint32_t base = iw_tin_in_use(tin, t) ? base_of(tin, t) : IW_NONE;
        if (base == IW_NONE || !iw_tin_can_flip(tin, base)) continue;
        const uint32_t beyond = base_of(tin, tin->twins[base] / 3);
        if (beyond != IW_NONE && beyond != tin->twins[base]) continue;
        iw_tin_mark(tin);
        iw_tin_flip(tin, base);
        flipped = true;
    }
    return flipped;
}

static bool refine_rim(iw_terrain *terrain, iw_greedy_order order) {
    iw_tin *tin = &terrain->tin;
    bool inserted = false;
    for (uint32_t t = 0, slots = tin->count.slots; t < slots; t++) {
        if (!iw_tin_in_use(tin, t) || !iw_is_fringe(tin, t)) continue;
        const uint32_t spot = iw_fringe_worst(terrain, t, terrain->bound).spot;
        if (spot == IW_NONE || iw_tin_corner_on(tin, t, &tin->spots[spot]) != IW_NONE) continue;
        iw_tin_mark(tin);
        (order == IW_GREEDY_STRICT ? iw_delaunay_insert : iw_tin_split)(tin, t, spot);
        inserted = true;
    }
    return inserted;
}

bool iw_clear_slivers(iw_terrain *terrain, iw_greedy_order order) {
    iw_tin *tin = &terrain->tin;
    for (uint32_t s = 0; s < terrain->spots->count; s++)
        if (!iw_tin_has_vertex(tin, s)) terrain->heights[s] = terrain->spots->at[s].z;
    for (int idle = 0; idle < 2;) {
        const uint32_t before = tin->count.triangles;
        bool changed = refine_rim(terrain, order);
        for (int sweep = 0; sweep < MOST_SWEEPS && flip_slivers(tin); sweep++) changed = true;
        if (!changed) break;
        if (!iw_insert_worst(terrain, order)) return false;
        idle = tin->count.triangles == before ? idle + 1 : 0;
    }
    return true;
}
