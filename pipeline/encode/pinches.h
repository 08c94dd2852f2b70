/* The pass that finds where a refined mesh's contour would be pinched. Only missing samples make that so. */
#ifndef IW_PIPELINE_ENCODE_PINCHES_H
#define IW_PIPELINE_ENCODE_PINCHES_H

#include "contour/sieve.h"
#include "pipeline/pass.h"
#include "pipeline/ranks.h"

/* Gives the sieve its pinches, within the memory of the pass that comes next. All ranks call this together.
 * On other grids it reads nothing. */
iw_status iw_share_pinches(const iw_pass *next, iw_sieve *sieve, const iw_ranks *ranks,
                           const iw_resources *resources, iw_error *err);

#endif
