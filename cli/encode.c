/* The commands that read fields: run, compress and contour. */
#include "cli/command.h"

#include "cli/modules/mpi.h"
#include "cli/report.h"
#include "core/alloc.h"
#include "io/file/output.h"
#include "io/file/path.h"
#include "pipeline/batch/run.h"
#include "pipeline/export/meshes.h"
#include "pipeline/goal.h"

#include <stdio.h>
#include <string.h>

/* The outputs that have something in common. */
typedef struct {
    long long count;
    const char *first;
} tally;

typedef struct {
    iw_call *call;
    iw_job job;
    iw_file report;
    long long counts[IW_FATES], verified;
    uint64_t bytes;
    tally empty, holed;
    bool only_usage; /* every failure so far came of the settings */
    iw_error last_notice, last_error;
} hearing;

static bool is_new(iw_error *last, const iw_error *text) {
    if (!*text->message || strcmp(last->message, text->message) == 0) return false;
    *last = *text;
    return true;
}

void iw_print_errors(const iw_totals *totals, double world_cell) {
    printf("  error      ");
    if (world_cell > 0)
        printf("RMS %.3g, largest %.3g, in world units at the widest cell; ", totals->rms * world_cell,
               totals->max_error * world_cell);
    printf("RMS %.3g, largest %.3g, in cells\n", totals->rms, totals->max_error);
}

static void print_summary(const char *path, const iw_outcome *outcome) {
    const iw_totals *totals = &outcome->summary.totals;
    const iw_timing *timing = &outcome->timing;
    printf("%s: %llu bytes", path, (unsigned long long)outcome->summary.bytes);
    if (totals->vertices > 0)
        printf(", %.2f bits a vertex", 8.0 * (double)outcome->summary.bytes / (double)totals->vertices);
    printf("\n  contour    %llu vertices, %llu triangles, %llu component%s",
           (unsigned long long)totals->vertices, (unsigned long long)totals->triangles,
           (unsigned long long)totals->components, totals->components == 1 ? "" : "s");
    if (outcome->dropped > 0) printf(" (and %llu dropped)", (unsigned long long)outcome->dropped);
    if (outcome->summary.missing > 0)
        printf("; %llu samples are missing", (unsigned long long)outcome->summary.missing);
    printf("\n  base mesh  %llu vertices, %d levels\n", (unsigned long long)totals->base_vertices,
           totals->levels);
    iw_print_errors(totals, outcome->world_cell);
    printf("  seconds    %.2f; over all threads: read %.2f, contour %.2f, simplify %.2f, fit %.2f, certify "
           "%.2f, "
           "code %.2f, write %.2f\n",
           outcome->seconds, timing->read, timing->contour, timing->stages[IW_STAGE_SIMPLIFY],
           timing->stages[IW_STAGE_FIT], timing->stages[IW_STAGE_CERTIFY], timing->stages[IW_STAGE_CODE],
           timing->write);
}

static void count_in(tally *outputs, const char *path) {
    if (outputs->count++ == 0) outputs->first = path;
}

static void print_tally(const char *what, const tally *outputs) {
    if (outputs->count == 0) return;
    printf("%lld %s", outputs->count, what);
    iw_print_text(outputs->count == 1 ? ": " : ", such as ", outputs->first);
    printf("\n");
}

static void tell_success(hearing *heard, const iw_outcome *outcome) {
    const iw_plan *plan = heard->job.plan;
    const char *path = iw_plan_output(plan, iw_plan_task(plan, outcome->task), outcome->isovalue);
    iw_console *console = heard->call->console;
    iw_console_clear(console);
    if (outcome->fate == IW_WANTED) printf("%s\n", path);
    if (outcome->fate != IW_WANTED && outcome->summary.totals.triangles == 0) count_in(&heard->empty, path);
    if (outcome->summary.missing > 0) count_in(&heard->holed, path);
    if (outcome->fate != IW_MADE || console->quiet) return;
    if (heard->job.series)
        iw_say(console, "[%lld/%lld] %s: %llu bytes, %llu vertices, RMS %.3g cells, %.2f s",
               console->outputs - console->unfinished, (long long)console->outputs, path,
               (unsigned long long)outcome->summary.bytes,
               (unsigned long long)outcome->summary.totals.vertices, outcome->summary.totals.rms,
               outcome->seconds);
    else
        print_summary(path, outcome);
}

