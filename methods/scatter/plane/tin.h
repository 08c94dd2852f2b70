/* A triangulated irregular network: a triangulation of some spots that covers their convex hull. Corners and
 * half-edges are numbered as in core/mesh.h, and a vertex has its spot's number. Changes are logged, so that
 * a caller can look at them or take them back. */
#ifndef IW_METHODS_SCATTER_PLANE_TIN_H
#define IW_METHODS_SCATTER_PLANE_TIN_H

#include "core/mesh.h"
#include "methods/scatter/plane/exact.h"

/* A triangle as it was before its first change. */
typedef struct {
    uint32_t triangle, corners[3], twins[3];
} iw_tin_change;

typedef struct {
    uint32_t slots;     /* in use or vacant; a vacant one has IW_NONE for its corners */
    uint32_t triangles; /* in use */
    uint32_t vacant;    /* the first of a list through the twins, or IW_NONE */
} iw_tin_counts;

typedef struct {
    const iw_spot_height *spots; /* borrowed */
    uint32_t *corners, *twins;
    uint32_t *corner_at; /* for each spot one of its corners, if it is a vertex */
    iw_tin_counts count, marked;
    iw_tin_change *changes; /* since the mark */
    uint32_t change_count;
    uint32_t *change_of; /* for each triangle its place among the changes, if it has one */
    /* Unless null, names the edges that stay even if they are not Delaunay. */
    bool (*is_fixed)(const void *context, uint32_t a, uint32_t b);
    const void *context;
} iw_tin;

/* Enough slots for any triangulation of that many spots. */
static inline size_t iw_tin_capacity(uint32_t spot_count) {
    return 2 * (size_t)spot_count;
}

/* Starts with one counter-clockwise triangle, and with all the room that it can need, so that nothing below
 * fails. False when out of memory. The caller frees it either way. */
bool iw_tin_create(iw_tin *tin, const iw_spot_height *spots, uint32_t spot_count, const uint32_t first[3]);
void iw_tin_free(iw_tin *tin);

static inline const iw_spot_height *iw_tin_spot(const iw_tin *tin, uint32_t corner) {
    return &tin->spots[tin->corners[corner]];
}
/* Where a place lies along a half-edge: 0 at its start and 1 at its end. */
static inline double iw_tin_share_along(const iw_tin *tin, uint32_t edge, const iw_spot_height *p) {
    const iw_spot_height *a = iw_tin_spot(tin, edge), *b = iw_tin_spot(tin, iw_next_corner(edge));
    const double x = b->x - a->x, y = b->y - a->y;
    return ((p->x - a->x) * x + (p->y - a->y) * y) / (x * x + y * y);
}

static inline bool iw_tin_is_fixed(const iw_tin *tin, uint32_t edge) {
    return tin->is_fixed &&
           tin->is_fixed(tin->context, tin->corners[edge], tin->corners[iw_next_corner(edge)]);
}

static inline bool iw_tin_in_use(const iw_tin *tin, uint32_t triangle) {
    return tin->corners[3 * triangle] != IW_NONE;
}
static inline bool iw_tin_has_vertex(const iw_tin *tin, uint32_t spot) {
    return tin->corner_at[spot] < 3 * tin->count.slots && tin->corners[tin->corner_at[spot]] == spot;
}

/* The triangle's corner that lies at that place, or IW_NONE. */
static inline uint32_t iw_tin_corner_on(const iw_tin *tin, uint32_t triangle, const iw_spot_height *place) {
    for (uint32_t c = 3 * triangle; c < 3 * triangle + 3; c++)
        if (iw_tin_spot(tin, c)->x == place->x && iw_tin_spot(tin, c)->y == place->y) return c;
    return IW_NONE;
}

/* The corner from which iw_tin_corner_after visits all of a vertex's; on the hull it starts a hull edge. */
uint32_t iw_tin_first_corner(const iw_tin *tin, uint32_t vertex);

/* The same vertex's next corner counter-clockwise, or IW_NONE after the last. */
static inline uint32_t iw_tin_corner_after(const iw_tin *tin, uint32_t corner, uint32_t first) {
    const uint32_t next = tin->twins[iw_previous_corner(corner)];
    return next == first ? IW_NONE : next;
}

/* The half-edge from a to b, or IW_NONE. */
uint32_t iw_tin_edge(const iw_tin *tin, uint32_t a, uint32_t b);

/* Walks from the corner `*edge` towards `place`. True with a half-edge of a triangle that holds it, rim
 * included, or false with a hull edge that it lies beyond. */
bool iw_tin_locate(const iw_tin *tin, const iw_spot_height *place, uint32_t *edge);

/* Numbers the triangles in the order of their spots, so that neighbours lie close in memory. Empties the log.
 */
void iw_tin_sort(iw_tin *tin, uint32_t spot_count);

/* Empties the log. */
void iw_tin_mark(iw_tin *tin);

static inline bool iw_tin_is_logged(const iw_tin *tin, uint32_t triangle) {
    const uint32_t place = tin->change_of[triangle];
    return place < tin->change_count && tin->changes[place].triangle == triangle;
}

/* Logs a triangle, for a caller that changes something of its own about it. */
void iw_tin_touch(iw_tin *tin, uint32_t triangle);

/* Goes back to the mark. */
void iw_tin_undo(iw_tin *tin);

/* Adds a vertex that lies beyond this hull edge alone. */
void iw_tin_extend(iw_tin *tin, uint32_t edge, uint32_t spot);

/* Adds a vertex that lies in the triangle or on its rim, but on no corner. */
void iw_tin_split(iw_tin *tin, uint32_t triangle, uint32_t spot);

/* Whether the edge is the diagonal of a strictly convex quadrilateral. */
bool iw_tin_can_flip(const iw_tin *tin, uint32_t edge);

/* The corner across from the edge keeps its number and its vertex, and the new edge ends there. */
void iw_tin_flip(iw_tin *tin, uint32_t edge);

/* Whether a vertex can go to a spot that is no vertex, or merge into a neighbour, without folding a triangle
 * or changing the hull. */
bool iw_tin_can_move(const iw_tin *tin, uint32_t vertex, uint32_t spot);
void iw_tin_move(iw_tin *tin, uint32_t vertex, uint32_t spot);

#endif
