#include "contour/dual_cell.h"

#include "contour/cases.h"

/* Counter-clockwise from outside, from the lowest corner. */
static const uint8_t FACES[6][4] = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                    {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};

iw_dual_node iw_cell_node(const iw_dual_cell *cell, int corner) {
    return (iw_dual_node){
        {cell->at[0] + (corner & 1), cell->at[1] + (corner >> 1 & 1), cell->at[2] + (corner >> 2 & 1)},
        cell->coarser >> corner & 1,
        corner == IW_MIDDLE};
}

iw_dual_cell iw_dual_cell_at(const iw_dual *dual, const uint8_t *states, const int32_t at[3]) {
    iw_dual_cell cell = {{at[0], at[1], at[2]}, .own = true};
    unsigned apart = 0; /* bit a: the corners have two parents along axis a */
    for (int axis = 0; axis < 3; axis++) {
        const int64_t low = dual->low[axis] + at[axis], count = dual->count[axis];
        apart |= (unsigned)(iw_parent_cell(low, count) != iw_parent_cell(low + 1, count)) << axis;
    }
    for (unsigned c = 0; c < 8; c++) {
        const unsigned state = states[iw_dual_offset(dual, iw_cell_node(&cell, (int)c).at)],
                       kind = state & IW_STATE_KIND;
        cell.own &= kind == IW_CELL_LEAF || kind == IW_CELL_COARSER;
        cell.coarser |= (unsigned)(kind == IW_CELL_COARSER) << c;
        cell.inside |= (state & IW_STATE_INSIDE ? 1u : 0) << c;
        cell.missing |= (state & IW_STATE_MISSING ? 1u : 0) << c;
        cell.nodes[c] = (uint8_t)(kind == IW_CELL_COARSER ? c & apart : c);
    }
    cell.own &= cell.coarser != 255;
    if (states[iw_dual_offset(dual, at)] & IW_STATE_MIDDLE_INSIDE) cell.inside |= 1 << IW_MIDDLE;
    return cell;
}

/* Bit a is set if an edge along axis a joins two levels. */
static unsigned changing_axes(const iw_dual_cell *cell) {
    const unsigned c = cell->coarser;
    return ((c ^ c >> 1) & 0x55 ? 1u : 0) | ((c ^ c >> 2) & 0x33 ? 2u : 0) | ((c ^ c >> 4) & 0x0f ? 4u : 0);
}

bool iw_cell_has_middle(const iw_dual_cell *cell) {
    return changing_axes(cell) == 7;
}

/* Adds the ring of these nodes, less repeats, unless it has no area. */
static int add_ring(iw_ring *rings, int count, const uint8_t nodes[4]) {
    iw_ring ring = {0};
    for (int k = 0; k < 4; k++)
        if (nodes[k] != nodes[(k + 1) % 4]) ring.nodes[ring.count++] = nodes[k];
    if (ring.count < 3) return count;
    rings[count] = ring;
    return count + 1;
}

int iw_cell_face(const iw_dual_cell *cell, int face, iw_ring rings[2]) {
    uint8_t n[4];
    bool up[4];
    for (int k = 0; k < 4; k++) {
        n[k] = cell->nodes[FACES[face][k]];
        up[k] = cell->coarser >> FACES[face][k] & 1;
    }
    if ((up[0] == up[1] && up[2] == up[3]) || (up[0] == up[3] && up[1] == up[2]))
        return add_ring(rings, 0, n);
    return add_ring(rings, add_ring(rings, 0, (const uint8_t[4]){n[0], n[1], n[2], n[2]}),
                    (const uint8_t[4]){n[0], n[2], n[3], n[3]});
}

int iw_ring_cuts(const iw_dual_cell *cell, const iw_ring *ring, iw_cut cuts[2]) {
    int count = 0;
    for (int k = 0; k < ring->count; k++) {
        int next = (k + 1) % ring->count;
        if (cell->inside >> ring->nodes[k] & 1 || !(cell->inside >> ring->nodes[next] & 1)) continue;
        iw_cut *cut = &cuts[count++];
        *cut = (iw_cut){.before = ring->nodes[k]};
        for (; cell->inside >> ring->nodes[next] & 1; next = (next + 1) % ring->count)
            cut->inside.nodes[cut->inside.count++] = ring->nodes[next];
        cut->after = ring->nodes[next];
    }
    return count;
}

typedef struct {
    const iw_dual *dual;
    const iw_dual_cell *cell;
    iw_dual_link *corners;
    int count;
} listing;

