/* Adds attributes to surfaces whose geometry is coded. Their values belong to the decoded vertices, so this
 * comes second. */
#ifndef IW_PIPELINE_ATTRIBUTE_PAINT_H
#define IW_PIPELINE_ATTRIBUTE_PAINT_H

#include "io/file/spool.h"
#include "pipeline/ranks.h"
#include "settings/settings.h"
#include "volume/sampling/source.h"

/* All of it is the leader's; on other ranks it is zeroed. */
typedef struct {
    iw_spool bare;    /* a file of the surface without attributes */
    iw_header header; /* of that file; it gains the attributes */
    iw_writer out;
} iw_unpainted;

/* All ranks call this together, and share the bricks. */
iw_status iw_paint(const iw_source *source, const iw_settings *settings, iw_unpainted *unpainted,
                   size_t count, const iw_ranks *ranks, const iw_resources *resources, iw_error *err);

#endif
