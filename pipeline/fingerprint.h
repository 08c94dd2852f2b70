/* A pass over a whole field for its fingerprint alone. */
#ifndef IW_PIPELINE_FINGERPRINT_H
#define IW_PIPELINE_FINGERPRINT_H

#include "pipeline/resources.h"
#include "volume/sampling/fingerprint.h"

iw_status iw_sum_field(iw_field *field, int brick_cells, const iw_resources *resources, iw_sample_sum *sum,
                       iw_error *err);

#endif
