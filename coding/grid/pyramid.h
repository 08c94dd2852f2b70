/* Codes a dense array of values band by band, from its coarsest level to its finest. */
#ifndef IW_CODING_GRID_PYRAMID_H
#define IW_CODING_GRID_PYRAMID_H

#include "coding/coder.h"
#include "transform/grid/lifting.h"

/* One of the lifted wavelets, or: */
enum { IW_GRID_INTERPOLATING = IW_GRID_LIFTED_WAVELETS, IW_GRID_WAVELETS };

typedef struct {
    iw_subgrid grid;
    int wavelet;
    double top;     /* the values lie from 0 to this, at most 2^47 */
    double quantum; /* each comes back within half of this */
    bool whole;     /* they are whole numbers and come back as such; the quantum is then odd */
} iw_pyramid;

/* The working memory that coding takes. */
size_t iw_pyramid_bytes(const iw_subgrid *grid);

/* A writer replaces the values by what a reader will get. Those where `skip` is neither null nor zero do not
 * matter. A reader may leave out up to IW_GRID_MOST_LEVELS of the finest levels; then only the values of
 * iw_subgrid_level(grid, halvings) are set. False when out of memory. */
bool iw_pyramid_code(const iw_pyramid *pyramid, iw_coder *coder, double *values, const uint8_t *skip,
                     int halvings);

#endif
