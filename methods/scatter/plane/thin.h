/* Takes vertices out of a terrain and keeps it within its bound. After each removal the neighbours change
 * height, shift to other spots and flip their edges until the bound holds again, or else all is taken back.
 */
#ifndef IW_METHODS_SCATTER_PLANE_THIN_H
#define IW_METHODS_SCATTER_PLANE_THIN_H

#include "methods/scatter/plane/terrain.h"

/* The terrain must be within its bound, with only spots for vertices. Time grows with `effort`, of which 1 is
 * usual, and at most in proportion to the spots. False when out of memory. */
bool iw_thin_terrain(iw_terrain *terrain, double effort);

#endif
