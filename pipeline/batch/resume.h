/* Whether an output is still what its source and the settings would make.
 *
 * A file records a fingerprint of its source's samples, which takes a whole read to check. A rerun does that
 * only for outputs whose stamp is missing or out of date. */
#ifndef IW_PIPELINE_BATCH_RESUME_H
#define IW_PIPELINE_BATCH_RESUME_H

#include "pipeline/pass.h"
#include "pipeline/provenance.h"

/* Start it with the first four members, for all of a step's outputs. */
typedef struct {
    const iw_source *source;
    const iw_settings *settings;
    const iw_resources *resources;
    uint64_t state;       /* of its files */
    int32_t summed_cells; /* along a brick when `sums` were taken; 0 before */
    iw_sample_sum sums[1 + IW_MOST_ATTRIBUTES];
} iw_resume;

/* What a run tells of an output. */
typedef struct {
    iw_totals totals;
    uint64_t bytes;
    uint64_t missing; /* samples of its field */
} iw_summary;

/* Sets `*current`, and if so the summary. Fails if the source cannot be read, or if the path holds the
 * surface of another source or field. */
iw_status iw_resume_check(iw_resume *resume, const char *path, iw_isovalue isovalue, bool *current,
                          iw_summary *summary, iw_error *err);

/* Whether a surface and its attributes were made from the source's samples. */
iw_status iw_resume_compare(iw_resume *resume, const iw_header *found, bool *same, iw_error *err);

#endif
