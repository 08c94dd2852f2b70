/* The triangles of a piece at one of its levels. They always end on the whole outlines: a pin gives way to
 * its nearest outline point, and the points between two pins are fanned in. */
#ifndef IW_TRANSFORM_SURFACE_TESSELLATE_H
#define IW_TRANSFORM_SURFACE_TESSELLATE_H

#include "transform/surface/piece.h"

/* The mesh's vertices are the level's points, of which the pins stay unused, and then the outlines' points,
 * border by border. This sets only the latter. `level` is at least 1. False when out of memory. */
bool iw_piece_triangles(const iw_piece *piece, int level, iw_mesh *mesh);

/* Splits the inner edge at a corner, and gives its ends; false if there is no such edge. The mesh must have
 * room for one more vertex, which is left unplaced, and two more triangles. */
bool iw_split_edge(iw_mesh *mesh, uint32_t corner, uint32_t ends[2]);

/* Where the vertex between two such ends lies before it is moved. */
static inline iw_fix iw_edge_middle(const iw_mesh *mesh, const uint32_t ends[2]) {
    return iw_fix_shift(
        iw_fix_add(iw_fix_from_vec(mesh->points[ends[0]]), iw_fix_from_vec(mesh->points[ends[1]])), 1);
}

/* A level's `points` as a patch without unused vertices, and at the finest level with the insertions. False
 * when out of memory. */
bool iw_piece_patch(const iw_piece *piece, int level, const iw_fix *points, iw_patch *patch);

/* How many triangles that patch has, at a level below the finest. False when out of memory. */
bool iw_piece_count_triangles(const iw_piece *piece, int level, uint64_t *count);

/* The finest level as a decoder returns it. A piece with levels must have its normals. False when out of
 * memory. */
bool iw_piece_finest_patch(const iw_piece *piece, iw_patch *patch);

#endif
