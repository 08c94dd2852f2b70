/* The list of the inputs that are safe to delete. */
#ifndef IW_PIPELINE_BATCH_VERIFIED_H
#define IW_PIPELINE_BATCH_VERIFIED_H

#include "pipeline/batch/ledger.h"

/* Empties an older list before the job starts, since its inputs may have been written again. Refuses a file
 * that is no text. */
iw_status iw_verified_list_start(const char *path, iw_error *err);

/* Replaces the list, whole. The inputs were probed before they were planned. It names an input if all its
 * outputs have passed, it has not changed since, no input that is still needed uses it, and with `watch` it
 * will get no more steps. */
iw_status iw_verified_list_write(const char *path, iw_ledger *ledger, const iw_settings *settings,
                                 iw_error *err);

#endif
