#include "pipeline/batch/planning.h"

#include "settings/field_options.h"

#include <string.h>

size_t iw_plan_add_text(iw_plan *plan, const char *text) {
    const size_t offset = plan->texts.size;
    iw_bytes_append(&plan->texts, text, strlen(text) + 1);
    return offset;
}

iw_task *iw_plan_tasks(iw_plan *plan) {
    return (iw_task *)(void *)plan->tasks.data;
}

void iw_plan_leave_out(iw_plan *plan, const iw_task *task) {
    iw_bytes_append(&plan->left_out, &task->path, sizeof task->path);
}

/* Hours may pass between the two, and the outputs have been named after the list. */
static bool is_as_listed(const iw_step *opened, const iw_step *listed) {
    return opened->has_number == listed->has_number && opened->number == listed->number &&
           opened->time == listed->time;
}

iw_status iw_plan_open(const iw_plan *plan, const iw_task *task, const iw_settings *settings,
                       iw_source *source, bool *busy, iw_error *err) {
    iw_field_options options = iw_options_for(settings, iw_plan_text(plan, task->dataset));
    options.pick = IW_PICK_INDEX;
    options.number = task->step.index;
    options.listings = task->has_siblings ? plan->listings : NULL;
    *source = (iw_source){
        .name = iw_plan_text(plan, task->typed), .step = task->number, .listings = options.listings};
    if (busy) *busy = task->busy;
    if (task->problem != IW_OK) return iw_fail(err, task->problem, "%s", iw_plan_text(plan, task->message));
    const char *path = iw_plan_text(plan, task->path);
    const iw_status status = iw_field_open(path, &options, &source->field, busy, err);
    if (status != IW_OK || is_as_listed(&iw_field_describe(source->field)->step, &task->step)) return status;
    iw_field_close(&source->field);
    if (busy) *busy = true;
    return iw_fail(err, IW_ERR_INPUT, "%s: its steps have changed since the job listed them", path);
}

iw_status iw_open_first_step(const iw_planning *planner, size_t field, bool any, const iw_task **first,
                             iw_source *source, iw_error *err) {
    iw_status status = IW_OK;
    *source = (iw_source){0};
    for (size_t i = 0; i < iw_plan_count(planner->plan) && !source->field && (any || status == IW_OK); i++) {
        *first = iw_plan_task(planner->plan, i);
        if ((*first)->field == field)
            status = iw_plan_open(planner->plan, *first, planner->settings, source, NULL, err);
    }
    return status;
}

iw_status iw_plan_share(iw_plan *plan, const iw_ranks *ranks, iw_error *err) {
    if (!plan->listings) plan->listings = iw_listings_new();
    iw_bytes count = {.failed = !plan->listings};
    size_t facts[2] = {plan->isovalue_count, plan->is_joint};
    iw_bytes_append(&count, facts, sizeof facts);
    iw_bytes *parts[] = {&count, &plan->tasks, &plan->texts, &plan->isovalues};
    iw_status status = IW_OK;
    for (int i = 0; i < 4 && status == IW_OK; i++) status = ranks->broadcast(ranks->context, parts[i], err);
    if (status == IW_OK) memcpy(facts, count.data, sizeof facts);
    plan->isovalue_count = facts[0];
    plan->is_joint = facts[1];
    iw_bytes_free(&count);
    return status;
}

void iw_plan_free(iw_plan *plan) {
    iw_bytes_free(&plan->tasks);
    iw_bytes_free(&plan->texts);
    iw_bytes_free(&plan->isovalues);
    iw_bytes_free(&plan->left_out);
    iw_listings_free(&plan->listings);
}
