#include "methods/scatter/heights.h"

#include "core/alloc.h"
#include "methods/grid/operand.h"

#include <stdio.h>

/* Beyond this, sums of coordinates could overflow. */
static const double LARGEST = 1e300;

static iw_status read_rows(iw_array *array, iw_points *points, iw_error *err) {
    const iw_array_info *info = iw_array_describe(array);
    iw_array_box rows = iw_array_whole(info);
    const size_t count = iw_array_count(rows.size), width = (size_t)rows.size[0];
    double *values = NULL;
    iw_status status = IW_NEW(values, count) && IW_NEW(points->at, count)
                           ? iw_array_read_values(array, &rows, values, err)
                           : iw_fail_memory(err);
    for (size_t i = 0; i < count && status == IW_OK; i++) {
        if (!isfinite(values[i])) continue;
        const size_t row = i / width;
        double *point = points->at[points->count++];
        iw_geometry_place(&info->geometry, (const double[3]){(double)(i % width), (double)row, 0}, point);
        point[2] = values[i];
    }
    if (status == IW_OK && points->count < count)
        iw_points_note(points, "%zu of %zu samples are missing, and are left out", count - points->count,
                       count);
    iw_free(values);
    return status;
}

static iw_status read_array(const iw_settings *settings, iw_heights *heights, iw_error *err) {
    iw_array *array = NULL;
    iw_status status = iw_open_operand(heights->name, settings, &array, err);
    if (status != IW_OK) return status;
    const iw_array_info *info = iw_array_describe(array);
    (void)snprintf(heights->points.notice, sizeof heights->points.notice, "%s", iw_array_notice(array));
    (void)snprintf(heights->value_unit, sizeof heights->value_unit, "%s", info->value_unit);
    (void)snprintf(heights->length_unit, sizeof heights->length_unit, "%s", info->length_unit);
    if (info->rank < 2 || info->samples[2] > 1 || info->samples[3] > 1)
        status = iw_fail(err, IW_ERR_INPUT, "%s: heights need two dimensions, and this array has %d",
                         heights->name, info->rank);
    else if (iw_array_count(info->samples) > IW_MOST_SPOTS)
        status = iw_fail(err, IW_ERR_INPUT, "%s: more than %d samples", heights->name, IW_MOST_SPOTS);
    else
        status = read_rows(array, &heights->points, err);
    iw_array_close(&array);
    return status;
}

static iw_status check_sizes(const iw_points *points, iw_error *err) {
    for (size_t i = 0; i < points->count; i++)
        for (int axis = 0; axis < 3; axis++) {
            if (fabs(points->at[i][axis]) <= LARGEST) continue;
            iw_error_set(err, "%c is %g, which is too large", "xyz"[axis], points -> at[i][axis]);
            if (points->lines) iw_error_prefix(err, "line %u", points->lines[i]);
            return IW_ERR_INPUT;
        }
    return IW_OK;
}

iw_status iw_heights_read(const char *operand, const iw_settings *settings, iw_repeats repeats,
                          iw_heights *heights, iw_error *err) {
    *heights = (iw_heights){.name = operand};
    const bool table = !settings->field.raw && iw_is_table(operand);
    const iw_scatter_settings *own = &settings->scatter;
    const iw_table_options options = {own->columns, (iw_decimal)own->decimal, own->skip_bad_rows,
                                      own->keep_odd_rows};
    iw_status status =
        table ? iw_points_read(operand, &options, &heights->points, err) : read_array(settings, heights, err);
    if (status != IW_OK) return status;
    const iw_points *points = &heights->points;
    status = check_sizes(points, err);
    if (status == IW_OK)
        status = iw_spots_make((const double(*)[3])points->at, points->count, repeats, &heights->spots, err);
    if (status != IW_OK) iw_error_prefix(err, "%s", operand);
    return status;
}

void iw_heights_free(iw_heights *heights) {
    iw_points_free(&heights->points);
    iw_spots_free(&heights->spots);
}

double iw_heights_bound(const iw_spots *spots, iw_height_bound bound) {
    if (!bound.given) return INFINITY;
    const double range = spots->high[2] - spots->low[2];
    return fmin(bound.percent ? bound.amount / 100 * range : iw_spots_scale(spots, 2, bound.amount),
                2 * range);
}

iw_status iw_heights_check_repeats(const iw_heights *heights, double bound, iw_error *err) {
    const iw_spots *spots = &heights->spots;
    const iw_points *points = &heights->points;
    const iw_spot_height *worst = spots->at;
    for (const iw_spot_height *spot = spots->at; spot < spots->at + spots->count; spot++)
        if (spot->spread > worst->spread) worst = spot;
    if (worst->spread <= bound + 0x1p-51) return IW_OK;
    size_t low = SIZE_MAX, high = SIZE_MAX;
    for (size_t i = 0; i < points->count; i++) {
        const double *point = points->at[i];
        if (iw_snapped(iw_spots_scale(spots, 0, point[0])) != worst->x ||
            iw_snapped(iw_spots_scale(spots, 1, point[1])) != worst->y)
            continue;
        if (low == SIZE_MAX || point[2] < points->at[low][2]) low = i;
        if (high == SIZE_MAX || point[2] > points->at[high][2]) high = i;
    }
    iw_error_set(
        err, "the heights %.15g and %.15g are both at (%.15g, %.15g), so --max-error must be at least %.15g",
        points->at[low][2], points->at[high][2], points->at[low][0], points->at[low][1],
        iw_spots_unscale(spots, 2, worst->spread));
    if (points->lines) iw_error_prefix(err, "line %u and line %u", points->lines[low], points->lines[high]);
    iw_error_prefix(err, "%s", heights->name);
    return IW_ERR_INPUT;
}
