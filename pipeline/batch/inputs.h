/* The files that the settings name. */
#ifndef IW_PIPELINE_BATCH_INPUTS_H
#define IW_PIPELINE_BATCH_INPUTS_H

#include "settings/settings.h"

typedef struct {
    char *path;
    size_t typed;      /* where in `path` the part starts that the user wrote, after the INI file's folder */
    char *dataset;     /* from FILE:DATASET, or null */
    char *before_time; /* `path` up to the time in it, or all of it */
    double time;
    int64_t first_step; /* a plan leaves out those before it */
} iw_job_file;

typedef struct {
    iw_job_file *items;
    size_t count, capacity;
} iw_job_files;

/* For a series, `files` is a list of globs, and the files come in natural order or by the times in their
 * names, each once; else it is one FILE[:DATASET]. A glob that matches nothing fails, unless the job watches.
 * The caller frees the result, also after a failure. */
iw_status iw_job_files_find(const iw_settings *settings, bool series, iw_job_files *inputs, iw_error *err);
void iw_job_files_free(iw_job_files *inputs);

#endif
