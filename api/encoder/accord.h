/* Whether all ranks ask for the same file. */
#ifndef IW_API_ENCODER_ACCORD_H
#define IW_API_ENCODER_ACCORD_H

#include "api/encoder/encoder.h"
#include "pipeline/ranks.h"

/* All ranks call this together. It refuses a path, a key or coordinates that are not rank 0's. */
iw_status iw_check_accord(const iw_encoder *encoder, const char *path, const iw_ranks *ranks, iw_error *err);

#endif
