/* On a cylindrical or spherical grid a flat triangle sags towards the centre and the poles, so it can reach
 * through a seam. Each brick gives its *fringe*, the triangles near such seams, and those of neighbours are
 * tested against each other as placed. Seams across phi and z are planes, which no triangle passes. */
#ifndef IW_FIT_FRINGES_H
#define IW_FIT_FRINGES_H

#include "core/bytes.h"
#include "core/placer.h"

/* Appends the corners of a mesh's triangles that belong to it. The geometry may be null. */
void iw_fringe_add(iw_bytes *fringe, const iw_geometry *geometry, const iw_brick *brick, const iw_mesh *mesh);

/* Those of the last row of bricks and a little more. Starts zeroed. */
typedef struct {
    iw_bytes *recent; /* by the brick's number, round and round */
    size_t count;
    bool cross;
} iw_fringes;

/* Bricks must come in rising order, the empty ones too. Sets `cross` if a triangle meets one of an earlier
 * brick's, other than in their seam's points. False when out of memory. */
bool iw_fringes_add(iw_fringes *fringes, const iw_geometry *geometry, const iw_brick *brick, iw_span fringe);

void iw_fringes_free(iw_fringes *fringes);

#endif
