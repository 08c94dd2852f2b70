/* The samples in a wall that is an axis, a pole or the centre. Those that are one point of the world get one
 * value, so that the surface closes there. */
#ifndef IW_VOLUME_REFINED_POLES_H
#define IW_VOLUME_REFINED_POLES_H

#include "core/refinement.h"
#include "volume/refined/walls.h"

/* The walls of a grid of cells' corners that are so: bit f for wall f. */
unsigned iw_find_axis_walls(const iw_geometry *geometry);

/* Replaces those samples of a request that iw_read_walled has filled from `view`, unless they are missing.
 * Each becomes the mean of a few round the axis. All levels take the centre's from `finest`. */
iw_status iw_join_at_poles(const iw_walled_view *view, const iw_walled_view *finest, unsigned walls,
                           bool spherical, const iw_request *request, iw_error *err);

#endif
