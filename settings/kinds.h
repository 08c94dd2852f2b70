/* The kinds of value that settings take, and the type of the member that each fills. */
#ifndef IW_SETTINGS_KINDS_H
#define IW_SETTINGS_KINDS_H

#include "settings/settings.h"

extern const iw_setting_kind IW_TEXT, IW_NEW_PATH, IW_ISOVALUES;      /* const char * */
extern const iw_setting_kind IW_NUMBER, IW_POSITIVE, IW_NOT_NEGATIVE; /* double */
extern const iw_setting_kind IW_POSITIVE_OR_NONE, IW_SHARE;           /* double */
extern const iw_setting_kind IW_HEIGHT_BOUND;                         /* iw_height_bound */
extern const iw_setting_kind IW_INTEGER;                              /* int64_t */
extern const iw_setting_kind IW_SIZE;                                 /* size_t */
extern const iw_setting_kind IW_SWITCH;                               /* bool */
extern const iw_setting_kind IW_CHOICE;                               /* int, or an enum */
extern const iw_setting_kind IW_SHARD;                                /* int64_t[2] */

/* Whether a list holds something like "0,5", which may be one number or two. */
bool iw_may_be_decimal_comma(const char *text);

/* Reads one isovalue: a number, or a percentile such as p99. */
bool iw_parse_isovalue(const char *text, double *value, bool *percentile);

/* In field_kinds.c. */
extern const iw_setting_kind IW_POINT, IW_SPACING;       /* double[3] */
extern const iw_setting_kind IW_SHAPE;                   /* int64_t[3] */
extern const iw_setting_kind IW_AXIS_ORDER, IW_RAW_TYPE; /* const char * */
extern const iw_setting_kind IW_AXIS_SET;                /* unsigned */
extern const iw_setting_kind IW_LEVEL;                   /* int */
extern const iw_setting_kind IW_ANY_SHAPE;               /* iw_raw_shape */

/* In export_kinds.c. */
extern const iw_setting_kind IW_BOX;          /* double[6] */
extern const iw_setting_kind IW_RANGE;        /* double[2] */
extern const iw_setting_kind IW_STRETCH;      /* double[3] */
extern const iw_setting_kind IW_CAMERA;       /* iw_camera_setting */
extern const iw_setting_kind IW_PICTURE_SIZE; /* int64_t[2] */

#endif
