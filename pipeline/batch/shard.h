/* Which shard a step belongs to. It follows from the step alone, so none is missed when other inputs come or
 * go. */
#ifndef IW_PIPELINE_BATCH_SHARD_H
#define IW_PIPELINE_BATCH_SHARD_H

#include <stdint.h>

/* `typed` is the file as the job names it, and `index` the step's position in that file. Files that are
 * numbered at even intervals are dealt out nearly in turn, and others as if by lot. */
int64_t iw_shard_of(const char *typed, int64_t index, int64_t shards);

#endif
