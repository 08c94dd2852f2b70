#include "methods/scatter/plane/delaunay.h"

#include "core/alloc.h"
#include "core/random.h"
#include "core/sort.h"

static bool should_flip(const iw_tin *tin, uint32_t edge) {
    const uint32_t twin = tin->twins[edge];
    return twin != IW_NONE &&
           iw_in_circle(iw_tin_spot(tin, edge), iw_tin_spot(tin, twin),
                        iw_tin_spot(tin, iw_previous_corner(edge)),
                        iw_tin_spot(tin, iw_previous_corner(twin))) > 0 &&
           !iw_tin_is_fixed(tin, edge);
}

static void flip_around(iw_tin *tin, uint32_t vertex) {
    const uint32_t first = iw_tin_first_corner(tin, vertex);
    for (uint32_t c = first; c != IW_NONE; c = iw_tin_corner_after(tin, c, first))
        while (should_flip(tin, iw_next_corner(c))) iw_tin_flip(tin, iw_next_corner(c));
}

/* Makes the edges between the logged triangles Delaunay. */
static void flip_within_log(iw_tin *tin) {
    for (bool flipped = true; flipped;) {
        flipped = false;
        for (uint32_t i = 0; i < tin->change_count; i++) {
            const uint32_t t = tin->changes[i].triangle;
            for (uint32_t edge = 3 * t; edge < 3 * t + 3 && iw_tin_in_use(tin, t); edge++) {
                const uint32_t twin = tin->twins[edge];
                if (twin == IW_NONE || !iw_tin_is_logged(tin, twin / 3) || !should_flip(tin, edge)) continue;
                iw_tin_flip(tin, edge);
                flipped = true;
            }
        }
    }
}

bool iw_delaunay_start(iw_tin *tin, const iw_spots *spots, const iw_spot_height *places, uint32_t count) {
    /* Corners are added by halving their gaps: in their own order, a long hull takes quadratic time. */
    const uint32_t *hull = spots->hull;
    uint32_t stride = 1;
    while (4 * stride < spots->hull_count) stride *= 2;
    if (!iw_tin_create(tin, places, count, (const uint32_t[3]){hull[0], hull[stride], hull[2 * stride]}))
        return false;
    for (uint32_t i = 3 * stride; stride > 0; stride /= 2, i = stride)
        for (; i < spots->hull_count; i += 2 * stride) {
            iw_tin_extend(tin, iw_tin_first_corner(tin, hull[i - stride]), hull[i]);
            flip_around(tin, hull[i]);
        }
    return true;
}

void iw_delaunay_insert(iw_tin *tin, uint32_t triangle, uint32_t spot) {
    iw_tin_split(tin, triangle, spot);
    flip_around(tin, spot);
}

enum { HILBERT_BITS = 29 };

/* The place of a cell along Hilbert's curve through a square with that many bits of x and of y. */
static uint64_t hilbert_place(uint32_t x, uint32_t y) {
    uint64_t place = 0;
    for (int bit = HILBERT_BITS - 1; bit >= 0; bit--) {
        const uint32_t right = x >> bit & 1, up = y >> bit & 1;
        place = place << 2 | (3 * right ^ up);
        /* The lower quarters hold the curve mirrored in one diagonal or the other. */
        const uint32_t swap = (x ^ y) & (up - 1), invert = -right & (up - 1);
        x ^= swap ^ invert;
        y ^= swap ^ invert;
    }
    return place;
}

/* In random rounds of growing size, which keeps the flips few, and within each along a curve, which keeps the
 * walks short: Amenta, Choi and Rote, "Incremental Constructions con BRIO". */
bool iw_delaunay_insert_all(iw_tin *tin, const iw_spots *spots) {
    iw_keyed *order = NULL;
    if (!IW_NEW(order, 2 * (size_t)spots->count)) return false;
    uint32_t count = 0;
    const double scale =
        ((1 << HILBERT_BITS) - 1) / fmax(spots->high[0] - spots->low[0], spots->high[1] - spots->low[1]);
    for (uint32_t s = 0; s < spots->count; s++) {
        const uint64_t round = (uint64_t)(31 - __builtin_clzll(iw_hash(s) | 1) / 3);
        const uint64_t place = hilbert_place((uint32_t)((spots->at[s].x - spots->low[0]) * scale),
                                             (uint32_t)((spots->at[s].y - spots->low[1]) * scale));
        if (!iw_tin_has_vertex(tin, s)) order[count++] = (iw_keyed){round << 2 * HILBERT_BITS | place, s};
    }
    iw_sort_keyed(order, order + count, count);
    for (uint32_t i = 0, edge = tin->corner_at[spots->hull[0]]; i < count; i++) {
        iw_tin_mark(tin);
        (void)iw_tin_locate(tin, &spots->at[order[i].index], &edge);
        iw_delaunay_insert(tin, edge / 3, order[i].index);
    }
    iw_free(order);
    return true;
}

