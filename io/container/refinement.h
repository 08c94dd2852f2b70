/* The section that lists the bricks of a refined mesh. */
#ifndef IW_IO_CONTAINER_REFINEMENT_H
#define IW_IO_CONTAINER_REFINEMENT_H

#include "core/geometry.h"
#include "io/container/wire.h"

/* Writes nothing unless the geometry has a refinement. */
void iw_refinement_write(const iw_geometry *geometry, iw_bytes *out);

/* Gives a geometry, which is otherwise complete, its refinement. */
void iw_refinement_read(iw_cursor *in, iw_geometry *geometry);

#endif
