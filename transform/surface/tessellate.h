/* The triangles of a piece at one of its levels. They always end on the whole outlines: a pin gives way to
 * its nearest outline point, and the points between two pins are fanned in. */
#ifndef IW_TRANSFORM_SURFACE_TESSELLATE_H
#define IW_TRANSFORM_SURFACE_TESSELLATE_H

#include "transform/surface/piece.h"

/* The mesh's vertices are the level's points, of which the pins stay unused, and then the outlines' points,
 * border by border. This sets only the latter. `level` is at least 1. False when out of memory. */
bool iw_piece_triangles(const iw_piece *piece, int level, iw_mesh *mesh);

/* A level's `points` as a patch without unused vertices. False when out of memory. */
bool iw_piece_patch(const iw_piece *piece, int level, const iw_fix *points, iw_patch *patch);

#endif
