/* Decodes a brick that was coded by its cells. */
#ifndef IW_CODING_CELLS_DECODE_H
#define IW_CODING_CELLS_DECODE_H

#include "coding/coder.h"
#include "coding/coding.h"

/* Reads layer 0 alone; an empty one gives an empty patch. The patch has the contour's vertices, triangles
 * and joints, in the contour's order. */
iw_status iw_cells_decode(const iw_decode_request *request, iw_patch *patch, iw_error *err);

/* Reads what iw_islands_encode wrote, and leaves the coder after it. */
iw_status iw_islands_decode(const iw_brick *brick, iw_coder *coder, iw_mesh *mesh, iw_error *err);

#endif
