#include "methods/scatter/plane/lattice.h"

#include "core/alloc.h"
#include "core/mesh.h"

#include <string.h>

/* An eigenvalue counts as zero if it bends the tile by less than this share of the bound. */
static const double NEGLIGIBLE = 0.25;
/* Strips and flat tiles shrink to this, which leaves room for stitching. */
static const double SHRUNK = 0.95;

typedef struct {
    double low, high;
} range;

/* Measured from the centre, as all places here are. */
static iw_pair corner_of(const iw_fitted_tile *tile, size_t i) {
    return iw_pair_sub(tile->corners[i % tile->corner_count], tile->centre);
}

static range extent_along(const iw_fitted_tile *tile, iw_pair direction) {
    range r = {INFINITY, -INFINITY};
    for (size_t i = 0; i < tile->corner_count; i++) {
        r.low = fmin(r.low, iw_pair_dot(corner_of(tile, i), direction));
        r.high = fmax(r.high, iw_pair_dot(corner_of(tile, i), direction));
    }
    return r;
}

/* The t for which from + t way lies in the tile. */
static range section(const iw_fitted_tile *tile, iw_pair from, iw_pair way) {
    range r = {INFINITY, -INFINITY};
    for (size_t i = 0; i < tile->corner_count; i++) {
        const iw_pair a = iw_pair_sub(corner_of(tile, i), from),
                      b = iw_pair_sub(corner_of(tile, i + 1), from);
        const double left = iw_pair_cross(way, a), right = iw_pair_cross(way, b);
        if ((left > 0) == (right > 0)) continue;
        const iw_pair crossing = iw_pair_add(a, left / (left - right), iw_pair_sub(b, a));
        r.low = fmin(r.low, iw_pair_dot(crossing, way) / iw_pair_dot(way, way));
        r.high = fmax(r.high, iw_pair_dot(crossing, way) / iw_pair_dot(way, way));
    }
    return r;
}

static bool add_node(iw_tile_lattice *lattice, const iw_fitted_tile *tile, iw_pair at, double lift,
                     const uint32_t *links) {
    if (!IW_RESERVE(lattice->nodes, lattice->capacity, lattice->count + 1)) return false;
    iw_node *node = &lattice->nodes[lattice->count++];
    *node = (iw_node){iw_pair_add(tile->centre, 1, at),
                      iw_quadratic_at(&tile->fit, at) + lift,
                      {IW_NONE, IW_NONE, IW_NONE}};
    if (links) memcpy(node->links, links, sizeof node->links);
    return true;
}

static bool fill_with_polygon(iw_tile_lattice *lattice, const iw_fitted_tile *tile) {
    for (size_t i = 0; i < tile->corner_count && tile->corner_count <= tile->spot_count; i++)
        if (!add_node(lattice, tile, iw_pair_add((iw_pair){0}, SHRUNK, corner_of(tile, i)), 0, NULL))
            return false;
    return true;
}

/* The nodes of one line of the lattice, from its column `low` on. */
typedef struct {
    int64_t low, count;
    uint32_t first;
} row;

static uint32_t node_in(row r, int64_t column) {
    return column >= r.low && column < r.low + r.count ? r.first + (uint32_t)(column - r.low) : IW_NONE;
}

static bool fill_with_triangles(iw_tile_lattice *lattice, const iw_fitted_tile *tile,
                                iw_optimal_triangle shape) {
    const iw_pair along = shape.sides[0], up = shape.sides[1];
    const double area = iw_pair_cross(along, up), most = tile->spot_count;
    const range rows = extent_along(tile, (iw_pair){-along.y / area, along.x / area}),
                columns = extent_along(tile, (iw_pair){up.y / area, -up.x / area});
    if (!(fabs(rows.low) + fabs(rows.high) + fabs(columns.low) + fabs(columns.high) <= 4 * most)) return true;
    const size_t start = lattice->count;
    row below = {0};
    bool has_triangle = false;
    for (int64_t j = (int64_t)ceil(rows.low); j <= (int64_t)floor(rows.high); j++) {
        const iw_pair from = iw_pair_add((iw_pair){0}, (double)j, up);
        const range inside = section(tile, from, along);
        row own = {.first = (uint32_t)lattice->count};
        if (inside.low <= inside.high) {
            own.low = (int64_t)ceil(inside.low);
            own.count = (int64_t)floor(inside.high) - own.low + 1;
        }
        if ((double)(lattice->count - start) + (double)own.count > most) {
            lattice->count = start;
            return true;
        }
        for (int64_t i = own.low; i < own.low + own.count; i++) {
            const uint32_t links[] = {node_in(own, i - 1), node_in(below, i), node_in(below, i + 1)};
            has_triangle |= links[1] != IW_NONE && (links[0] != IW_NONE || links[2] != IW_NONE);
            if (!add_node(lattice, tile, iw_pair_add(from, (double)i, along), shape.lift, links))
                return false;
        }
        below = own;
    }
    if (has_triangle) return true;
    lattice->count = start;
    return fill_with_polygon(lattice, tile);
}

