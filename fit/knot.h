/* The search that undoes one knot: a few triangles that intersect or lie too far from the contour. It moves
 * single vertices by whole quanta, each time by what shortens the intersections most for its bits. */
#ifndef IW_FIT_KNOT_H
#define IW_FIT_KNOT_H

#include "fit/bins.h"
#include "fit/locator.h"

/* A point that has broken the largest error: of the contour, or of the mesh. */
typedef struct {
    iw_spot spot; /* on the mesh: the point itself, or what was nearest to it */
    bool of_contour;
    iw_vec point; /* of the contour */
} iw_witness;

/* What some of the mesh's vertices follow. */
typedef struct {
    const iw_locator *contour; /* null if they are all fixed */
    float scale;               /* a power of two up to 1, on their moves and on the RMS */
} iw_sheet;

/* One brick's decoded mesh, and what may be done to it. */
typedef struct {
    iw_mesh mesh;
    iw_bins bins;
    iw_vec *origins;   /* by vertex: where it lies for no bits */
    uint8_t *freedoms; /* by vertex: bit a is set if it may move along axis a */
    uint32_t *owners;  /* by vertex: its sheet */
    iw_sheet *sheets;
    iw_vec low, high;    /* a vertex moves only between these */
    float quantum;       /* the coarsest, which is a power of two */
    float finest;        /* the finest, likewise */
    float rms, farthest; /* the usual distance from the contour, and the most to aim at */
    size_t witness_count, witness_capacity;
    iw_witness *witnesses;
} iw_tangle;

typedef struct {
    uint32_t vertex;
    iw_vec to;
} iw_move;

/* Whether a knot is smoothed in that round. It should then come with a ring of vertices more. */
static inline bool iw_knot_smooths(int round) {
    return round >= 2 && round % 2 == 0;
}

/* `pairs` are the self-intersections at its vertices. `moves` comes with the vertices that may move, in
 * rising order, and their places, which it changes. `round` counts the earlier tries: later ones search more
 * widely. False when out of memory. */
bool iw_undo_knot(const iw_tangle *tangle, int round, const uint32_t *pairs, size_t pair_count,
                  iw_move *moves, uint32_t count);

#endif
