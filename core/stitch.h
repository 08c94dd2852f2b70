/* Closes the cracks between patches that contour lattices of different strides.
 *
 * Each vertex on a patch's rim is joined to the nearest one of a coarser neighbour, as in the zippering of
 * Turk and Levoy (1994). Where the two differ in topology that leaves small holes, which are then filled. */
#ifndef IW_CORE_STITCH_H
#define IW_CORE_STITCH_H

#include "core/brick.h"
#include "core/patch.h"

/* A patch's joints, and the edges between them. It holds no pointers, so it may be copied as bytes. */
typedef struct iw_rim iw_rim;

typedef struct {
    int rank;      /* patches of one rank meet, and others share no key; a higher one is coarser */
    double stride; /* of its lattice, in cells */
} iw_coarseness;

/* The caller frees it by iw_free. Null when out of memory. */
iw_rim *iw_rim_of(const iw_brick *box, const iw_patch *patch, size_t attribute_count,
                  iw_coarseness coarseness);

int iw_rim_rank(const iw_rim *rim);

/* A multiple of 8. */
size_t iw_rim_bytes(const iw_rim *rim);

/* The triangles that fill the cracks of one surface, in cells from the grid's first sample. Every vertex is a
 * joint. Rims may be null. False when out of memory, leaving the patch empty. */
bool iw_stitch(iw_rim *const *rims, size_t count, iw_patch *patch);

#endif
