/* Writing a fitted brick's chunks. */
#ifndef IW_PIPELINE_WAVELET_WRITE_H
#define IW_PIPELINE_WAVELET_WRITE_H

#include "pipeline/wavelet/job.h"

/* `observer` may be null. */
iw_status iw_write_brick(iw_wavelet_job *job, const iw_model_observer *observer, iw_coded_brick *coded);

#endif
