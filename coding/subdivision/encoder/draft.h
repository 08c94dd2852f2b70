/* A cascade as a reader will build it, with the points that it should have: all that trials of different
 * quantisers share. */
#ifndef IW_CODING_SUBDIVISION_ENCODER_DRAFT_H
#define IW_CODING_SUBDIVISION_ENCODER_DRAFT_H

#include "coding/subdivision/encoder/encode.h"
#include "coding/subdivision/layers.h"
#include "transform/families/unrefine.h"

/* Zeroed, it is safe to free. */
typedef struct {
    iw_bytes faces; /* the start of the base's chunk */
    iw_coder after; /* the coder as it then stands */
    iw_ancestor base;
    iw_cascade cascade;
    iw_xyz *points;  /* the finest */
    uint16_t *turns; /* null, or where the subject's faces start */

    iw_xyz *coefficients;
    double norms[IW_MAX_LAYERS][IW_DETAIL_KINDS]; /* of the synthesis functions */
    double stray;
} iw_draft;

/* Codes the faces, whose corners become the base's heirs, and leaves the points zero. Fails as
 * iw_cascade_create does. */
iw_status iw_draft_start(iw_draft *draft, iw_basis basis, const iw_polygons *base, int levels, iw_error *err);

/* Fills the last three members from the points. False when out of memory. */
bool iw_draft_analyse(iw_draft *draft);

/* Does both for the subject's own cascade. The draft has no levels if the subject has none. */
iw_status iw_draft_recognise(iw_draft *draft, const iw_subject *subject, iw_basis basis, int most_levels,
                             iw_error *err);
void iw_draft_free(iw_draft *draft);

/* A source whose rounding moves the finest points as much as rounding them to `quantum` cells would; but its
 * base has a quantum of `base_share` times that. */
iw_layer_source iw_draft_source(const iw_draft *draft, double quantum, double base_share, double rounding);

/* Fills `trial` but for its errors, and gives the mesh as decoded. False when out of memory. The caller frees
 * both in any case. */
bool iw_draft_write(const iw_draft *draft, iw_scheme scheme, const iw_layer_source *source,
                    iw_subdivided *trial, iw_patch *decoded);

/* The levels to try after so many, or 0. Only biquintic wavelets, which amplify noise, may gain by fewer. */
static inline int iw_next_depth(const iw_subdivided *best, int tried) {
    return tried > 0 && (best->size == 0 || (best->basis == IW_BASIS_BIQUINTIC && best->levels == tried))
               ? tried - 1
               : 0;
}

#endif
