#include "methods/grid/blocks.h"

#include "core/fixed.h"
#include "io/file/spool.h"
#include "pipeline/memory.h"

static const size_t MOST_CACHE = (size_t)1 << 30;

iw_status iw_run_blocks(const iw_packed *packed, iw_array *array, const iw_resources *resources,
                        iw_schedule schedule, iw_error *err) {
    const size_t samples = iw_array_count(packed->block);
    const size_t each = iw_packed_block_bytes(packed) + (array ? iw_array_read_bytes(array, samples) : 0);
    schedule.count = iw_packed_count(packed);
    const iw_needs needs = {.fixed = IW_SPOOL_MEMORY + 32 * (size_t)schedule.count, .window = 1};
    const iw_shares shares = iw_share_memory(&needs, resources);
    if (resources->memory && shares.budget <= each)
        return iw_refuse_memory(&needs, resources->memory, each, err);
    /* A block that waits for its turn holds only its stream, which `each` counts. */
    schedule.threads =
        (int)iw_clamp((int64_t)(shares.budget / each), 1, iw_min(shares.threads, schedule.count));
    schedule.window = 2 * schedule.threads;
    schedule.budget = SIZE_MAX;
    schedule.monitor = resources->monitor;
    const size_t used = (size_t)schedule.threads * each,
                 cache = shares.cache + (shares.budget > used ? shares.budget - used : 0);
    if (array) iw_array_limit_cache(array, cache < MOST_CACHE ? cache : MOST_CACHE);
    return iw_schedule_run(&schedule, err);
}
