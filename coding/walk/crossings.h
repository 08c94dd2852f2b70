/* Reads where each crossed edge is cut, once all signs are known: a guess from the signs alone, then for each
 * vertex in turn a prediction and a quantised residual, then a polish by the neighbours, then a few
 * corrections. */
#ifndef IW_CODING_WALK_CROSSINGS_H
#define IW_CODING_WALK_CROSSINGS_H

#include "coding/walk/walk.h"

/* Sets the points of a mesh whose vertices lie on the sorted `edges`. */
iw_status iw_walk_read_points(const iw_walk *walk, const iw_brick *brick, const iw_edge *edges,
                              iw_coder *coder, iw_mesh *mesh, iw_error *err);

#endif
