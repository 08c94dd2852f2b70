/* Chooses a chart's corrections. */
#ifndef IW_CODING_CHART_ENCODER_CORRECT_H
#define IW_CODING_CHART_ENCODER_CORRECT_H

#include "coding/chart/chart.h"
#include "coding/chart/encoder/encode.h"

/* A sample of the grid. It depends on the six round it alone, so it is the same from every brick. */
typedef struct {
    double place[3];
    double cell[3]; /* the least move in x, y or z that makes one cell along some axis of the grid */
} iw_true_node;

/* `number` is that of a point which is not outermost. */
iw_true_node iw_true_node_at(const iw_grid_points *points, size_t number);

typedef struct {
    /* `sample` counts from the patch's origin. */
    iw_status (*find)(void *context, const int32_t sample[3], iw_true_node *node, iw_error *err);
    void *context;
    double tolerance; /* in those cells */
} iw_chart_truth;

/* For the finest level of a brick. Borrows its points. */
iw_chart_truth iw_brick_truth(const iw_grid_points *points, const iw_goal *goal);

/* Plans a chart that has its lattice anew, and appends its stream to `out`. */
iw_status iw_chart_write(iw_chart *chart, const iw_mesh *mesh, iw_chart_truth *truth, iw_bytes *out,
                         iw_error *err);

#endif
