#include "pipeline/batch/audit.h"

#include "io/container/surface.h"
#include "io/file/file.h"
#include "pipeline/verify/surface.h"

static iw_status audit(const iw_archive *archive, const iw_source *source, const iw_settings *settings,
                       const iw_resources *resources, iw_error *err) {
    if (archive->count != 1 || archive->surfaces->header.attribute_count != source->attribute_count)
        return iw_fail(err, IW_ERR_INPUT, "another job has replaced it");
    iw_verdict verdict;
    double largest[IW_MOST_ATTRIBUTES];
    iw_status status = iw_surface_check(&archive->file, archive->surfaces, err);
    if (status == IW_OK)
        status =
            iw_verify_against(&archive->file, archive->surfaces, source, settings, resources, &verdict, err);
    if (status != IW_OK) return status;
    status = iw_judge_surface(&verdict, err);
    return status == IW_OK && source->attribute_count > 0
               ? iw_check_attributes(&archive->file, archive->surfaces, source, resources, largest, err)
               : status;
}

iw_status iw_audit_output(const char *path, const iw_source *source, const iw_settings *settings,
                          const iw_resources *resources, iw_error *err) {
    iw_file file;
    iw_archive archive = {0};
    iw_status status = iw_file_open(path, &file, err);
    if (status == IW_OK) status = iw_archive_open(iw_file_reader(&file), false, &archive, err);
    if (status == IW_OK) status = audit(&archive, source, settings, resources, err);
    if (status != IW_OK && status != IW_ERR_CANCELLED) iw_error_prefix(err, "%s is not verified", path);
    iw_archive_close(&archive);
    iw_file_close(&file);
    return status;
}
