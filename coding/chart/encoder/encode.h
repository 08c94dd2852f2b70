/* Makes the charts of a brick or a node. */
#ifndef IW_CODING_CHART_ENCODER_ENCODE_H
#define IW_CODING_CHART_ENCODER_ENCODE_H

#include "coding/chart/lattice.h"
#include "coding/goal.h"
#include "core/curvilinear.h"

typedef struct {
    iw_bytes levels[IW_FINEST_CHART + 1];
} iw_charts;

void iw_charts_free(iw_charts *charts);

/* Codes a contour by its cells, and makes its charts, by which no vertex moves more than the goal's `stray`.
 * The report covers both. `points` are the brick's. `coded` and `charts` start zeroed. */
iw_status iw_encode_with_charts(const iw_geometry *geometry, const iw_contour *contour,
                                const iw_grid_points *points, const iw_goal *goal, iw_coded_brick *coded,
                                iw_charts *charts, iw_brick_report *report, iw_error *err);

/* The charts of a coded node, in a tier with so many halvings. Reads what it needs of the grid. */
iw_status iw_charts_of_node(const iw_node *node, int halvings, const iw_coded_brick *coded,
                            const iw_geometry *geometry, iw_charts *charts, iw_error *err);

#endif
