/* The measures of a refined brick's parts. Its seams are wherever its boundary lies off the walls. */
#ifndef IW_CONTOUR_DUAL_PARTS_H
#define IW_CONTOUR_DUAL_PARTS_H

#include "contour/parts.h"

/* As iw_measure_parts. */
iw_status iw_measure_refined_parts(const iw_contour *contour, const iw_samples *samples, double isovalue,
                                   const iw_geometry *geometry, unsigned extras, iw_brick_parts *parts,
                                   iw_error *err);

#endif
