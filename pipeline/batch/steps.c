/* Lists the steps of a job's inputs, and chooses among them. */
#include "pipeline/batch/planning.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "settings/field_options.h"
#include "volume/input/file_name.h"
#include "volume/input/step_choice.h"

#include <ctype.h>
#include <string.h>

static bool is_busy(const char *path, const iw_field_options *options) {
    iw_field *field = NULL;
    bool busy = false;
    if (iw_field_open(path, options, &field, &busy, &(iw_error){{0}}) == IW_OK)
        busy = true; /* it was until now */
    iw_field_close(&field);
    return busy;
}

/* A broken step has no outputs, and opening it tells why. */
static iw_status note_broken(iw_planning *planner, const char *path, iw_field_options options, iw_task *task,
                             iw_error *err) {
    options.pick = IW_PICK_INDEX;
    options.number = task->step.index;
    options.listings = planner->plan->listings;
    iw_field *field = NULL;
    task->problem = iw_field_open(path, &options, &field, NULL, err);
    iw_field_close(&field);
    if (task->problem != IW_OK) task->message = iw_plan_add_text(planner->plan, err->message);
    return task->problem == IW_ERR_MEMORY ? IW_ERR_MEMORY : IW_OK;
}

static iw_status list_steps(iw_planning *planner, const iw_job_file *input, size_t field, int64_t *position,
                            iw_error *err) {
    iw_field_options options = iw_options_for(planner->settings, planner->datasets.items[field]);
    iw_status status = iw_options_name(&options, input->path, input->dataset, err);
    if (status != IW_OK) return status;
    iw_task task = {.path = iw_plan_add_text(planner->plan, input->path), .field = field};
    task.typed = task.path + input->typed;
    task.dataset = iw_plan_add_text(planner->plan, options.dataset);
    iw_step *steps = NULL;
    size_t count = 0;
    task.problem = iw_field_steps(input->path, &options, &steps, &count, err);
    if (task.problem == IW_ERR_MEMORY || (task.problem != IW_OK && !planner->series)) return task.problem;
    if (task.problem != IW_OK) {
        task.busy = is_busy(input->path, &options);
        task.message = iw_plan_add_text(planner->plan, err->message);
        count = 1;
    }
    task.has_siblings = count > 1;
    for (size_t i = (size_t)iw_min(input->first_step, (int64_t)count - 1); i < count && status == IW_OK;
         i++) {
        iw_task own = task;
        if (task.problem == IW_OK) own.step = steps[i];
        own.number = iw_step_number(input->path, &own.step, count);
        own.position = (*position)++;
        if (own.step.is_broken) status = note_broken(planner, input->path, options, &own, err);
        iw_bytes_append(&planner->plan->tasks, &own, sizeof own);
    }
    iw_free(steps);
    if (status != IW_OK) return status;
    return planner->plan->tasks.failed || planner->plan->texts.failed ? iw_fail_memory(err) : IW_OK;
}

static iw_step step_in_series(const iw_task *task, const iw_clock *clock) {
    iw_step step = task->step;
    iw_clock_adopt(clock, &step.clock, &step.time);
    step.index = task->position;
    step.number = task->number;
    return step;
}

/* A step that is not found may well be in a file that could not be read. */
static iw_status blame_choice(const iw_planning *planner, size_t first, iw_status status, iw_error *err) {
    for (size_t i = first; i < iw_plan_count(planner->plan); i++) {
        const iw_task *task = iw_plan_task(planner->plan, i);
        if (task->problem != IW_OK)
            return iw_fail(err, task->problem, "%s", iw_plan_text(planner->plan, task->message));
    }
    iw_error_prefix(err, "%s", planner->settings->files);
    return status;
}

/* A step that the INI file chooses is the whole job. Only its keys have a folder. */
static bool chosen_by_flag(const iw_settings *settings) {
    return !iw_settings_folder(settings, settings->has_step    ? "step"
                                         : settings->has_index ? "index"
                                                               : "time");
}

/* Of one field's tasks, from `first` on, keeps the chosen step: once for each file that has it. */
static iw_status choose_step(iw_planning *planner, size_t first, iw_error *err) {
    const iw_field_options options = iw_options_for(planner->settings, NULL);
    if (planner->series && options.pick == IW_PICK_ONLY) return IW_OK;
    iw_task *tasks = iw_plan_tasks(planner->plan) + first;
    size_t count = iw_plan_count(planner->plan) - first, chosen = 0, kept = 0;
    iw_step *steps = NULL;
    if (!IW_NEW(steps, count)) return iw_fail_memory(err);
    iw_clock clock = {0};
    for (size_t i = 0; i < count; i++) iw_clock_gather(&clock, &tasks[i].step.clock);
    for (size_t i = 0; i < count; i++) steps[i] = step_in_series(tasks + i, &clock);
    const iw_status status = iw_steps_pick(steps, count, &options, &chosen, err);
    for (size_t i = 0; i < count && status == IW_OK; i++) {
        const bool ties = iw_steps_tie(steps + i, steps + chosen, &options);
        const bool repeats = ties && kept > 0 && tasks[kept - 1].path == tasks[i].path;
        if ((!ties || repeats) && chosen_by_flag(planner->settings))
            iw_plan_leave_out(planner->plan, tasks + i);
        kept -= repeats;
        if (ties) tasks[kept++] = tasks[i];
    }
    iw_free(steps);
    if (status != IW_OK) return blame_choice(planner, first, status, err);
    planner->plan->tasks.size = (first + kept) * sizeof *tasks;
    return IW_OK;
}

/* In natural order rho_1 is next to rho_0.5 or rho_1.5, and would be a step among times. */
static iw_status check_times(const iw_planning *planner, size_t first, iw_error *err) {
    for (size_t i = first + 1; i < iw_plan_count(planner->plan); i++) {
        const iw_task *a = iw_plan_task(planner->plan, i - 1), *b = iw_plan_task(planner->plan, i);
        const iw_task *timed = a->step.time_is_named ? a : b, *other = timed == a ? b : a;
        if (!timed->step.time_is_named || other->step.has_time || other->step.has_number ||
            other->problem != IW_OK)
            continue;
        const char *path = iw_plan_text(planner->plan, timed->path),
                   *whole = iw_plan_text(planner->plan, other->path);
        const iw_named_step named = iw_named_time_of(path);
        if (named.time_is_doubtful && strncmp(path, whole, named.time_at) == 0 &&
            isdigit((unsigned char)whole[named.time_at]))
            return iw_fail(err, IW_ERR_INPUT,
                           "%s: its number could be a step, or a time like that of %s; put t_ before the "
                           "times in the names, or give each a fraction",
                           whole, path);
    }
    return IW_OK;
}

iw_status iw_list_tasks(iw_planning *planner, iw_error *err) {
    iw_status status = IW_OK;
    for (size_t field = 0; field < planner->datasets.count && status == IW_OK; field++) {
        const size_t first = iw_plan_count(planner->plan);
        int64_t position = 0;
        for (size_t i = 0; i < planner->inputs->count && status == IW_OK; i++) {
            iw_tell_progress(&planner->resources->monitor, (int64_t)(field * planner->inputs->count + i),
                             (int64_t)(planner->datasets.count * planner->inputs->count));
            status = iw_should_stop(&planner->resources->monitor)
                         ? iw_fail(err, IW_ERR_CANCELLED, "stopped on request")
                         : list_steps(planner, &planner->inputs->items[i], field, &position, err);
        }
        if (planner->only_lists) continue;
        if (status == IW_OK) status = check_times(planner, first, err);
        if (status == IW_OK) status = choose_step(planner, first, err);
    }
    return status;
}
