/* Brings the outputs of one field at one step up to date. */
#ifndef IW_PIPELINE_BATCH_TASK_H
#define IW_PIPELINE_BATCH_TASK_H

#include "pipeline/batch/plan.h"
#include "pipeline/batch/resume.h"
#include "pipeline/encode/compress.h"

typedef enum {
    IW_MADE,
    IW_KEPT,    /* it was up to date */
    IW_WANTED,  /* a dry run would make it */
    IW_WAITING, /* its source is still being written */
    IW_FAILED,
    IW_FATES
} iw_fate;

/* What became of one output. It holds no pointers, so that it can be posted. */
typedef struct {
    size_t task, isovalue;
    iw_fate fate;
    iw_status status;
    bool verified; /* against its source */
    iw_summary summary;
    double world_cell; /* as iw_print_errors takes it */
    uint64_t dropped;
    double seconds; /* for its whole task, as is `timing` */
    iw_timing timing;
    iw_error error;   /* why it failed or waits */
    iw_error warning; /* or empty */
    iw_error aside;   /* where an older file went, or empty */
    iw_error placed;  /* how its grid was, or empty */
    iw_error notice;  /* the field's, or empty */
} iw_outcome;

typedef struct {
    const iw_plan *plan;
    const iw_settings *settings;
    const iw_resources *resources;
    bool series;  /* outputs that are up to date are kept, and their folders are made */
    bool audited; /* every output is measured against its source */
} iw_job;

/* The leader of `ranks` posts an iw_outcome for each isovalue. A task that goes wrong is such an outcome:
 * this fails only when cancelled, or when it cannot post. */
iw_status iw_task_run(const iw_job *job, size_t index, const iw_ranks *ranks, const iw_writer *post,
                      iw_error *err);

typedef struct {
    int64_t bricks;
    size_t bytes; /* as iw_compress_most_bytes gives them */
} iw_task_size;

/* Opens the task's fields to tell. Zeroed if they cannot be opened. */
iw_task_size iw_task_measure(const iw_job *job, size_t index);

/* Says why a contour is empty, with the range of the field's values. */
void iw_explain_empty(iw_field *field, double isovalue, const iw_resources *resources, iw_error *warning);

/* Fails as wrong usage if `path` is one of the field's files. */
iw_status iw_protect_field(const iw_field *field, const char *path, iw_error *err);

#endif
