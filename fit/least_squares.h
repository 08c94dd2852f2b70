/* Least squares for a plain triangle mesh. */
#ifndef IW_FIT_LEAST_SQUARES_H
#define IW_FIT_LEAST_SQUARES_H

#include "fit/locator.h"

/* Moves the vertices from `first_free` on, so that the mesh lies closer to the original from both sides.
 * `trusted` is as in iw_queries. False when out of memory. */
bool iw_least_squares_fit(iw_mesh *mesh, uint32_t first_free, const iw_locator *original, float trusted,
                          int rounds);

#endif
