/* Takes the blocks of a packed grid through the schedule, within the limit on memory. */
#ifndef IW_METHODS_GRID_BLOCKS_H
#define IW_METHODS_GRID_BLOCKS_H

#include "io/container/packed.h"
#include "pipeline/schedule.h"
#include "volume/array/array.h"

/* The schedule has only its context, state, `release`, and the phases after IW_PHASE_PREPARE. `array` is
 * null, or what the phases read their blocks from. */
iw_status iw_run_blocks(const iw_packed *packed, iw_array *array, const iw_resources *resources,
                        iw_schedule schedule, iw_error *err);

#endif
