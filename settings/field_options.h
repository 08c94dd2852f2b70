/* From FILE[:DATASET] and the settings to what the readers of fields and arrays take. */
#ifndef IW_SETTINGS_FIELD_OPTIONS_H
#define IW_SETTINGS_FIELD_OPTIONS_H

#include "settings/settings.h"

/* With the settings' choice of a step, or IW_PICK_ONLY. They borrow `dataset`, which may be null. */
iw_field_options iw_options_for(const iw_settings *settings, const char *dataset);

/* Takes `after_colon`, unless it is null, as the dataset of the file `path`. It is wrong usage if the options
 * name another. */
iw_status iw_options_name(iw_field_options *options, const char *path, const char *after_colon,
                          iw_error *err);

/* Both for one operand, from which the options borrow. The caller frees `*path`, also after a failure. */
iw_status iw_options_for_operand(const iw_settings *settings, const char *operand, char **path,
                                 iw_field_options *options, iw_error *err);

#endif
