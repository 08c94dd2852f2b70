/* The commands that read fields: run, compress and contour. */
#include "cli/command.h"

#include "cli/hearing.h"
#include "cli/modules/mpi.h"
#include "cli/report.h"
#include "core/alloc.h"
#include "io/file/output.h"
#include "io/file/path.h"
#include "pipeline/attribute/open.h"
#include "pipeline/batch/run.h"
#include "pipeline/batch/verified.h"
#include "pipeline/batch/watch.h"
#include "pipeline/export/meshes.h"
#include "pipeline/goal.h"

#include <string.h>

/* While a plan runs, the list of verified inputs is written at most this often, in seconds. */
static const double LIST_INTERVAL = 5;

typedef struct {
    iw_hearing heard;
    char *report;          /* its path, or null */
    iw_verified_list list; /* without a path if none is wanted */
    double listed_at;
    iw_ledger ledger; /* kept only for the list and for watching */
    iw_watch watch;
} running;

static iw_status require_job(iw_call *call, bool series, iw_error *err) {
    const iw_status status =
        series ? iw_require(call, "files", err)
               : iw_settings_store(&call->settings, iw_setting_find("files"), call->operands[0], NULL, err);
    return status == IW_OK ? iw_require(call, "isovalues", err) : status;
}

static iw_status check_watching(const iw_call *call, iw_error *err) {
    const iw_settings *settings = &call->settings;
    if (settings->verified_list && call->narrowed)
        return iw_fail(err, IW_ERR_USAGE,
                       "no input is safe to delete when a flag leaves out part of the job's '%s'",
                       call->narrowed);
    if (!settings->watch) return IW_OK;
    if (strstr(settings->path, "{index"))
        return iw_fail(err, IW_ERR_USAGE,
                       "--watch cannot count an {index}; put {step} or {stem} in the path");
    return settings->force || settings->dry_run || settings->has_step || settings->has_index ||
                   settings->has_time
               ? iw_fail(err, IW_ERR_USAGE, "--watch cannot go with force, dry_run, step, index or time")
               : IW_OK;
}

static iw_status check_job(iw_call *call, bool series, iw_error *err) {
    const iw_settings *settings = &call->settings;
    iw_status status = require_job(call, series, err);
    if (status == IW_OK) status = iw_refuse_flags(call, "crease_angle", "is for meshes", err);
    if (status == IW_OK && series && settings->append)
        status = iw_fail(err, IW_ERR_USAGE,
                         "append is for `compress`; join the outputs of `run` with `isowave merge`");
    if (status == IW_OK) status = check_watching(call, err);
    if (status == IW_OK && !settings->attributes)
        status = iw_refuse_flags(call, "attribute_error", "needs an --attribute to bound", err);
    if (status != IW_OK) return status;
    /* Bounds in the world's units depend on each step's grid. */
    const iw_geometry cells = iw_geometry_identity((const int64_t[3]){2, 2, 2});
    return settings->units == IW_UNITS_CELLS
               ? iw_goal_of(settings, &cells, &(iw_goal){0}, &(iw_coding){0}, err)
               : IW_OK;
}

/* The plan keeps its own inputs and outputs apart, but knows neither the INI file nor the report and the
 * list. */
static iw_status check_plan(const running *run, const iw_plan *plan, iw_error *err) {
    const char *const others[] = {run->report, run->list.path};
    iw_status status = IW_OK;
    for (size_t t = 0; t < iw_plan_count(plan) && status == IW_OK; t++) {
        const iw_task *task = iw_plan_task(plan, t);
        status = iw_protect_inputs(run->report, (const char *[]){iw_plan_text(plan, task->path)}, 1, err);
        for (size_t i = 0; i < plan->isovalue_count && task->problem == IW_OK && status == IW_OK; i++) {
            const char *output = iw_plan_output(plan, task, i);
            status = iw_protect_operands(run->heard.call, output, err);
            if (status == IW_OK && run->list.path)
                status = iw_verified_list_allows(iw_plan_text(plan, task->path), output, err);
            for (int k = 0; k < 2 && status == IW_OK; k++)
                if (others[k]) status = iw_keep_apart(others[k], output, err);
        }
    }
    return status;
}

static iw_status find_path(const iw_call *call, const char *key, const char *typed, char **path,
                           iw_error *err) {
    if (!typed || call->settings.dry_run) return IW_OK;
    *path = iw_path_join(iw_settings_folder(&call->settings, key), typed);
    return *path ? iw_protect_operands(call, *path, err) : iw_fail_memory(err);
}

