/* Whether an output is still what its source and the settings would make.
 *
 * A file records a fingerprint of its source's samples, which takes a whole read to check. So that a rerun
 * need not read finished steps, each output also carries a stamp of the source's sizes and dates as an
 * extended attribute, outside its bytes. Where that is missing or differs, the samples decide. */
#ifndef IW_PIPELINE_BATCH_RESUME_H
#define IW_PIPELINE_BATCH_RESUME_H

#include "io/file/file.h"
#include "pipeline/encode/provenance.h"
#include "pipeline/resources.h"

/* Changes whenever one of the field's files does. */
uint64_t iw_stamp_of(const iw_field *field);

/* Does nothing where the file system has no extended attributes. */
void iw_stamp_file(const iw_file *file, uint64_t stamp, uint32_t fingerprint);

/* Start it with the first four members, for all of a step's outputs. */
typedef struct {
    const iw_source *source;
    const iw_settings *settings;
    const iw_resources *resources;
    uint64_t stamp;
    bool has_fingerprint;
    uint32_t fingerprint;
} iw_resume;

/* Sets `*current`, and if so the output's totals and size. Fails only if the source cannot be read. */
iw_status iw_resume_check(iw_resume *step, const char *path, double isovalue, bool *current,
                          iw_totals *totals, uint64_t *bytes, iw_error *err);

#endif
