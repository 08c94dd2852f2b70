/* Codes where the joints of a refined brick lie on their links. */
#ifndef IW_CODING_LATTICE_JOINTS_H
#define IW_CODING_LATTICE_JOINTS_H

#include "coding/lattice/stitched.h"

/* Moves the joints of a stitched contour, and all vertices of parts that are rounded as a whole, on to their
 * lattices. False when out of memory. */
bool iw_code_joints(iw_coder *coder, const iw_stitch_truth *truth, iw_contour *contour);

#endif
