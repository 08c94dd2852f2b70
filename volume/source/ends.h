/* What lies beyond a grid's walls: the other side of a periodic axis, or the padding that makes a cap. */
#ifndef IW_VOLUME_SOURCE_ENDS_H
#define IW_VOLUME_SOURCE_ENDS_H

#include "volume/source/source.h"

/* Reads a box that may reach less than one period beyond the source on the axes whose bit is in `wraps`.
 * Samples beyond it on other axes are left as they are. */
iw_status iw_read_wrapped(iw_source *source, unsigned wraps, const iw_request *request, iw_error *err);

/* Adds a copy of the first layer after the last on the axes in `wraps`. On those in `capped` it adds a layer
 * at both ends that lies so far below every isovalue that the contour closes on the wall itself. */
iw_source *iw_source_extended(iw_arena *arena, iw_source *inner, unsigned wraps, unsigned capped);

#endif
