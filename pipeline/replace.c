#include "pipeline/replace.h"

#include "io/container/geometry.h"
#include "io/container/replacing.h"
#include "io/file/series.h"
#include "pipeline/provenance.h"

#include <sys/stat.h>
#include <unistd.h>

iw_status iw_older_open(const char *path, iw_older *older, iw_error *err) {
    *older = (iw_older){0};
    struct stat facts;
    if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode)) return IW_OK;
    iw_status status = iw_file_open(path, &older->file, err);
    if (status != IW_OK) return status;
    status = iw_archive_open(iw_file_reader(&older->file), false, &older->archive, err);
    older->salvaged = iw_is_damage(status);
    if (older->salvaged) {
        iw_archive_close(&older->archive);
        status = iw_archive_salvage(iw_file_reader(&older->file), &older->archive, err);
    }
    iw_recall_named_times(&older->archive);
    if (status == IW_OK || iw_is_damage(status)) return IW_OK;
    iw_error_prefix(err, "%s, which only --force replaces", path);
    return status;
}

void iw_older_close(iw_older *older) {
    iw_archive_close(&older->archive);
    iw_file_close(&older->file);
}

static iw_status refuse_loss(const char *path, size_t held, size_t lost, iw_error *err) {
    return iw_fail(
        err, IW_ERR_OUTPUT,
        "%s: it holds %zu merged surfaces, of which %zu or more would be lost; choose another path, add to "
        "it with --append or by naming it among the inputs of `isowave merge`, or replace it with --force",
        path, held, lost);
}

iw_status iw_check_room(const char *path, size_t count, iw_error *err) {
    iw_older older;
    iw_status status = iw_older_open(path, &older, err);
    if (status == IW_OK && older.archive.count > count)
        status = refuse_loss(path, older.archive.count, older.archive.count - count, err);
    iw_older_close(&older);
    return status;
}

/* Whether what `newer` was made from would also make `older`. */
static bool shares_samples(const iw_header *older, const iw_header *newer) {
    bool shared = iw_same_samples(&older->fingerprint, &newer->fingerprint) && iw_same_step(older, newer);
    for (size_t a = 0; a < older->attribute_count && shared; a++) {
        shared = false;
        for (size_t b = 0; b < newer->attribute_count; b++)
            shared |= iw_same_samples(&older->attributes[a].fingerprint, &newer->attributes[b].fingerprint);
    }
    return shared;
}

static bool is_same_surface(const iw_listing *a, const iw_listing *b) {
    return iw_same_samples(&a->header.fingerprint, &b->header.fingerprint) &&
           a->header.isovalue == b->header.isovalue && iw_same_step(&a->header, &b->header);
}

/* Blocks of one step may have equal samples. */
static bool is_same_block(const iw_listing *a, const iw_listing *b) {
    return is_same_surface(a, b) &&
           iw_check_geometry(&a->header.geometry, &b->header.geometry, NULL) == IW_OK;
}

bool iw_same_listing(const iw_listing *a, const iw_listing *b) {
    return shares_samples(&a->header, &b->header) && a->end - a->body_offset == b->end - b->body_offset &&
           iw_same_description(&a->header, &b->header);
}

static bool can_be_made_from(const iw_listing *older, const iw_listing *newer) {
    return shares_samples(&older->header, &newer->header);
}

/* How many older surfaces have no match. Both files are mostly in one order, so each search starts where the
 * last ended. */
static size_t count_unmatched(const iw_archive *older, const iw_archive *newer,
                              bool (*matches)(const iw_listing *, const iw_listing *)) {
    size_t unmatched = 0;
    for (size_t i = 0, at = 0; i < older->count; i++) {
        size_t tried = 0;
        for (; tried < newer->count && !matches(&older->surfaces[i], &newer->surfaces[at]); tried++)
            at = (at + 1) % newer->count;
        unmatched += tried == newer->count;
    }
    return unmatched;
}

static bool would_lose(const iw_archive *older, const iw_archive *newer, const iw_replacing *how) {
    if (older->lost_bytes > 0) return true;
    if (count_unmatched(older, newer, how->copied ? iw_same_listing : can_be_made_from) == 0) return false;
    return !(older->count == 1 && how->can_make && how->can_make(how->context, &older->surfaces->header));
}

static iw_status check_none_hidden(const iw_file *step, iw_error *err) {
    iw_older older;
    iw_archive newer = {0};
    iw_status status = iw_older_open(step->name, &older, err);
    if (status == IW_OK) status = iw_archive_open(iw_file_reader(step), false, &newer, err);
    for (size_t i = 0; i < older.archive.count && status == IW_OK; i++)
        for (size_t n = 0; n < newer.count && status == IW_OK; n++) {
            const iw_header *held = &older.archive.surfaces[i].header, *added = &newer.surfaces[n].header;
            if (iw_same_subject(held, added) && !shares_samples(held, added))
                status = iw_fail(
                    err, IW_ERR_OUTPUT,
                    "%s: it holds step %lld of a different %s, which would be lost; "
                    "give each input a number of its own in its name, or replace that step with --force",
                    step->name, (long long)held->step, iw_header_text(held, IW_TEXT_SOURCE));
        }
    iw_archive_close(&newer);
    iw_older_close(&older);
    return status;
}

static iw_status add_step(const iw_file *step, const iw_replacing *how, iw_error *err) {
    const iw_status status = how->untimed && !how->force ? check_none_hidden(step, err) : IW_OK;
    return status == IW_OK ? iw_series_add(step->name, step, err) : status;
}

static iw_status replace(iw_output *output, const iw_replacing *how, iw_error *notice, iw_error *err) {
    iw_older older = {0};
    iw_archive newer = {0};
    const iw_archive *held = &older.archive;
    iw_status status = how->force ? IW_OK : iw_older_open(output->file.name, &older, err);
    if (status == IW_OK && held->count > 0)
        status = iw_archive_open(iw_file_reader(&output->file), false, &newer, err);
    iw_recall_named_times(&newer);
    const size_t lacking = status == IW_OK && held->count > 1
                               ? count_unmatched(held, &newer, how->copied ? is_same_block : is_same_surface)
                               : 0;
    if (lacking > 0) status = refuse_loss(output->file.name, held->count, lacking, err);
    if (status == IW_OK)
        status =
            held->count > 0 && would_lose(held, &newer, how)
                ? iw_output_commit_aside(output,
                                         how->copied ? "the new one does not hold all of it"
                                                     : "it was made from other samples, or at another step",
                                         notice, err)
                : iw_output_commit(output, err);
    iw_archive_close(&newer);
    iw_older_close(&older);
    return status;
}

iw_status iw_commit_surfaces(iw_output *output, const iw_replacing *how, iw_error *notice, iw_error *err) {
    if (how->append) return add_step(&output->file, how, err);
    /* A series may be merged into itself while it grows. A step between the check and the renaming would be
     * lost. */
    const int lock = how->copied ? iw_series_lock(output->file.name) : -1;
    const iw_status status = replace(output, how, notice, err);
    if (lock >= 0) (void)close(lock);
    return status;
}
