#include "pipeline/batch/resume.h"

#include "io/codec/surface.h"
#include "pipeline/batch/stamp.h"
#include "pipeline/pass.h"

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
    *same = iw_stamp_read(file->name, found->fingerprint, &stamp) && stamp.state == step->state;
    if (*same) return IW_OK;
    if (!step->has_fingerprint) {
        const iw_status status = iw_fingerprint_field(step->source->field, (int)step->settings->brick_cells,
                                                      step->resources, &step->fingerprint, err);
        /* A limit on memory that is too small for this is left for compressing to refuse, by its own needs.
         */
        if (status != IW_OK) return status == IW_ERR_USAGE ? IW_OK : status;
        step->has_fingerprint = true;
    }
    *same = step->fingerprint == found->fingerprint;
    if (*same && !step->settings->dry_run)
        iw_stamp_write(file, step->source->field, step->state, found->fingerprint);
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
