/* A grid's geometry as bytes. */
#ifndef IW_IO_CONTAINER_GEOMETRY_H
#define IW_IO_CONTAINER_GEOMETRY_H

#include "core/bytes.h"
#include "core/geometry.h"
#include "core/status.h"

/* Appends all but `samples`: one byte for the identity. Ticks are kept to a millionth of a cell, and
 * everything else exactly. */
void iw_geometry_write(const iw_geometry *geometry, iw_bytes *bytes);

/* Reads what iw_geometry_write wrote from the front of `bytes`, and moves `bytes` past it.
 * Fails as corrupt, too new or out of memory, leaving `geometry` safe to free. */
iw_status iw_geometry_read(iw_span *bytes, const int64_t samples[3], iw_geometry *geometry, iw_error *err);

/* Fails as bad input if they differ. They are compared as a file would give them back, since that rounds the
 * ticks. */
iw_status iw_check_geometry(const iw_geometry *recorded, const iw_geometry *field, iw_error *err);

#endif