static iw_status hear(void *context, const iw_outcome *outcome, iw_error *err) {
    hearing *heard = context;
    iw_console *console = heard->call->console;
    const bool done = outcome->fate != IW_FAILED && outcome->fate != IW_WAITING;
    heard->counts[outcome->fate]++;
    heard->verified += outcome->verified;
    heard->bytes += outcome->summary.bytes;
    heard->only_usage &=
        outcome->fate != IW_MADE && (outcome->fate != IW_FAILED || outcome->status == IW_ERR_USAGE);
    console->unfinished -= done;
    if (done) iw_say_placed(console, outcome->placed.message);
    if (is_new(&heard->last_notice, &outcome->notice)) iw_say_notice(console, outcome->notice.message);
    if (*outcome->warning.message) iw_say(console, "isowave: warning: %s", outcome->warning.message);
    iw_tell_aside(heard->call, &outcome->aside);
    if (done)
        tell_success(heard, outcome);
    else if (is_new(&heard->last_error, &outcome->error))
        iw_say(console, "isowave: %s%s", outcome->fate == IW_WAITING ? "left for the next run: " : "",
               outcome->error.message);
    return iw_report_add(&heard->report, heard->job.plan, outcome, err);
}

/* Status 0 tells the user that every source may go. */
static iw_status check_whole(const iw_job *job, const char *narrowed, iw_error *err) {
    if (job->settings->dry_run)
        return iw_fail(err, IW_ERR_INPUT, "nothing is verified, since this was a dry run");
    if (narrowed)
        return iw_fail(err, IW_ERR_INPUT,
                       "the whole job is not verified, since a flag left out part of its '%s'", narrowed);
    if (job->plan->left_out == 0) return IW_OK;
    return iw_fail(err, IW_ERR_INPUT,
                   "the whole job is not verified, since %zu of its steps were left out; verify it without "
                   "--shard, --step, --index or --time",
                   job->plan->left_out);
}

static iw_status conclude(const hearing *heard, iw_error *err) {
    const long long *counts = heard->counts;
    iw_console *console = heard->call->console;
    iw_console_clear(console);
    if (heard->job.settings->dry_run && !console->quiet)
        iw_say(console, "%lld to make, %lld up to date, %lld waiting, %lld failed", counts[IW_WANTED],
               counts[IW_KEPT], counts[IW_WAITING], counts[IW_FAILED]);
    else if (heard->job.series && !console->quiet) {
        printf("%lld made, %lld up to date, %lld waiting, %lld failed; %llu bytes\n", counts[IW_MADE],
               counts[IW_KEPT], counts[IW_WAITING], counts[IW_FAILED], (unsigned long long)heard->bytes);
        print_tally("with an empty surface", &heard->empty);
        print_tally("with missing samples", &heard->holed);
    }
    if (heard->job.audited && !console->quiet)
        iw_say(console, "%lld of %lld verified against their sources", heard->verified,
               (long long)console->outputs);
    if (counts[IW_FAILED] == 0)
        return heard->job.settings->verify ? check_whole(&heard->job, heard->call->narrowed, err) : IW_OK;
    *err->message = 0;
    return heard->only_usage && counts[IW_KEPT] == 0 ? IW_ERR_USAGE : IW_ERR_INPUT;
}

static iw_status require_job(iw_call *call, bool series, iw_error *err) {
    const iw_status status =
        series ? iw_require(call, "files", err)
               : iw_settings_store(&call->settings, iw_setting_find("files"), call->operands[0], NULL, err);
    return status == IW_OK ? iw_require(call, "isovalues", err) : status;
}

