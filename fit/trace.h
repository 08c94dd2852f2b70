/* Outline tracing: cuts the boundary of a mesh into polylines that each lie in one group. */
#ifndef IW_FIT_TRACE_H
#define IW_FIT_TRACE_H

#include "contour/contour.h"
#include "transform/surface/outline.h"

typedef struct {
    uint32_t from, to;
    bool corner; /* a whole mesh has one at `from` */
} iw_boundary_edge;

/* With the surface on its left, and both ends included. A closed one ends where it starts. */
typedef struct {
    uint32_t count, *vertices;
    int group;
} iw_polyline;

/* `edges` are whole loops of the boundary of a mesh, which is `contour`'s unless that is null. A contour is
 * cut where the group changes, alike in the bricks on both sides of a face; any other mesh at its corners,
 * loop by loop. Fills `lines` by rising group, with room for `edge_count`, and `vertices`, with room for
 * twice that. Returns the number of lines, or IW_NONE when out of memory. */
uint32_t iw_trace_boundary(const iw_contour *contour, uint32_t vertex_count, const iw_boundary_edge *edges,
                           uint32_t edge_count, iw_polyline *lines, uint32_t *vertices);

#endif
