/* The list of what a job makes. Its lists hold no pointers, so that the leader can send them to the other
 * ranks. */
#ifndef IW_PIPELINE_BATCH_PLAN_H
#define IW_PIPELINE_BATCH_PLAN_H

#include "pipeline/batch/inputs.h"
#include "pipeline/provenance.h"
#include "pipeline/ranks.h"

#include <string.h>

/* One field at one step, or a file whose steps could not be listed. Strings are offsets for iw_plan_text. */
typedef struct {
    size_t path, typed, dataset;
    size_t field;     /* its place among the settings' datasets */
    int64_t position; /* in that field's series, from 0 */
    iw_step step;
    int64_t number;
    bool has_siblings; /* in its file */
    size_t outputs;    /* a path for each isovalue, one after another */
    iw_status problem; /* unless IW_OK, it has no outputs, and `message` says why */
    bool busy;
    size_t message;
} iw_task;

typedef struct {
    iw_bytes tasks, texts;
    iw_bytes isovalues; /* iw_isovalue, field by field */
    size_t isovalue_count;
    iw_listings *listings; /* each rank has its own */
    iw_bytes
        left_out;    /* on the leader: the `path` of each task for another shard, or passed over by a flag */
    bool is_joint;   /* all isovalues of its one task go to one file */
    iw_error notice; /* lines for the user, on the leader */
} iw_plan;

/* Lists the steps, resolves percentiles, names the outputs if there is a path, and keeps this shard's tasks.
 * Unless `series`, there must be one file, field and step, and a problem with it is a failure.
 * The caller frees the plan, also after a failure. */
iw_status iw_plan_make(const iw_settings *settings, bool series, const iw_resources *resources, iw_plan *plan,
                       iw_error *err);

/* The same for some inputs of a series. Unless they are empty, `isovalues` are those of an earlier plan. */
iw_status iw_plan_make_of(const iw_settings *settings, const iw_job_files *inputs, iw_span isovalues,
                          const iw_resources *resources, iw_plan *plan, iw_error *err);

/* Only lists their steps, all of them, field by field. */
iw_status iw_plan_list(const iw_settings *settings, const iw_job_files *inputs, iw_plan *plan, iw_error *err);

/* Gives the other ranks the leader's plan. */
iw_status iw_plan_share(iw_plan *plan, const iw_ranks *ranks, iw_error *err);
void iw_plan_free(iw_plan *plan);

static inline size_t iw_plan_count(const iw_plan *plan) {
    return plan->tasks.size / sizeof(iw_task);
}
static inline size_t iw_plan_left_out(const iw_plan *plan) {
    return plan->left_out.size / sizeof(size_t);
}
static inline const iw_task *iw_plan_task(const iw_plan *plan, size_t index) {
    return (const iw_task *)(const void *)plan->tasks.data + index;
}
static inline const char *iw_plan_text(const iw_plan *plan, size_t offset) {
    return (const char *)plan->texts.data + offset;
}
static inline iw_isovalue iw_plan_isovalue(const iw_plan *plan, const iw_task *task, size_t isovalue) {
    return ((const iw_isovalue *)(const void *)
                plan->isovalues.data)[task->field * plan->isovalue_count + isovalue];
}
static inline const char *iw_plan_output(const iw_plan *plan, const iw_task *task, size_t isovalue) {
    const char *path = iw_plan_text(plan, task->outputs);
    for (; isovalue > 0; isovalue--) path += strlen(path) + 1;
    return path;
}

/* The caller closes `source->field`. Unless it is null, `busy` tells whether the file is still being written.
 */
iw_status iw_plan_open(const iw_plan *plan, const iw_task *task, const iw_settings *settings,
                       iw_source *source, bool *busy, iw_error *err);

#endif
