/* Each cell is cut into six tetrahedra round its diagonal. A node then has 14 neighbours, which form a
 * sphere, and taking it away keeps the topology just when both the full and the empty ones among them are
 * connected. */
#include "methods/cloud/enclose.h"

#include "core/alloc.h"
#include "core/heap.h"

#include <string.h>

/* Neighbour k < 7 lies one node up along the axes in the bits of k + 1, and neighbour k + 7 the other way. */
enum { UPWARD = 7, NEIGHBOURS = 14, ALL = (1 << NEIGHBOURS) - 1 };
enum { EMPTY, FULL, QUEUED };

typedef struct {
    const iw_enclosure *grid;
    uint8_t *states;
    uint32_t offsets[NEIGHBOURS];
    unsigned links[NEIGHBOURS]; /* the neighbours that each one touches */
    iw_heap heap;

    iw_mesh *mesh;
    uint32_t *firsts; /* by node: the first of the vertices on its upward edges */
    size_t corner_capacity;
} carver;

static void link_neighbours(carver *c) {
    const uint32_t *sizes = c->grid->sizes;
    for (unsigned k = 0; k < UPWARD; k++) {
        c->offsets[k] = ((k + 1) & 1) + sizes[0] * (((k + 1) >> 1 & 1) + sizes[1] * ((k + 1) >> 2));
        c->offsets[k + UPWARD] = -c->offsets[k];
    }
    for (int a = 0; a < NEIGHBOURS; a++)
        for (int b = 0; b < NEIGHBOURS; b++)
            for (int k = 0; k < NEIGHBOURS; k++)
                if (c->offsets[a] + c->offsets[k] == c->offsets[b]) c->links[a] |= 1u << b;
}

static bool is_connected(const carver *c, unsigned set) {
    unsigned reached = set & -set;
    for (unsigned done = 0; done != reached;) {
        const int k = __builtin_ctz(reached & ~done);
        done |= 1u << k;
        reached |= c->links[k] & set;
    }
    return set && reached == set;
}

static unsigned full_neighbours(const carver *c, uint32_t node, int count) {
    unsigned full = 0;
    for (int k = 0; k < count; k++) full |= (unsigned)(c->states[node + c->offsets[k]] != EMPTY) << k;
    return full;
}

/* Deepest first, so that what must stay ends up where the gaps are narrowest. */
static bool offer(carver *c, uint32_t node) {
    if (c->states[node] != FULL || c->grid->solid[node]) return true;
    c->states[node] = QUEUED;
    return iw_heap_push(&c->heap, (uint64_t)(UINT16_MAX - c->grid->depths[node]) << 32 | node);
}

static bool shrink(carver *c) {
    const iw_enclosure *grid = c->grid;
    bool ok = true;
    for (uint32_t node = 0; node < grid->count; node++)
        c->states[node] = iw_node_is_outer(grid, node) ? EMPTY : FULL;
    for (uint32_t node = 0; ok && node < grid->count; node++)
        if (c->states[node] && full_neighbours(c, node, NEIGHBOURS) != ALL) ok = offer(c, node);
    while (ok && c->heap.count) {
        const uint32_t node = (uint32_t)iw_heap_pop(&c->heap);
        const unsigned full = full_neighbours(c, node, NEIGHBOURS);
        c->states[node] = is_connected(c, full) && is_connected(c, full ^ ALL) ? EMPTY : FULL;
        for (int k = 0; ok && c->states[node] == EMPTY && k < NEIGHBOURS; k++)
            ok = offer(c, node + c->offsets[k]);
    }
    return ok;
}

/* Edges that wrap round the grid join outer nodes, and so are never crossed. */
static unsigned crossed_edges(const carver *c, uint32_t node) {
    if (node + c->offsets[UPWARD - 1] >= c->grid->count) return 0;
    return full_neighbours(c, node, UPWARD) ^ (c->states[node] ? (1u << UPWARD) - 1 : 0);
}

