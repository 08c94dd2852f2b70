#include "pipeline/batch/ledger.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "pipeline/attribute/open.h"
#include "volume/input/file_name.h"

#include <stdlib.h>
#include <string.h>

static void free_account(iw_account *account) {
    IW_FREE(account->path, account->fault);
    iw_list_free(&account->uses);
}

static int compare_accounts(const void *a, const void *b) {
    return strcmp(((const iw_account *)a)->path, ((const iw_account *)b)->path);
}

iw_account *iw_ledger_find(const iw_ledger *ledger, const char *path) {
    const iw_account key = {.path = (char *)path};
    return ledger->count ? bsearch(&key, ledger->accounts, ledger->count, sizeof key, compare_accounts)
                         : NULL;
}

static void note_change(iw_account *account) {
    account->since = iw_seconds();
    account->taken = account->failed = account->told = account->superseded = false;
}

static uint64_t state_of_uses(const iw_account *account) {
    uint64_t state = 0;
    for (size_t i = 0; i < account->uses.count; i++) state = iw_path_add_state(state, account->uses.items[i]);
    return state;
}

/* Takes over what the older ledger knows, whose own path stays so that it can still be searched. */
static void carry_over(iw_ledger *older, iw_account *account) {
    iw_account *known = iw_ledger_find(older, account->path);
    if (known) {
        char *path = account->path;
        const size_t file = account->file;
        *account = *known;
        *known = (iw_account){.path = account->path};
        account->path = path;
        account->file = file;
    }
    const uint64_t state = iw_path_add_state(0, account->path), uses_state = state_of_uses(account);
    if (state != account->state) {
        account->probed = false;
        account->retakes = 0;
    } else if (uses_state != account->uses_state) {
        account->retakes += account->taken && !account->failed;
    } else {
        return;
    }
    account->state = state;
    account->uses_state = uses_state;
    account->look = older->looks;
    note_change(account);
}

iw_status iw_ledger_look(iw_ledger *ledger, const iw_settings *settings, iw_error *err) {
    iw_ledger next = {.looks = ++ledger->looks};
    iw_status status = iw_job_files_find(settings, true, &next.files, err);
    const size_t count = next.files.count;
    if (status == IW_OK && !IW_NEW_ZERO(next.accounts, count)) status = iw_fail_memory(err);
    for (size_t i = 0; i < count && status == IW_OK; i++) {
        const char *path = next.files.items[i].path;
        if (i > 0 && strcmp(path, next.files.items[i - 1].path) == 0) continue;
        next.accounts[next.count].file = i;
        next.accounts[next.count].path = iw_print("%s", path);
        if (!next.accounts[next.count++].path) status = iw_fail_memory(err);
    }
    if (status == IW_OK) qsort(next.accounts, next.count, sizeof *next.accounts, compare_accounts);
    for (size_t i = 0; i < next.count && status == IW_OK; i++) carry_over(ledger, next.accounts + i);
    iw_ledger_free(status == IW_OK ? ledger : &next);
    if (status == IW_OK) *ledger = next;
    return status;
}

bool iw_account_is_current(const iw_account *account) {
    return iw_path_add_state(0, account->path) == account->state &&
           (!account->probed || state_of_uses(account) == account->uses_state);
}

static iw_status probe_task(iw_account *account, const iw_plan *plan, const iw_task *task,
                            const iw_settings *settings, iw_error *err) {
    iw_source source;
    iw_status status = iw_plan_open(plan, task, settings, &source, NULL, err);
    if (status == IW_OK) status = iw_source_open_attributes(&source, account->path, settings, err);
    for (size_t n = 0; n <= source.attribute_count && status == IW_OK; n++) {
        const iw_field_info *info = iw_field_describe(iw_source_field(&source, n));
        for (size_t f = 0; f < info->file_count && status == IW_OK; f++)
            if (strcmp(info->files[f], account->path) != 0 &&
                !iw_list_add(&account->uses, iw_print("%s", info->files[f])))
                status = iw_fail_memory(err);
        account->may_grow |= info->in_series;
    }
    account->last = task->step;
    account->last.number = task->number;
    account->has_opened = status == IW_OK;
    iw_source_close(&source);
    return status;
}

