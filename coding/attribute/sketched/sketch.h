/* An attribute's smooth part in one brick: trilinear on a coarse lattice, and coded as a pyramid of such
 * lattices. It is a function of place, so it serves every coding and every level of detail. */
#ifndef IW_CODING_ATTRIBUTE_SKETCHED_SKETCH_H
#define IW_CODING_ATTRIBUTE_SKETCHED_SKETCH_H

#include "coding/coder.h"
#include "core/brick.h"
#include "core/fixed.h"

/* Values count an attribute's quantum. A bin of the quantiser is this many quanta wide, so that predictions
 * can be finer than it. */
enum { IW_BIN_QUANTA = 64 };
#define IW_VALUE_LIMIT ((int64_t)1 << 42)

/* Nodes lie 2^shift cells apart, from the brick's origin, x fastest. */
typedef struct {
    int shift;
    int32_t size[3];
    int64_t *nodes;
} iw_sketch;

static inline size_t iw_sketch_node_count(const iw_sketch *sketch) {
    return (size_t)sketch->size[0] * (size_t)sketch->size[1] * (size_t)sketch->size[2];
}

/* The lowest node of a point's cell, and the point's place in that cell. */
typedef struct {
    size_t node;
    int32_t fraction[3];
} iw_sketch_place;

/* A point beyond the lattice counts as the nearest one within it. */
static inline iw_sketch_place iw_sketch_locate(const iw_sketch *sketch, iw_vec point) {
    iw_sketch_place place = {0};
    for (int axis = 2; axis >= 0; axis--) {
        const int64_t cells = sketch->size[axis] - 1;
        const int64_t at =
            iw_clamp((int64_t)(point[axis] * IW_FIXED_ONE) >> sketch->shift, 0, cells << IW_FIXED_BITS);
        const int64_t cell = iw_min(at >> IW_FIXED_BITS, cells - 1);
        place.node = place.node * (size_t)sketch->size[axis] + (size_t)cell;
        place.fraction[axis] = (int32_t)(at - (cell << IW_FIXED_BITS));
    }
    return place;
}

int64_t iw_sketch_at(const iw_sketch *sketch, iw_vec point);

/* False when out of memory. The caller frees the nodes even then. */
bool iw_read_sketch(iw_coder *coder, const iw_brick *brick, iw_sketch *sketch);

#endif
