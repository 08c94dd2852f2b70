#include "pipeline/batch/run.h"

#include "io/file/output.h"
#include "io/file/path.h"
#include "pipeline/pass.h"

#include <string.h>

typedef struct {
    const iw_job *job;
    const iw_listener *listener;
    int64_t whole; /* how many tasks, from the first, go to one rank each */
} running;

static void sweep_folders(const iw_plan *plan) {
    const char *swept = NULL;
    for (size_t i = 0; i < plan->isovalue_count; i++)
        for (size_t t = 0; t < iw_plan_count(plan); t++) {
            const char *path = iw_plan_output(plan, iw_plan_task(plan, t), i);
            const ptrdiff_t length = iw_path_name(path) - path;
            if (!swept || iw_path_name(swept) - swept != length || strncmp(swept, path, (size_t)length) != 0)
                iw_output_sweep(path);
            swept = path;
        }
}

static iw_status hear_outcome(void *context, iw_span message, iw_error *err) {
    const iw_listener *listener = ((running *)context)->listener;
    iw_outcome outcome;
    memcpy(&outcome, message.data, sizeof outcome);
    return listener->hear(listener->context, &outcome, err);
}

static iw_status take_tasks(void *context, iw_claims claims, const iw_writer *post, iw_error *err) {
    const running *run = context;
    iw_status status = IW_OK;
    for (int64_t index = 0;
         status == IW_OK && (claims.next ? claims.next(claims.context, &index) : index < run->whole); index++)
        status = iw_should_stop(&run->job->resources->monitor)
                     ? iw_fail(err, IW_ERR_CANCELLED, "stopped on request")
                     : iw_task_run(run->job, (size_t)index, &IW_ALONE, post, err);
    return status;
}

/* The steps left over after whole rounds would leave ranks idle. Sharing them is quicker if one step has
 * bricks for more ranks than there are such steps. */
static int64_t count_shared(const iw_job *job, int rank_count) {
    const int64_t left = (int64_t)iw_plan_count(job->plan) % rank_count;
    if (left == 0 || job->settings->dry_run) return 0;
    iw_source source;
    const iw_task *last = iw_plan_task(job->plan, iw_plan_count(job->plan) - 1);
    if (iw_plan_open(job->plan, last, job->settings, &source, NULL, NULL) != IW_OK) return 0;
    const iw_grid grid = iw_grid_of_field(source.field, (int)job->settings->brick_cells);
    iw_field_close(&source.field);
    return iw_grid_brick_count(&grid) > left * job->resources->threads ? left : 0;
}

iw_status iw_job_run(const iw_job *job, const iw_ranks *ranks, const iw_listener *listener, iw_error *err) {
    const int64_t count = (int64_t)iw_plan_count(job->plan);
    running run = {job, listener, count};
    iw_bytes whole = {0};
    if (ranks->rank == 0) {
        if (!job->settings->dry_run) sweep_folders(job->plan);
        run.whole -= count_shared(job, ranks->count);
        iw_bytes_append(&whole, &run.whole, sizeof run.whole);
    }
    iw_status status = ranks->broadcast(ranks->context, &whole, err);
    if (status == IW_OK && whole.data) {
        memcpy(&run.whole, whole.data, sizeof run.whole);
        status = ranks->deal(ranks->context, &(iw_round){run.whole, &run, take_tasks, hear_outcome}, err);
    }
    for (int64_t index = run.whole; index < count && status == IW_OK; index++)
        status = iw_task_run(job, (size_t)index, ranks, &(iw_writer){hear_outcome, &run}, err);
    iw_bytes_free(&whole);
    return status;
}
