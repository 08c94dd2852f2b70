/* The contour in one brick of a refined mesh. */
#ifndef IW_CONTOUR_DUAL_MARCH_H
#define IW_CONTOUR_DUAL_MARCH_H

#include "contour/dual_stitch.h"
#include "contour/samples.h"

/* As iw_contour_brick. With those of all other bricks it is an oriented manifold that does not cross itself;
 * alone, its triangles may meet in just a joint. The caller frees it, also after a failure. */
iw_status iw_contour_refined(const iw_samples *samples, double isovalue, iw_contour *contour, iw_error *err);

/* The sample at a corner. */
double iw_node_value(const iw_dual *dual, const iw_block *block, const iw_dual_node *node);

/* The samples at a link's ends. */
void iw_link_values(const iw_dual *dual, const iw_block *block, iw_dual_link link, double values[2]);

/* Where the contour crosses a link. */
iw_vec iw_link_contour_point(const iw_dual *dual, const iw_block *block, iw_dual_link link, double isovalue);

#endif