iw_status iw_ledger_probe(iw_ledger *ledger, iw_account *account, const iw_settings *settings,
                          iw_error *err) {
    iw_job_files own = {.items = ledger->files.items + account->file};
    while (own.items + own.count < ledger->files.items + ledger->files.count &&
           strcmp(own.items[own.count].path, account->path) == 0)
        own.count++;
    const bool was_faulty = account->probed && account->fault;
    const iw_named_step named = iw_named_step_of(account->path);
    account->may_grow = !named.has_number && !named.has_time;
    iw_list_free(&account->uses);
    iw_plan plan;
    iw_status status = iw_plan_list(settings, &own, &plan, err);
    for (size_t t = 0; t < iw_plan_count(&plan) && status == IW_OK; t++) {
        const iw_task *task = iw_plan_task(&plan, t);
        if (t + 1 == iw_plan_count(&plan) || task[1].dataset != task->dataset)
            status = probe_task(account, &plan, task, settings, err);
    }
    account->tasks = iw_plan_count(&plan);
    iw_plan_free(&plan);
    iw_free(account->fault);
    account->fault = status == IW_OK ? NULL : iw_print("%s", err->message);
    const uint64_t state = state_of_uses(account);
    if (status == IW_OK && (was_faulty || state != account->uses_state)) note_change(account);
    account->uses_state = state;
    account->probed = true;
    account->probed_at = iw_seconds();
    return status == IW_ERR_MEMORY || (status != IW_OK && !account->fault) ? iw_fail_memory(err) : IW_OK;
}

static iw_account *account_at(const iw_ledger *ledger, const iw_plan *plan, size_t path) {
    return iw_ledger_find(ledger, iw_plan_text(plan, path));
}

void iw_ledger_expect(iw_ledger *ledger, const iw_plan *plan) {
    for (size_t t = 0; t < iw_plan_count(plan); t++) {
        iw_account *account = account_at(ledger, plan, iw_plan_task(plan, t)->path);
        if (!account) continue;
        if (!account->taken) account->unproven = account->planned = 0;
        account->planned++;
        account->taken = true;
        account->unproven += plan->isovalue_count;
    }
    const size_t *left_out = (const size_t *)(const void *)plan->left_out.data;
    for (size_t k = 0; k < iw_plan_left_out(plan); k++) {
        iw_account *account = account_at(ledger, plan, left_out[k]);
        if (!account || account->taken) continue;
        account->planned = 0;
        account->taken = true;
    }
}

void iw_ledger_hear(iw_ledger *ledger, const iw_plan *plan, const iw_outcome *outcome) {
    iw_account *account = account_at(ledger, plan, iw_plan_task(plan, outcome->task)->path);
    if (!account) return;
    account->unproven -= outcome->verified;
    if (outcome->fate == IW_WAITING) note_change(account);
    account->failed |= outcome->fate == IW_FAILED;
    if (outcome->fate == IW_WAITING || outcome->fate == IW_FAILED) account->reached = 0;
}

static bool is_later(iw_step a, const iw_step *b) {
    if (!a.has_time || !b->has_time) return a.number > b->number;
    iw_clock_adopt(&b->clock, &a.clock, &a.time);
    return a.time > b->time;
}

bool iw_ledger_is_superseded(const iw_ledger *ledger, iw_account *account) {
    for (const iw_account *other = ledger->accounts;
         other < ledger->accounts + ledger->count && !account->superseded; other++)
        account->superseded =
            other->has_opened && other->look >= account->look && is_later(other->last, &account->last);
    return account->superseded;
}

void iw_ledger_free(iw_ledger *ledger) {
    for (size_t i = 0; i < ledger->count; i++) free_account(ledger->accounts + i);
    iw_free(ledger->accounts);
    iw_job_files_free(&ledger->files);
    *ledger = (iw_ledger){0};
}
