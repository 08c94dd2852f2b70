/* Keeps a cell-coded surface from crossing itself on a curvilinear grid. There a cell's faces may be twisted,
 * and a flat triangle then leaves its cell, so that the contour itself can cross. Vertices are slid along
 * their edges to undo that, as far as the bounds allow. */
#ifndef IW_FIT_TWISTED_H
#define IW_FIT_TWISTED_H

#include "core/curvilinear.h"
#include "fit/restore.h"

/* Where a brick's vertices will be in the world. */
typedef struct {
    const iw_grid_points *points; /* the brick's, which tell how its cells are twisted */
    void (*place)(const void *context, iw_vec vertex, double world[3]);
    const void *context;
    float tolerance; /* in cells: how far that may be from where the points have it */
} iw_twisted_grid;

/* Moves no shared vertex, and looks at no other brick. Takes what it adds to the vertices' squared errors
 * from
 * `*allowance`, which it does not exceed. Its time is bounded by the count of vertices. False when out of
 * memory. */
bool iw_untwist(const iw_slides *slides, const iw_twisted_grid *grid, double *allowance);

#endif
