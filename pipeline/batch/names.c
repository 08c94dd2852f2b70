/* Names a plan's outputs, and keeps them apart. */
#include "pipeline/batch/planning.h"

#include "core/alloc.h"
#include "io/file/output.h"
#include "io/file/path.h"
#include "io/text/pattern.h"
#include "volume/input/file_name.h"

#include <stdlib.h>
#include <string.h>

static iw_status name_field(iw_planning *planner, size_t field, iw_error *err) {
    iw_source source = {0};
    const iw_task *first = NULL;
    iw_status status = strstr(planner->settings->path, "{field}")
                           ? iw_open_first_step(planner, field, true, &first, &source, err)
                           : IW_OK;
    if (status == IW_OK &&
        !iw_list_add(&planner->names,
                     iw_print("%s", source.field ? iw_field_describe(source.field)->name : "")))
        status = iw_fail_memory(err);
    iw_field_close(&source.field);
    return status;
}

/* An output's name must stay when other inputs come and go. */
static iw_status check_placeholders(const iw_planning *planner, const iw_task *task, iw_error *err) {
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

static iw_status name_outputs(iw_planning *planner, iw_task *task, iw_error *err) {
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
        if (path) iw_plan_add_text(plan, path);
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

static iw_status check_pair(const iw_planning *planner, const claim *a, const claim *b, iw_error *err) {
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

static iw_status check_clashes(const iw_planning *planner, iw_error *err) {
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

iw_status iw_name_outputs(iw_planning *planner, iw_error *err) {
    iw_status status = IW_OK;
    for (size_t field = 0; field < planner->datasets.count && status == IW_OK; field++)
        status = name_field(planner, field, err);
    for (size_t i = 0; i < iw_plan_count(planner->plan) && status == IW_OK; i++)
        status = name_outputs(planner, &iw_plan_tasks(planner->plan)[i], err);
    return status == IW_OK ? check_clashes(planner, err) : status;
}
