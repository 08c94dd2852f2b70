/* Runs every task of a plan, on one process or on many. */
#ifndef IW_PIPELINE_BATCH_RUN_H
#define IW_PIPELINE_BATCH_RUN_H

#include "pipeline/batch/task.h"

/* Called on the leader, for one outcome at a time. A failure ends the job. */
typedef struct {
    iw_status (*hear)(void *context, const iw_outcome *outcome, iw_error *err);
    void *context;
} iw_listener;

/* One process takes small steps side by side, each with its share of the memory, and large ones in turn.
 * Ranks take whole steps as they become free. The last few steps, if they are large enough to gain by it, are
 * taken one after another by all ranks, which share their bricks. */
iw_status iw_job_run(const iw_job *job, const iw_ranks *ranks, const iw_listener *listener, iw_error *err);

#endif
