/* Chooses how a grid's charts interpolate, by trying the ways on a piece of a plane. */
#ifndef IW_CODING_CHART_ENCODER_STACKING_H
#define IW_CODING_CHART_ENCODER_STACKING_H

#include "coding/goal.h"

/* Sets the `stacking` of an open field's grid. Reads the brick in its middle. */
iw_status iw_choose_stacking(const iw_geometry *geometry, const iw_goal *goal, iw_error *err);

#endif
