/* A watershed of the distance to the points: a basin is inside if it is much wider than its way out. */
#include "methods/cloud/enclose.h"

#include "core/alloc.h"
#include "core/forest.h"
#include "core/sort.h"

#include <string.h>

enum { MOST_NODES = 6000000, MOST_CELLS = 1000, LEAST_CELLS = 20, MARGIN = 4, OUTSIDE = 0 };

/* In pitches. Points sparser than `stray` do not widen the grid. */
static const float usual_spacing = 1.4f, stray = 20;

static const float narrowing = 1.6f; /* a basin's depth over that of its way out */

static void lay_grid(const iw_cloud *cloud, iw_enclosure *grid) {
    iw_vec low = iw_vec_of(INFINITY, INFINITY, INFINITY), high = -low;
    for (uint32_t k = 0; k < cloud->count; k++) {
        if (cloud->pitches[k] > stray * cloud->pitch) continue;
        low = iw_vec_min(low, cloud->points[k]);
        high = iw_vec_max(high, cloud->points[k]);
    }
    const iw_vec size = high - low;
    const float extent = iw_maxf(iw_maxf(size[0], size[1]), iw_maxf(size[2], cloud->pitch));
    float spacing = iw_clampf(usual_spacing * cloud->pitch, extent / MOST_CELLS, extent / LEAST_CELLS);
    for (uint64_t count = UINT64_MAX; count > MOST_NODES; spacing *= 1.05f) {
        *grid = (iw_enclosure){low - iw_vec_of(1, 1, 1) * (MARGIN * spacing), spacing, .count = 0};
        count = 1;
        for (int axis = 0; axis < 3; axis++)
            count *= grid->sizes[axis] = (uint32_t)(size[axis] / spacing) + 2 * MARGIN + 2;
        grid->count = (uint32_t)count;
    }
}

/* The lowest node of the cell that holds a point, or IW_NONE if that is not well within the grid. */
static uint32_t cell_of(const iw_enclosure *grid, iw_vec point) {
    const iw_vec at = (point - grid->origin) / grid->spacing;
    uint32_t node = 0;
    for (int axis = 2; axis >= 0; axis--) {
        if (!(at[axis] >= MARGIN - 1 && at[axis] < (float)(grid->sizes[axis] - MARGIN))) return IW_NONE;
        node = node * grid->sizes[axis] + (uint32_t)at[axis];
    }
    return node;
}

/* A node of the cube of `width` nodes a side whose middle cell has the lowest node `cell`. */
static uint32_t node_near(const iw_enclosure *grid, uint32_t cell, uint32_t width, uint32_t k) {
    const uint32_t back = width / 2 - 1;
    return cell + k % width - back +
           grid->sizes[0] * (k / width % width - back + grid->sizes[1] * (k / width / width - back));
}

typedef struct {
    const iw_cloud *cloud;
    const iw_enclosure *grid;
    uint32_t *nearest;
    float *distances2;
} spreading;

static inline void offer(const spreading *s, uint32_t node, iw_vec place, uint32_t point) {
    if (point == IW_NONE || point == s->nearest[node]) return;
    const float distance2 = iw_length2(s->cloud->points[point] - place);
    if (distance2 >= s->distances2[node]) return;
    s->distances2[node] = distance2;
    s->nearest[node] = point;
}

/* Each node takes the nearest points of the three neighbours that came before it. */
static void sweep(const spreading *s, bool backwards) {
    const iw_enclosure *grid = s->grid;
    const uint32_t strides[3] = {1, grid->sizes[0], grid->sizes[0] * grid->sizes[1]};
    for (uint32_t k = 0; k < grid->count; k++) {
        const uint32_t node = backwards ? grid->count - 1 - k : k;
        const iw_vec place = iw_node_place(grid, node);
        for (int axis = 0; axis < 3 && strides[axis] <= k; axis++)
            offer(s, node, place, s->nearest[backwards ? node + strides[axis] : node - strides[axis]]);
    }
}

static void find_depths(const spreading *s) {
    const iw_enclosure *grid = s->grid;
    memset(s->nearest, 0xff, grid->count * sizeof *s->nearest);
    for (uint32_t node = 0; node < grid->count; node++) s->distances2[node] = INFINITY;
    for (uint32_t point = 0; point < s->cloud->count; point++) {
        const uint32_t cell = cell_of(grid, s->cloud->points[point]);
        for (uint32_t k = 0; cell != IW_NONE && k < 8; k++) {
            const uint32_t node = node_near(grid, cell, 2, k);
            offer(s, node, iw_node_place(grid, node), point);
        }
    }
    for (int pass = 0; pass < 4; pass++) sweep(s, pass % 2);
    for (uint32_t node = 0; node < grid->count; node++)
        grid->depths[node] =
            (uint16_t)iw_minf(sqrtf(s->distances2[node]) * IW_DEPTH_ONE / grid->spacing, UINT16_MAX);
}

