/* Keeps a cell-coded surface from crossing itself on a curved grid. Only its vertices are placed, and cells
 * may taper, bulge or have twisted faces, so triangles that are apart in indices can cross in the world. The
 * contour itself can. Vertices are slid along their edges to undo that, as far as the bounds allow. */
#ifndef IW_FIT_TWISTED_H
#define IW_FIT_TWISTED_H

#include "core/placer.h"
#include "fit/restore.h"

/* A brick's map to the world. */
typedef struct {
    void (*place_sample)(const void *context, iw_vec sample, double world[3]);
    void (*place_vertex)(const void *context, iw_vec vertex, double world[3]); /* as the decoder will */
    const void *context;
    float tolerance; /* in cells: by how much the two may disagree */
    int curved_axes; /* as iw_curved_axes gives them; with 0, edges are straight */
} iw_twisted_grid;

/* For a cylindrical or spherical one. Borrows the placer. */
iw_twisted_grid iw_tapered_grid(const iw_placer *placer);

/* Moves no vertex that is shared or `pinned`, which may be null, and looks at no other brick. Takes what it
 * adds to the vertices' squared errors from `*allowance`, which it does not exceed. Its time is bounded by
 * the count of vertices. False when out of memory. */
bool iw_untwist(const iw_slides *slides, const iw_twisted_grid *grid, const bool *pinned, double *allowance);

#endif