static bool fill_with_strips(iw_tile_lattice *lattice, const iw_fitted_tile *tile, double eigenvalue,
                             iw_pair across, double bound) {
    double lift = 0;
    const range extent = extent_along(tile, across);
    const double width = SHRUNK * (extent.high - extent.low),
                 strips = ceil(width / iw_optimal_strip(eigenvalue, bound, &lift));
    if (!(strips >= 1 && 2 * strips + 2 <= tile->spot_count)) return true;
    const iw_pair along = {-across.y, across.x};
    uint32_t before[2] = {IW_NONE, IW_NONE};
    for (uint32_t i = 0; i <= (uint32_t)strips; i++) {
        const iw_pair from = iw_pair_add((iw_pair){0}, SHRUNK * extent.low + width * i / strips, across);
        const range inside = section(tile, from, along);
        if (!(inside.low < inside.high)) continue;
        const double margin = (1 - SHRUNK) / 2 * (inside.high - inside.low);
        const uint32_t first = (uint32_t)lattice->count;
        if (!add_node(lattice, tile, iw_pair_add(from, inside.low + margin, along), lift,
                      (uint32_t[]){before[0], IW_NONE, IW_NONE}) ||
            !add_node(lattice, tile, iw_pair_add(from, inside.high - margin, along), lift,
                      (uint32_t[]){first, before[0], before[1]}))
            return false;
        before[0] = first;
        before[1] = first + 1;
    }
    return true;
}

bool iw_lattice_fill(iw_tile_lattice *lattice, const iw_fitted_tile *tile, double bound) {
    const iw_eigen axes = iw_quadratic_axes(&tile->fit);
    double bends[2];
    for (int k = 0; k < 2; k++) {
        const range extent = extent_along(tile, axes.vectors[k]);
        bends[k] = fabs(axes.values[k]) * (extent.high - extent.low) * (extent.high - extent.low) / 4;
    }
    const int curved = bends[1] > bends[0];
    if (!(bends[curved] > NEGLIGIBLE * bound)) return fill_with_polygon(lattice, tile);
    if (bends[!curved] <= NEGLIGIBLE * bound)
        return fill_with_strips(lattice, tile, axes.values[curved], axes.vectors[curved],
                                bound - bends[!curved]);
    return fill_with_triangles(lattice, tile, iw_optimal_triangle_of(&axes, bound));
}

bool iw_lattice_follow_side(iw_tile_lattice *lattice, const iw_fitted_tile *tile, size_t side, double bound) {
    const iw_pair from = tile->corners[side],
                  way = iw_pair_sub(tile->corners[(side + 1) % tile->corner_count], from);
    const double *of = tile->fit.of,
                 sag = fabs(of[3] * way.x * way.x + of[4] * way.x * way.y + of[5] * way.y * way.y) / 4;
    const double parts = fmax(ceil(sqrt(sag / bound)), 1);
    for (uint32_t i = 0; parts <= tile->spot_count && i < (uint32_t)parts; i++) {
        const iw_pair at = iw_pair_add(from, i / parts, way);
        if (!add_node(lattice, tile, iw_pair_sub(at, tile->centre), 0, NULL)) return false;
        lattice->nodes[lattice->count - 1].at =
            at; /* without the rounding, which would take it off the side */
    }
    return true;
}
