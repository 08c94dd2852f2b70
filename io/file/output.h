/* Files that appear whole or not at all: written without a name, or under a hidden one, and then renamed. */
#ifndef IW_IO_FILE_OUTPUT_H
#define IW_IO_FILE_OUTPUT_H

#include "io/file/file.h"

/* Zeroed, it is closed. */
typedef struct {
    iw_file file;
    char *target;    /* the path, with links resolved */
    char *temporary; /* null while it has no name */
} iw_output;

/* Fails as wrong usage if `path` exists and is one of the inputs, under any name, or if the first input is a
 * folder that would hold it. It and they may be null. */
iw_status iw_protect_inputs(const char *path, const char *const *inputs, size_t count, iw_error *err);

/* An older file hands on its permissions, and is refused if nobody may write it. The caller closes the
 * output, also after a failure. */
iw_status iw_output_open(const char *path, iw_output *output, iw_error *err);

/* Gives the file its hidden name, `temporary`, at once and unlocks it, for a library such as HDF5 that opens
 * files by name and locks them itself. Take it back once the library has written and closed it. */
iw_status iw_output_lend(iw_output *output, iw_error *err);
iw_status iw_output_take_back(iw_output *output, iw_error *err);

/* Puts the file in place of any older one, once it is on the disk, and syncs its name too. */
iw_status iw_output_commit(iw_output *output, iw_error *err);

/* The same, but keeps the older file as TARGET.old1, or under the next number that is free. `notice` says so
 * and gives `reason`, and may be null. */
iw_status iw_output_commit_aside(iw_output *output, const char *reason, iw_error *notice, iw_error *err);

/* Syncs the names in the folder of `path`. */
void iw_sync_folder(const char *path);

/* Without a commit, leaves nothing behind. */
void iw_output_close(iw_output *output);

/* A file in the folder of `path` that vanishes when closed. Its messages name `path`. */
iw_status iw_scratch_open(const char *path, iw_file *scratch, iw_error *err);

/* Makes the folders that lead to `path`. */
iw_status iw_output_make_folders(const char *path, iw_error *err);

/* Removes what killed processes left in the folder of `path`. Harms no output that is still open. */
void iw_output_sweep(const char *path);

#endif
