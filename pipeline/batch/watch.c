/* Parallel writers take no lock, and the clocks of a cluster's file servers differ from ours. So an input
 * counts as complete when we have seen no change of it for a while, by our own clock. */
#include "pipeline/batch/watch.h"

#include "core/alloc.h"

#include <math.h>
#include <time.h>

/* The pause between two looks is a share of the time to settle, but spares a slow file system. */
static const double LOOKS_TO_SETTLE = 10, LEAST_PAUSE = 0.05, PAUSE_TO_LOOK = 10;

static bool pause_until(double end, const iw_monitor *monitor) {
    while (!iw_should_stop(monitor) && iw_seconds() < end)
        (void)nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * LEAST_PAUSE)}, NULL);
    return !iw_should_stop(monitor);
}

/* The wait doubles for an input whose other files keep changing. Else, where all steps refer to one file that
 * grows, each new step would have all the others read again. */
static bool has_settled(const iw_account *account, const iw_settings *settings, double now) {
    const double longer = fmin(ldexp(settings->settle, account->retakes - 1), settings->idle);
    return now - account->since >= fmax(settings->settle, longer);
}

/* The first probe comes early, so that the files which an input uses can settle beside it. */
static bool needs_probe(const iw_account *account, const iw_settings *settings, double now) {
    if (!account->probed) return now - account->since >= settings->settle / LOOKS_TO_SETTLE;
    return !account->taken && has_settled(account, settings, now) &&
           (!account->fault || now - account->probed_at >= settings->settle);
}

static iw_status look(iw_watch *watch, const iw_settings *settings, double now, iw_error *err) {
    iw_ledger *ledger = watch->ledger;
    iw_status status = iw_ledger_look(ledger, settings, err);
    for (iw_account *account = ledger->accounts;
         account < ledger->accounts + ledger->count && status == IW_OK; account++) {
        if (needs_probe(account, settings, now)) status = iw_ledger_probe(ledger, account, settings, err);
        watch->last_work = fmax(watch->last_work, account->since);
        if (status != IW_OK || !account->fault || account->told || now - account->since < settings->settle)
            continue;
        account->told = true;
        watch->tell_fault(watch->context, account->fault);
    }
    return status == IW_OK ? watch->after_look(watch->context, err) : status;
}

/* Of a file that grows, only the new steps and the one before are read, until it is closed. */
static void mark_due(iw_watch *watch, iw_account *account, const iw_settings *settings, double now) {
    const bool settled = account->probed && has_settled(account, settings, now);
    account->due = settled && (account->taken ? account->skipped > 0 : !account->fault || watch->is_over);
    if (!account->due) return;
    const bool whole =
        watch->is_over || !account->may_grow || iw_ledger_is_superseded(watch->ledger, account);
    account->due = !account->taken || whole;
    if (!account->due) return;
    account->taken = account->failed = false;
    account->skipped = whole || account->last.index < account->reached ? 0 : account->reached;
    account->reached = account->last.index;
}

static iw_status plan_due(iw_watch *watch, const iw_settings *settings, const iw_resources *resources,
                          double now, iw_plan *plan, iw_error *err) {
    iw_ledger *ledger = watch->ledger;
    for (size_t i = 0; i < ledger->count; i++) mark_due(watch, ledger->accounts + i, settings, now);
    iw_job_files due = {0};
    if (!IW_NEW(due.items, ledger->files.count)) return iw_fail_memory(err);
    for (size_t i = 0; i < ledger->files.count; i++) {
        const iw_account *account = iw_ledger_find(ledger, ledger->files.items[i].path);
        if (!account->due) continue;
        due.items[due.count] = ledger->files.items[i];
        due.items[due.count++].first_step = account->skipped;
    }
    iw_status status =
        due.count ? iw_plan_make_of(settings, &due, iw_bytes_span(&watch->isovalues), resources, plan, err)
                  : IW_OK;
    iw_free(due.items);
    if (status == IW_OK && watch->isovalues.size == 0)
        iw_bytes_append(&watch->isovalues, plan->isovalues.data, plan->isovalues.size);
    if (status == IW_OK) iw_ledger_expect(ledger, plan);
    return status == IW_OK && watch->isovalues.failed ? iw_fail_memory(err) : status;
}

iw_status iw_watch_next(iw_watch *watch, const iw_settings *settings, const iw_resources *resources,
                        iw_plan *plan, iw_error *err) {
    *plan = (iw_plan){0};
    watch->last_work = iw_seconds();
    for (double next = 0; !watch->is_over && pause_until(next, &resources->monitor);) {
        const double now = iw_seconds();
        iw_status status = look(watch, settings, now, err);
        watch->is_over = now - watch->last_work >= fmax(settings->idle, settings->settle);
        if (status == IW_OK) status = plan_due(watch, settings, resources, now, plan, err);
        if (status != IW_OK || iw_plan_count(plan) > 0) return status;
        iw_plan_free(plan);
        *plan = (iw_plan){0};
        next = now + fmax(fmax(settings->settle / LOOKS_TO_SETTLE, LEAST_PAUSE),
                          PAUSE_TO_LOOK * (iw_seconds() - now));
    }
    return IW_OK;
}

void iw_watch_free(iw_watch *watch) {
    iw_bytes_free(&watch->isovalues);
}
