/* Which points of an outline are vertices of the base mesh. */
#ifndef IW_CODING_WAVELET_ANCHORS_H
#define IW_CODING_WAVELET_ANCHORS_H

#include "coding/wavelet/model.h"
#include "transform/surface/outline.h"

/* Codes a rising list of points that includes the corners, into `anchors`, which has room for all the
 * outline's points. Returns its length. `wanted` is null when reading. */
uint32_t iw_code_anchors(iw_model *model, const iw_outline *outline, bool exact, const uint32_t *wanted,
                         uint32_t wanted_count, uint32_t *anchors);

#endif
