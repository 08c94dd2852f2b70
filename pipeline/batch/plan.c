#include "pipeline/batch/plan.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "core/order.h"
#include "io/file/output.h"
#include "io/file/path.h"
#include "io/text/pattern.h"
#include "pipeline/batch/percentile.h"
#include "pipeline/batch/shard.h"
#include "pipeline/settings/field_options.h"
#include "pipeline/settings/kinds.h"
#include "volume/input/file_name.h"
#include "volume/input/step_choice.h"
#include "volume/statistics.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const iw_settings *settings;
    const iw_resources *resources;
    const iw_job_files *inputs;
    bool series;
    bool only_lists;
    iw_plan *plan;
    iw_list datasets, isovalues;
    iw_list names; /* of each field, where the path asks for them */
} planning;

static size_t add_text(iw_plan *plan, const char *text) {
    const size_t offset = plan->texts.size;
    iw_bytes_append(&plan->texts, text, strlen(text) + 1);
    return offset;
}

static iw_task *tasks_of(iw_plan *plan) {
    return (iw_task *)(void *)plan->tasks.data;
}

static void leave_out(iw_plan *plan, const iw_task *task) {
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

static bool is_busy(const char *path, const iw_field_options *options) {
    iw_field *field = NULL;
    bool busy = false;
    if (iw_field_open(path, options, &field, &busy, &(iw_error){{0}}) == IW_OK)
        busy = true; /* it was until now */
    iw_field_close(&field);
    return busy;
}

/* A broken step has no outputs, and opening it tells why. */
static iw_status note_broken(planning *planner, const char *path, iw_field_options options, iw_task *task,
                             iw_error *err) {
    options.pick = IW_PICK_INDEX;
    options.number = task->step.index;
    options.listings = planner->plan->listings;
    iw_field *field = NULL;
    task->problem = iw_field_open(path, &options, &field, NULL, err);
    iw_field_close(&field);
    if (task->problem != IW_OK) task->message = add_text(planner->plan, err->message);
    return task->problem == IW_ERR_MEMORY ? IW_ERR_MEMORY : IW_OK;
}

static iw_status list_steps(planning *planner, const iw_job_file *input, size_t field, int64_t *position,
                            iw_error *err) {
    iw_field_options options = iw_options_for(planner->settings, planner->datasets.items[field]);
    iw_status status = iw_options_name(&options, input->path, input->dataset, err);
    if (status != IW_OK) return status;
    iw_task task = {.path = add_text(planner->plan, input->path), .field = field};
    task.typed = task.path + input->typed;
    task.dataset = add_text(planner->plan, options.dataset);
    iw_step *steps = NULL;
    size_t count = 0;
    task.problem = iw_field_steps(input->path, &options, &steps, &count, err);
    if (task.problem == IW_ERR_MEMORY || (task.problem != IW_OK && !planner->series)) return task.problem;
    if (task.problem != IW_OK) {
        task.busy = is_busy(input->path, &options);
        task.message = add_text(planner->plan, err->message);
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
static iw_status blame_choice(const planning *planner, size_t first, iw_status status, iw_error *err) {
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
static iw_status choose_step(planning *planner, size_t first, iw_error *err) {
    const iw_field_options options = iw_options_for(planner->settings, NULL);
    if (planner->series && options.pick == IW_PICK_ONLY) return IW_OK;
    iw_task *tasks = tasks_of(planner->plan) + first;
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
        if ((!ties || repeats) && chosen_by_flag(planner->settings)) leave_out(planner->plan, tasks + i);
        kept -= repeats;
        if (ties) tasks[kept++] = tasks[i];
    }
    iw_free(steps);
    if (status != IW_OK) return blame_choice(planner, first, status, err);
    planner->plan->tasks.size = (first + kept) * sizeof *tasks;
    return IW_OK;
}

/* In natural order rho_1 is next to rho_0.5 or rho_1.5, and would be a step among times. */
static iw_status check_times(const planning *planner, size_t first, iw_error *err) {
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

static iw_status list_tasks(planning *planner, iw_error *err) {
    iw_status status = IW_OK;
    for (size_t field = 0; field < planner->datasets.count && status == IW_OK; field++) {
        const size_t first = iw_plan_count(planner->plan);
        int64_t position = 0;
        for (size_t i = 0; i < planner->inputs->count && status == IW_OK; i++)
            status = iw_should_stop(&planner->resources->monitor)
                         ? iw_fail(err, IW_ERR_CANCELLED, "stopped on request")
                         : list_steps(planner, &planner->inputs->items[i], field, &position, err);
        if (planner->only_lists) continue;
        if (status == IW_OK) status = check_times(planner, first, err);
        if (status == IW_OK) status = choose_step(planner, first, err);
    }
    return status;
}

static int compare_tasks(const void *a, const void *b) {
    const iw_task *x = a, *y = b;
    if (x->position != y->position) return x->position < y->position ? -1 : 1;
    return IW_COMPARE(x->field, y->field);
}

/* A file whose steps could not be listed may hold some of every shard's. */
static void keep_shard(iw_plan *plan, const int64_t shard[2]) {
    size_t kept = 0;
    for (size_t i = 0; i < iw_plan_count(plan); i++) {
        const iw_task *task = iw_plan_task(plan, i);
        if (task->problem != IW_OK ||
            iw_shard_of(iw_plan_text(plan, task->typed), task->step.index, shard[1]) == shard[0])
            tasks_of(plan)[kept++] = *task;
        else
            leave_out(plan, task);
    }
    plan->tasks.size = kept * sizeof(iw_task);
}

/* Opens a field's first step, or with `any` the first that can be opened. */
static iw_status open_first(const planning *planner, size_t field, bool any, const iw_task **first,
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

static iw_status name_field(planning *planner, size_t field, iw_error *err) {
    iw_source source = {0};
    const iw_task *first = NULL;
    iw_status status = strstr(planner->settings->path, "{field}")
                           ? open_first(planner, field, true, &first, &source, err)
                           : IW_OK;
    if (status == IW_OK &&
        !iw_list_add(&planner->names,
                     iw_print("%s", source.field ? iw_field_describe(source.field)->name : "")))
        status = iw_fail_memory(err);
    iw_field_close(&source.field);
    return status;
}

static iw_status resolve_percentile(const planning *planner, iw_field *field,
                                    const iw_percentile_query *query, double *value, iw_error *err) {
    const iw_settings *settings = planner->settings;
    char *where = NULL;
    iw_status status = planner->series && !settings->force
                           ? iw_recall_percentile(planner->plan, settings, query, value, &where, err)
                           : IW_OK;
    if (settings->memory) iw_field_limit_cache(field, settings->memory / 8);
    iw_announce(&planner->resources->monitor, iw_field_describe(field)->notice);
    if (status == IW_OK && !where)
        status = iw_field_percentiles(field, settings->memory ? 1 : planner->resources->threads, 1,
                                      &query->percentile, value, err);
    const iw_error before = planner->plan->notice;
    if (status == IW_OK && planner->series)
        iw_error_set(&planner->plan->notice, "%s%s of %s is %s, %s %s\n", before.message, query->typed,
                     query->dataset, iw_numeral_of(*value).text, where ? "as in" : "from",
                     where ? where : iw_plan_text(planner->plan, query->first->path));
    iw_free(where);
    return status;
}

/* Two percentiles may come to one value, which one file holds once. */
static bool has_isovalue(const iw_plan *plan, double value) {
    bool found = false;
    for (size_t i = 0; i < plan->isovalues.size / sizeof(iw_isovalue); i++)
        found |= iw_plan_isovalue(plan, iw_plan_task(plan, 0), i).value == value;
    return found;
}

/* A percentile from any step but the first would differ between jobs. */
static iw_status resolve_isovalues(const planning *planner, size_t field, iw_error *err) {
    iw_source source = {0};
    const iw_task *first = NULL;
    iw_status status = IW_OK;
    for (size_t i = 0; i < planner->isovalues.count && status == IW_OK; i++) {
        iw_isovalue one = {0};
        (void)iw_parse_isovalue(planner->isovalues.items[i], &one.value, &one.has_percentile);
        one.percentile = one.value;
        if (one.has_percentile && !source.field)
            status = open_first(planner, field, false, &first, &source, err);
        if (one.has_percentile && source.field) {
            const iw_percentile_query query = {first, iw_field_describe(source.field)->dataset, i,
                                               planner->isovalues.items[i], one.percentile};
            status = resolve_percentile(planner, source.field, &query, &one.value, err);
        }
        if (planner->plan->is_joint && has_isovalue(planner->plan, one.value))
            planner->plan->isovalue_count--;
        else
            iw_bytes_append(&planner->plan->isovalues, &one, sizeof one);
    }
    iw_field_close(&source.field);
    return status == IW_OK && planner->plan->isovalues.failed ? iw_fail_memory(err) : status;
}

/* An output's name must stay when other inputs come and go. */
static iw_status check_placeholders(const planning *planner, const iw_task *task, iw_error *err) {
    const char *pattern = planner->settings->path, *path = iw_plan_text(planner->plan, task->path);
    if (task->problem != IW_OK) return IW_OK;
    if (strstr(pattern, "{time") && !task->step.has_time)
        return iw_fail(err, IW_ERR_USAGE,
                       "%s: it has no time for {time}; put {step} or {stem} in the path '%s'", path, pattern);
    if (!strstr(pattern, "{step") || task->step.has_number || task->has_siblings) return IW_OK;
    const iw_named_step named = iw_named_step_of(path);
    if (named.has_time && !named.has_number)
        return iw_fail(
            err, IW_ERR_USAGE,
            "%s: its name has a time and no number for {step}; put {time} or {stem} in the path '%s'", path,
            pattern);
    if (!named.number_is_doubtful) return IW_OK;
    return iw_fail(
        err, IW_ERR_USAGE,
        "%s: its name does not show which number, if any, is the {step}; put {stem} in the path '%s'", path,
        pattern);
}

static iw_status name_outputs(planning *planner, iw_task *task, iw_error *err) {
    iw_plan *plan = planner->plan;
    iw_status status = check_placeholders(planner, task, err);
    task->outputs = plan->texts.size;
    for (size_t i = 0; i < planner->isovalues.count && status == IW_OK; i++) {
        const iw_pattern_values values = {iw_plan_text(plan, task->path),
                                          planner->names.items[task->field],
                                          planner->isovalues.items[i],
                                          task->position,
                                          task->number,
                                          task->step.time};
        iw_bytes name = {0};
        status = iw_pattern_expand(planner->settings->path, &values, &name, err);
        char *path = status == IW_OK
                         ? iw_path_join(iw_settings_folder(planner->settings, "path"), (char *)name.data)
                         : NULL;
        if (path) add_text(plan, path);
        if (status == IW_OK && (!path || plan->texts.failed)) status = iw_fail_memory(err);
        iw_free(path);
        iw_bytes_free(&name);
    }
    return status;
}

typedef struct {
    const char *path;
    const iw_task *task; /* that writes it; null for an input */
    iw_identity file;
    char *resolved; /* without links; null for an input */
} claim;

static claim claim_of(const char *path, const iw_task *task) {
    return (claim){path, task, iw_path_identity(path), task ? iw_path_resolve(path) : NULL};
}

static int compare_claims(const void *first, const void *second) {
    const claim *a = first, *b = second;
    const int order = iw_identity_compare(a->file, b->file);
    return order ? order : strcmp(a->task ? a->resolved : "", b->task ? b->resolved : "");
}

static iw_status check_pair(const planning *planner, const claim *a, const claim *b, iw_error *err) {
    if (iw_identity_compare(a->file, b->file) != 0 || (!a->task && !b->task)) return IW_OK;
    if (!a->task || !b->task)
        return iw_protect_inputs((a->task ? a : b)->path, &(a->task ? b : a)->path, 1, err);
    if (strcmp(a->resolved, b->resolved) != 0) return IW_OK;
    if (strcmp(a->path, b->path) != 0)
        return iw_fail(err, IW_ERR_USAGE, "%s and %s: these two outputs would be one file", a->path, b->path);
    const char *cure = a->task == b->task                         ? "{iso}"
                       : a->task->field != b->task->field         ? "{field}"
                       : a->task->number != b->task->number       ? "{step} or {index}"
                       : a->task->step.time != b->task->step.time ? "{time}, {index} or {stem}"
                                                                  : "{index}, {stem} or {folder}";
    return iw_fail(err, IW_ERR_USAGE, "%s: two outputs would have this name; put %s in the path '%s'",
                   a->path, cure, planner->settings->path);
}

static iw_status check_clashes(const planning *planner, iw_error *err) {
    const iw_plan *plan = planner->plan;
    claim *claims = NULL;
    if (!IW_NEW(claims, iw_plan_count(plan) * (plan->isovalue_count + 1))) return iw_fail_memory(err);
    size_t count = 0;
    for (size_t t = 0; t < iw_plan_count(plan); t++) {
        const iw_task *task = iw_plan_task(plan, t);
        claims[count++] = claim_of(iw_plan_text(plan, task->path), NULL);
        for (size_t i = 0; i < (plan->is_joint ? 1 : plan->isovalue_count) && task->problem == IW_OK; i++)
            claims[count++] = claim_of(iw_plan_output(plan, task, i), task);
    }
    iw_status status = IW_OK;
    for (size_t i = 0; i < count; i++)
        if (claims[i].task && !claims[i].resolved) status = iw_fail_memory(err);
    if (status == IW_OK) qsort(claims, count, sizeof *claims, compare_claims);
    for (size_t i = 1; i < count && status == IW_OK; i++)
        status = check_pair(planner, &claims[i - 1], &claims[i], err);
    for (size_t i = 0; i < count; i++) iw_free(claims[i].resolved);
    iw_free(claims);
    return status;
}

static iw_status split_lists(planning *planner, iw_error *err) {
    const iw_settings *settings = planner->settings;
    const bool several = planner->series && settings->datasets;
    if (!(several ? iw_list_split(&planner->datasets, settings->datasets)
                  : iw_list_add(&planner->datasets,
                                iw_print("%s", settings->datasets ? settings->datasets : ""))) ||
        !iw_list_split(&planner->isovalues, settings->isovalues))
        return iw_fail_memory(err);
    planner->plan->isovalue_count = planner->isovalues.count;
    planner->plan->is_joint = !planner->series && planner->isovalues.count > 1 && settings->path &&
                              !strstr(settings->path, "{iso}");
    return IW_OK;
}

static iw_status name_all(planning *planner, iw_error *err) {
    iw_status status = IW_OK;
    for (size_t field = 0; field < planner->datasets.count && status == IW_OK; field++)
        status = name_field(planner, field, err);
    for (size_t i = 0; i < iw_plan_count(planner->plan) && status == IW_OK; i++)
        status = name_outputs(planner, &tasks_of(planner->plan)[i], err);
    return status == IW_OK ? check_clashes(planner, err) : status;
}

static iw_status complete(planning *planner, iw_error *err) {
    iw_plan *plan = planner->plan;
    const bool resolved = plan->isovalues.size > 0;
    qsort(plan->tasks.data, iw_plan_count(plan), sizeof(iw_task), compare_tasks);
    iw_status status = planner->settings->path ? name_all(planner, err) : IW_OK;
    for (size_t field = 0; field < planner->datasets.count && status == IW_OK && !resolved; field++)
        status = resolve_isovalues(planner, field, err);
    keep_shard(plan, planner->settings->shard);
    return status == IW_OK && (plan->left_out.failed || plan->isovalues.failed) ? iw_fail_memory(err)
                                                                                : status;
}

static iw_status make(planning planner, iw_span isovalues, iw_plan *plan, iw_error *err) {
    *plan = (iw_plan){.listings = iw_listings_new()};
    iw_bytes_append(&plan->isovalues, isovalues.data, isovalues.size);
    planner.plan = plan;
    iw_status status = plan->listings ? split_lists(&planner, err) : iw_fail_memory(err);
    if (status == IW_OK) status = list_tasks(&planner, err);
    if (status == IW_OK && !planner.only_lists) status = complete(&planner, err);
    iw_list_free(&planner.datasets);
    iw_list_free(&planner.isovalues);
    iw_list_free(&planner.names);
    return status;
}

iw_status iw_plan_make(const iw_settings *settings, bool series, const iw_resources *resources, iw_plan *plan,
                       iw_error *err) {
    *plan = (iw_plan){0};
    iw_job_files inputs;
    iw_status status = iw_job_files_find(settings, series, &inputs, err);
    if (status == IW_OK)
        status = make((planning){settings, resources, &inputs, .series = series}, (iw_span){0}, plan, err);
    iw_job_files_free(&inputs);
    return status;
}

iw_status iw_plan_make_of(const iw_settings *settings, const iw_job_files *inputs, iw_span isovalues,
                          const iw_resources *resources, iw_plan *plan, iw_error *err) {
    return make((planning){settings, resources, inputs, .series = true}, isovalues, plan, err);
}

iw_status iw_plan_list(const iw_settings *settings, const iw_job_files *inputs, iw_plan *plan,
                       iw_error *err) {
    return make((planning){settings, &(iw_resources){0}, inputs, .series = true, .only_lists = true},
                (iw_span){0}, plan, err);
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
