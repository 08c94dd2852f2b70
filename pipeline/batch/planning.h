/* What the stages of making a plan share. */
#ifndef IW_PIPELINE_BATCH_PLANNING_H
#define IW_PIPELINE_BATCH_PLANNING_H

#include "pipeline/batch/plan.h"

typedef struct {
    const iw_settings *settings;
    const iw_resources *resources;
    const iw_job_files *inputs;
    bool series;
    bool only_lists;
    iw_plan *plan;
    iw_list datasets, isovalues;
    iw_list names; /* of each field, where the path asks for them */
} iw_planning;

/* Returns its offset, for iw_plan_text. */
size_t iw_plan_add_text(iw_plan *plan, const char *text);

iw_task *iw_plan_tasks(iw_plan *plan);
void iw_plan_leave_out(iw_plan *plan, const iw_task *task);

/* Opens a field's first step, or with `any` the first that can be opened. */
iw_status iw_open_first_step(const iw_planning *planner, size_t field, bool any, const iw_task **first,
                             iw_source *source, iw_error *err);

/* Adds a task for each field at each step that the settings choose. */
iw_status iw_list_tasks(iw_planning *planner, iw_error *err);

/* Gives each task its outputs, and refuses two that are one file, or one that is an input. */
iw_status iw_name_outputs(iw_planning *planner, iw_error *err);

#endif
