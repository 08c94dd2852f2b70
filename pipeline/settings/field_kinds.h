/* The kinds of value that the settings of a field take, and the type of the member that each fills. */
#ifndef IW_PIPELINE_SETTINGS_FIELD_KINDS_H
#define IW_PIPELINE_SETTINGS_FIELD_KINDS_H

#include "pipeline/settings/settings.h"

extern const iw_setting_kind IW_POINT, IW_SPACING;       /* double[3] */
extern const iw_setting_kind IW_SHAPE;                   /* int64_t[3] */
extern const iw_setting_kind IW_AXIS_ORDER, IW_RAW_TYPE; /* const char * */
extern const iw_setting_kind IW_AXIS_SET;                /* unsigned */
extern const iw_setting_kind IW_LEVEL;                   /* int */
extern const iw_setting_kind IW_ANY_SHAPE;               /* iw_raw_shape */

#endif
