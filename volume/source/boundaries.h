/* What lies beyond a grid's walls: the other side of a periodic axis, the padding that makes a cap, or ghost
 * zones. */
#ifndef IW_VOLUME_SOURCE_BOUNDARIES_H
#define IW_VOLUME_SOURCE_BOUNDARIES_H

#include "volume/source/source.h"

/* Reads a box that may reach beyond the source on the axes whose bit is in `wraps`.
 * Samples beyond it on other axes are left as they are. */
iw_status iw_read_wrapped(iw_box_source *source, unsigned wraps, const iw_request *request, iw_error *err);

/* Adds a copy of the first layer after the last on the axes in `wraps`. On those in `capped` it adds a layer
 * at both ends that lies so far below every isovalue, or with `high_caps` above, that the contour closes on
 * the wall itself. */
iw_box_source *iw_box_source_extended(iw_arena *arena, iw_box_source *inner, unsigned wraps, unsigned capped,
                                      bool high_caps);

/* The part of `inner` that has `samples` from `skip` on, as without its ghost zones. */
iw_box_source *iw_box_source_window(iw_arena *arena, iw_box_source *inner, const int64_t skip[3],
                                    const int64_t samples[3]);

#endif
