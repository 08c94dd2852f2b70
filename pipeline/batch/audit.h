/* Measures a job's output against its source, as it lies on the disk. */
#ifndef IW_PIPELINE_BATCH_AUDIT_H
#define IW_PIPELINE_BATCH_AUDIT_H

#include "pipeline/resources.h"
#include "settings/settings.h"
#include "volume/sampling/source.h"

/* Fails, naming `path`, unless it holds one surface that is whole, was made from the samples of `source`, and
 * keeps every promise of `settings`. */
iw_status iw_audit_output(const char *path, const iw_source *source, const iw_settings *settings,
                          const iw_resources *resources, iw_error *err);

#endif
