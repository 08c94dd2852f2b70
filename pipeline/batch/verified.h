/* The list of the inputs that are safe to delete. */
#ifndef IW_PIPELINE_BATCH_VERIFIED_H
#define IW_PIPELINE_BATCH_VERIFIED_H

#include "pipeline/batch/ledger.h"

/* Set the path, and zero the rest. */
typedef struct {
    char *path;
    iw_bytes lines; /* as on the disk */
} iw_verified_list;

/* Whether more steps may come. */
typedef enum { IW_WRITER_ENDED, IW_WRITER_IDLE, IW_WRITER_RUNNING } iw_writer_state;

/* Empties an older list before the job starts, since its inputs may have been written again. Refuses a file
 * that is no text. */
iw_status iw_verified_list_start(const char *path, iw_error *err);

/* Refuses an output inside the folder that is its input, since both would be deleted. */
iw_status iw_verified_list_allows(const char *input, const char *output, iw_error *err);

/* Replaces the list, whole, if it has changed. The inputs were probed before they were planned. It names an
 * input if all its outputs have passed, it has not changed since, no input that is still needed uses it, and
 * its writer is done with it. */
iw_status iw_verified_list_write(iw_verified_list *list, iw_ledger *ledger, iw_writer_state writer,
                                 iw_error *err);

#endif
