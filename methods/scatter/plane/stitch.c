#include "methods/scatter/plane/stitch.h"

#include "core/alloc.h"
#include "methods/scatter/plane/delaunay.h"
#include "methods/scatter/plane/greedy.h"
#include "methods/scatter/plane/lattice.h"

#include <string.h>

/* Node n is the terrain's place `first_node` + n. */
typedef struct {
    const iw_spots *spots;
    iw_tile_lattice lattice;
    uint32_t first_node, tile_count;
    double bound, triangle_bound;
} patchwork;

/* Only there can nodes lie exactly on the hull. Along its slanted sides, spots become vertices as needed. */
static bool runs_along_box(const iw_spots *spots, iw_pair a, iw_pair b) {
    return (a.x == b.x && (a.x == spots->low[0] || a.x == spots->high[0])) ||
           (a.y == b.y && (a.y == spots->low[1] || a.y == spots->high[1]));
}

static bool take_tile(void *context, const iw_fitted_tile *tile) {
    patchwork *s = context;
    size_t n = s->lattice.count;
    s->tile_count++;
    if (!iw_lattice_fill(&s->lattice, tile, s->triangle_bound)) return false;
    for (size_t i = 0; i < tile->corner_count; i++)
        if (runs_along_box(s->spots, tile->corners[i], tile->corners[(i + 1) % tile->corner_count]) &&
            !iw_lattice_follow_side(&s->lattice, tile, i, s->triangle_bound))
            return false;
    /* A fit is bounded only at its spots, and may soar between a few. */
    for (iw_node *nodes = s->lattice.nodes; n < s->lattice.count; n++)
        nodes[n].z = fmin(fmax(nodes[n].z, tile->low - s->bound), tile->high + s->bound);
    return true;
}

static bool is_lattice_edge(const void *context, uint32_t a, uint32_t b) {
    const patchwork *s = context;
    const uint32_t earlier = a < b ? a : b, later = a < b ? b : a;
    for (int k = 0; k < IW_LATTICE_LINKS && earlier >= s->first_node; k++)
        if (s->lattice.nodes[later - s->first_node].links[k] == earlier - s->first_node) return true;
    return false;
}

static double writable(const iw_spots *spots, int axis, double value, bool floats) {
    value = fmin(fmax(value, spots->low[axis]), spots->high[axis]);
    return iw_snapped(floats ? iw_spots_scale(spots, axis, (float)iw_spots_unscale(spots, axis, value))
                             : value);
}

static bool make_places(iw_terrain *terrain, const iw_tile_lattice *lattice, bool floats) {
    const iw_spots *spots = terrain->spots;
    terrain->place_count = spots->count + (uint32_t)lattice->count;
    if (!IW_NEW(terrain->places, terrain->place_count)) return false;
    memcpy(terrain->places, spots->at, spots->count * sizeof *spots->at);
    for (size_t n = 0; n < lattice->count; n++) {
        const iw_node *node = &lattice->nodes[n];
        terrain->places[spots->count + n] = (iw_spot_height){
            writable(spots, 0, node->at.x, floats), writable(spots, 1, node->at.y, floats), node->z, 0};
    }
    return true;
}

/* Rounding may have put a node outside the hull or on another, and then it is left out. */
static void insert_nodes(iw_terrain *terrain) {
    iw_tin *tin = &terrain->tin;
    for (uint32_t v = terrain->spots->count, edge = 0; v < terrain->place_count; v++) {
        if (!iw_tin_locate(tin, &tin->spots[v], &edge) ||
            iw_tin_corner_on(tin, edge / 3, &tin->spots[v]) != IW_NONE)
            continue;
        iw_tin_mark(tin);
        iw_delaunay_insert(tin, edge / 3, v);
    }
}

static bool enforce_edges(iw_tin *tin, const patchwork *s) {
    tin->is_fixed = is_lattice_edge;
    tin->context = s;
    for (uint32_t n = 0; n < s->lattice.count; n++)
        for (int k = 0; k < IW_LATTICE_LINKS; k++) {
            const uint32_t link = s->lattice.nodes[n].links[k], a = s->first_node + n,
                           b = s->first_node + link;
            if (link != IW_NONE && iw_tin_has_vertex(tin, a) && iw_tin_has_vertex(tin, b) &&
                !iw_delaunay_enforce(tin, a, b))
                return false;
        }
    return true;
}

bool iw_stitch_terrain(iw_terrain *terrain, iw_stitching how, uint32_t *tile_count) {
    patchwork s = {.spots = terrain->spots,
                   .first_node = terrain->spots->count,
                   .bound = terrain->bound,
                   .triangle_bound = (1 - how.fit_share) * terrain->bound};
    bool room = iw_partition(terrain->spots, how.cut, how.fit_share * terrain->bound, take_tile, &s) &&
                make_places(terrain, &s.lattice, how.floats) && iw_terrain_start(terrain);
    if (room) insert_nodes(terrain);
    room = room && enforce_edges(&terrain->tin, &s) && iw_insert_worst(terrain, IW_GREEDY_FLIPPING);
    terrain->tin.is_fixed = NULL;
    terrain->tin.context = NULL;
    *tile_count = s.tile_count;
    iw_free(s.lattice.nodes);
    return room;
}
