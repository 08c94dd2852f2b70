/* Nudges: small moves of a few vertices, which a decoder makes last of all. They part triangles that would
 * intersect, and restore volumes. */
#ifndef IW_CODING_NUDGES_H
#define IW_CODING_NUDGES_H

#include "coding/coder.h"
#include "core/brick.h"
#include "core/mesh.h"

/* It lasts through a stream. Start it zeroed, but for a writer's `top`. */
typedef struct {
    bool started;
    int top; /* log2 of the coarsest quantum, in fixed point; at most IW_FIXED_BITS */
    iw_bit_model any, finer[3], sizes[3];
} iw_nudge_coder;

/* Writes how far `count` points lie from `origins`, or without those reads that and moves them. With `edges`,
 * each moves only along its own. Returns whether any moves. */
bool iw_code_nudges(iw_nudge_coder *nudges, iw_coder *coder, const iw_vec *origins, const iw_edge *edges,
                    uint32_t count, iw_vec *points);

#endif
