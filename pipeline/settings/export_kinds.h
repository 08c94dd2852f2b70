/* The kinds of value that the settings for mesh files and pictures take. */
#ifndef IW_PIPELINE_SETTINGS_EXPORT_KINDS_H
#define IW_PIPELINE_SETTINGS_EXPORT_KINDS_H

#include "pipeline/settings/settings.h"

extern const iw_setting_kind IW_BOX;          /* double[6] */
extern const iw_setting_kind IW_RANGE;        /* double[2] */
extern const iw_setting_kind IW_STRETCH;      /* double[3] */
extern const iw_setting_kind IW_CAMERA;       /* iw_camera_setting */
extern const iw_setting_kind IW_PICTURE_SIZE; /* int64_t[2] */

#endif