static void add_corner(listing *out, int a, int b) {
    out->corners[out->count++] =
        iw_link_between(out->dual, iw_cell_node(out->cell, a), iw_cell_node(out->cell, b));
}

/* A segment of the contour in a face of a piece. Its ends are edges: 16 times the inside node, plus the
 * other. */
typedef struct {
    int from, to;
    bool paired; /* its face has another */
    bool taken;
} segment;

enum { MOST_SEGMENTS = 12 };

/* Fills a loop by a fan. Seen from a vertex whose faces hold no further segment, the rest of a loop round a
 * convex piece is a simple curve, so that fan cannot cross itself. */
static void add_fan(listing *out, segment *segments, int count, segment *first) {
    const segment *loop[MOST_SEGMENTS];
    int length = 0, hub = 0;
    for (segment *at = first; at < segments + count;) {
        const int next = at->to;
        loop[length++] = at;
        at->taken = true;
        for (at = segments; at < segments + count && (at->taken || at->from != next);) at++;
    }
    while (hub < length && (loop[hub]->paired || loop[(hub + length - 1) % length]->paired)) hub++;
    for (int k = 1; k + 1 < length; k++)
        for (int c = 0; c < 3; c++) {
            const int edge = loop[(hub + (c ? k + c - 1 : 0)) % length]->from;
            add_corner(out, edge / 16, edge % 16);
        }
}

static void add_piece(listing *out, const iw_ring *rings, int ring_count) {
    segment segments[MOST_SEGMENTS];
    int count = 0;
    for (const iw_ring *ring = rings; ring < rings + ring_count; ring++) {
        iw_cut cuts[2];
        const int found = iw_ring_cuts(out->cell, ring, cuts);
        for (const iw_cut *cut = cuts; cut < cuts + found; cut++)
            segments[count++] =
                (segment){16 * cut->inside.nodes[0] + cut->before,
                          16 * cut->inside.nodes[cut->inside.count - 1] + cut->after, .paired = found == 2};
    }
    for (segment *first = segments; first < segments + count; first++)
        if (!first->taken) add_fan(out, segments, count, first);
}

/* The cell, with the corners that have bit `side` but not the other bit of `axes` moved on to those with
 * both. */
static void add_prism(listing *out, unsigned axes, unsigned side) {
    iw_ring rings[6];
    int count = 0;
    for (int face = 0; face < 6; face++) {
        uint8_t nodes[4];
        for (int k = 0; k < 4; k++)
            nodes[k] =
                out->cell->nodes[(FACES[face][k] & axes) == side ? FACES[face][k] | axes : FACES[face][k]];
        count = add_ring(rings, count, nodes);
    }
    add_piece(out, rings, count);
}

static void add_cone(listing *out, const iw_ring *base) {
    iw_ring rings[5] = {*base};
    for (int k = 0; k < base->count; k++)
        rings[k + 1] = (iw_ring){3, {base->nodes[(k + 1) % base->count], base->nodes[k], IW_MIDDLE}};
    add_piece(out, rings, base->count + 1);
}

/* A frustum is a cube in perspective, so the cube's triangles cross each other no more in it. */
static void add_frustum(listing *out) {
    const iw_case *known = &iw_cases[out->cell->inside & 255];
    for (int c = 0; c < 3 * known->triangle_count; c++) {
        const int low = (int)iw_cell_edge_corner(known->corners[c]);
        add_corner(out, low, low + (1 << known->corners[c] / 4));
    }
}

int iw_cell_triangles(const iw_dual *dual, const iw_dual_cell *cell,
                      iw_dual_link corners[IW_MOST_CELL_CORNERS]) {
    listing out = {dual, cell, .count = 0};
    out.corners = corners;
    const unsigned axes = changing_axes(cell);
    bool distinct = true;
    for (int c = 0; c < 8; c++) distinct &= cell->nodes[c] == c;
    if (axes == 7) {
        for (int face = 0; face < 6; face++) {
            iw_ring bases[2];
            for (int k = 0, count = iw_cell_face(cell, face, bases); k < count; k++)
                add_cone(&out, &bases[k]);
        }
    } else if (axes & (axes - 1)) {
        add_prism(&out, axes, axes & -axes);
        add_prism(&out, axes, axes & (axes - 1));
    } else if (distinct) {
        add_frustum(&out);
    } else {
        add_prism(&out, 0, 0); /* a wedge or a pyramid already */
    }
    return out.count;
}
