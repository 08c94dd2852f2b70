/* Glues the bricks' arcs together in pairs. What is left of the boundary are the surface's rims. */
#ifndef IW_CONTOUR_GLUING_H
#define IW_CONTOUR_GLUING_H

#include "contour/parts.h"
#include "core/weld.h"

/* An arc in its loop of the boundary. */
typedef struct {
    size_t owner;
    uint32_t next, previous;
    uint8_t kind; /* an iw_arc_kind; none for a link that is free */
} iw_link;

/* Start it zeroed. */
typedef struct {
    size_t count, capacity;
    iw_link *links;
    uint32_t free_count, first_free; /* the free ones are chained by `next` */
    iw_frontier seams;
} iw_gluing;

/* Sets the link of each of the brick's arcs, whose owner is the entry of its part in `owners`. Bricks must
 * come in rising order. False when out of memory. */
bool iw_gluing_add(iw_gluing *gluing, const iw_brick *brick, const iw_brick_parts *parts,
                   const size_t *owners, uint32_t *links);

/* Frees two links that run along each other, and returns what that adds to the Euler characteristic. */
int iw_glue(iw_gluing *gluing, uint32_t a, uint32_t b);

/* Frees the loop of a link that is in use. Returns whether it is a rim: it is none if it has a seam that
 * nothing continued. */
bool iw_gluing_take_rim(iw_gluing *gluing, uint32_t link);

void iw_gluing_free(iw_gluing *gluing);

#endif
