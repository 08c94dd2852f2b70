/* Makes the charts of a brick or a node whose cells have been coded. */
#ifndef IW_CODING_CHART_ENCODER_ENCODE_H
#define IW_CODING_CHART_ENCODER_ENCODE_H

#include "coding/chart/lattice.h"
#include "coding/goal.h"
#include "core/curvilinear.h"

typedef struct {
    iw_bytes levels[IW_FINEST_CHART + 1];
} iw_charts;

void iw_charts_free(iw_charts *charts);

/* No vertex moves by more than the goal's `stray`. `points`
 * are the brick's. Adds what the chart does to the contour to `distances`. `charts` starts zeroed. */
iw_status iw_charts_of_brick(const iw_geometry *geometry, const iw_contour *contour,
                             const iw_coded_brick *coded, const iw_grid_points *points, const iw_goal *goal,
                             iw_charts *charts, iw_distances *distances, iw_error *err);

/* The same for a node of a tier with so many halvings. Reads what it needs of the grid. */
iw_status iw_charts_of_node(const iw_node *node, int halvings, const iw_coded_brick *coded,
                            const iw_geometry *geometry, iw_charts *charts, iw_error *err);

#endif
