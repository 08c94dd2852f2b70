/* Puts a surface file in place without losing what the older one held, judged by what both record. */
#ifndef IW_PIPELINE_REPLACE_H
#define IW_PIPELINE_REPLACE_H

#include "io/container/archive.h"
#include "io/file/output.h"

/* The file that lies at an output's path. It has no surfaces if there is none, or no header is whole. */
typedef struct {
    iw_file file;
    iw_archive archive;
    bool salvaged; /* it is damaged, and may have had more */
} iw_older;

/* Fails on a file that may be sound but cannot be read here, as from a newer version. The caller closes it,
 * also after a failure. */
iw_status iw_older_open(const char *path, iw_older *older, iw_error *err);
void iw_older_close(iw_older *older);

/* Refuses, before the work, a path that holds more surfaces than the `count` that are to go there. */
iw_status iw_check_room(const char *path, size_t count, iw_error *err);

/* Zeroed, it is for surfaces that have just been made from their samples. */
typedef struct {
    bool force;   /* replace whatever is there */
    bool append;  /* add them to the series there */
    bool untimed; /* their input records no time, so one with the same name and step may be another state */
    bool copied;  /* they come from other surface files, so no samples are at hand */
    /* Optional: whether the samples of an older surface are at hand, though no new one records them. */
    bool (*can_make)(void *context, const iw_header *older);
    void *context;
} iw_replacing;

/* Commits the output. An older file of several surfaces is refused if the output lacks one. Any other that
 * could not be made again is kept aside, and then `notice`, which may be null, says so. */
iw_status iw_commit_surfaces(iw_output *output, const iw_replacing *how, iw_error *notice, iw_error *err);

/* Whether one is a copy of the other. */
bool iw_same_listing(const iw_listing *a, const iw_listing *b);

#endif