static iw_status check_job(iw_call *call, bool series, iw_error *err) {
    const iw_settings *settings = &call->settings;
    iw_status status = require_job(call, series, err);
    if (status == IW_OK) status = iw_refuse_flags(call, "crease_angle", "is for meshes", err);
    if (status == IW_OK && !settings->attributes)
        status = iw_refuse_flags(call, "attribute_error", "needs an --attribute to bound", err);
    if (status != IW_OK) return status;
    /* Bounds in the world's units depend on each step's grid. */
    const iw_geometry cells = iw_geometry_identity((const int64_t[3]){2, 2, 2});
    return settings->units == IW_UNITS_CELLS
               ? iw_goal_of(settings, &cells, &(iw_goal){0}, &(iw_coding){0}, err)
               : IW_OK;
}

/* The plan keeps its own inputs and outputs apart, but knows neither the INI file nor the report. */
static iw_status check_plan(const iw_call *call, const iw_plan *plan, const char *report, iw_error *err) {
    iw_status status = iw_protect_operands(call, report, err);
    for (size_t t = 0; t < iw_plan_count(plan) && status == IW_OK; t++) {
        const iw_task *task = iw_plan_task(plan, t);
        status = iw_protect_inputs(report, (const char *[]){iw_plan_text(plan, task->path)}, 1, err);
        for (size_t i = 0; i < plan->isovalue_count && task->problem == IW_OK && status == IW_OK; i++) {
            const char *output = iw_plan_output(plan, task, i);
            status = iw_protect_operands(call, output, err);
            if (status == IW_OK && report) status = iw_keep_apart(report, output, err);
        }
    }
    return status;
}

static iw_status plan_job(const iw_call *call, bool series, iw_plan *plan, iw_file *report, iw_error *err) {
    const iw_settings *settings = &call->settings;
    char *path =
        settings->report ? iw_path_join(iw_settings_folder(settings, "report"), settings->report) : NULL;
    if (settings->report && !path) return iw_fail_memory(err);
    iw_status status = iw_plan_make(settings, series, &call->resources, plan, err);
    if (status == IW_OK && !settings->quiet) iw_say_notice(call->console, plan->notice.message);
    if (status == IW_OK) status = check_plan(call, plan, path, err);
    if (status == IW_OK && path && !settings->dry_run) status = iw_report_open(path, report, err);
    iw_free(path);
    return status;
}

static iw_status run_job(iw_call *call, bool series, iw_error *err) {
    const iw_ranks *ranks = call->ranks;
    const bool leads = ranks->rank == 0;
    iw_plan plan = {0};
    const bool audited = call->settings.verify && !call->settings.dry_run;
    hearing heard = {
        .call = call, .job = {&plan, &call->settings, &call->resources, series, audited}, .only_usage = true};
    iw_status status = check_job(call, series, err);
    if (status == IW_OK && leads) status = plan_job(call, series, &plan, &heard.report, err);
    status = ranks->agree(ranks->context, status, err);
    if (status == IW_OK) status = iw_plan_share(&plan, ranks, err);
    if (series)
        call->console->outputs = call->console->unfinished =
            (long long)iw_plan_count(&plan) * (long long)plan.isovalue_count;
    if (status == IW_OK) status = iw_job_run(&heard.job, ranks, &(iw_listener){hear, &heard}, err);
    if (status == IW_OK && leads) status = conclude(&heard, err);
    iw_file_close(&heard.report);
    iw_plan_free(&plan);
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

static iw_status write_contour(iw_call *call, iw_field *field, double isovalue, const char *path,
                               iw_error *err) {
    iw_mesh_size size;
    iw_output_sweep(path);
    iw_status status = iw_protect_field(field, path, err);
    if (status == IW_OK)
        status = iw_contour_to_file(field, &call->settings, isovalue, path, &call->resources, &size, err);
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
    const iw_task *task = status == IW_OK ? iw_plan_task(&plan, 0) : NULL;
    if (status == IW_OK) status = iw_plan_open(&plan, task, &call->settings, &source, NULL, err);
    if (status == IW_OK) iw_say_notice(call->console, iw_field_describe(source.field)->notice);
    for (size_t i = 0; i < plan.isovalue_count && status == IW_OK; i++)
        status = write_contour(call, source.field, iw_plan_isovalue(&plan, task, i).value,
                               iw_plan_output(&plan, task, i), err);
    iw_field_close(&source.field);
    iw_plan_free(&plan);
    return status;
}
