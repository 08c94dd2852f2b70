/* What an output knows of its source that may differ between equal results: where it was, and its sizes and
 * dates. This is kept outside the file's bytes, in an extended attribute. Not every file system has those,
 * and most copies drop them, so it is only ever a short cut. */
#ifndef IW_PIPELINE_BATCH_STAMP_H
#define IW_PIPELINE_BATCH_STAMP_H

#include "io/file/file.h"
#include "volume/sampling/source.h"

#include <limits.h>

typedef struct {
    uint64_t state;
    uint32_t fingerprint; /* of the surface that it belongs to, since it outlives a copy over the file */
    char source[PATH_MAX];
} iw_stamp;

/* Changes whenever one of the source's files does. */
uint64_t iw_state_of(const iw_source *source);

void iw_stamp_write(const iw_file *file, const iw_field *field, uint64_t state, iw_fingerprint fingerprint);

/* False if the file has none for that fingerprint. */
bool iw_stamp_read(const char *path, iw_fingerprint fingerprint, iw_stamp *stamp);

#endif