static bool place_vertices(carver *c) {
    const iw_enclosure *grid = c->grid;
    iw_mesh *mesh = c->mesh;
    size_t capacity = 0;
    for (uint32_t node = 0; node < grid->count; node++) {
        c->firsts[node] = mesh->vertex_count;
        for (unsigned left = crossed_edges(c, node); left; left &= left - 1) {
            if (!IW_RESERVE(mesh->points, capacity, (size_t)mesh->vertex_count + 1)) return false;
            mesh->points[mesh->vertex_count++] =
                (iw_node_place(grid, node) + iw_node_place(grid, node + c->offsets[__builtin_ctz(left)])) / 2;
        }
    }
    return true;
}

/* A cell's corners are named by their bits, and those of a tetrahedron each hold the bits of the lesser. */
static uint32_t node_at(const carver *c, uint32_t cell, unsigned corner) {
    return corner ? cell + c->offsets[corner - 1] : cell;
}

static uint32_t vertex_between(const carver *c, uint32_t cell, unsigned a, unsigned b) {
    const uint32_t node = node_at(c, cell, a & b);
    return c->firsts[node] +
           (uint32_t)__builtin_popcount(crossed_edges(c, node) & ((1u << ((a ^ b) - 1)) - 1));
}

static bool add_triangle(carver *c, uint32_t first, uint32_t second, uint32_t third, iw_vec outwards) {
    iw_mesh *mesh = c->mesh;
    if (!IW_RESERVE(mesh->corners, c->corner_capacity, 3 * (size_t)mesh->triangle_count + 3)) return false;
    const iw_vec *points = mesh->points;
    const bool turned =
        iw_dot(iw_cross(points[second] - points[first], points[third] - points[first]), outwards) < 0;
    const uint32_t corners[3] = {first, turned ? third : second, turned ? second : third};
    memcpy(mesh->corners + 3 * (size_t)mesh->triangle_count++, corners, sizeof corners);
    return true;
}

static bool cut_tetrahedron(carver *c, uint32_t cell, const unsigned corners[4]) {
    unsigned sides[2][4], counts[2] = {0};
    for (int k = 0; k < 4; k++) {
        const bool full = c->states[node_at(c, cell, corners[k])] != EMPTY;
        sides[full][counts[full]++] = corners[k];
    }
    if (!counts[0] || !counts[1]) return true;
    uint32_t vertices[4] = {0}, count = 0;
    for (unsigned a = 0; a < counts[0]; a++)
        for (unsigned b = 0; b < counts[1]; b++)
            vertices[count++] = vertex_between(c, cell, sides[0][a], sides[1][b]);
    const iw_vec outwards = iw_node_place(c->grid, node_at(c, cell, sides[0][0])) -
                            iw_node_place(c->grid, node_at(c, cell, sides[1][0]));
    return add_triangle(c, vertices[0], vertices[1], vertices[2], outwards) &&
           (count == 3 || add_triangle(c, vertices[1], vertices[2], vertices[3], outwards));
}

static bool add_triangles(carver *c) {
    static const unsigned tetrahedra[6][4] = {{0, 1, 3, 7}, {0, 1, 5, 7}, {0, 2, 3, 7},
                                              {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 4, 6, 7}};
    for (uint32_t cell = 0; cell < c->grid->count; cell++)
        for (int k = crossed_edges(c, cell) ? 0 : 6; k < 6; k++)
            if (!cut_tetrahedron(c, cell, tetrahedra[k])) return false;
    return true;
}

bool iw_carve(const iw_enclosure *enclosure, iw_mesh *mesh) {
    *mesh = (iw_mesh){0};
    carver c = {.grid = enclosure, .mesh = mesh};
    link_neighbours(&c);
    const bool ok = IW_NEW(c.states, enclosure->count) && shrink(&c) && IW_NEW(c.firsts, enclosure->count) &&
                    place_vertices(&c) && add_triangles(&c);
    iw_heap_free(&c.heap);
    iw_free(c.states);
    iw_free(c.firsts);
    if (!ok) iw_mesh_free(mesh);
    return ok;
}
