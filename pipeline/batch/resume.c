#include "pipeline/batch/resume.h"

#include "core/alloc.h"
#include "io/codec/surface.h"
#include "io/file/path.h"
#include "pipeline/batch/stamp.h"
#include "pipeline/pass.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_described(const iw_resume *step, double isovalue, const iw_header *found) {
    iw_header wanted;
    const bool same =
        iw_describe_surface(step->source, step->settings, isovalue, found->coding, &wanted, NULL) == IW_OK &&
        iw_same_description(&wanted, found);
    iw_header_free(&wanted);
    return same;
}

/* A limit on memory that is too small for this is left for compressing to refuse, by its own needs. */
static iw_status take_fingerprints(iw_resume *step, iw_error *err) {
    for (size_t n = 0; n <= step->source->attribute_count && !step->has_fingerprints; n++) {
        iw_field *field = iw_source_field(step->source, n);
        const iw_status status =
            iw_sum_field(field, (int)step->settings->brick_cells, step->resources, &step->sums[n], err);
        if (status != IW_OK) return status == IW_ERR_USAGE ? IW_OK : status;
    }
    step->has_fingerprints = true;
    return IW_OK;
}

static iw_status compare_samples(iw_resume *step, const iw_file *file, const iw_header *found, bool *same,
                                 iw_error *err) {
    iw_stamp stamp;
    const iw_source *source = step->source;
    *same = iw_stamp_read(file->name, found->fingerprint, &stamp) && stamp.state == step->state;
    for (size_t n = 0; n <= source->attribute_count; n++)
        *same &= !iw_field_describe(iw_source_field(source, n))->unlisted;
    if (*same) return IW_OK;
    const iw_status status = take_fingerprints(step, err);
    *same = step->has_fingerprints && iw_sum_fits(step->sums, &found->fingerprint) &&
            source->attribute_count == found->attribute_count;
    for (size_t a = 0; a < found->attribute_count && *same; a++)
        *same = iw_sum_fits(&step->sums[a + 1], &found->attributes[a].fingerprint);
    if (*same && !step->settings->dry_run)
        iw_stamp_write(file, source->field, step->state, found->fingerprint);
    return status;
}

static bool exists_beside(const char *path, const char *name) {
    char *sibling = iw_print("%.*s%s", (int)(iw_path_name(path) - path), path, name);
    const bool found = sibling && access(sibling, F_OK) == 0;
    iw_free(sibling);
    return found;
}

typedef enum { THIS_FILE, ANOTHER_FILE, LOST_FILE } origin;

/* Among sources of one name, only a stamp tells which one a surface came from. */
static origin origin_of(const iw_resume *step, const char *path, const iw_header *found) {
    const char *own = iw_field_describe(step->source->field)->files[0];
    const char *name = iw_path_name(iw_header_text(found, IW_TEXT_SOURCE));
    iw_stamp stamp;
    const bool stamped = iw_stamp_read(path, found->fingerprint, &stamp);
    if (stamped && access(stamp.source, F_OK) == 0)
        return iw_path_same_file(stamp.source, own) ? THIS_FILE : ANOTHER_FILE;
    if (strcmp(name, iw_path_name(step->source->name)) == 0) return stamped ? LOST_FILE : THIS_FILE;
    return *name && exists_beside(own, name) ? ANOTHER_FILE : LOST_FILE;
}

/* An output that is out of date is replaced, unless what it holds could not be made again. A source that has
 * merely been moved or renamed is known by its samples. */
static iw_status check_replaceable(iw_resume *step, const char *path, double isovalue,
                                   const iw_archive *archive, iw_error *err) {
    const iw_header *found = &archive->surfaces->header;
    if (archive->count > 1)
        return iw_fail(
            err, IW_ERR_OUTPUT,
            "%s: it holds %zu merged surfaces, which would be lost; choose another path, or --force", path,
            archive->count);
    const bool by_index = strstr(step->settings->path, "{index") != NULL;
    const origin from = origin_of(step, path, found);
    const iw_status status = from == LOST_FILE ? take_fingerprints(step, err) : IW_OK;
    if (status != IW_OK) return status;
    if (from == LOST_FILE && !(step->has_fingerprints && iw_sum_fits(step->sums, &found->fingerprint)))
        return iw_fail(
            err, IW_ERR_OUTPUT, "%s: it holds step %lld of %s, which is gone, %s, or replace it with --force",
            path, (long long)found->step, iw_header_text(found, IW_TEXT_SOURCE),
            by_index ? "so {index} now gives its name to another step; put {step} or {stem} in the path"
                     : "and the file that is there now has other samples; choose another path");
    step->other_isovalue |= found->isovalue != isovalue;
    step->other_source |= from == ANOTHER_FILE && !by_index;
    return IW_OK;
}

/* Lists the surfaces of a damaged file too, as far as their headers are whole. Fails on one that may be sound
 * but cannot be read here, as from a newer version. */
static iw_status examine(const iw_file *file, iw_archive *archive, bool *whole, iw_error *err) {
    iw_status status = iw_archive_open(iw_file_reader(file), false, archive, err);
    if (status == IW_OK && archive->count == 1)
        status = iw_surface_check(&archive->file, archive->surfaces, err);
    *whole = status == IW_OK;
    if (iw_is_damage(status)) {
        iw_archive_close(archive);
        status = iw_archive_salvage(iw_file_reader(file), archive, err);
    }
    if (status == IW_OK || iw_is_damage(status)) return IW_OK;
    iw_error_prefix(err, "%s, which only --force replaces", file->name);
    return status;
}

iw_status iw_resume_check(iw_resume *step, const char *path, double isovalue, bool *current,
                          iw_totals *totals, uint64_t *bytes, iw_error *err) {
    *current = false;
    struct stat facts;
    if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode)) return IW_OK;
    iw_file file;
    iw_archive archive = {0};
    bool whole = false;
    iw_status status = iw_file_open(path, &file, err);
    if (status == IW_OK) status = examine(&file, &archive, &whole, err);
    if (whole && archive.count == 1 && is_described(step, isovalue, &archive.surfaces->header))
        status = compare_samples(step, &file, &archive.surfaces->header, current, err);
    if (status == IW_OK && archive.count > 0 && !*current)
        status = check_replaceable(step, path, isovalue, &archive, err);
    if (*current) {
        *totals = archive.surfaces->header.totals;
        *bytes = file.size;
    }
    iw_archive_close(&archive);
    iw_file_close(&file);
    return status;
}
