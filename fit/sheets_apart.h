/* Parts the triangles of a refined brick that cross as they are placed, by sliding vertices along their
 * links. That cannot make any cross in indices. */
#ifndef IW_FIT_SHEETS_APART_H
#define IW_FIT_SHEETS_APART_H

#include "fit/level_fringes.h"

typedef struct {
    const iw_geometry *geometry;
    const iw_contour *truth; /* it may lack the last vertices, which then stay */
    const float *limits;     /* by its vertices: how far each may come to lie from its place there */
    iw_span obstacles;       /* from iw_level_fringes */
} iw_parting;

/* Makes the obstacles' moves. Then moves vertices that no other brick holds, by little more than it must, and
 * where that is not enough asks in `fringe` for moves of others. Crossings that cannot be undone within the
 * limits remain. False when out of memory. */
bool iw_slide_sheets_apart(const iw_parting *how, iw_contour *decoded, iw_bytes *fringe);

#endif
