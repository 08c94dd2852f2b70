#include "methods/scatter/plane/tin.h"

#include "core/alloc.h"

#include <string.h>

static void link_twins(iw_tin *tin, uint32_t edge, uint32_t twin) {
    if (edge != IW_NONE) tin->twins[edge] = twin;
    if (twin != IW_NONE) tin->twins[twin] = edge;
}

/* Makes the triangle of `corner` a, b, c from there on, with these twins of a-b, b-c and c-a. */
static void put(iw_tin *tin, uint32_t corner, const uint32_t vertices[3], const uint32_t twins[3]) {
    for (int k = 0; k < 3; k++, corner = iw_next_corner(corner)) {
        tin->corners[corner] = vertices[k];
        tin->corner_at[vertices[k]] = corner;
        link_twins(tin, corner, twins[k]);
    }
}
#define THREE(a, b, c) ((const uint32_t[3]){(a), (b), (c)})

static void vacate(iw_tin *tin, uint32_t triangle, uint32_t next) {
    for (uint32_t c = 3 * triangle; c < 3 * triangle + 3; c++) {
        tin->corners[c] = IW_NONE;
        tin->twins[c] = next;
    }
    tin->count.vacant = triangle;
}

/* Returns its first corner. */
static uint32_t new_triangle(iw_tin *tin) {
    if (tin->count.vacant == IW_NONE) vacate(tin, tin->count.slots++, IW_NONE);
    const uint32_t triangle = tin->count.vacant;
    iw_tin_touch(tin, triangle);
    tin->count.vacant = tin->twins[3 * triangle];
    tin->count.triangles++;
    return 3 * triangle;
}

bool iw_tin_create(iw_tin *tin, const iw_spot_height *spots, uint32_t spot_count, const uint32_t first[3]) {
    const size_t capacity = iw_tin_capacity(spot_count);
    *tin = (iw_tin){.spots = spots, .count.vacant = IW_NONE};
    if (!IW_NEW(tin->corners, 3 * capacity) || !IW_NEW(tin->twins, 3 * capacity) ||
        !IW_NEW_ZERO(tin->corner_at, spot_count) || !IW_NEW(tin->changes, capacity) ||
        !IW_NEW_ZERO(tin->change_of, capacity))
        return false;
    put(tin, new_triangle(tin), first, THREE(IW_NONE, IW_NONE, IW_NONE));
    iw_tin_mark(tin);
    return true;
}

void iw_tin_free(iw_tin *tin) {
    IW_FREE(tin->corners, tin->twins, tin->corner_at, tin->changes, tin->change_of);
    *tin = (iw_tin){0};
}

uint32_t iw_tin_first_corner(const iw_tin *tin, uint32_t vertex) {
    const uint32_t start = tin->corner_at[vertex];
    uint32_t corner = start;
    while (tin->twins[corner] != IW_NONE) {
        corner = iw_next_corner(tin->twins[corner]);
        if (corner == start) break;
    }
    return corner;
}

uint32_t iw_tin_edge(const iw_tin *tin, uint32_t a, uint32_t b) {
    const uint32_t first = iw_tin_first_corner(tin, a);
    uint32_t c = first;
    while (c != IW_NONE && tin->corners[iw_next_corner(c)] != b) c = iw_tin_corner_after(tin, c, first);
    return c;
}

static bool lies_beyond(const iw_tin *tin, uint32_t edge, const iw_spot_height *place) {
    return iw_turn(iw_tin_spot(tin, edge), iw_tin_spot(tin, iw_next_corner(edge)), place) < 0;
}

bool iw_tin_locate(const iw_tin *tin, const iw_spot_height *place, uint32_t *edge) {
    /* Where the triangulation is not Delaunay, a walk that always prefers one side can go in circles. */
    uint32_t dice = *edge;
    for (bool beyond = lies_beyond(tin, *edge, place);; beyond = true) {
        if (beyond && tin->twins[*edge] == IW_NONE) return false;
        const uint32_t entry = beyond ? tin->twins[*edge] : *edge;
        const uint32_t exits[2] = {iw_next_corner(entry), iw_previous_corner(entry)};
        dice = dice * 1664525u + 1013904223u;
        *edge = exits[dice >> 31];
        if (lies_beyond(tin, *edge, place)) continue;
        *edge = exits[1 - (dice >> 31)];
        if (!lies_beyond(tin, *edge, place)) return true;
    }
}

