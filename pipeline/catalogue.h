/* The surfaces in some files, in order of time, less those that the settings do not choose. */
#ifndef IW_PIPELINE_CATALOGUE_H
#define IW_PIPELINE_CATALOGUE_H

#include "core/monitor.h"
#include "io/container/timeline.h"
#include "io/file/file.h"
#include "settings/settings.h"
#include "study/tracks.h"

typedef struct {
    const char *const *paths;
    iw_archive *archives; /* whose files are closed again, since there may be thousands */
    size_t file_count;
    iw_card *cards;
    size_t count;     /* at least 1 */
    iw_tracks tracks; /* through all steps, also those that are not chosen; only if the settings ask */
} iw_catalogue;

/* Borrows the paths. Chooses by `datasets`, `isovalues`, `step`, `index` and `time`, and accepts a truncated
 * file only if `bytes` or `salvage` is set. Adds the labels that `label`, `track` or `color` ask for. The
 * caller frees the catalogue, also after a failure. */
iw_status iw_catalogue_make(const char *const *paths, size_t count, const iw_settings *settings,
                            iw_catalogue *catalogue, iw_error *err);
void iw_catalogue_free(iw_catalogue *catalogue);

/* Fails as wrong usage unless one surface is left, saying how to choose. */
iw_status iw_catalogue_require_one(const iw_catalogue *catalogue, iw_error *err);

/* Fails as wrong usage if `path` is one of the files, even one with no chosen surface. */
iw_status iw_catalogue_protect(const iw_catalogue *catalogue, const char *path, iw_error *err);

/* Leaves out each surface that is a copy of another. */
void iw_catalogue_drop_copies(iw_catalogue *catalogue);

/* Writes the surfaces into one file, after checking their checksums, and gives its size. `force` and `notice`
 * are as for iw_commit_surfaces. */
iw_status iw_catalogue_merge(const iw_catalogue *catalogue, const char *path, bool force,
                             const iw_monitor *monitor, uint64_t *bytes, iw_error *notice, iw_error *err);

/* Opens the card's file and checks all checksums of its surface. The caller closes it, also after a failure.
 */
iw_status iw_card_open(const iw_card *card, iw_file *file, iw_error *err);

/* Puts the card's file before the message of a failure that is that file's fault. */
iw_status iw_card_blame(const iw_card *card, iw_status status, iw_error *err);

#endif
