/* The cells of a refined mesh's dual grid, and their triangles. A *regular* cell has eight leaves of one
 * level as its corners. A *transition* cell has leaves of two, and is cut into convex pieces. */
#ifndef IW_CONTOUR_DUAL_CELL_H
#define IW_CONTOUR_DUAL_CELL_H

#include "contour/dual.h"

/* A sample's state is its cell's kind, and these flags of its node. */
enum {
    IW_STATE_KIND = 3,
    IW_STATE_INSIDE = 4,
    IW_STATE_MISSING = 8,
    IW_STATE_MIDDLE_INSIDE = 16 /* of the dual cell that it names */
};

enum { IW_MIDDLE = 8 }; /* follows the corners */

typedef struct {
    int32_t at[3];
    unsigned coarser, inside, missing; /* bit c for corner c */
    bool own;         /* it is regular or a transition, and its finest leaves are of the brick's level */
    uint8_t nodes[8]; /* the first corner that is the same node as each */
} iw_dual_cell;

iw_dual_cell iw_dual_cell_at(const iw_dual *dual, const uint8_t *states, const int32_t at[3]);

/* A quick look at the cell whose lowest sample has that state: the bits that any corner has, and `*all` that
 * all do. */
static inline unsigned iw_any_corner(const iw_dual *dual, const uint8_t *state, unsigned *all) {
    const size_t row = (size_t)dual->size[0], plane = row * (size_t)dual->size[1];
    unsigned any = 0;
    *all = 255;
    for (size_t c = 0; c < 8; c++) {
        const unsigned own = state[(c & 1) + (c >> 1 & 1) * row + (c >> 2) * plane];
        any |= own;
        *all &= own;
    }
    return any;
}

static inline bool iw_cell_is_crossed(const iw_dual_cell *cell) {
    return cell->own && !cell->missing && (cell->inside & 255) != 0 && (cell->inside & 255) != 255;
}

/* Whether it is cut into cones from a node in its middle. */
bool iw_cell_has_middle(const iw_dual_cell *cell);

iw_dual_node iw_cell_node(const iw_dual_cell *cell, int corner);

/* A flat polygon of a cell's nodes, counter-clockwise from outside. */
typedef struct {
    int count;
    uint8_t nodes[4];
} iw_ring;

/* Gives the none, one or two that make up a face. */
int iw_cell_face(const iw_dual_cell *cell, int face, iw_ring rings[2]);

/* A run of nodes of a ring that are inside. The contour cuts it off, from the edge that enters it to the edge
 * that leaves it. */
typedef struct {
    uint8_t before, after;
    iw_ring inside;
} iw_cut;

/* Gives the none, one or two of a ring. */
int iw_ring_cuts(const iw_dual_cell *cell, const iw_ring *ring, iw_cut cuts[2]);

enum { IW_MOST_CELL_CORNERS = 3 * 24 };

/* Lists a transition cell's triangles as the links of their corners, and returns the count of those. */
int iw_cell_triangles(const iw_dual *dual, const iw_dual_cell *cell,
                      iw_dual_link corners[IW_MOST_CELL_CORNERS]);

#endif
