/* The setting `attribute_error`. */
#ifndef IW_SETTINGS_TOLERANCE_H
#define IW_SETTINGS_TOLERANCE_H

#include "coding/attribute/encoder/bound.h"
#include "settings/settings.h"

/* Bounds such as 0.5, 1% or 1%each, between commas. */
extern const iw_setting_kind IW_TOLERANCES;

/* Refuses as wrong usage a list of bounds that is neither one long nor `count`. */
iw_status iw_check_tolerances(const iw_settings *settings, size_t count, iw_error *err);

/* Sets the bound of each of `count` attributes, once the list is checked. */
iw_status iw_attribute_bounds(const iw_settings *settings, iw_attribute_bound *bounds, size_t count,
                              iw_error *err);

#endif
