/* Where a base turns back on itself, as at the rim of a thin sheet or round a small hole. Its normals fan out
 * there, so a free fit would push the surface through itself to gain a little distance. */
#ifndef IW_FIT_FOLDS_H
#define IW_FIT_FOLDS_H

#include "transform/surface/piece.h"

/* Sets how folded the base is at each point of the levels up to `last`, from 0 to 1. `scratch` has room for
 * as many. */
void iw_find_folds(const iw_piece *piece, int last, iw_vec *scratch, float *folds);

#endif
