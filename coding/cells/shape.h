/* Turns the polygons that a walk found into the contour's triangles and vertices, in the contour's order. */
#ifndef IW_CODING_CELLS_SHAPE_H
#define IW_CODING_CELLS_SHAPE_H

#include "coding/cells/walk.h"

/* Makes the mesh, with its points unset, and the names of its vertices. Sorts the walk's polygons.
 * False when out of memory; the caller frees both either way. */
bool iw_walk_shape(iw_walk *walk, iw_mesh *mesh, iw_edge **edges);

#endif
