/* Samples that are kept by themselves, to the bit: a mask, and the numbers under it. */
#ifndef IW_CODING_GRID_ASIDE_H
#define IW_CODING_GRID_ASIDE_H

#include "coding/coder.h"
#include "transform/grid/subgrid.h"

/* The grid is dense, and the mask holds zeros and ones. A reader passes null for `original` and a zeroed
 * mask. Either way the mask's samples are put in `numbers`. Returns whether there are any. */
bool iw_code_aside(iw_coder *coder, const iw_subgrid *grid, iw_number_type type, uint8_t *mask,
                   const void *original, void *numbers);

#endif
