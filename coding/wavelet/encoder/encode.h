/* Codes a brick's contour as subdivision-surface wavelets. */
#ifndef IW_CODING_WAVELET_ENCODER_ENCODE_H
#define IW_CODING_WAVELET_ENCODER_ENCODE_H

#include "coding/goal.h"
#include "coding/wavelet/model.h"
#include "transform/surface/basis.h"

/* Fills `coded`, which starts zeroed; an empty contour leaves it empty. `observer`, unless null, sees every
 * modelled decision. The decisions do not depend on the trained weights. */
iw_status iw_wavelet_encode(const iw_contour *contour, iw_basis basis, const iw_goal *goal,
                            const iw_model_observer *observer, iw_coded_brick *coded, iw_brick_report *report,
                            iw_error *err);

#endif
