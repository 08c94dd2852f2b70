/* Attributes from files. They are apart so that the library for arrays in memory does not need HDF5. */
#ifndef IW_PIPELINE_ATTRIBUTE_OPEN_H
#define IW_PIPELINE_ATTRIBUTE_OPEN_H

#include "settings/settings.h"
#include "volume/sampling/source.h"

/* Carries the settings' attributes, from the file `path` and at the source's step. */
iw_status iw_source_open_attributes(iw_source *source, const char *path, const iw_settings *settings,
                                    iw_error *err);

#endif
