/* What a surface's header says of where it came from. Nothing here may differ between equal results. */
#ifndef IW_PIPELINE_PROVENANCE_H
#define IW_PIPELINE_PROVENANCE_H

#include "io/container/archive.h"
#include "settings/settings.h"
#include "volume/sampling/source.h"

#include <math.h>

enum { IW_VERSION_NUMBER = 10000 * IW_VERSION_MAJOR + 100 * IW_VERSION_MINOR + IW_VERSION_PATCH };

typedef struct {
    double value;
    double percentile; /* that it was taken as */
    bool has_percentile;
} iw_isovalue;

/* Fills all but the fingerprint, totals, components and attributes. The caller frees the header, also after a
 * failure. */
iw_status iw_describe_surface(const iw_source *source, const iw_settings *settings, iw_isovalue isovalue,
                              iw_coding coding, iw_header *header, iw_error *err);

/* Version 0.1.0 took no time from a source's name. Gives its surfaces those of the names that they record. */
void iw_recall_named_times(iw_archive *archive);

/* Whether it is by version 0.1.0, which recorded no step where only the folder of this source names it. */
bool iw_lacks_folder_step(const iw_header *header, const iw_source *source);

/* By its number and its time. */
bool iw_same_step(const iw_header *a, const iw_header *b);

/* Fails unless the surface has the source's grid, and whatever step and time the source has. */
iw_status iw_check_source(const iw_header *recorded, const iw_source *source, iw_error *err);

/* Whether both describe one surface, leaving aside its samples, the source's folder and the writer's version.
 */
bool iw_same_description(const iw_header *a, const iw_header *b);

/* The settings that made a surface, but not over those already set. */
iw_status iw_settings_of_surface(const iw_header *header, iw_settings *settings, iw_error *err);

#endif
