/* From the contour's boundary to the fixed outlines, and the strip of triangles that joins the two. */
#ifndef IW_CODING_WAVELET_ENCODER_OUTLINES_H
#define IW_CODING_WAVELET_ENCODER_OUTLINES_H

#include "coding/wavelet/encoder/state.h"

/* Fills the encoder's sources, boundary and traces. */
iw_status iw_fit_outlines(iw_wavelet_encoder *encoder);

/* A part's contour with a strip added along each boundary loop, so that it ends on the outlines. Every point
 * of the strip lies within twice the curves' tolerance of the contour. */
typedef struct {
    iw_mesh mesh; /* the outlines' points come first, and then the contour's */
    uint32_t border_count, outline_point_count;
    iw_border *borders; /* by rising outline */
} iw_collared;

/* False when out of memory. */
bool iw_collar_part(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part, iw_collared *collared);
void iw_collared_free(iw_collared *collared);

#endif
