/* Adds the coordinates of a curvilinear grid to coded cells. */
#ifndef IW_PIPELINE_ENCODE_CHARTS_H
#define IW_PIPELINE_ENCODE_CHARTS_H

#include "coding/goal.h"
#include "core/octree.h"

/* Codes the cells too. */
iw_status iw_encode_curved_brick(const iw_geometry *geometry, const iw_contour *contour, const iw_goal *goal,
                                 iw_coded_brick *coded, iw_brick_report *report, iw_error *err);

/* On any other grid it does nothing. */
iw_status iw_chart_overview(const iw_geometry *geometry, const iw_node *node, int halvings,
                            iw_coded_brick *coded, iw_error *err);

#endif