/* An older list goes even if the inputs cannot be found, but none of them may be taken for it. */
static iw_status start_list(running *run, iw_error *err) {
    iw_error unfound;
    const iw_status found = iw_ledger_look(&run->ledger, run->heard.job.settings, &unfound);
    iw_status status = run->report ? iw_keep_apart(run->list.path, run->report, err) : IW_OK;
    for (size_t i = 0; i < run->ledger.count && status == IW_OK; i++)
        status = iw_protect_inputs(run->list.path, (const char *[]){run->ledger.accounts[i].path}, 1, err);
    if (status == IW_OK) status = iw_verified_list_start(run->list.path, err);
    const iw_settings *settings = run->heard.job.settings;
    for (size_t i = 0; i < run->ledger.count && status == IW_OK && !settings->watch; i++) {
        iw_tell_progress(&run->heard.call->resources.monitor, (int64_t)i, (int64_t)run->ledger.count);
        status = iw_ledger_probe(&run->ledger, run->ledger.accounts + i, settings, err);
    }
    return status == IW_OK && found != IW_OK ? iw_fail(err, found, "%s", unfound.message) : status;
}

static iw_status start(running *run, iw_error *err) {
    const iw_call *call = run->heard.call;
    iw_status status = find_path(call, "report", call->settings.report, &run->report, err);
    if (status == IW_OK)
        status = find_path(call, "verified_list", call->settings.verified_list, &run->list.path, err);
    return status == IW_OK && run->list.path ? start_list(run, err) : status;
}

static iw_status write_list(void *context, iw_error *err) {
    running *run = context;
    const iw_writer_state writer = !run->heard.job.settings->watch ? IW_WRITER_ENDED
                                   : run->watch.is_over            ? IW_WRITER_IDLE
                                                                   : IW_WRITER_RUNNING;
    run->listed_at = iw_seconds();
    return run->list.path ? iw_verified_list_write(&run->list, &run->ledger, writer, err) : IW_OK;
}

static iw_status hear(void *context, const iw_outcome *outcome, iw_error *err) {
    running *run = context;
    iw_ledger_hear(&run->ledger, run->heard.job.plan, outcome);
    const iw_status status = iw_hear(&run->heard, outcome, err);
    return status == IW_OK && iw_seconds() - run->listed_at > LIST_INTERVAL ? write_list(run, err) : status;
}

static void tell_fault(void *context, const char *message) {
    iw_say(((const running *)context)->heard.call->console, "isowave: waiting: %s", message);
}

static iw_status make_plan(running *run, iw_plan *plan, iw_error *err) {
    const iw_call *call = run->heard.call;
    const iw_settings *settings = &call->settings;
    const iw_resources waiting = iw_without_progress(&call->resources);
    if (settings->watch) iw_console_clear(call->console);
    iw_status status = settings->watch
                           ? iw_watch_next(&run->watch, settings, &waiting, plan, err)
                           : iw_plan_make(settings, run->heard.job.series, &call->resources, plan, err);
    if (status != IW_OK) return status;
    if (settings->watch)
        iw_console_begin(call->console, "reading");
    else
        iw_ledger_expect(&run->ledger, plan);
    if (!settings->quiet) iw_say_notice(call->console, plan->notice.message);
    run->heard.left_out += iw_plan_left_out(plan);
    status = check_plan(run, plan, err);
    return status == IW_OK && run->report && !run->heard.report.name
               ? iw_report_open(run->report, &run->heard.report, err)
               : status;
}

/* `status` is the leader's so far. Sets `*worked` if the plan had a task. */
static iw_status run_plan(running *run, iw_status status, bool *worked, iw_error *err) {
    const iw_call *call = run->heard.call;
    const iw_ranks *ranks = call->ranks;
    iw_plan plan = {0};
    run->heard.job.plan = &plan;
    if (status == IW_OK && ranks->rank == 0) status = make_plan(run, &plan, err);
    status = ranks->agree(ranks->context, status, err);
    if (status == IW_OK) status = iw_plan_share(&plan, ranks, err);
    const long long outputs =
        run->heard.job.series ? (long long)(iw_plan_count(&plan) * plan.isovalue_count) : 0;
    call->console->outputs += outputs;
    call->console->unfinished += outputs;
    *worked = iw_plan_count(&plan) > 0;
    run->listed_at = iw_seconds();
    iw_begin_stage(&call->resources.monitor, "compressing");
    if (status == IW_OK) status = iw_job_run(&run->heard.job, ranks, &(iw_listener){hear, run}, err);
    iw_plan_free(&plan);
    run->heard.job.plan = NULL;
    if (status == IW_ERR_CANCELLED) (void)write_list(run, &(iw_error){{0}});
    return ranks->agree(ranks->context, status == IW_OK ? write_list(run, err) : status, err);
}

