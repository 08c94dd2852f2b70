/* The curvature of a match's model, restated for the points of each level of a piece.
 *
 * Coefficients of a coarse level move the surface smoothly, so their curvature can be had from a coarse mesh,
 * at a quarter of the cost for each level. It is only nearly right there. That slows a solver a little, and
 * does not move its solution, which the slopes decide. */
#ifndef IW_FIT_CURVATURE_H
#define IW_FIT_CURVATURE_H

#include "fit/match.h"
#include "transform/surface/piece.h"

/* The dot products of `count` pairs. */
void iw_dot_each(size_t count, const iw_vec *a, const iw_vec *b, float *products);

typedef struct {
    const iw_piece *piece;
    struct iw_level_curvature {
        iw_vec *normals;    /* times the root of the point's weight for each triangle; last, its own term */
        float *stiffnesses; /* in every direction */
    } levels[IW_PIECE_MAX_LEVELS + 1]; /* from 1 on */
    float *diagonal;                   /* along each coefficient, estimated, for a quantum of one cell */
    iw_vec *loads;                     /* scratch, by point */
    float *heights;                    /* likewise */
} iw_curvature;

/* The piece is borrowed, and has a level. False when out of memory; free it either way. */
bool iw_curvature_create(iw_curvature *curvature, const iw_piece *piece);
void iw_curvature_free(iw_curvature *curvature);

/* Takes the model from a match of the piece's finest mesh. `scratch` has an entry for each point. */
void iw_curvature_update(iw_curvature *curvature, const iw_match *match, iw_vec *scratch);

/* Replaces a motion of a level's points by the change that it makes to the gradient by them. */
void iw_curvature_apply(const iw_curvature *curvature, int level, iw_vec *vectors);

#endif
