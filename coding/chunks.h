/* What a coding hands to the container for one brick, and what it gets back. */
#ifndef IW_CODING_CHUNKS_H
#define IW_CODING_CHUNKS_H

#include "core/bytes.h"

enum { IW_MAX_LEVELS = 7, IW_MAX_LAYERS = IW_MAX_LEVELS + 1 };

/* Layer 0 is the base and layer n holds the details of level n. Any chunk may be empty. */
typedef struct {
    iw_bytes seams; /* what the brick shares with the bricks behind its three lower faces */
    iw_bytes layers[IW_MAX_LAYERS];
    iw_bytes order;  /* not stored: the contour's parts as they decode, a uint32_t each; empty if in order */
    iw_bytes fringe; /* not stored either: see fit/fringes.h */
} iw_coded_brick;

/* A layer that was cut off or not asked for is empty, and its details count as zero. */
typedef struct {
    iw_span seams;
    iw_span upper_seams[3]; /* the seam chunk of the brick behind the upper face on each axis */
    iw_span layers[IW_MAX_LAYERS];
} iw_brick_chunks;

static inline void iw_coded_brick_free(iw_coded_brick *coded) {
    iw_bytes_free(&coded->seams);
    iw_bytes_free(&coded->order);
    iw_bytes_free(&coded->fringe);
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++) iw_bytes_free(&coded->layers[layer]);
}

#endif
