/* A mesh while its edges collapse, for the files of this folder. */
#ifndef IW_SIMPLIFY_COLLAPSER_H
#define IW_SIMPLIFY_COLLAPSER_H

#include "simplify/bucket_queue.h"
#include "simplify/cost.h"
#include "simplify/edge_collapse.h"

enum { IW_MOST_REGIONS = 8, IW_LEAST_REGION = 4000, IW_SPENT = UINT8_MAX };

typedef struct {
    uint32_t corner; /* one that leaves it, on the boundary if any is; IW_NONE once it is gone */
    uint32_t mark;
    uint32_t valence;
    bool boundary, sharp;
    bool locked;   /* it has a neighbour in another region */
    uint8_t rests; /* the first sweep that may take it, or IW_SPENT */
    uint8_t marks; /* those of all its corners */
} vertex;

/* An edge is queued under the lower of its two corners. */
struct iw_collapser {
    float longest_edge;
    iw_mesh mesh; /* the corners of a triangle that is gone are IW_NONE */
    uint32_t *twins;
    vertex *vertices;
    iw_quadric *quadrics; /* for the quadric cost, or else null */
    float *inherited;     /* likewise for the published cost: each half-edge's share of earlier collapses */
    float *cost_factors;
    bool *creases; /* by half-edge, or null */
    iw_bucket_queue queue;
    uint32_t highest;  /* the last bucket in use */
    uint32_t *origins; /* each vertex's number in the input */
    bool contour;
    float reached; /* the limit of the last run */
    uint32_t alive, mark;
};

static inline uint32_t turn(const iw_collapser *c, uint32_t corner) {
    return c->twins[iw_previous_corner(corner)];
}
static inline uint32_t end_of(const iw_collapser *c, uint32_t corner) {
    return c->mesh.corners[iw_next_corner(corner)];
}
static inline uint32_t opposite(const iw_collapser *c, uint32_t corner) {
    return c->mesh.corners[iw_previous_corner(corner)];
}
static inline uint32_t edge_of(const iw_collapser *c, uint32_t corner) {
    return c->twins[corner] < corner ? c->twins[corner] : corner;
}

/* Loops over the corners at a vertex. Counting them lets a processor see the end before it gets there. */
#define IW_FOR_CORNERS(k, c, v)                                                                              \
    for (uint32_t k = (c)->vertices[v].corner, left_ = (c)->vertices[v].valence - (c)->vertices[v].boundary; \
         left_ > 0; left_--, k = turn(c, k))

/* Closes the gaps that collapses have left, keeping the order. It ends the queue, and all locks. */
void iw_collapser_compact(iw_collapser *c);

#endif
