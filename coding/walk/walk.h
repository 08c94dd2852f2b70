/* Reads which polygons a contour has, by walking over each component from cell to cell and reading the signs
 * that each new cell brings. */
#ifndef IW_CODING_WALK_WALK_H
#define IW_CODING_WALK_WALK_H

#include "coding/walk/model.h"
#include "contour/contour.h"

/* One connected piece of surface within a cell. */
typedef struct {
    iw_edge cell;
    uint8_t signs, index; /* the cell's case, and which of that case's polygons */
    uint16_t sides;       /* the cell's edges where it takes the vertex of side 1, as bits */
} iw_polygon;

typedef struct {
    int32_t cells[3];
    ptrdiff_t strides[3];
    uint8_t *samples; /* what is known of each sample and of the cell above it, with a margin all round */
    iw_polygon *polygons;
    size_t polygon_count;
    int64_t normals[3][3]; /* a running sum of each polygon's normal times itself */
    int32_t roughness;     /* how hard the signs were to predict, as a feature for the later networks */
} iw_walk;

/* Free the walk whether or not this works. */
iw_status iw_walk_read(iw_walk *walk, const iw_brick *brick, iw_coder *coder, iw_error *err);

/* The frame of a crossed edge: from its end above the isovalue to the other, and then towards where the
 * surface's normal leans most, and next most. */
uint8_t iw_walk_frame(const iw_walk *walk, iw_edge edge);

/* Two quads that tell which way the surface has mostly faced, as seen in a frame. */
void iw_walk_grain(const iw_walk *walk, unsigned frame, uint32_t quads[2]);

void iw_walk_free(iw_walk *walk);

/* shape.c: makes the contour's mesh, in the contour's order and with its points unset, and the names of its
 * vertices. Sorts the walk's polygons. False when out of memory; the caller frees both either way. */
bool iw_walk_shape(iw_walk *walk, iw_mesh *mesh, iw_edge **edges);

#endif
