#include "methods/scatter/resample.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "io/file/staging.h"
#include "io/hdf5/field_file.h"
#include "io/mesh/text.h"
#include "methods/scatter/plane/hierarchy.h"
#include "methods/scatter/plane/sibson_row.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

static double tick(const iw_spots *spots, int axis, int64_t i, int64_t count) {
    const double low = spots->low[axis], high = spots->high[axis];
    return i == count - 1 ? high : iw_snapped(low + (double)i * ((high - low) / (double)(count - 1)));
}

static iw_array_info describe_grid(const iw_heights *heights, const int64_t size[2]) {
    const iw_spots *spots = &heights->spots;
    iw_array_info info = iw_array_info_plain(2, size, IW_DOUBLE);
    info.value_unit = heights->value_unit;
    info.length_unit = heights->length_unit;
    for (int axis = 0; axis < 2; axis++) {
        info.geometry.origin[axis] = iw_spots_unscale(spots, axis, spots->low[axis]);
        info.geometry.basis[axis][axis] =
            iw_spots_unscale(spots, axis, spots->high[axis] - spots->low[axis]) / (double)(size[axis] - 1);
    }
    return info;
}

/* Each band starts its search afresh, so that no bit depends on the threads. */
enum { BAND_ROWS = 8 };

typedef struct {
    const iw_spots *spots;
    const iw_tin *tin;
    const iw_scatter_settings *settings;
    const iw_field_file *file;
    double *xs;
    iw_meter rows;
    _Atomic uint64_t outside;
} resampler;

static iw_status write_row(resampler *self, iw_sibson_row *row, int64_t y, iw_error *err) {
    if (!iw_sibson_row_at(row, tick(self->spots, 1, y, self->settings->size[1]))) return iw_fail_memory(err);
    uint64_t outside = 0;
    for (uint32_t x = 0; x < row->count; x++) {
        row->values[x] = iw_spots_unscale(self->spots, 2, row->values[x]);
        if (row->outside[x] <= IW_SPOT_ROUNDING) continue;
        outside++;
        if (self->settings->outside == IW_OUTSIDE_NAN) row->values[x] = NAN;
    }
    self->outside += outside;
    iw_meter_add(&self->rows, 1);
    return iw_field_file_write(self->file, &(iw_array_box){{0, y}, {row->count, 1, 1, 1}}, row->values, err);
}

static iw_status write_band(void *context, size_t begin, size_t end, iw_error *err) {
    resampler *self = context;
    iw_sibson_row row;
    iw_status status =
        iw_sibson_row_create(&row, self->tin, self->spots->count, self->xs, (uint32_t)self->settings->size[0])
            ? IW_OK
            : iw_fail_memory(err);
    for (size_t y = begin; y < end && status == IW_OK; y++) status = write_row(self, &row, (int64_t)y, err);
    iw_sibson_row_free(&row);
    return status;
}

static iw_status write_grid(resampler *self, int threads, iw_error *err) {
    const int64_t *size = self->settings->size;
    if (!IW_NEW(self->xs, (size_t)size[0])) return iw_fail_memory(err);
    for (int64_t x = 0; x < size[0]; x++) self->xs[x] = tick(self->spots, 0, x, size[0]);
    iw_status status = IW_OK;
    iw_begin_stage(self->rows.monitor, "interpolating");
#pragma omp parallel num_threads(threads)
#pragma omp single
    status = iw_parallel_try((size_t)size[1], BAND_ROWS, write_band, self, err);
    iw_free(self->xs);
    return status;
}

/* With few digits if those give the number back. */
static void append_number(iw_bytes *text, double value, char after) {
    char digits[32];
    (void)snprintf(digits, sizeof digits, "%.15g", value);
    iw_text_append(text, "%.*g%c", strtod(digits, NULL) == value ? 15 : 17, value, after);
}

static iw_status write_sites(const iw_spots *spots, const iw_site_hierarchy *hierarchy, iw_file *file,
                             iw_error *err) {
    iw_bytes text = {0};
    iw_text_append(&text, "x,y,z\n");
    for (uint32_t i = 0; i < hierarchy->count; i++) {
        const iw_spot_height *site = &spots->at[hierarchy->sites[i]];
        append_number(&text, iw_spots_unscale(spots, 0, site->x), ',');
        append_number(&text, iw_spots_unscale(spots, 1, site->y), ',');
        append_number(&text, iw_spots_unscale(spots, 2, site->z), '\n');
    }
    return iw_text_flush(&text, file, err);
}

static bool choose_sites(const iw_spots *spots, const iw_scatter_settings *settings,
                         const iw_monitor *monitor, iw_site_hierarchy *hierarchy) {
    iw_begin_stage(monitor, "placing sites");
    const bool limited = settings->sites > 0 && settings->sites < spots->count;
    if (!limited && !settings->rms.given && !settings->largest.given && !settings->site_list)
        return iw_site_hierarchy_of_all(spots, hierarchy);
    const iw_site_hierarchy_goal goal = {limited ? (uint32_t)settings->sites : spots->count,
                                         iw_heights_bound(spots, settings->rms),
                                         iw_heights_bound(spots, settings->largest)};
    return iw_site_hierarchy_build(spots, goal, monitor, hierarchy);
}

iw_status iw_resample(const iw_heights *heights, const iw_settings *settings, int threads,
                      const iw_monitor *monitor, iw_resampled *result, iw_error *err) {
    const iw_spots *spots = &heights->spots;
    const char *path = settings->path, *list_path = settings->scatter.site_list;
    const iw_array_info info = describe_grid(heights, settings->scatter.size);
    iw_site_hierarchy hierarchy = {0};
    iw_field_file grid = {0};
    iw_output list = {0};
    iw_staging both = iw_staging_of(path);
    iw_status status = list_path ? iw_staging_add(&both, path, &path, err) : IW_OK;
    if (status == IW_OK && list_path) status = iw_staging_add(&both, list_path, &list_path, err);
    if (status == IW_OK) status = iw_field_file_open(path, NULL, &info, &grid, err);
    if (status == IW_OK && list_path) status = iw_output_open(list_path, &list, err);
    if (status == IW_OK && !choose_sites(spots, &settings->scatter, monitor, &hierarchy))
        status = iw_fail_memory(err);
    resampler self = {spots, &hierarchy.tin, &settings->scatter, &grid,
                      .rows = {monitor, .total = settings->scatter.size[1]}};
    if (status == IW_OK) status = write_grid(&self, threads, err);
    *result = (iw_resampled){hierarchy.count, iw_spots_unscale(spots, 2, hierarchy.mean),
                             iw_spots_unscale(spots, 2, hierarchy.rms),
                             iw_spots_unscale(spots, 2, hierarchy.largest), self.outside};
    if (status == IW_OK && list_path) status = write_sites(spots, &hierarchy, &list.file, err);
    if (status == IW_OK && list_path) status = iw_output_commit(&list, err);
    if (status == IW_OK) status = iw_output_commit(&grid.output, err);
    iw_output_close(&list);
    iw_output_close(&grid.output);
    iw_site_hierarchy_free(&hierarchy);
    if (status == IW_OK && list_path) status = iw_staging_publish(&both, err);
    return iw_staging_close(&both, status, err);
}
