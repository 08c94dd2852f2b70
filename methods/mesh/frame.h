/* Between a mesh's own units and the cells of the one brick that holds it. */
#ifndef IW_METHODS_MESH_FRAME_H
#define IW_METHODS_MESH_FRAME_H

#include "core/geometry.h"
#include "core/xyz.h"
#include "io/import/polymesh.h"

typedef struct {
    iw_geometry geometry; /* a shift and one spacing */
    int zoom;             /* as in iw_mesh_traits */
} iw_brick_frame;

static inline double iw_frame_cell(const iw_brick_frame *frame) {
    return frame->geometry.basis[0][0];
}

/* A frame round the points, in which the coding's cell is about `wanted_cell` unless they need a larger one.
 * Its numbers are short decimals. False if the points are at one place, or too far apart for doubles. */
bool iw_frame_round(const iw_polymesh *mesh, double wanted_cell, iw_brick_frame *frame);

iw_vec iw_frame_point(const iw_geometry *geometry, const double point[3]);

/* The same in doubles. */
iw_xyz iw_frame_exactly(const iw_geometry *geometry, const double point[3]);

/* The quantum of a lossless file, in 2^-IW_FIXED_BITS cells. `precision` is a share of the mesh's diagonal.
 */
uint32_t iw_frame_grid(const iw_geometry *geometry, const iw_polymesh *mesh, double precision);

/* The mesh in cells, with its polygons cut into triangles. False when out of memory. */
bool iw_frame_mesh(const iw_geometry *geometry, const iw_polymesh *mesh, iw_mesh *framed);

#endif
