/* Decodes the first cell coding, which only stored files have. */
#ifndef IW_CODING_WALK_DECODE_H
#define IW_CODING_WALK_DECODE_H

#include "coding/coder.h"
#include "coding/coding.h"

/* Reads layer 0 alone; an empty one gives an empty patch. The patch has the contour's vertices, triangles
 * and joints, in the contour's order. */
iw_status iw_walk_decode(const iw_decode_request *request, iw_patch *patch, iw_error *err);

/* Reads the islands of the first wavelet codings, and leaves the coder after them. */
iw_status iw_walk_decode_islands(const iw_brick *brick, iw_coder *coder, iw_mesh *mesh, iw_error *err);

#endif
