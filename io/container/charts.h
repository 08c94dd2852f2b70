/* What a surface on a curvilinear grid adds to the container: the end of its geometry, and a chart before
 * each layer. */
#ifndef IW_IO_CONTAINER_CHARTS_H
#define IW_IO_CONTAINER_CHARTS_H

#include "coding/chart/lattice.h"
#include "coding/chunks.h"
#include "core/curvilinear.h"
#include "core/geometry.h"
#include "io/container/wire.h"

void iw_curvilinear_write(const iw_geometry *geometry, iw_bytes *out);

/* Gives the geometry its `curved`, unless `in` fails. */
void iw_curvilinear_read(iw_cursor *in, iw_geometry *geometry);

/* Puts each level's chart before its layer. Running out of memory shows in the layers. */
void iw_charts_attach(const iw_bytes charts[IW_FINEST_CHART + 1], iw_coded_brick *coded);

/* Takes them off again, and gives the finest with its level. False if they are malformed. */
bool iw_charts_detach(iw_brick_chunks *chunks, iw_span *finest, int *level);

#endif
