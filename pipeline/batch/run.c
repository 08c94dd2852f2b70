#include "pipeline/batch/run.h"

#include "core/alloc.h"
#include "io/file/output.h"
#include "io/file/path.h"
#include "pipeline/memory.h"

#include <stdatomic.h>
#include <string.h>

/* With this many bricks for each thread, a step keeps them busy by itself. */
enum { BRICKS_PER_THREAD = 4 };

/* Steps under way for each thread: some have ended, and wait to be told in order. */
enum { STEPS_PER_THREAD = 4 };

typedef struct {
    const iw_job *job;
    const iw_listener *listener;
    size_t budget; /* of memory, for all steps together */
    bool *done;    /* for each task */
    int64_t next;
    atomic_bool outgrown; /* a step was found that is not small */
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

static iw_status hear_outcomes(void *context, iw_span bytes, iw_error *err) {
    const iw_listener *listener = ((running *)context)->listener;
    iw_status status = IW_OK;
    for (size_t at = 0; at < bytes.size && status == IW_OK; at += sizeof(iw_outcome)) {
        iw_outcome outcome;
        memcpy(&outcome, bytes.data + at, sizeof outcome);
        status = listener->hear(listener->context, &outcome, err);
    }
    return status;
}

/* Small steps, side by side. An item's state is the bytes of its outcomes. */

static bool is_small(const running *run, iw_task_size size) {
    return size.bricks < (int64_t)BRICKS_PER_THREAD * run->job->resources->threads &&
           size.bytes <= run->budget / 2;
}

static bool claim_step(void *context, int64_t *index) {
    running *run = context;
    *index = run->next++;
    return !run->outgrown && *index < (int64_t)iw_plan_count(run->job->plan);
}

/* One that was listed but cannot be opened now may be of any size later, so it gets no bytes and is left. */
static iw_status measure_step(void *context, iw_item *item, iw_error *err) {
    (void)err;
    running *run = context;
    const iw_task_size size = iw_task_measure(run->job, (size_t)item->index);
    if (is_small(run, size))
        item->bytes = size.bytes;
    else
        run->outgrown = true;
    return IW_OK;
}

static iw_status make_step(void *context, iw_item *item, iw_error *err) {
    const running *run = context;
    if (item->bytes == 0 && iw_plan_task(run->job->plan, (size_t)item->index)->problem == IW_OK) return IW_OK;
    iw_resources share = iw_without_progress(run->job->resources);
    if (share.memory) share.memory = IW_PROGRAM_BYTES + item->bytes;
    iw_job job = *run->job;
    job.resources = &share;
    run->done[item->index] = true;
    const iw_writer outcomes = iw_memory_writer(item->state);
    return iw_task_run(&job, (size_t)item->index, &IW_ALONE, &outcomes, err);
}

static iw_status tell_step(void *context, iw_item *item, iw_error *err) {
    const iw_status status = hear_outcomes(context, iw_bytes_span(item->state), err);
    iw_bytes_free(item->state);
    return status;
}

/* After a stop, what was made is still told. */
static void release_step(void *context, iw_item *item) {
    (void)tell_step(context, item, &(iw_error){{0}});
}

static iw_status run_small_steps(running *run, iw_error *err) {
    const iw_resources *resources = run->job->resources;
    const iw_shares shares = iw_share_memory(&(iw_needs){.window = 1}, resources);
    run->budget = shares.budget;
    if (shares.threads == 1 || iw_plan_count(run->job->plan) < 2 ||
        !is_small(run, iw_task_measure(run->job, 0)))
        return IW_OK;
    const iw_schedule schedule = {.claims = {claim_step, run},
                                  .context = run,
                                  .state_size = sizeof(iw_bytes),
                                  .phases = {measure_step, make_step, tell_step},
                                  .release = release_step,
                                  .threads = shares.threads,
                                  .window = STEPS_PER_THREAD * shares.threads,
                                  .budget = shares.budget,
                                  .monitor = iw_without_progress(resources).monitor};
    return iw_schedule_run(&schedule, err);
}

/* The first `count` steps, each on one rank and with all of its threads. */
static iw_status run_in_turn(running *run, int64_t count, const iw_ranks *ranks, iw_error *err) {
    iw_round round = {count, hear_outcomes, .context = run};
    ranks->open_round(ranks->context, &round);
    const iw_claims *claims = &round.claims;
    iw_status status = IW_OK;
    for (int64_t index = 0;
         status == IW_OK && (claims->next ? claims->next(claims->context, &index) : index < count); index++)
        if (iw_should_stop(&run->job->resources->monitor))
            status = iw_fail(err, IW_ERR_CANCELLED, "stopped on request");
        else if (!run->done[index])
            status = iw_task_run(run->job, (size_t)index, &IW_ALONE, &round.post, err);
    return ranks->close_round(ranks->context, &round, status, err);
}

/* The steps left over after whole rounds would leave ranks idle. Sharing them is quicker if one step has
 * bricks for more ranks than there are such steps. */
static int64_t count_shared(const iw_job *job, int rank_count) {
    const int64_t left = (int64_t)iw_plan_count(job->plan) % rank_count;
    if (left == 0 || job->settings->dry_run) return 0;
    return iw_task_measure(job, iw_plan_count(job->plan) - 1).bricks > left * job->resources->threads ? left
                                                                                                      : 0;
}

iw_status iw_job_run(const iw_job *job, const iw_ranks *ranks, const iw_listener *listener, iw_error *err) {
    const int64_t count = (int64_t)iw_plan_count(job->plan);
    running run = {.job = job, .listener = listener};
    iw_bytes message = {.failed = !IW_NEW_ZERO(run.done, (size_t)count)};
    if (ranks->rank == 0 && !job->settings->dry_run) sweep_folders(job->plan);
    int64_t unshared = ranks->rank == 0 ? count - count_shared(job, ranks->count) : 0;
    iw_bytes_append(&message, &unshared, sizeof unshared);
    iw_status status = ranks->broadcast(ranks->context, &message, err);
    if (status == IW_OK && message.data && run.done) {
        memcpy(&unshared, message.data, sizeof unshared);
        if (ranks->count == 1) status = run_small_steps(&run, err);
        if (status == IW_OK) status = run_in_turn(&run, unshared, ranks, err);
    }
    for (int64_t index = unshared; index < count && status == IW_OK; index++)
        status = iw_task_run(job, (size_t)index, ranks, &(iw_writer){hear_outcomes, &run}, err);
    iw_bytes_free(&message);
    iw_free(run.done);
    return status;
}
