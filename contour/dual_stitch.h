/* Joins the triangles of a brick's regular cells and those of its transition cells into one mesh. */
#ifndef IW_CONTOUR_DUAL_STITCH_H
#define IW_CONTOUR_DUAL_STITCH_H

#include "contour/contour.h"
#include "contour/dual_cell.h"

/* The ordinary brick, without neighbours, whose cells are a refined brick's own dual cells. */
iw_brick iw_regular_brick(const iw_brick *brick);

/* The link, without flags, that is an edge of that brick. */
iw_dual_link iw_link_of_edge(const iw_dual *dual, iw_edge edge);

/* Whether any cell that touches both ends of a straight link is of that kind. */
bool iw_link_touches(const iw_dual *dual, const uint8_t *states, iw_dual_link link, unsigned kind);

/* The link of a vertex of the regular cells. Marching cubes gives an edge a second if only diagonal cells
 * round it are regular, but where other levels fill the rest the two are one. */
iw_dual_link iw_regular_link(const iw_dual *dual, const uint8_t *states, iw_edge edge);

/* A triangle's `cells` entry is this for a regular cell, and else the name of its dual cell. */
enum { IW_IN_REGULAR_CELL = 0 };

static inline iw_edge iw_dual_cell_name(const int32_t at[3]) {
    return iw_edge_at((uint32_t)at[0], (uint32_t)at[1], (uint32_t)at[2], 0, 0);
}

static inline iw_dual_cell iw_dual_cell_named(const iw_dual *dual, const uint8_t *states, iw_edge name) {
    return iw_dual_cell_at(dual, states,
                           (const int32_t[3]){(int32_t)iw_edge_sample(name, 0),
                                              (int32_t)iw_edge_sample(name, 1),
                                              (int32_t)iw_edge_sample(name, 2)});
}

typedef struct {
    const iw_mesh *regular; /* in the regular brick */
    const iw_edge *edges;   /* of its vertices; two of one name become one */
    const uint8_t *states;  /* of the samples, at least those of these cells */
    const iw_edge *cells;   /* the transition cells that are crossed, by rising name */
    size_t cell_count;
} iw_level_stitching;

/* Gives a contour whose `edges` are links. The regular vertices and triangles come first. The other vertices
 * lie in the middles of their links. False when out of memory; the caller frees the contour either way. */
bool iw_stitch_levels(const iw_brick *brick, const iw_level_stitching *from, iw_contour *contour);

#endif
