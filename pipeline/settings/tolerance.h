/* From the setting `attribute_error` to the quantum in which an attribute is coded. */
#ifndef IW_PIPELINE_SETTINGS_TOLERANCE_H
#define IW_PIPELINE_SETTINGS_TOLERANCE_H

#include "coding/attribute/encoder/encode.h"
#include "pipeline/settings/settings.h"

/* Bounds such as 1% or 0.5, between commas. */
extern const iw_setting_kind IW_TOLERANCES;

/* Refuses as wrong usage a list of bounds that is neither one long nor `count`. */
iw_status iw_check_tolerances(const iw_settings *settings, size_t count, iw_error *err);

/* Completes scales whose ranges are set; a range may be empty, with `low` above `high`. */
iw_status iw_settle_scales(const iw_settings *settings, iw_scale *scales, size_t count, iw_error *err);

#endif
