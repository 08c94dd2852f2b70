#include "methods/mesh/bounds.h"

#include <math.h>

bool iw_rms_is_given(const iw_settings *settings) {
    return iw_settings_given(settings, "rms");
}

iw_bounds iw_bounds_of(const iw_settings *settings, double usual_rms) {
    const double rms = iw_rms_is_given(settings) ? settings->rms : usual_rms;
    return (iw_bounds){rms, settings->max_error > 0 ? settings->max_error
                                                    : 10 * (isfinite(rms) ? rms : usual_rms)};
}

iw_bounds iw_cloud_bounds_of(const iw_settings *settings) {
    return (iw_bounds){iw_rms_is_given(settings) ? settings->rms : INFINITY,
                       settings->max_error > 0 ? settings->max_error : INFINITY};
}
