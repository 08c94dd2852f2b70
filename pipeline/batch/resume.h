/* Whether an output is still what its source and the settings would make.
 *
 * A file records a fingerprint of its source's samples, which takes a whole read to check. A rerun does that
 * only for outputs whose stamp is missing or out of date. */
#ifndef IW_PIPELINE_BATCH_RESUME_H
#define IW_PIPELINE_BATCH_RESUME_H

#include "pipeline/encode/provenance.h"
#include "pipeline/fingerprint.h"

/* Start it with the first four members, for all of a step's outputs. */
typedef struct {
    const iw_source *source;
    const iw_settings *settings;
    const iw_resources *resources;
    uint64_t state; /* of its files */
    bool has_fingerprints;
    iw_sample_sum sums[1 + IW_MOST_ATTRIBUTES];
    bool other_isovalue, other_source; /* an output that is to be replaced has one */
} iw_resume;

/* Sets `*current`, and if so the output's totals and size. Fails if the source cannot be read, or if
 * replacing the output would lose what cannot be made again. */
iw_status iw_resume_check(iw_resume *step, const char *path, double isovalue, bool *current,
                          iw_totals *totals, uint64_t *bytes, iw_error *err);

#endif
