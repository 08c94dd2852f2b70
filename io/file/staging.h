/* An output of several files. All are first written under hidden names, so that a failure leaves the older
 * files as they were. */
#ifndef IW_IO_FILE_STAGING_H
#define IW_IO_FILE_STAGING_H

#include "core/status.h"

#include <stddef.h>

typedef struct {
    char *hidden;
    char *path;
} iw_staged;

typedef struct {
    const char *output;
    char prefix[64]; /* of the hidden names */
    iw_staged *files;
    size_t count, capacity;
} iw_staging;

/* `output` is the path that the user gave, and must outlast the staging. */
iw_staging iw_staging_of(const char *output);

/* Gives the name to write in place of `path`, which lasts until the close. Fails if `path` cannot be written.
 */
iw_status iw_staging_add(iw_staging *staging, const char *path, const char **hidden, iw_error *err);

/* Gives each file its real name too, in order. */
iw_status iw_staging_publish(const iw_staging *staging, iw_error *err);

/* The same where the last file is an index of the others by their real names, and the first one of their
 * hidden names. The index then lists a whole set at every moment: the older, or the new. */
iw_status iw_staging_publish_indexed(iw_staging *staging, iw_error *err);

/* Removes the hidden names, and after a success also those that killed runs left for this output. Returns
 * `status`, with real names in its message. */
iw_status iw_staging_close(iw_staging *staging, iw_status status, iw_error *err);

#endif
