/* Whether a field has samples that were never written, and its twin, in which those are missing. */
#include "volume/handle.h"

iw_status iw_field_find_coverage(iw_field *field, iw_error *err) {
    if (!field->find_coverage) return IW_OK;
    const iw_status status = field->find_coverage(&field->in, &field->coverage, err);
    if (status == IW_OK)
        field->find_coverage = NULL;
    else
        iw_error_prefix(err, "%s", field->in.path);
    return status;
}

static iw_status refuse(const iw_field *field, iw_error *err) {
    return iw_fail(err, IW_ERR_INPUT, "%s: %s samples of %s were never written, " IW_UNWRITTEN_ADVICE,
                   field->in.path, field->coverage.written ? "some" : "all", field->info.dataset);
}

iw_status iw_field_fills_unwritten(iw_field *field, bool *meant, iw_error *err) {
    const bool fills = field->options.unwritten == IW_UNWRITTEN_FILL;
    const iw_status status = fills ? iw_field_find_coverage(field, err) : IW_OK;
    *meant = fills && field->coverage.unwritten;
    return status;
}

iw_status iw_field_require_written(iw_field *field, iw_error *err) {
    if (field->options.unwritten != IW_UNWRITTEN_REFUSE) return IW_OK;
    const iw_status status = iw_field_find_coverage(field, err);
    return status == IW_OK && field->coverage.unwritten ? refuse(field, err) : status;
}

iw_status iw_field_open_twin(iw_field *field, iw_error *err) {
    if (field->options.unwritten != IW_UNWRITTEN_REFUSE || field->twin) return IW_OK;
    const iw_status status = iw_field_find_coverage(field, err);
    if (status != IW_OK || !field->coverage.unwritten) return status;
    if (!field->coverage.written) return refuse(field, err);
    iw_field_options options = field->options;
    options.unwritten = IW_UNWRITTEN_MISSING;
    options.cache_bytes = 1;
    return field->open(field->in.path, &options, &field->twin, NULL, err);
}

iw_field *iw_field_twin(const iw_field *field) {
    return field->twin;
}
