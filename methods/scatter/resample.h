/* From scattered heights to a grid over their box, by Sibson's interpolant of some or all of them. */
#ifndef IW_METHODS_SCATTER_RESAMPLE_H
#define IW_METHODS_SCATTER_RESAMPLE_H

#include "core/monitor.h"
#include "methods/scatter/heights.h"

typedef struct {
    uint32_t sites;
    double mean, rms, largest; /* error at the points, in the heights' units */
    uint64_t outside;          /* samples of the grid beyond the hull */
} iw_resampled;

/* Writes the settings' outputs. Repeats must have been merged to their mean. */
iw_status iw_resample(const iw_heights *heights, const iw_settings *settings, int threads,
                      const iw_monitor *monitor, iw_resampled *result, iw_error *err);

#endif
