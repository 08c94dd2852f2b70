/* Marching cubes on one brick. */
#ifndef IW_CONTOUR_CONTOUR_H
#define IW_CONTOUR_CONTOUR_H

#include "core/brick.h"
#include "core/patch.h"
#include "core/status.h"

/* A boundary half-edge that the brick behind `face` continues, because the cells on both sides are valid. */
typedef struct {
    uint32_t from, to;
    uint8_t face;
} iw_seam_segment;

/* An oriented manifold, alone and when joined to its neighbours. Normals point to lower values. */
typedef struct {
    iw_brick brick;
    iw_mesh mesh;   /* in cells, from the brick's origin; triangles are sorted by cell */
    iw_edge *edges; /* where each vertex lies */
    iw_edge *cells; /* each triangle's cell, named as the x edge at its lowest sample */
    uint32_t seam_count;
    iw_seam_segment *seams;
} iw_contour;

/* `block` holds the brick's samples and, wherever the grid has it, one more layer all round.
 * A sample equal to the isovalue counts as above it; cells that touch a missing sample are left out.
 * A vertex in a brick's face has the same two coordinates within it, bit for bit, from either side. */
iw_status iw_contour_brick(const iw_brick *brick, const iw_block *block, double isovalue, iw_contour *contour,
                           iw_error *err);

void iw_contour_free(iw_contour *contour);

#endif
