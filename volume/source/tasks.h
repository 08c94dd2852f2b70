/* Spreads the parts of one read over OpenMP tasks. */
#ifndef IW_VOLUME_SOURCE_TASKS_H
#define IW_VOLUME_SOURCE_TASKS_H

#include "core/status.h"

#include <stddef.h>

typedef iw_status (*iw_part_work)(void *context, size_t first, size_t end, iw_error *err);

/* Calls `work` on ranges of at most `grain` items that together cover `count`. On failure some ranges may be
 * left out, and the status and message are those of one that failed. */
iw_status iw_spread(size_t count, size_t grain, iw_part_work work, void *context, iw_error *err);

#endif
