/* Fits an attribute's sketch to its values at a brick's vertices, and writes it. */
#ifndef IW_CODING_ATTRIBUTE_ENCODER_SKETCHER_H
#define IW_CODING_ATTRIBUTE_ENCODER_SKETCHER_H

#include "coding/attribute/values.h"

/* Sets `sketch` to what a reader gets. False when out of memory. The caller frees the nodes even then. */
bool iw_write_sketch(iw_coder *coder, const iw_brick *brick, const iw_mesh *mesh, const double *values,
                     double quantum, int finest_shift, iw_sketch *sketch);

#endif
