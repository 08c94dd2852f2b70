/* Wavelet bases on polygon meshes. transform/families/refinement.h runs any of them. The B-splines are stated
 * here, each as its list of lifting steps, which lift.h also runs, faster and in floats. After Bertram,
 * Duchaineau, Hamann and Joy (2000, 2004). */
#ifndef IW_TRANSFORM_SURFACE_BASIS_H
#define IW_TRANSFORM_SURFACE_BASIS_H

#include <stdbool.h>
#include <stdint.h>

/* Files hold these numbers. */
typedef enum {
    IW_BASIS_BILINEAR,
    IW_BASIS_BICUBIC,
    IW_BASIS_BIQUINTIC,
    IW_BASIS_DOO,
    IW_BASIS_DOO_SABIN,
    IW_BASIS_POLAR
} iw_basis;

enum { IW_BASIS_COUNT = IW_BASIS_POLAR + 1 };

/* As users type it. */
const char *iw_basis_name(iw_basis basis);

static inline bool iw_basis_is_doo(iw_basis basis) {
    return basis == IW_BASIS_DOO || basis == IW_BASIS_DOO_SABIN;
}

/* A finer mesh has a v point for each coarse vertex, an e point for each edge and an f point for each face.
 * A lifting step changes one kind by means of the others: V, E and F are the means of the v, e and f points
 * that touch it, and S is the mean of a crease vertex's two sharp e points. Corners never change. */
typedef enum {
    IW_LIFT_VERTICES,   /* smooth v <- self v + faces F + edges E;  crease v <- crease_self v + sharp S */
    IW_LIFT_EDGES,      /* every e <- self e + vertices V */
    IW_LIFT_FREE_EDGES, /* free e <- self e + faces F */
    IW_LIFT_FACES       /* every f <- self f + vertices V + edges E */
} iw_lift_kind;

enum { IW_LIFT_WEIGHT_BITS = 8 };

/* The weights are numerators. */
typedef struct {
    iw_lift_kind kind;
    int16_t self, vertices, edges, faces, crease_self, sharp;
} iw_lift;

/* 16 log2 of the integral of a function's square along a curve, with the coarse spacing as the unit. */
typedef struct {
    int16_t scaling, wavelet;
} iw_basis_norms;

typedef struct {
    int denominator; /* 2^IW_LIFT_WEIGHT_BITS in the bases of fields */
    int lift_count;
    int update_count;           /* the first lifting steps, which do nothing when the details are zero */
    iw_lift lifts[8];           /* the lifting steps of synthesis; analysis undoes them backwards */
    iw_basis_norms limit, last; /* after many more levels, and after none */
    int16_t overshoot;          /* a control point lies this share of its second difference off the curve */
} iw_basis_rules;

/* For a B-spline basis, or for polar, which is bicubic away from its poles. Only the bases of fields have
 * norms and an overshoot. */
const iw_basis_rules *iw_basis_rules_of(iw_basis basis);

#endif
