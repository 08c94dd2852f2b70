/* One run of the wavelet encoder's stages, for those who try several. */
#ifndef IW_CODING_WAVELET_ENCODER_STAGES_H
#define IW_CODING_WAVELET_ENCODER_STAGES_H

#include "coding/wavelet/encoder/state.h"

iw_wavelet_plan iw_wavelet_plan_for(iw_effort effort);

/* Borrows the contour, and holds no memory yet. */
iw_wavelet_encoder iw_encoder_for(const iw_contour *contour, iw_basis basis, const iw_goal *goal,
                                  iw_wavelet_plan plan);

/* Fills `coded`, which starts zeroed and stays so after a failure. */
iw_status iw_run_stages(iw_wavelet_encoder encoder, const iw_model_observer *observer, iw_coded_brick *coded,
                        iw_brick_report *report);

/* The bytes of all layers. */
size_t iw_coded_size(const iw_coded_brick *coded);

#endif
