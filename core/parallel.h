/* The parallel loop. It opens no threads: idle ones of the enclosing OpenMP team help the caller. */
#ifndef IW_CORE_PARALLEL_H
#define IW_CORE_PARALLEL_H

#include "core/status.h"

#include <stddef.h>
#include <stdint.h>

typedef void iw_range_work(void *context, uint32_t begin, uint32_t end);
typedef iw_status iw_range_attempt(void *context, size_t begin, size_t end, iw_error *err);

/* Calls `work` on the ranges of `grain` items that make up 0 .. count, and waits for all. The ranges are
 * handed out in rising order, and do not depend on the number of threads. */
void iw_parallel_for(uint32_t count, uint32_t grain, iw_range_work *work, void *context);

/* The same for light work on arrays that the loops before and after it use too. While they fit the caller's
 * cache, moving them to another costs what sharing saves. So a few ranges make one, and results must not
 * depend on them. */
void iw_parallel_sweep(uint32_t count, uint32_t grain, iw_range_work *work, void *context);

/* As iw_parallel_for, for work that can fail. The status and message are those of the lowest range that
 * fails, and higher ones may be left out. A `grain` of 0 counts as 1. */
iw_status iw_parallel_try(size_t count, size_t grain, iw_range_attempt *work, void *context, iw_error *err);

#endif
