#include "cli/hearing.h"

#include "cli/report.h"

#include <stdio.h>
#include <string.h>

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

static void print_summary(const iw_plan *plan, const char *path, const iw_outcome *outcome) {
    const iw_totals *totals = &outcome->summary.totals;
    const iw_timing *timing = &outcome->timing;
    printf("%s", path);
    if (plan->is_joint)
        printf(" at %s",
               iw_numeral_of(iw_plan_isovalue(plan, iw_plan_task(plan, 0), outcome->isovalue).value).text);
    printf(": %llu bytes", (unsigned long long)outcome->summary.bytes);
    if (totals->vertices > 0)
        printf(", %.2f bits a vertex", 8.0 * (double)outcome->summary.bytes / (double)totals->vertices);
    printf("\n  contour    %llu vertices, %llu triangles, %llu component%s",
           (unsigned long long)totals->vertices, (unsigned long long)totals->triangles,
           (unsigned long long)totals->components, totals->components == 1 ? "" : "s");
    if (outcome->dropped > 0) printf(" (and %llu dropped)", (unsigned long long)outcome->dropped);
    if (outcome->summary.missing > 0)
        printf("; %llu samples are missing", (unsigned long long)outcome->summary.missing);
    printf("\n");
    if (totals->base_vertices > 0)
        printf("  base mesh  %llu vertices, %d levels\n", (unsigned long long)totals->base_vertices,
               totals->levels);
    else if (totals->vertices > 0)
        printf("  coded by   cells\n");
    iw_print_errors(totals, outcome->world_cell);
    printf("  seconds    %.2f; over all threads: read %.2f, contour %.2f, simplify %.2f, fit %.2f, certify "
           "%.2f, "
           "code %.2f, write %.2f\n",
           outcome->seconds, timing->read, timing->contour, timing->stages[IW_STAGE_SIMPLIFY],
           timing->stages[IW_STAGE_FIT], timing->stages[IW_STAGE_CERTIFY], timing->stages[IW_STAGE_CODE],
           timing->write);
}

static void count_in(iw_tally *outputs, const char *path) {
    if (outputs->count++ == 0) iw_error_set(&outputs->first, "%s", path);
}

static void print_tally(const char *what, const iw_tally *outputs) {
    if (outputs->count == 0) return;
    printf("%lld %s", outputs->count, what);
    iw_print_text(outputs->count == 1 ? ": " : ", such as ", outputs->first.message);
    printf("\n");
}

static void tell_success(iw_hearing *heard, const iw_outcome *outcome) {
    const iw_plan *plan = heard->job.plan;
    const char *path = iw_plan_output(plan, iw_plan_task(plan, outcome->task), outcome->isovalue);
    iw_console *console = heard->call->console;
    if (outcome->fate == IW_WANTED || !heard->job.series) iw_console_clear(console);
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
        print_summary(plan, path, outcome);
}

iw_status iw_hear(iw_hearing *heard, const iw_outcome *outcome, iw_error *err) {
    iw_console *console = heard->call->console;
    const bool done = outcome->fate != IW_FAILED && outcome->fate != IW_WAITING;
    heard->counts[outcome->fate]++;
    heard->verified += outcome->verified;
    heard->bytes += outcome->summary.bytes;
    heard->only_usage &=
        outcome->fate != IW_MADE && (outcome->fate != IW_FAILED || outcome->status == IW_ERR_USAGE);
    console->unfinished -= done;
    if (done) iw_say_placed(console, outcome->placed.message);
    iw_say_notice(console, outcome->notice.message);
    if (*outcome->warning.message) iw_say(console, "isowave: warning: %s", outcome->warning.message);
    iw_tell_aside(heard->call, &outcome->aside);
    if (done)
        tell_success(heard, outcome);
    else if (is_new(&heard->last_error, &outcome->error))
        iw_say(console, "isowave: %s%s",
               outcome->fate != IW_WAITING  ? ""
               : heard->job.settings->watch ? "waiting: "
                                            : "left for the next run: ",
               outcome->error.message);
    return iw_report_add(&heard->report, heard->job.plan, outcome, err);
}

/* Status 0 tells the user that every source may go. */
static iw_status check_whole(const iw_hearing *heard, iw_error *err) {
    const char *narrowed = heard->call->narrowed;
    if (heard->job.settings->dry_run)
        return iw_fail(err, IW_ERR_INPUT, "nothing is verified, since this was a dry run");
    if (narrowed)
        return iw_fail(err, IW_ERR_INPUT,
                       "the whole job is not verified, since a flag left out part of its '%s'", narrowed);
    if (heard->counts[IW_WAITING] > 0)
        return iw_fail(err, IW_ERR_INPUT,
                       "the whole job is not verified, since inputs are still being written");
    if (heard->left_out == 0 && !(heard->job.settings->watch && heard->job.settings->shard[1] > 1))
        return IW_OK;
    return iw_fail(err, IW_ERR_INPUT,
                   "the whole job is not verified, since %zu of its steps were left out; verify it without "
                   "--shard, --step, --index or --time",
                   heard->left_out);
}

iw_status iw_conclude(const iw_hearing *heard, iw_error *err) {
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
    if (counts[IW_FAILED] == 0) return heard->job.settings->verify ? check_whole(heard, err) : IW_OK;
    *err->message = 0;
    return heard->only_usage && counts[IW_KEPT] == 0 ? IW_ERR_USAGE : IW_ERR_INPUT;
}
