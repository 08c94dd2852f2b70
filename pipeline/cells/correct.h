/* Moves the few vertices that the main pass left too far off. */
#ifndef IW_PIPELINE_CELLS_CORRECT_H
#define IW_PIPELINE_CELLS_CORRECT_H

#include "pipeline/cells/rounding.h"

/* Writes corrections that bring every slide within the tolerance and, as far as one step of each vertex can,
 * the metric's total down to `wanted`. `level` is that of the main pass. False when out of memory. */
bool iw_correct(iw_rounding *rounding, iw_coder *coder, double level, double wanted);

#endif