/* A basin is named by its deepest node, or OUTSIDE. */
static void meet(const iw_enclosure *grid, uint32_t *basins, uint32_t a, uint32_t b, uint16_t depth) {
    const bool first_stays = a == OUTSIDE || (b != OUTSIDE && grid->depths[a] >= grid->depths[b]);
    const uint32_t kept = first_stays ? a : b, gone = a ^ b ^ kept;
    const bool enclosed = (float)grid->depths[gone] > narrowing * (float)depth + 0.3f * IW_DEPTH_ONE;
    if (kept != OUTSIDE || !enclosed) basins[gone] = kept;
}

static void flood_node(const iw_enclosure *grid, uint32_t *basins, uint32_t node) {
    const uint32_t row = grid->sizes[0], layer = row * grid->sizes[1];
    const uint32_t around[6] = {node - 1, node + 1, node - row, node + row, node - layer, node + layer};
    uint32_t deepest = node;
    for (int k = 0; k < 6; k++)
        if (basins[around[k]] != IW_NONE &&
            (deepest == node || grid->depths[around[k]] > grid->depths[deepest]))
            deepest = around[k];
    basins[node] = deepest;
    for (int k = 0; k < 6; k++) {
        if (basins[around[k]] == IW_NONE) continue;
        const uint32_t own = iw_root_of(basins, node), other = iw_root_of(basins, around[k]);
        if (own != other) meet(grid, basins, own, other, grid->depths[node]);
    }
}

static bool find_inside(const iw_enclosure *grid, uint32_t *basins) {
    uint32_t *ends = NULL, *order = NULL; /* the nodes, deepest first */
    if (IW_NEW_ZERO(ends, UINT16_MAX + 2) && IW_NEW(order, grid->count))
        IW_RADIX_PASS(node, grid->count, node, UINT16_MAX - grid->depths[node], UINT16_MAX + 1, ends, order);
    iw_free(ends);
    if (!order) return false;
    for (uint32_t node = 0; node < grid->count; node++)
        basins[node] = iw_node_is_outer(grid, node) ? OUTSIDE : IW_NONE;
    for (uint32_t k = 0; k < grid->count; k++)
        if (basins[order[k]] == IW_NONE) flood_node(grid, basins, order[k]);
    for (uint32_t node = 0; node < grid->count; node++)
        grid->solid[node] = iw_root_of(basins, node) != OUTSIDE;
    iw_free(order);
    return true;
}

/* Sheets and spikes too thin for an inside get the nodes of their cells. `basins` tells what was inside. */
static void add_shells(const iw_cloud *cloud, const iw_enclosure *grid, const uint32_t *basins) {
    for (uint32_t point = 0; point < cloud->count; point++) {
        const uint32_t cell = cell_of(grid, cloud->points[point]);
        bool bare = cell != IW_NONE && !iw_cloud_is_lonely(cloud, point);
        for (uint32_t k = 0; bare && k < 64; k++) bare = basins[node_near(grid, cell, 4, k)] == OUTSIDE;
        for (uint32_t k = 0; bare && k < 8; k++) grid->solid[node_near(grid, cell, 2, k)] = true;
    }
}

bool iw_enclose(const iw_cloud *cloud, iw_enclosure *grid) {
    lay_grid(cloud, grid);
    spreading s = {cloud, grid, NULL, NULL};
    bool ok = IW_NEW(grid->depths, grid->count) && IW_NEW(grid->solid, grid->count) &&
              IW_NEW(s.nearest, grid->count) && IW_NEW(s.distances2, grid->count);
    if (ok) find_depths(&s);
    iw_free(s.distances2);
    uint32_t *basins = s.nearest;
    ok = ok && find_inside(grid, basins);
    for (uint32_t node = 0; ok && node < grid->count; node++) basins[node] = grid->solid[node];
    if (ok) add_shells(cloud, grid, basins);
    iw_free(basins);
    if (!ok) iw_enclosure_free(grid);
    return ok;
}

void iw_enclosure_free(iw_enclosure *grid) {
    iw_free(grid->depths);
    iw_free(grid->solid);
    *grid = (iw_enclosure){0};
}
