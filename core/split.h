/* Loops that idle threads may help with, from inside a task. */
#ifndef IW_CORE_SPLIT_H
#define IW_CORE_SPLIT_H

#include <stdint.h>

typedef void iw_range_work(void *context, uint32_t begin, uint32_t end);

/* Calls `work` on the ranges of `grain` items that make up 0 .. count, in any order and on any threads of
 * the enclosing parallel region, and waits for all. The ranges do not depend on the number of threads. */
void iw_split(uint32_t count, uint32_t grain, iw_range_work *work, void *context);

#endif
