#include "pipeline/batch/resume.h"

#include "core/alloc.h"
#include "io/codec/surface.h"
#include "io/file/path.h"
#include "pipeline/batch/stamp.h"
#include "pipeline/pass.h"

#include <string.h>
#include <unistd.h>

static bool is_described(const iw_resume *step, double isovalue, const iw_header *found) {
    iw_header wanted;
    const bool same =
        iw_describe_surface(step->source, step->settings, isovalue, found->coding, &wanted, NULL) == IW_OK &&
        iw_same_description(&wanted, found);
    iw_header_free(&wanted);
    return same;
}

static iw_status compare_samples(iw_resume *step, const iw_file *file, const iw_header *found, bool *same,
                                 iw_error *err) {
    iw_stamp stamp;
    const iw_source *source = step->source;
    *same = iw_stamp_read(file->name, found->fingerprint, &stamp) && stamp.state == step->state;
    for (size_t n = 0; n <= source->attribute_count; n++)
        *same &= !iw_field_describe(iw_source_field(source, n))->unlisted;
    if (*same) return IW_OK;
    for (size_t n = 0; n <= source->attribute_count && !step->has_fingerprints; n++) {
        const iw_status status =
            iw_fingerprint_field(iw_source_field(source, n), (int)step->settings->brick_cells,
                                 step->resources, &step->fingerprints[n], err);
        iw_field_trim(iw_source_field(source, n));
        /* A limit on memory that is too small for this is left for compressing to refuse, by its own needs.
         */
        if (status != IW_OK) return status == IW_ERR_USAGE ? IW_OK : status;
    }
    step->has_fingerprints = true;
    *same = step->fingerprints[0] == found->fingerprint && source->attribute_count == found->attribute_count;
    for (size_t a = 0; a < found->attribute_count && *same; a++)
        *same = step->fingerprints[a + 1] == found->attributes[a].fingerprint;
    if (*same && !step->settings->dry_run)
        iw_stamp_write(file, step->source->field, step->state, found->fingerprint);
    return IW_OK;
}

static bool exists_beside(const char *path, const char *name) {
    char *sibling = iw_print("%.*s%s", (int)(iw_path_name(path) - path), path, name);
    const bool found = sibling && access(sibling, F_OK) == 0;
    iw_free(sibling);
    return found;
}

/* Whether a surface came from another file than this step's, which is no longer there. Among sources of one
 * name only a stamp tells; one that has merely moved has the same step, time and samples. */
static bool is_orphan(const iw_resume *step, const char *path, const iw_header *found) {
    const iw_field_info *info = iw_field_describe(step->source->field);
    const char *name = iw_path_name(iw_header_text(found, IW_TEXT_SOURCE));
    iw_stamp stamp;
    const bool stamped = iw_stamp_read(path, found->fingerprint, &stamp);
    if (stamped && access(stamp.source, F_OK) == 0) return false;
    if (strcmp(name, iw_path_name(step->source->name)) != 0) return !exists_beside(info->files[0], name);
    return stamped &&
           (found->step != step->source->step || (found->has_time && found->time != info->step.time) ||
            (step->has_fingerprints && step->fingerprints[0] != found->fingerprint));
}

/* An output that is out of date is replaced, unless what it holds could not be made again by this job. */
static iw_status check_replaceable(iw_resume *step, const char *path, double isovalue,
                                   const iw_archive *archive, iw_error *err) {
    const iw_header *found = &archive->surfaces->header;
    if (archive->count > 1)
        return iw_fail(
            err, IW_ERR_OUTPUT,
            "%s: it holds %zu merged surfaces, which would be lost; choose another path, or --force", path,
            archive->count);
    if (strstr(step->settings->path, "{index") && is_orphan(step, path, found))
        return iw_fail(
            err, IW_ERR_OUTPUT,
            "%s: it holds step %lld of %s, which is gone, so {index} now gives its name to another "
            "step; put {step} or {stem} in the path, or replace it with --force",
            path, (long long)found->step, iw_header_text(found, IW_TEXT_SOURCE));
    step->other_isovalue |= found->isovalue != isovalue;
    return IW_OK;
}

iw_status iw_resume_check(iw_resume *step, const char *path, double isovalue, bool *current,
                          iw_totals *totals, uint64_t *bytes, iw_error *err) {
    *current = false;
    iw_file file;
    if (iw_file_open(path, &file, NULL) != IW_OK) return IW_OK;
    iw_archive archive;
    iw_status status = IW_OK;
    const bool readable = iw_archive_open(iw_file_reader(&file), false, &archive, NULL) == IW_OK;
    if (readable && archive.count == 1 && is_described(step, isovalue, &archive.surfaces->header) &&
        iw_surface_check(&archive.file, archive.surfaces, NULL) == IW_OK)
        status = compare_samples(step, &file, &archive.surfaces->header, current, err);
    if (readable && status == IW_OK && !*current)
        status = check_replaceable(step, path, isovalue, &archive, err);
    if (*current) {
        *totals = archive.surfaces->header.totals;
        *bytes = file.size;
    }
    iw_archive_close(&archive);
    iw_file_close(&file);
    return status;
}