void iw_tin_mark(iw_tin *tin) {
    tin->marked = tin->count;
    tin->change_count = 0;
}

static uint32_t least_vertex(const iw_tin *tin, uint32_t triangle) {
    const uint32_t *v = tin->corners + 3 * triangle, of_two = v[0] < v[1] ? v[0] : v[1];
    return of_two < v[2] ? of_two : v[2];
}

/* A counting sort, for which `corner_at` and the log lend their room. */
void iw_tin_sort(iw_tin *tin, uint32_t spot_count) {
    uint32_t *starts = memset(tin->corner_at, 0, spot_count * sizeof *starts), *numbers = tin->change_of;
    for (uint32_t t = 0; t < tin->count.slots; t++)
        if (iw_tin_in_use(tin, t)) numbers[t] = starts[least_vertex(tin, t)]++;
    for (uint32_t s = 0, total = 0; s < spot_count; s++) {
        total += starts[s];
        starts[s] = total - starts[s];
    }
    for (uint32_t t = 0; t < tin->count.slots; t++)
        if (iw_tin_in_use(tin, t)) numbers[t] += starts[least_vertex(tin, t)];
    for (uint32_t c = 0; c < 3 * tin->count.slots; c++) {
        if (tin->corners[c] == IW_NONE) continue;
        const uint32_t twin = tin->twins[c];
        tin->changes[numbers[c / 3]].corners[c % 3] = tin->corners[c];
        tin->changes[numbers[c / 3]].twins[c % 3] = twin == IW_NONE ? twin : 3 * numbers[twin / 3] + twin % 3;
    }
    tin->count = (iw_tin_counts){tin->count.triangles, tin->count.triangles, IW_NONE};
    for (uint32_t c = 0; c < 3 * tin->count.slots; c++) {
        tin->corners[c] = tin->changes[c / 3].corners[c % 3];
        tin->twins[c] = tin->changes[c / 3].twins[c % 3];
        tin->corner_at[tin->corners[c]] = c;
    }
    iw_tin_mark(tin);
}

void iw_tin_touch(iw_tin *tin, uint32_t triangle) {
    if (iw_tin_is_logged(tin, triangle)) return;
    tin->change_of[triangle] = tin->change_count;
    iw_tin_change *change = &tin->changes[tin->change_count++];
    change->triangle = triangle;
    memcpy(change->corners, tin->corners + 3 * triangle, sizeof change->corners);
    memcpy(change->twins, tin->twins + 3 * triangle, sizeof change->twins);
}

/* The last first: a triangle may be logged with twins that had changed, and earlier entries put those right.
 */
void iw_tin_undo(iw_tin *tin) {
    for (uint32_t i = tin->change_count; i-- > 0;) {
        const iw_tin_change *change = &tin->changes[i];
        if (change->corners[0] == IW_NONE)
            vacate(tin, change->triangle, change->twins[0]);
        else
            put(tin, 3 * change->triangle, change->corners, change->twins);
    }
    tin->count = tin->marked;
    tin->change_count = 0;
}

void iw_tin_extend(iw_tin *tin, uint32_t edge, uint32_t spot) {
    iw_tin_touch(tin, edge / 3);
    put(tin, new_triangle(tin), THREE(tin->corners[iw_next_corner(edge)], tin->corners[edge], spot),
        THREE(edge, IW_NONE, IW_NONE));
}

/* Shortens the half-edge a-b to a-spot, and returns the new half-edge spot-b. Neither has a twin yet. */
static uint32_t split_half_edge(iw_tin *tin, uint32_t edge, uint32_t spot) {
    const uint32_t next = iw_next_corner(edge), previous = iw_previous_corner(edge);
    const uint32_t a = tin->corners[edge], b = tin->corners[next], c = tin->corners[previous];
    const uint32_t bc = tin->twins[next], added = new_triangle(tin);
    put(tin, edge, THREE(a, spot, c), THREE(IW_NONE, added + 2, tin->twins[previous]));
    put(tin, added, THREE(spot, b, c), THREE(IW_NONE, bc, next));
    return added;
}

