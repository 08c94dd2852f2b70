/* The weights of a band's taps. */
#ifndef IW_CODING_GRID_WEIGHTS_H
#define IW_CODING_GRID_WEIGHTS_H

#include "coding/grid/band.h"

/* Sets the band's weights. A writer fits them to the values by least squares. */
void iw_code_weights(iw_band *band, const double *values, const uint8_t *skip);

#endif
