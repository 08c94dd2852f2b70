/* The errors that the settings allow a mesh or a cloud. */
#ifndef IW_METHODS_MESH_BOUNDS_H
#define IW_METHODS_MESH_BOUNDS_H

#include "settings/settings.h"

#include <math.h>

/* In the mesh's own units. */
typedef struct {
    double rms, max_error;
} iw_bounds;

/* The bounds that the settings ask for, where the default RMS is `usual_rms`. */
static inline iw_bounds iw_bounds_of(const iw_settings *settings, double usual_rms) {
    const double rms = iw_settings_given(settings, "rms") ? settings->rms : usual_rms;
    return (iw_bounds){rms, settings->max_error > 0 ? settings->max_error
                                                    : 10 * (isfinite(rms) ? rms : usual_rms)};
}

/* The default RMS of a mesh, in mean edges, and of a cloud, in the spacing of its points. */
#define IW_MESH_RMS 0.05
#define IW_CLOUD_RMS 0.25

#endif
