/* Writing a fitted brick's chunks. */
#ifndef IW_CODING_WAVELET_ENCODER_WRITE_H
#define IW_CODING_WAVELET_ENCODER_WRITE_H

#include "coding/wavelet/encoder/state.h"

/* `observer` may be null. */
iw_status iw_write_brick(iw_wavelet_encoder *encoder, const iw_model_observer *observer,
                         iw_coded_brick *coded);

#endif
