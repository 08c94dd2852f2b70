/* Adds the coordinates of a curvilinear grid to coded cells. On any other grid these do nothing. */
#ifndef IW_PIPELINE_ENCODE_CHARTS_H
#define IW_PIPELINE_ENCODE_CHARTS_H

#include "coding/goal.h"
#include "core/octree.h"

iw_status iw_chart_brick(const iw_geometry *geometry, const iw_contour *contour, const iw_goal *goal,
                         iw_coded_brick *coded, iw_brick_report *report, iw_error *err);

iw_status iw_chart_overview(const iw_geometry *geometry, const iw_node *node, int halvings,
                            iw_coded_brick *coded, iw_error *err);

#endif
