/* Makes a plan: its steps, their names, their isovalues, and the shard's share. */
#include "pipeline/batch/planning.h"

#include "core/alloc.h"
#include "core/order.h"
#include "io/file/path.h"
#include "pipeline/batch/percentile.h"
#include "pipeline/batch/shard.h"
#include "settings/kinds.h"
#include "volume/statistics.h"

#include <stdlib.h>
#include <string.h>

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
            iw_plan_tasks(plan)[kept++] = *task;
        else
            iw_plan_leave_out(plan, task);
    }
    plan->tasks.size = kept * sizeof(iw_task);
}

static iw_status resolve_percentile(const iw_planning *planner, iw_field *field,
                                    const iw_percentile_query *query, double *value, iw_error *err) {
    const iw_settings *settings = planner->settings;
    char *where = NULL;
    iw_status status = planner->series && !settings->force
                           ? iw_recall_percentile(planner->plan, settings, query, value, &where, err)
                           : IW_OK;
    if (settings->memory) iw_field_limit_cache(field, settings->memory / 8);
    iw_announce(&planner->resources->monitor, iw_field_describe(field)->notice);
    if (status == IW_OK && !where)
        status = iw_field_percentiles(field, settings->memory ? 1 : planner->resources->threads,
                                      &planner->resources->monitor, 1, &query->percentile, value, err);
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
static iw_status resolve_isovalues(const iw_planning *planner, size_t field, iw_error *err) {
    iw_source source = {0};
    const iw_task *first = NULL;
    iw_status status = IW_OK;
    for (size_t i = 0; i < planner->isovalues.count && status == IW_OK; i++) {
        iw_isovalue one = {0};
        (void)iw_parse_isovalue(planner->isovalues.items[i], &one.value, &one.has_percentile);
        one.percentile = one.value;
        if (one.has_percentile && !source.field)
            status = iw_open_first_step(planner, field, false, &first, &source, err);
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

static iw_status split_lists(iw_planning *planner, iw_error *err) {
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

static iw_status complete(iw_planning *planner, iw_error *err) {
    iw_plan *plan = planner->plan;
    const bool resolved = plan->isovalues.size > 0;
    qsort(plan->tasks.data, iw_plan_count(plan), sizeof(iw_task), compare_tasks);
    iw_status status = planner->settings->path ? iw_name_outputs(planner, err) : IW_OK;
    for (size_t field = 0; field < planner->datasets.count && status == IW_OK && !resolved; field++)
        status = resolve_isovalues(planner, field, err);
    keep_shard(plan, planner->settings->shard);
    return status == IW_OK && (plan->left_out.failed || plan->isovalues.failed) ? iw_fail_memory(err)
                                                                                : status;
}

static iw_status make(iw_planning planner, iw_span isovalues, iw_plan *plan, iw_error *err) {
    *plan = (iw_plan){.listings = iw_listings_new()};
    iw_bytes_append(&plan->isovalues, isovalues.data, isovalues.size);
    planner.plan = plan;
    iw_status status = plan->listings ? split_lists(&planner, err) : iw_fail_memory(err);
    if (status == IW_OK) status = iw_list_tasks(&planner, err);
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
        status = make((iw_planning){settings, resources, &inputs, .series = series}, (iw_span){0}, plan, err);
    iw_job_files_free(&inputs);
    return status;
}

iw_status iw_plan_make_of(const iw_settings *settings, const iw_job_files *inputs, iw_span isovalues,
                          const iw_resources *resources, iw_plan *plan, iw_error *err) {
    return make((iw_planning){settings, resources, inputs, .series = true}, isovalues, plan, err);
}

iw_status iw_plan_list(const iw_settings *settings, const iw_job_files *inputs, iw_plan *plan,
                       iw_error *err) {
    return make((iw_planning){settings, &(iw_resources){0}, inputs, .series = true, .only_lists = true},
                (iw_span){0}, plan, err);
}
