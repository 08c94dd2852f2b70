/* Follows a running simulation: takes each input once it has stopped changing. */
#ifndef IW_PIPELINE_BATCH_WATCH_H
#define IW_PIPELINE_BATCH_WATCH_H

#include "pipeline/batch/ledger.h"

/* Set the first four members, and zero the rest. */
typedef struct {
    iw_ledger *ledger;
    /* Called once for an input that has settled and does not open. */
    void (*tell_fault)(void *context, const char *message);
    iw_status (*after_look)(void *context, iw_error *err);
    void *context;
    iw_bytes isovalues; /* those of the first plan, so that a percentile keeps its value */
    double last_work;
    bool is_over;
} iw_watch;

/* Waits for inputs to settle, and plans them. After the idle time a last plan has those that never opened.
 * Then, or when asked to stop, the plan is empty. The caller frees it, also after a failure. */
iw_status iw_watch_next(iw_watch *watch, const iw_settings *settings, const iw_resources *resources,
                        iw_plan *plan, iw_error *err);

void iw_watch_free(iw_watch *watch);

#endif
