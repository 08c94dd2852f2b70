/* Writing a fitted brick's chunks. */
#ifndef IW_CODING_WAVELET_ENCODER_WRITE_H
#define IW_CODING_WAVELET_ENCODER_WRITE_H

#include "coding/wavelet/encoder/job.h"

/* `observer` may be null. */
iw_status iw_write_brick(iw_wavelet_job *job, const iw_model_observer *observer, iw_coded_brick *coded);

#endif
