/* What helps to choose an isovalue. Each function passes over the whole field, brick by brick, in a parallel
 * region of its own unless it is called within one. Missing samples and added layers are left out.
 * On a refined mesh each leaf counts by its volume, in the finest cells.
 * Histograms and percentiles refuse a field with samples that were never written. Each pass is a stage for
 * the monitor, which may be null. */
#ifndef IW_VOLUME_STATISTICS_H
#define IW_VOLUME_STATISTICS_H

#include "core/monitor.h"
#include "volume/field.h"

typedef struct {
    double low, high; /* NaN when no sample is valid */
    uint64_t valid, missing;
} iw_range;

iw_status iw_field_range(iw_field *field, int threads, const iw_monitor *monitor, iw_range *range,
                         iw_error *err);

/* Counts the samples in `count` equal bins from `low` to `high`; the last bin includes `high`. */
iw_status iw_field_histogram(iw_field *field, int threads, const iw_monitor *monitor, double low, double high,
                             size_t count, uint64_t *bins, iw_error *err);

/* Exact percentiles, each from 0 to 100, interpolated between the two nearest samples as NumPy does. */
iw_status iw_field_percentiles(iw_field *field, int threads, const iw_monitor *monitor, size_t count,
                               const double *percents, double *values, iw_error *err);

/* Processes that each go through a part of one field. */
typedef struct {
    void *context;
    bool (*is_mine)(void *context, const iw_brick *brick);
    /* All call it together. Unless one brings a failure, each count becomes its sum over all. */
    iw_status (*add_up)(void *context, iw_status status, uint64_t *counts, size_t count, iw_error *err);
} iw_peers;

/* The same together with the peers, which may be null. */
iw_status iw_field_percentiles_among(const iw_peers *peers, iw_field *field, int threads,
                                     const iw_monitor *monitor, size_t count, const double *percents,
                                     double *values, iw_error *err);

#endif