/* An input that failed or waited, and was then written whole, is no failure of the job. */
static void count_what_is_left(running *run) {
    long long *counts = run->heard.counts;
    counts[IW_FAILED] = counts[IW_WAITING] = 0;
    for (const iw_account *account = run->ledger.accounts; account < run->ledger.accounts + run->ledger.count;
         account++)
        if (account->failed)
            counts[IW_FAILED]++;
        else if (!account->taken || (account->skipped > 0 && run->heard.job.settings->verify))
            counts[IW_WAITING]++;
}

static iw_status run_job(iw_call *call, bool series, iw_error *err) {
    const iw_settings *settings = &call->settings;
    const bool leads = call->ranks->rank == 0;
    const bool audited = (settings->verify || settings->verified_list) && !settings->dry_run;
    running run = {
        .heard = {.call = call,
                  .job = {NULL, settings, &call->resources, series, audited},
                  .only_usage = true},
        .watch = {
            .ledger = &run.ledger, .tell_fault = tell_fault, .after_look = write_list, .context = &run}};
    iw_status status = check_job(call, series, err);
    if (status == IW_OK && leads) status = start(&run, err);
    bool worked = false;
    do status = run_plan(&run, status, &worked, err);
    while (status == IW_OK && settings->watch && worked);
    if (settings->watch) count_what_is_left(&run);
    if (status == IW_OK && leads) status = iw_conclude(&run.heard, err);
    if (status == IW_OK && leads && settings->watch && run.watch.is_over && call->console->outputs == 0 &&
        run.ledger.count == 0)
        status = iw_fail(err, IW_ERR_INPUT, "%s: no file came to match it", settings->files);
    iw_file_close(&run.heard.report);
    iw_watch_free(&run.watch);
    iw_ledger_free(&run.ledger);
    IW_FREE(run.report, run.list.path, run.list.lines.data);
    return status;
}

iw_status iw_command_run(iw_call *call, iw_error *err) {
    if (!call->ranks->context && iw_launched_tasks() > 1 && !iw_settings_given(&call->settings, "shard") &&
        !iw_mpi_is_declined())
        return iw_fail(err, IW_ERR_USAGE,
                       "%d tasks were started that cannot meet, so each would do the whole job; build with "
                       "this launcher's MPI (for srun, add --mpi=pmix), give each a --shard, or set "
                       "ISOWAVE_MPI=0 if each has a job of its own",
                       iw_launched_tasks());
    return run_job(call, true, err);
}

iw_status iw_command_compress(iw_call *call, iw_error *err) {
    if (!iw_names_mesh(call->operands[0])) return run_job(call, false, err);
    return call->ranks->rank == 0 ? iw_command_compress_mesh(call, err) : IW_OK;
}

static iw_status write_contour(iw_call *call, const iw_source *source, double isovalue, const char *path,
                               iw_error *err) {
    iw_field *field = source->field;
    iw_mesh_size size;
    iw_output_sweep(path);
    iw_status status = IW_OK;
    for (size_t n = 0; n <= source->attribute_count && status == IW_OK; n++)
        status = iw_protect_field(iw_source_field(source, n), path, err);
    if (status == IW_OK)
        status = iw_contour_to_file(source, &call->settings, isovalue, path, &call->resources, &size, err);
    if (status != IW_OK) return status;
    iw_say_placed(call->console, iw_field_describe(field)->placed);
    if (size.triangles == 0) {
        iw_error warning;
        iw_explain_empty(field, isovalue, &call->resources, &warning);
        iw_say(call->console, "isowave: warning: %s", warning.message);
    }
    iw_tell_mesh(call, path, size);
    return IW_OK;
}

iw_status iw_command_contour(iw_call *call, iw_error *err) {
    iw_plan plan = {0};
    iw_source source = {0};
    iw_status status = require_job(call, false, err);
    if (status == IW_OK) status = iw_plan_make(&call->settings, false, &call->resources, &plan, err);
    if (status == IW_OK && plan.is_joint)
        status = iw_fail(err, IW_ERR_USAGE, "%s: two outputs would have this name; put {iso} in the path",
                         call->settings.path);
    const iw_task *task = status == IW_OK ? iw_plan_task(&plan, 0) : NULL;
    if (status == IW_OK) status = iw_plan_open(&plan, task, &call->settings, &source, NULL, err);
    if (status == IW_OK)
        status = iw_source_open_attributes(&source, iw_plan_text(&plan, task->path), &call->settings, err);
    if (status == IW_OK) iw_say_notice(call->console, iw_field_describe(source.field)->notice);
    for (size_t i = 0; i < plan.isovalue_count && status == IW_OK; i++)
        status = write_contour(call, &source, iw_plan_isovalue(&plan, task, i).value,
                               iw_plan_output(&plan, task, i), err);
    iw_source_close(&source);
    iw_plan_free(&plan);
    return status;
}
