/* What the settings ask of each brick. */
#ifndef IW_PIPELINE_GOAL_H
#define IW_PIPELINE_GOAL_H

#include "pipeline/settings/settings.h"

/* The bounds in cells. Refuses those that are finer than the format holds, as wrong usage. */
iw_status iw_goal_of(const iw_settings *settings, const iw_geometry *geometry, iw_goal *goal, iw_error *err);

#endif
