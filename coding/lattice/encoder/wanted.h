/* The signs that a contour needs, on every lattice: those at the corners of the cells that hold some of it.
 */
#ifndef IW_CODING_LATTICE_ENCODER_WANTED_H
#define IW_CODING_LATTICE_ENCODER_WANTED_H

#include "coding/lattice/refine.h"
#include "contour/contour.h"

/* `wanted` starts zeroed. False when out of memory; free each lattice either way. */
bool iw_wanted_signs(const iw_contour *contour, iw_signs wanted[IW_LATTICES]);

#endif
