#include "pipeline/encode/charts.h"

#include "coding/chart/encoder/encode.h"
#include "io/container/charts.h"

iw_status iw_encode_curved_brick(const iw_geometry *geometry, const iw_contour *contour, const iw_goal *goal,
                                 iw_coded_brick *coded, iw_brick_report *report, iw_error *err) {
    iw_grid_points points;
    iw_charts charts = {0};
    iw_status status = iw_read_brick_points(geometry->curved, &contour->brick, &points, err);
    if (status == IW_OK)
        status = iw_encode_with_charts(geometry, contour, &points, goal, coded, &charts, report, err);
    if (status == IW_OK) iw_charts_attach(charts.levels, coded);
    iw_charts_free(&charts);
    iw_grid_points_free(&points);
    return status;
}

iw_status iw_chart_overview(const iw_geometry *geometry, const iw_node *node, int halvings,
                            iw_coded_brick *coded, iw_error *err) {
    if (!geometry->curved) return IW_OK;
    iw_charts charts = {0};
    const iw_status status = iw_charts_of_node(node, halvings, coded, geometry, &charts, err);
    if (status == IW_OK) iw_charts_attach(charts.levels, coded);
    iw_charts_free(&charts);
    return status;
}
