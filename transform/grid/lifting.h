/* Lifted wavelets on grids, after M. Bertram, "Multiresolution Modeling for Scientific Visualization", 2000,
 * chapter 3. One level leaves coarse values at the even places of each axis and details at the odd ones. */
#ifndef IW_TRANSFORM_GRID_LIFTING_H
#define IW_TRANSFORM_GRID_LIFTING_H

#include "transform/grid/subgrid.h"

/* Files hold these numbers. */
typedef enum {
    IW_GRID_HAAR,
    IW_GRID_Q,
    IW_GRID_D,
    IW_GRID_LINEAR,
    IW_GRID_CUBIC,
    IW_GRID_QUINTIC,
    IW_GRID_LIFTED_WAVELETS
} iw_lifted_wavelet;

enum { IW_GRID_MOST_LEVELS = 4 };

typedef struct {
    int levels;   /* how many are worth taking: the unstable ones get fewer */
    double gain;  /* of the coarse values in the integer form, for each level and axis */
    bool between; /* a coarse value lies between two samples, and not on the first */
    double norms[2][IW_GRID_MOST_LEVELS]; /* squared, of what a coarse value and a detail synthesise, finest
                                             first */
} iw_wavelet_facts;

const iw_wavelet_facts *iw_wavelet_facts_of(iw_lifted_wavelet wavelet);

/* One level, along x, y, z and t in turn. With `whole` it maps whole numbers below 2^50 onto whole numbers,
 * and synthesis undoes it exactly; without, it has no rounding and its gains are divided out. */
void iw_grid_analyse(iw_lifted_wavelet wavelet, bool whole, const iw_subgrid *grid, double *values);
void iw_grid_synthesise(iw_lifted_wavelet wavelet, bool whole, const iw_subgrid *grid, double *values);

#endif
