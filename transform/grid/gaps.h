/* Stand-ins for missing samples, which a filter would otherwise mix into their neighbours. */
#ifndef IW_TRANSFORM_GRID_GAPS_H
#define IW_TRANSFORM_GRID_GAPS_H

#include "transform/grid/subgrid.h"

/* Replaces each NaN by a value from the smallest cell of 2^n samples a side that has it and one; by 0 if all
 * are NaN. */
void iw_grid_fill_gaps(const iw_subgrid *grid, double *values);

#endif
