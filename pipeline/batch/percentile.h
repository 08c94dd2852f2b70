/* Keeps a series' percentile at its value when the step that it was taken from is gone, by the outputs made
 * so far. */
#ifndef IW_PIPELINE_BATCH_PERCENTILE_H
#define IW_PIPELINE_BATCH_PERCENTILE_H

#include "pipeline/batch/plan.h"

typedef struct {
    const iw_task *first; /* of the field's tasks */
    const char *dataset;  /* as files record it */
    size_t isovalue;      /* its place among the settings' */
    const char *typed;    /* such as "p90" */
    double percentile;
} iw_percentile_query;

/* Sets `*value` to what an earlier output of this job records, and `*where` to that output's path, which the
 * caller frees. Leaves it null if none does, so that the first step is to give the value. Fails if an output
 * may or may not be at this percentile. The plan's outputs must have their names. */
iw_status iw_recall_percentile(const iw_plan *plan, const iw_settings *settings,
                               const iw_percentile_query *query, double *value, char **where, iw_error *err);

#endif
