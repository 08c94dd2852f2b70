/* Wavelet bases on polygon meshes, each stated as its list of lifting steps. */
#ifndef IW_TRANSFORM_SURFACE_BASIS_H
#define IW_TRANSFORM_SURFACE_BASIS_H

#include <stdint.h>

typedef enum { IW_BASIS_BILINEAR, IW_BASIS_BICUBIC } iw_basis;

/* A finer mesh has a v point for each coarse vertex, an e point for each edge and an f point for each face.
 * A step changes one kind by means of the others: V, E and F are the means of the v, e and f points that
 * touch it, and S is the mean of a crease vertex's two sharp e points. Corners never change. */
typedef enum {
    IW_LIFT_VERTICES,   /* smooth v <- self v + faces F + edges E;  crease v <- crease_self v + sharp S */
    IW_LIFT_EDGES,      /* every e <- self e + vertices V */
    IW_LIFT_FREE_EDGES, /* free e <- self e + faces F */
    IW_LIFT_FACES       /* every f <- self f + vertices V + edges E */
} iw_lift_kind;

enum { IW_LIFT_WEIGHT_BITS = 8 };

/* Weights count 2^-IW_LIFT_WEIGHT_BITS. */
typedef struct {
    iw_lift_kind kind;
    int16_t self, vertices, edges, faces, crease_self, sharp;
} iw_lift;

/* 16 log2 of the integral of a function's square along a curve, with the coarse spacing as the unit. */
typedef struct {
    int16_t scaling, wavelet;
} iw_basis_norms;

typedef struct {
    int step_count;
    int update_count;           /* the first steps, which do nothing when the details are zero */
    iw_lift steps[6];           /* synthesis; analysis undoes them backwards */
    iw_basis_norms limit, last; /* after many more levels, and after none */
    int16_t overshoot;          /* a control point lies this share of its second difference off the curve */
} iw_basis_rules;

const iw_basis_rules *iw_basis_rules_of(iw_basis basis);

#endif
