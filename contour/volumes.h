/* The volumes of parts.h on a curvilinear grid, where du dv dw cannot be split by axis.
 *
 * The product u v w gives way to a table of the cells' summed volumes, which starts anew in each brick. That
 * measures the side of a part which does not hold the brick's last sample. A path from there along the
 * bricks' edges to the grid's last sample tells which components have the whole brick on their other side. */
#ifndef IW_CONTOUR_VOLUMES_H
#define IW_CONTOUR_VOLUMES_H

#include "contour/parts.h"
#include "core/curvilinear.h"

/* Sets the fluxes and the corners' volume of parts that are labelled. `points` are the brick's, and may be
 * empty if it has neither triangles nor gaps. False when out of memory. */
bool iw_curved_volumes(const iw_contour *contour, const iw_samples *samples, double threshold,
                       const iw_curvilinear *curved, const iw_grid_points *points, iw_brick_parts *parts);

#endif