static bool merge_into_neighbour(iw_tin *tin, uint32_t vertex) {
    const uint32_t first = iw_tin_first_corner(tin, vertex);
    for (uint32_t c = first; c != IW_NONE; c = iw_tin_corner_after(tin, c, first)) {
        const uint32_t neighbour = tin->corners[iw_next_corner(c)];
        if (!iw_tin_can_move(tin, vertex, neighbour)) continue;
        iw_tin_move(tin, vertex, neighbour);
        return true;
    }
    return false;
}

/* Each flip takes one edge from the vertex. With three left, or two along the hull, it can merge. */
bool iw_delaunay_remove(iw_tin *tin, uint32_t vertex) {
    while (!merge_into_neighbour(tin, vertex)) {
        const uint32_t first = iw_tin_first_corner(tin, vertex);
        uint32_t c = first;
        while (c != IW_NONE && !iw_tin_can_flip(tin, c)) c = iw_tin_corner_after(tin, c, first);
        if (c == IW_NONE) {
            iw_tin_undo(tin);
            return false;
        }
        iw_tin_flip(tin, c);
    }
    flip_within_log(tin);
    return true;
}

/* The ends of edges that wait for a flip. */
typedef struct {
    uint32_t (*ends)[2];
    size_t count, capacity;
} edge_list;

static bool append_edge(edge_list *list, uint32_t a, uint32_t b) {
    if (!IW_RESERVE(list->ends, list->capacity, list->count + 1)) return false;
    list->ends[list->count][0] = a;
    list->ends[list->count++][1] = b;
    return true;
}

/* Lists none if a-b is an edge or meets a vertex. */
static bool list_crossings(const iw_tin *tin, uint32_t a, uint32_t b, edge_list *list) {
    const iw_spot_height *from = &tin->spots[a], *to = &tin->spots[b];
    const uint32_t first = iw_tin_first_corner(tin, a);
    uint32_t c = first;
    while (c != IW_NONE && !(iw_turn(from, to, iw_tin_spot(tin, iw_next_corner(c))) < 0 &&
                             iw_turn(from, to, iw_tin_spot(tin, iw_previous_corner(c))) > 0))
        c = iw_tin_corner_after(tin, c, first);
    if (c == IW_NONE) return true;
    for (uint32_t edge = iw_next_corner(c);;) {
        const uint32_t twin = tin->twins[edge], ahead = iw_previous_corner(twin);
        if (!append_edge(list, tin->corners[edge], tin->corners[twin])) return false;
        const double side = iw_turn(from, to, iw_tin_spot(tin, ahead));
        if (side == 0 && tin->corners[ahead] != b) list->count = 0;
        if (side == 0) return true;
        edge = side < 0 ? ahead : iw_next_corner(twin);
    }
}

/* After Sloan, "A Fast Algorithm for Generating Constrained Delaunay Triangulations". */
bool iw_delaunay_enforce(iw_tin *tin, uint32_t a, uint32_t b) {
    edge_list waiting = {0};
    bool room = list_crossings(tin, a, b, &waiting);
    const size_t most_flips = 16 * waiting.count * waiting.count;
    iw_tin_mark(tin);
    for (size_t i = 0; room && i < waiting.count && i < most_flips; i++) {
        uint32_t c = waiting.ends[i][0], d = waiting.ends[i][1];
        const uint32_t edge = iw_tin_edge(tin, c, d);
        if (iw_tin_can_flip(tin, edge)) {
            c = tin->corners[iw_previous_corner(edge)];
            d = tin->corners[iw_previous_corner(tin->twins[edge])];
            iw_tin_flip(tin, edge);
        }
        const double side = iw_turn(&tin->spots[a], &tin->spots[b], &tin->spots[c]);
        if (side * iw_turn(&tin->spots[a], &tin->spots[b], &tin->spots[d]) < 0)
            room = append_edge(&waiting, c, d);
    }
    flip_within_log(tin);
    iw_free(waiting.ends);
    return room;
}
