/* A piece in floating point, with real coefficients, as the solvers see it. */
#ifndef IW_FIT_SPLINE_H
#define IW_FIT_SPLINE_H

#include "transform/surface/piece.h"

typedef struct {
    iw_piece *piece;    /* borrowed; it has at least one level */
    uint32_t count;     /* the finest level's points */
    iw_mesh mesh;       /* as iw_piece_triangles gives it */
    iw_vec *base;       /* the base's points before their offsets */
    iw_vec *anchors;    /* scratch: their moves */
    float *values;      /* the coefficients */
    iw_vec *directions; /* how far one unit of each moves its point */
    bool decoded;       /* they are the decoder's points, which repairs may have moved since */
    bool moved;         /* set whenever the points are placed */
} iw_spline;

/* Starts from coefficients of zero. False when out of memory; free it either way. */
bool iw_spline_create(iw_spline *spline, iw_piece *piece);
void iw_spline_free(iw_spline *spline);

/* Gives the piece, which must have its normals, a quantiser, and restates the coefficients in its quanta.
 * Until this has been called they have no effect. */
void iw_spline_requantise(iw_spline *spline, iw_quantiser quantiser);

/* Sets the mesh's points from the coefficients. */
void iw_spline_place(iw_spline *spline);

/* Sets the mesh's points to exactly those that a decoder makes of the coefficients, which must be whole, and
 * stores these in the piece. False when out of memory. */
bool iw_spline_place_as_decoded(iw_spline *spline);

/* Sets `vectors` to the directions of the levels up to `last`, each times its factor. */
void iw_spline_scale(const iw_spline *spline, int last, const float *factors, iw_vec *vectors);

/* The points are linear in the coefficients. This turns changes into the motion of the points of level `top`,
 * in place: `vectors` comes with a move for each base vertex and a detail for each other point, of which
 * those of levels above `last` count as zero. */
void iw_spline_push(const iw_spline *spline, int last, int top, iw_vec *vectors);

/* Its transpose, for the levels `first` to `last`; the other entries are left undefined. */
void iw_spline_pull(const iw_spline *spline, int first, int last, int top, iw_vec *vectors);

#endif
