/* From a piece's coefficients to its points, in the decoder's integers. */
#ifndef IW_TRANSFORM_SURFACE_DISPLACE_H
#define IW_TRANSFORM_SURFACE_DISPLACE_H

#include "transform/surface/piece.h"

/* Sets the normals of the points up to level `last`. They are those of the base's plain subdivision, so the
 * surface is linear in its coefficients. False when out of memory. */
bool iw_piece_find_normals(iw_piece *piece, int last);

static inline iw_fix iw_piece_normal(const iw_piece *piece, uint32_t point) {
    const int16_t *normal = piece->normals[point];
    return iw_fix_times((iw_fix){{normal[0], normal[1], normal[2]}}, IW_FIXED_ONE / IW_NORMAL_ONE);
}

/* How far a point's coefficient moves it. */
iw_fix iw_displacement(const iw_piece *piece, uint32_t point);

/* A point after a correction or an insertion has moved it. */
static inline iw_fix iw_piece_corrected(const iw_piece *piece, iw_fix point, const int32_t quanta[3]) {
    return iw_fix_limit(iw_fix_add(point, iw_fix_times((iw_fix){{quanta[0], quanta[1], quanta[2]}},
                                                       iw_exp16(piece->quantiser.correction))));
}

/* Fills the f entries of `points` with the centres of a level's faces. */
void iw_level_centres(const iw_level *level, iw_fix *points);

/* Makes `points` those of `level`, from those of the level before if there is one. */
void iw_piece_advance(const iw_piece *piece, int level, iw_fix *points);

#endif
