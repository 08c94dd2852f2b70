/* The signs of a field on a coarse lattice (core/octree.h), and their contour. Signs are sampled and never
 * averaged, since a mean erases thin sheets and tubes. */
#ifndef IW_CONTOUR_COARSE_H
#define IW_CONTOUR_COARSE_H

#include "contour/sieve.h"
#include "core/bytes.h"
#include "core/octree.h"

typedef enum { IW_OUTSIDE, IW_INSIDE, IW_MISSING, IW_MIXED } iw_sign;

/* Dropping a component turns the signs that it encloses. A brick cannot tell whether a large one encloses its
 * origin, so its signs are right only up to one turn of them all, which `turns` lets its neighbours settle.
 */
typedef struct {
    uint8_t halvings;
    uint8_t sign;  /* an iw_sign: of all its lattice's samples, unless it is IW_MIXED */
    uint8_t turns; /* bit c: corner c, numbered as a cell's, is turned against its origin */
} iw_coarse_brick;

/* If the signs are mixed, it appends them to `signs`: two bits each, x fastest. */
iw_status iw_coarse_signs(const iw_sieve *sieve, const iw_samples *samples, int halvings,
                          iw_coarse_brick *coarse, iw_bytes *signs, iw_error *err);

/* What they take of `signs`. */
size_t iw_coarse_bytes(const iw_brick *brick, int halvings);

typedef struct {
    iw_sign sign;
    bool turned;
    const uint8_t *signs; /* if they are mixed; they last until the next call */
} iw_brick_signs;

/* Gives back what iw_coarse_signs made with these `halvings`. */
typedef struct {
    iw_status (*get)(void *context, const iw_brick *brick, iw_brick_signs *signs, iw_error *err);
    void *context;
    int halvings;
} iw_sign_source;

/* Contours a node of the source's lattice, or of a coarser one, as the brick `node->lattice`. The caller
 * frees the contour, also after a failure. */
iw_status iw_contour_node(const iw_node *node, const iw_sign_source *source, iw_contour *contour,
                          iw_error *err);

#endif