void iw_tin_split(iw_tin *tin, uint32_t triangle, uint32_t spot) {
    const uint32_t first = 3 * triangle;
    iw_tin_touch(tin, triangle);
    for (uint32_t edge = first; edge < first + 3; edge++) {
        if (iw_turn(iw_tin_spot(tin, edge), iw_tin_spot(tin, iw_next_corner(edge)), &tin->spots[spot]) != 0)
            continue;
        const uint32_t twin = tin->twins[edge];
        if (twin != IW_NONE) iw_tin_touch(tin, twin / 3);
        const uint32_t second = split_half_edge(tin, edge, spot);
        if (twin == IW_NONE) return;
        link_twins(tin, edge, split_half_edge(tin, twin, spot));
        link_twins(tin, twin, second);
        return;
    }
    const uint32_t a = tin->corners[first], b = tin->corners[first + 1], c = tin->corners[first + 2];
    const uint32_t second = new_triangle(tin), third = new_triangle(tin);
    put(tin, second, THREE(b, c, spot), THREE(tin->twins[first + 1], IW_NONE, IW_NONE));
    put(tin, third, THREE(c, a, spot), THREE(tin->twins[first + 2], IW_NONE, second + 1));
    put(tin, first, THREE(a, b, spot), THREE(tin->twins[first], second + 2, third + 1));
}

bool iw_tin_can_flip(const iw_tin *tin, uint32_t edge) {
    const uint32_t twin = tin->twins[edge];
    if (twin == IW_NONE) return false;
    const iw_spot_height *c = iw_tin_spot(tin, iw_previous_corner(edge)),
                         *d = iw_tin_spot(tin, iw_previous_corner(twin));
    return iw_turn(c, iw_tin_spot(tin, edge), d) > 0 && iw_turn(c, d, iw_tin_spot(tin, twin)) > 0;
}

void iw_tin_flip(iw_tin *tin, uint32_t edge) {
    const uint32_t twin = tin->twins[edge], across = iw_previous_corner(edge),
                   facing = iw_previous_corner(twin);
    const uint32_t a = tin->corners[edge], b = tin->corners[twin], c = tin->corners[across],
                   d = tin->corners[facing];
    const uint32_t ad = tin->twins[iw_next_corner(twin)], db = tin->twins[facing],
                   bc = tin->twins[iw_next_corner(edge)];
    iw_tin_touch(tin, edge / 3);
    iw_tin_touch(tin, twin / 3);
    put(tin, across, THREE(c, a, d), THREE(tin->twins[across], ad, twin));
    put(tin, twin, THREE(c, d, b), THREE(iw_next_corner(edge), db, bc));
}

bool iw_tin_can_move(const iw_tin *tin, uint32_t vertex, uint32_t spot) {
    const iw_spot_height *to = &tin->spots[spot];
    const uint32_t first = iw_tin_first_corner(tin, vertex);
    uint32_t last = first;
    for (uint32_t c = first; c != IW_NONE; c = iw_tin_corner_after(tin, c, first)) {
        const iw_spot_height *a = iw_tin_spot(tin, iw_next_corner(c)),
                             *b = iw_tin_spot(tin, iw_previous_corner(c));
        if (a != to && b != to && iw_turn(to, a, b) <= 0) return false;
        last = c;
    }
    if (tin->twins[first] != IW_NONE) return true;
    const iw_spot_height *a = iw_tin_spot(tin, iw_next_corner(first)),
                         *b = iw_tin_spot(tin, iw_previous_corner(last));
    return iw_turn(a, b, &tin->spots[vertex]) == 0 && iw_turn(a, b, to) == 0;
}

void iw_tin_move(iw_tin *tin, uint32_t vertex, uint32_t spot) {
    const uint32_t first = iw_tin_first_corner(tin, vertex);
    uint32_t flat[2], flat_count = 0; /* in each triangle that vanishes, the edge from the spot to itself */
    for (uint32_t c = first; c != IW_NONE; c = iw_tin_corner_after(tin, c, first)) {
        const uint32_t next = iw_next_corner(c), previous = iw_previous_corner(c);
        iw_tin_touch(tin, c / 3);
        tin->corners[c] = spot;
        if (tin->corners[next] == spot || tin->corners[previous] == spot) {
            flat[flat_count++] = tin->corners[next] == spot ? c : previous;
            continue;
        }
        tin->corner_at[spot] = c;
        tin->corner_at[tin->corners[next]] = next;
        tin->corner_at[tin->corners[previous]] = previous;
    }
    for (uint32_t i = 0; i < flat_count; i++) {
        link_twins(tin, tin->twins[iw_next_corner(flat[i])], tin->twins[iw_previous_corner(flat[i])]);
        vacate(tin, flat[i] / 3, tin->count.vacant);
        tin->count.triangles--;
    }
}
