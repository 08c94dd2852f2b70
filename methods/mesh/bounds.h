/* The errors that the settings allow a mesh or a cloud. */
#ifndef IW_METHODS_MESH_BOUNDS_H
#define IW_METHODS_MESH_BOUNDS_H

#include "pipeline/settings/settings.h"

/* In the mesh's own units. */
typedef struct {
    double rms, max_error;
} iw_bounds;

bool iw_rms_is_given(const iw_settings *settings);

/* The bounds that the settings ask for, where the default RMS is `usual_rms`. */
iw_bounds iw_bounds_of(const iw_settings *settings, double usual_rms);

/* Points may be noisy or stray, so a cloud is promised only the bounds that were given. Others are infinite.
 */
iw_bounds iw_cloud_bounds_of(const iw_settings *settings);

/* The default RMS of a mesh, in mean edges, and of a cloud, in the spacing of its points. */
#define IW_MESH_RMS 0.05
#define IW_CLOUD_RMS 0.25

#endif
