/* Estimates what a coding would take for a surface, by coding a few small crops of it. */
#ifndef IW_CODING_ESTIMATE_H
#define IW_CODING_ESTIMATE_H

#include "coding/coding.h"

enum { IW_CROPS = 4, IW_CROP_VERTICES = 8000 /* at most, in each */ };

/* What a brick's chunks add to a file. */
double iw_stored_bytes(const iw_coded_brick *coded);

/* Contours a small box of the block as a field of its own. `crop`, below IW_CROPS, picks the box among the
 * vertices of `whole`, which has some. The caller frees `part`, also after a failure. */
iw_status iw_crop_contour(const iw_contour *whole, iw_block block, double isovalue, unsigned crop,
                          iw_contour *part, iw_error *err);

/* Adds the bytes a vertex that such a crop takes to `*rate`. */
iw_status iw_add_crop_rate(iw_coding coding, const iw_contour *part, iw_goal goal, double *rate,
                           iw_error *err);

#endif
