/* The front between the faces of a base mesh that are coded and those that are not. It is a set of loops of
 * half-edges, each belonging to a face still to come. */
#ifndef IW_CODING_WAVELET_FRONT_H
#define IW_CODING_WAVELET_FRONT_H

#include "core/fixed.h"

enum { IW_MOST_SIDES = 5, IW_FRONT_COLUMNS = 32, IW_FRONT_STOREYS = 256, IW_FRONT_PRIORITIES = 32 };

/* Limits of the format, far above real use, which keep a reader's time in proportion to the base. */
enum { IW_FRONT_MOST_GAPS = 256, IW_FRONT_MOST_POLYGONS = 4096, IW_FRONT_MOST_EFFORT = 65536 };

typedef struct {
    iw_fix at;
    iw_fix normal;          /* the sum over its faces so far */
    uint32_t valence, gaps; /* its edges so far, and its half-edges on the front */
    uint32_t polygons;      /* its faces of more than three sides */
    int16_t blur;
    bool anchor, marked;
} iw_front_vertex;

/* A half-edge, and the gap at the vertex that it leaves. */
typedef struct {
    uint32_t vertex, next, previous; /* `next` is IW_NONE once it has left the front */
    uint32_t next_in[2];             /* its column, and its storey of that */
    uint32_t source;                 /* encoding: the corner that it is in the mesh being coded */
    uint32_t priority;
    int32_t cosine, sine;     /* of the gap */
    int16_t length, depth;    /* iw_log16 of its own, and of the reach of the face behind it */
    uint8_t sides_behind;     /* 0 on an outline */
    iw_fix direction, normal; /* unit vectors: its own, and that of the face behind it */
} iw_front_edge;

/* The columns cut up along z, for a front that has many half-edges above one another. */
typedef struct {
    uint32_t open[IW_FRONT_COLUMNS][IW_FRONT_COLUMNS]; /* how many half-edges each column has */
    uint32_t first[IW_FRONT_COLUMNS][IW_FRONT_COLUMNS][IW_FRONT_STOREYS];
} iw_front_storeys;

/* Start with iw_front_start. Running out of memory sets `failed`, and later calls then do nothing. */
typedef struct {
    iw_front_vertex *vertices;
    iw_front_edge *edges;
    size_t vertex_count, vertex_capacity, edge_count, edge_capacity, open_count;
    struct iw_gap_stack {
        size_t count, capacity;
        uint32_t *edges;
    } gaps[IW_FRONT_PRIORITIES]; /* newest first, which keeps neighbours close in the mesh's order */
    uint32_t waiting;            /* bit p: gaps[p] is not empty */
    uint64_t *nearby;            /* scratch */
    size_t nearby_capacity;
    uint32_t columns[IW_FRONT_COLUMNS][IW_FRONT_COLUMNS]; /* half-edges by their vertex's y and x */
    iw_front_storeys *storeys;                            /* null until the effort calls for them */
    uint64_t effort;   /* the half-edges in the columns that were searched to settle ranks */
    uint64_t compared; /* those that had to be looked at */
    bool failed;
} iw_front;

void iw_front_start(iw_front *front);
void iw_front_free(iw_front *front);

/* iw_log16 of a length, which counts as 1/64 cell or more. */
static inline int iw_span_log(iw_fix vector) {
    return iw_log16(iw_fix_wide_dot(vector, vector) + (1 << 20)) / 2;
}

static inline iw_fix iw_front_at(const iw_front *front, uint32_t edge) {
    return front->vertices[front->edges[edge].vertex].at;
}

/* Of `vertex`, only the place, the blur and the flags may be set. */
void iw_front_add_vertex(iw_front *front, iw_front_vertex vertex);

/* Adds a loop through the last `count` vertices. `inward[k]` roughly points from half-edge k into its face.
 */
void iw_front_add_loop(iw_front *front, uint32_t count, const iw_fix *inward, const uint32_t *sources);

/* A face by its corners. */
typedef struct {
    int size;
    uint32_t vertices[IW_MOST_SIDES];
    uint32_t gaps[IW_MOST_SIDES];    /* the half-edge in whose gap the corner lies; IW_NONE at a new vertex */
    uint32_t sources[IW_MOST_SIDES]; /* encoding: the twin of the corner's half-edge */
} iw_front_face;

/* Moves the front past a face whose vertices are distinct. False if it is then beyond the limits. */
bool iw_front_advance(iw_front *front, const iw_front_face *face);

/* The half-edge with the narrowest gap, which is the likeliest to close; IW_NONE when the front is empty. */
uint32_t iw_front_narrowest(iw_front *front);

/* Half-edges are ranked by their distance from a point. These go from one to its rank, and back; the latter
 * gives IW_NONE for a rank that does not exist. */
uint32_t iw_front_rank(iw_front *front, iw_fix point, uint32_t edge);
uint32_t iw_front_ranked(iw_front *front, iw_fix point, uint32_t rank);

#endif
