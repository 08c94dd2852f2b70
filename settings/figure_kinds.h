/* The kinds of value that shape a figure, and the type of the member that each fills. */
#ifndef IW_SETTINGS_FIGURE_KINDS_H
#define IW_SETTINGS_FIGURE_KINDS_H

#include "settings/settings.h"

extern const iw_setting_kind IW_COLORMAP;   /* int */
extern const iw_setting_kind IW_COLOR_LIST; /* iw_surface_colors */
extern const iw_setting_kind IW_OPACITIES;  /* iw_opacities */
extern const iw_setting_kind IW_PLANES;     /* iw_clip_setting */
extern const iw_setting_kind IW_MIRRORS;    /* iw_mirror_setting */
extern const iw_setting_kind IW_REPEATS;    /* int[3] */

#endif
