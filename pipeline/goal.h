/* What the settings ask of each brick. */
#ifndef IW_PIPELINE_GOAL_H
#define IW_PIPELINE_GOAL_H

#include "io/container/header.h"
#include "settings/settings.h"

/* The bounds in cells that make those of the settings hold on the exported mesh, and the coding: the
 * settings' basis (bicubic for auto), or cells on a grid that is too uneven for wavelets. Refuses bounds that
 * are finer than the format holds, as wrong usage. */
iw_status iw_goal_of(const iw_settings *settings, const iw_geometry *geometry, iw_goal *goal,
                     iw_coding *coding, iw_error *err);

/* For a new surface: fails as wrong usage if the world's units make the default bounds far too coarse. */
iw_status iw_refuse_coarse_defaults(const iw_settings *settings, const iw_geometry *geometry, iw_error *err);

/* For an input that is no table of points: fails as wrong usage if the settings say how to read one. */
iw_status iw_refuse_table_settings(const iw_settings *settings, iw_error *err);

#endif
