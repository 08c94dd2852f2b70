/* Where each input of a job stands, on the leader: whether it has settled, been taken, and passed. */
#ifndef IW_PIPELINE_BATCH_LEDGER_H
#define IW_PIPELINE_BATCH_LEDGER_H

#include "pipeline/batch/inputs.h"
#include "pipeline/batch/task.h"

/* A file or folder that the job's `files` name. */
typedef struct {
    char *path;
    size_t file;    /* the first with that path among the ledger's files */
    uint64_t state; /* of the path alone */
    double since;   /* by iw_seconds: when it, or a file that it uses, was last seen to change */
    int64_t look;   /* the last look that found it changed */

    /* These come of opening it, and hold while `probed`. */
    bool probed;
    double probed_at;
    char *fault;  /* why it does not open, or null */
    iw_list uses; /* the other files that its last steps read */
    uint64_t uses_state;
    size_t tasks; /* one for each of its fields at each step */
    bool may_grow;

    /* These hold until it changes. */
    bool taken, failed;
    bool told;       /* its fault has been reported */
    bool superseded; /* as iw_ledger_is_superseded found */
    size_t planned;  /* its tasks in the plan that took it */
    size_t unproven; /* outputs that have not passed against it */

    /* These outlast changes. */
    bool has_opened;
    iw_step last;    /* with the number that outputs get */
    int64_t reached; /* the index of the last step that was taken */
    int64_t skipped; /* steps that were not looked at again then */
    int retakes;     /* how often a file that it uses has changed after it was taken */
    bool due, is_shared;
} iw_account;

typedef struct {
    iw_job_files files;
    iw_account *accounts; /* by their paths */
    size_t count;
    int64_t looks;
} iw_ledger;

/* Finds the job's files as they are now, and forgets what was known of those that have changed or gone. */
iw_status iw_ledger_look(iw_ledger *ledger, const iw_settings *settings, iw_error *err);

/* Null if it has none. */
iw_account *iw_ledger_find(const iw_ledger *ledger, const char *path);

/* Opens the input. It counts as changed if what that shows has. A fault of the input is no failure. */
iw_status iw_ledger_probe(iw_ledger *ledger, iw_account *account, const iw_settings *settings, iw_error *err);

/* Whether neither the input nor a file that it uses has changed since it was seen. */
bool iw_account_is_current(const iw_account *account);

/* Call the first before a plan is run, and the second for each of its outcomes. */
void iw_ledger_expect(iw_ledger *ledger, const iw_plan *plan);
void iw_ledger_hear(iw_ledger *ledger, const iw_plan *plan, const iw_outcome *outcome);

/* Whether its writer has moved on: an input with a later step has opened, and was not written before it. */
bool iw_ledger_is_superseded(const iw_ledger *ledger, iw_account *account);

void iw_ledger_free(iw_ledger *ledger);

#endif
