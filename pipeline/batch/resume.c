#include "pipeline/batch/resume.h"

#include "core/random.h"
#include "io/codec/surface.h"
#include "pipeline/pass.h"

#include <sys/stat.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

uint64_t iw_stamp_of(const iw_field *field) {
    const iw_field_info *info = iw_field_describe(field);
    uint64_t stamp = 0;
    for (size_t i = 0; i < info->file_count; i++) {
        struct stat facts = {0};
        (void)stat(info->files[i], &facts);
        const int64_t parts[] = {facts.st_size,         (int64_t)facts.st_ino, facts.st_mtim.tv_sec,
                                 facts.st_mtim.tv_nsec, facts.st_ctim.tv_sec,  facts.st_ctim.tv_nsec};
        for (size_t p = 0; p < sizeof parts / sizeof *parts; p++)
            stamp = iw_hash(stamp + (uint64_t)parts[p] + 1);
    }
    return stamp;
}

#ifdef __linux__
static const char ATTRIBUTE[] = "user.isowave.source";

/* The fingerprint is mixed in because the attribute outlives a copy over the file. */
void iw_stamp_file(const iw_file *file, uint64_t stamp, uint32_t fingerprint) {
    stamp ^= fingerprint;
    (void)fsetxattr(file->descriptor, ATTRIBUTE, &stamp, sizeof stamp, 0);
}

static bool has_stamp(const iw_file *file, uint64_t stamp, uint32_t fingerprint) {
    uint64_t found = 0;
    return fgetxattr(file->descriptor, ATTRIBUTE, &found, sizeof found) == sizeof found &&
           found == (stamp ^ fingerprint);
}
#else
void iw_stamp_file(const iw_file *file, uint64_t stamp, uint32_t fingerprint) {
    (void)file, (void)stamp, (void)fingerprint;
}

static bool has_stamp(const iw_file *file, uint64_t stamp, uint32_t fingerprint) {
    (void)file, (void)stamp, (void)fingerprint;
    return false;
}
#endif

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
    *same = has_stamp(file, step->stamp, found->fingerprint);
    if (*same) return IW_OK;
    if (!step->has_fingerprint) {
        const iw_status status = iw_fingerprint_field(step->source->field, (int)step->settings->brick_cells,
                                                      step->resources, &step->fingerprint, err);
        if (status != IW_OK) return status;
        step->has_fingerprint = true;
    }
    *same = step->fingerprint == found->fingerprint;
    if (*same && !step->settings->dry_run) iw_stamp_file(file, step->stamp, found->fingerprint);
    return IW_OK;
}

iw_status iw_resume_check(iw_resume *step, const char *path, double isovalue, bool *current,
                          iw_totals *totals, uint64_t *bytes, iw_error *err) {
    *current = false;
    iw_file file;
    if (iw_file_open(path, &file, NULL) != IW_OK) return IW_OK;
    iw_archive archive;
    iw_status status = IW_OK;
    if (iw_archive_open(iw_file_reader(&file), false, &archive, NULL) == IW_OK && archive.count == 1 &&
        is_described(step, isovalue, &archive.surfaces->header) &&
        iw_surface_check(&archive.file, archive.surfaces, NULL) == IW_OK)
        status = compare_samples(step, &file, &archive.surfaces->header, current, err);
    if (*current) {
        *totals = archive.surfaces->header.totals;
        *bytes = file.size;
    }
    iw_archive_close(&archive);
    iw_file_close(&file);
    return status;
}
