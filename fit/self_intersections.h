/* Finds where a mesh passes through itself or touches itself, exactly. Its points are as in intersect.h. */
#ifndef IW_FIT_SELF_INTERSECTIONS_H
#define IW_FIT_SELF_INTERSECTIONS_H

#include "fit/bins.h"

/* Whether it is degenerate, or folded where the bins have a placed mesh. */
bool iw_is_faulty(const iw_bins *bins, const iw_triangle *triangle);

/* Each sets `pairs` to two triangles for each intersection, and to a faulty triangle twice. The order
 * does not depend on the threads. The caller frees the items. False when out of memory. */

bool iw_mesh_self_intersections(const iw_mesh *mesh, iw_index_list *pairs);

/* Sets whether it has none. If it is `pinched`, as a contour can be at a corner of missing data, triangles
 * may touch where two of their vertices lie in one place. */
bool iw_mesh_is_embedded(const iw_mesh *mesh, bool pinched, bool *embedded);

/* The same for a brick's mesh as it is placed on an uneven grid. Triangles of marching cubes, which lie
 * within a cell each, are not held against each other. */
bool iw_mesh_is_embedded_as_placed(const iw_mesh *mesh, const iw_geometry *geometry, const iw_brick *brick,
                                   bool *embedded);

/* For bins in which nothing has moved. */
bool iw_find_self_intersections(const iw_bins *bins, iw_index_list *pairs);

/* Brings `pairs` up to date after some vertices have moved. */
bool iw_update_self_intersections(const iw_bins *bins, const iw_index_list *moved, iw_index_list *pairs);

#endif
